"""Designs for `pi0lab.simulation`. Each function returns a design, which turns a generator into a `Draw`."""

from ._papers import cheng, hsueh, ostrovnaya_blocks, ostrovnaya_independent, signorovitch
from ._planted import planted

__all__ = ["planted", "cheng", "hsueh", "ostrovnaya_blocks", "ostrovnaya_independent", "signorovitch"]

"""What the commands parse and print alike."""

import json
from collections.abc import Sequence

from .._base import InputError, Named


def method_options(pairs: list[str] | None) -> Named:
    options = {}
    for pair in pairs or []:
        name, equals, text = pair.partition("=")
        if not equals or name in ("x", "method"):
            raise InputError(
                f"--option takes a method's option as NAME=VALUE, such as lam=0.4; got {pair!r}."
            )
        try:
            options[name] = json.loads(text)
        except ValueError:
            options[name] = text
    return options


def estimate_line(method: str, pi0: float, interval: Sequence[float]) -> str:
    if method == "fallback":
        return "No estimate of pi0 is possible (method fallback); q-values equal Benjamini-Hochberg."
    return f"pi0 = {pi0:.3f} (method {method}), 95% interval {interval[0]:.3f} to {interval[1]:.3f}."

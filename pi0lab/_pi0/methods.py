"""The estimators. To add one, write a function of `Evidence` that returns a `Fit`, and list it in methods.toml."""

import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass

from .._base import Named
from .._base.paths import table_beside
from .evidence import Fit


@dataclass(frozen=True)
class Method:
    place: str  # "module.function" in `estimators`, imported on first use because most need SciPy
    sources: str  # keys of REFERENCES
    description: str  # completes "pi0 was estimated with ..."

    @property
    def estimate(self) -> Callable[..., Fit]:
        module, function = self.place.split(".")
        return getattr(importlib.import_module(f"{__package__}.estimators.{module}"), function)

    @property
    def defaults(self) -> Named:
        """The method's options, which are its keyword-only arguments."""
        parameters = inspect.signature(self.estimate).parameters.values()
        return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


METHODS = {name: Method(**fields) for name, fields in table_beside(__file__).items()}

"""The share of true null hypotheses among many tests, and the false discovery rates that depend on it."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.3.0"

# Each public name is imported on first use, so that a command loads only the libraries that it needs.
_HOMES = {
    "_base.checks": "InputError",
    "_base.findings": "Finding",
    "_dependence.robust": "RobustTests robust_test",
    "_dependence.weights": "dependence_weights score_trace",
    "_discoveries.ceo.procedure": "Discoveries ceo",
    "_discoveries.ceo.statistics": "nested_strata null_sufficient",
    "_discoveries.proved": "true_discoveries",
    "_discoveries.qvalues": "adjust local_fdr qvalues",
    "_files.readers": "read_matrix read_pvalues",
    "_guarantees.floor": "TrueDiscoveries",
    "_linear.counts": "count_test",
    "_linear.result": "LinearTests",
    "_linear.row_tests": "linear_test",
    "_pi0.diagnose": "diagnose",
    "_pi0.estimate": "Pi0Estimate compare_pi0 estimate_pi0",
    "report._result": "Analyses Analysis analyse",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
_MODULES = ("datasets", "designs", "plots", "replications", "report", "simulation")

if TYPE_CHECKING:
    from . import datasets, designs, plots, replications, report, simulation
    from ._base.checks import InputError
    from ._base.findings import Finding
    from ._dependence.robust import RobustTests, robust_test
    from ._dependence.weights import dependence_weights, score_trace
    from ._discoveries.ceo.procedure import Discoveries, ceo
    from ._discoveries.ceo.statistics import nested_strata, null_sufficient
    from ._discoveries.proved import true_discoveries
    from ._discoveries.qvalues import adjust, local_fdr, qvalues
    from ._files.readers import read_matrix, read_pvalues
    from ._guarantees.floor import TrueDiscoveries
    from ._linear.counts import count_test
    from ._linear.result import LinearTests
    from ._linear.row_tests import linear_test
    from ._pi0.diagnose import diagnose
    from ._pi0.estimate import Pi0Estimate, compare_pi0, estimate_pi0
    from .report._result import Analyses, Analysis, analyse
else:
    __all__ = ["datasets", *_HOME_OF]

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return importlib.import_module(f".{name}", __name__)
        if name in _HOME_OF:
            return getattr(importlib.import_module(f".{_HOME_OF[name]}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *_MODULES[1:], "__version__"]

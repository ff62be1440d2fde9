"""One estimate of π0, and all that follows from it. What is slow is computed on first use."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from .._base.checks import InputError
from .._base.findings import SEVERITIES, Finding
from .._base.names import label_column
from .._base.types import Floats, Ints, Named
from .._discoveries.ceo.procedure import XI, learnt
from .._discoveries.qvalues import adjust, local_fdr, qvalues
from .._guarantees.floor import TrueDiscoveries, bound
from .._guarantees.step_up import passing
from .._linear.result import LinearTests, taken
from .._pi0.estimate import Pi0Estimate, compare_pi0, estimate_from, findings_at
from .._pi0.estimators.default import choose
from .._pi0.evidence import Evidence
from .._pi0.methods import METHODS
from .._pi0.shapes import HOPELESS
from .settings import Settings
from .sheet import Design

CONFIDENCE = 0.95  # of the interval, and of the bound on true discoveries
_COMPARED = ["penalised", "storey", "smoother", "bootstrap", "lfdr", "convex", "mosig", "multinomial"]


@dataclass(frozen=True, eq=False)
class Study:
    """Rows are in the input's order, except in `data` and `covariates`, where they are in `order`."""

    given: Settings  # with all that was found in the input
    p: pd.Series
    data: Evidence
    order: Ints | slice  # does not depend on the input's own, so neither do the random steps
    effects: dict[str, Floats]  # by their names in results.csv
    effect_label: str
    others: pd.DataFrame  # the user's own columns
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a table's tests
    placeholders: bool = False  # whether a table had any
    design: Design | None = None
    transform: str = ""  # of the values, as a formula

    @cached_property
    def tests(self) -> LinearTests | None:
        return self.data.maybe_tests and taken(
            self.data.tests, np.argsort(np.arange(len(self.p))[self.order])
        )

    @cached_property
    def settings(self) -> Settings:
        """With every choice resolved."""
        method = choose(self.data) if self.given.method == "auto" else self.given.method
        defaults = {name: value for name, value in METHODS[method].defaults.items() if name != "rng"}
        return replace(self.given, method=method, options=defaults | self.given.options, from_format=None)

    @cached_property
    def fit(self) -> Pi0Estimate:
        method, options = self.settings.method, self.settings.options
        seeded = {"rng": self.given.seed} if "rng" in METHODS[method].defaults else {}
        if (fit := estimate_from(self.data, method, seeded | options)).pi0 == 0:
            raise InputError(
                f"Method {method!r} estimates that no null is true, which would make every test a discovery. Use "
                f"the default method. {' '.join(finding.message for finding in fit.warnings)}"
            )
        return fit

    @property
    def partial(self) -> bool:
        return self.data.fault == "partial"

    @cached_property
    def q(self) -> Floats:
        p = self.p.to_numpy()
        return np.asarray(adjust(p, total_tests=self.data.total) if self.partial else qvalues(p, self.fit))

    @cached_property
    def passed(self) -> np.ndarray:
        return self.q <= self.given.alpha

    @cached_property
    def floor(self) -> TrueDiscoveries | None:
        """Among the discoveries, if the p-values can prove anything."""
        if self.data.fault in HOPELESS and not self.partial:
            return None
        tests = self.data.maybe_tests or self.data.given
        return bound(tests, self.passed[self.order], CONFIDENCE, self.given.seed, self.data.total)

    @cached_property
    def ceo(self) -> tuple[Floats, list[Finding]] | None:
        """The q-values of CEO testing and its remarks, if there is anything for it to learn from."""
        given, present = self.given, ~np.isnan(self.data.given)
        if self.partial or not (self.tests or given.covariates):
            return None
        known = self.covariates.reindex(np.flatnonzero(present)).reset_index(drop=True)
        pi0 = None if given.legacy else self.fit
        found, remarks = learnt(self.data, known, given.ceo, given.alpha, XI, pi0, given.seed)
        q = np.full(len(present), np.nan)
        q[np.arange(len(q))[self.order][present]] = found.qvalues
        return q, remarks

    @cached_property
    def results(self) -> pd.DataFrame:
        """Our own columns of results.csv."""
        p, tests = self.p.to_numpy(), self.tests
        rates = np.full(p.size, np.nan) if self.partial else local_fdr(p, self.fit)
        columns: Named = {"pvalue": p, "qvalue": self.q, "local_fdr": rates, "significant": self.passed}
        columns |= {"statistic": np.asarray(tests.statistics)} if tests else {}
        if self.ceo:
            columns |= {"ceo_qvalue": self.ceo[0], "ceo_significant": self.ceo[0] <= self.given.alpha}
        columns |= self.effects | ({"mean": np.asarray(tests.means)} if tests else {})
        return pd.DataFrame(columns, index=self.p.index, copy=False)

    @cached_property
    def own_columns(self) -> pd.DataFrame:
        """The user's columns. One whose name is taken gains "_input"."""
        names: list[str] = []
        for name in self.others.columns:
            while name in names or name == "id" or name in self.results:
                name += "_input"
            names.append(name)
        return self.others.set_axis(names, axis=1) if names else pd.DataFrame(index=range(len(self.p)))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The worst first."""
        found = findings_at(self.fit, self.given.alpha) + tuple(self.ceo[1] if self.ceo else [])
        return tuple(sorted(dict.fromkeys(found), key=lambda each: SEVERITIES.index(each.severity)))

    @property
    def severity(self) -> str:
        return self.findings[0].severity if self.findings else "note"

    @cached_property
    def lists(self) -> dict[str, int]:
        """How many rows each procedure lists."""
        plain = passing(self.data.ordered, self.given.alpha, total=self.data.total)
        counts = {"q-values": int(self.passed.sum()), "Benjamini-Hochberg": plain}
        return counts | ({"CEO testing": int(np.sum(self.ceo[0] <= self.given.alpha))} if self.ceo else {})

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Other methods' estimates of π0, and ours."""
        table = compare_pi0(
            self.data.ordered, methods=[name for name in _COMPARED if name != self.fit.method]
        )
        return pd.concat([table, pd.DataFrame({"pi0": [self.fit.pi0]}, [self.fit.method])])

    @cached_property
    def if_independent(self) -> Pi0Estimate:
        return estimate_from(Evidence(self.data.ordered), "auto", {})

    @property
    def title(self) -> str:
        given = self.given
        rows = "".join(f", {column} = {value}".replace("! =", " ≠") for column, value in given.where.items())
        return (
            given.title
            or f"False discovery report{f': {Path(given.input).name}' if given.input else ''}{rows}"
        )

    @cached_property
    def effect(self) -> Floats | None:
        """One for each row: with several, the largest."""
        if not self.effects:
            return None
        values = np.column_stack(list(self.effects.values()))
        return np.take_along_axis(values, np.abs(np.nan_to_num(values)).argmax(axis=1)[:, None], axis=1)[:, 0]

    @property
    def value_label(self) -> str:
        return {"counts": "log2 counts per million", "intensities": "log2 intensity"}.get(
            str(self.given.values), "value"
        )

    @property
    def label(self) -> str | None:
        """The user's column that a reader knows the rows by, such as their symbols."""
        return label_column([name for name in self.own_columns if name not in self.given.id])

    def names(self, rows: Ints) -> list[str]:
        """Their labels, or failing those their ids."""
        ids = list(map(str, self.p.index[rows]))
        labels = self.own_columns[self.label].iloc[rows].fillna("") if self.label else ids
        return [str(label or id) for label, id in zip(labels, ids, strict=True)]

    def best(self, count: int) -> Ints:
        """The rows of the smallest p-values, in order."""
        p = self.p.to_numpy()
        close = np.flatnonzero(p <= self.data.ordered[max(min(count, self.fit.m) - 1, 0)])
        return close[np.argsort(p[close], kind="stable")[:count]]


def study_of(result: object) -> Study:
    """The one way from a user's `Analysis` to what lies behind it."""
    if not isinstance(study := getattr(result, "_study", result), Study):
        raise InputError(f"This needs one result of pi0lab.analyse; got {type(result).__name__}.")
    return study

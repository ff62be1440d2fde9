"""One estimate of π0, and all that follows from it. What is slow is computed on first use."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from .._base import SEVERITIES, Bools, Finding, Floats, InputError, Ints, Named, finding, shaped_like
from .._base.names import label_column
from .._dependence.robust import CAUSES, RobustTests, inner, robust_test
from .._discoveries.ceo.procedure import XI, learnt
from .._discoveries.qvalues import adjust, local_fdr, qvalues
from .._guarantees.floor import TrueDiscoveries, bounds
from .._guarantees.step_up import passing
from .._linear.result import LinearTests, origin_of, taken
from .._pi0.estimate import CONFIDENCE, Pi0Estimate, compare_pi0, estimate_from, findings_at
from .._pi0.estimators.default import choose
from .._pi0.evidence import Evidence
from .._pi0.methods import METHODS
from .._pi0.shapes import HOPELESS
from .checks import checks, too_unequal
from .design import Design
from .lists import Listing, listing_of
from .settings import Settings

_COMPARED_SHARE = 0.1  # of the largest weight; a group that a contrast leaves out has next to none
_COMPARED = ["penalised", "storey", "smoother", "bootstrap", "lfdr", "convex", "mosig", "multinomial"]


@dataclass(frozen=True, eq=False)
class Study:
    """Rows are in the input's order, except in `data` and `covariates`, where they are in `order`."""

    given: Settings  # with all that was found in the input
    p: pd.Series
    data: Evidence
    order: Ints | slice  # does not depend on the input's own, so neither do the random steps
    effects: pd.DataFrame  # by their names in results.csv
    effect_label: str
    others: pd.DataFrame  # the user's own columns
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a table's tests
    placeholders: bool = False  # whether a table had any
    design: Design | None = None
    transform: str = ""  # of the values, as a formula

    @cached_property
    def back(self) -> Ints:
        """From `order` to the input's."""
        return np.argsort(np.arange(len(self.p))[self.order])

    @cached_property
    def tests(self) -> LinearTests | None:
        return self.data.maybe_tests and taken(self.data.tests, self.back)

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
        if (fit := estimate_from(self.data, method, seeded | options, self._most_proved)).pi0 == 0:
            raise InputError(
                f"Method {method!r} estimates that no null is true, which would make every test a discovery. Use "
                f"the default method. {' '.join(finding.message for finding in fit.warnings)}"
            )
        return fit

    @property
    def partial(self) -> bool:
        return self.data.fault == "partial"

    @cached_property
    def standard(self) -> Listing:
        if self.design:
            return listing_of(self.data.tests, self.back, self.fit, self.given)
        p = self.p.to_numpy()
        q = np.asarray(adjust(p, total_tests=self.data.total) if self.partial else qvalues(p, self.fit))
        return Listing(p, q, q <= self.given.alpha, self.effects.to_numpy())

    @cached_property
    def adjusted(self) -> RobustTests | Finding | None:
        """For a matrix, its robust tests or why there are none."""
        try:
            return robust_test(self.data.tests) if self.design else None
        except InputError as error:
            return finding("not_robust" if self.given.robust else "no_robust", reason=error)

    @cached_property
    def robust(self) -> Listing | None:
        tests = self.adjusted
        return listing_of(tests, self.back, self.fit, self.given) if isinstance(tests, RobustTests) else None

    @property
    def main(self) -> Listing:
        return (self.robust if self.given.robust else None) or self.standard

    @property
    def passed(self) -> Bools:
        return self.main.passed

    @cached_property
    def lost(self) -> dict[str, int]:
        """The standard discoveries that are not robust, by what weakened them most."""
        assert self.robust and isinstance(self.adjusted, RobustTests)
        causes = inner(self.adjusted)[2][self.back][self.standard.passed & ~self.robust.passed]
        return dict(zip(CAUSES, np.bincount(causes, minlength=len(CAUSES)).tolist(), strict=True))

    @cached_property
    def floors(self) -> list[TrueDiscoveries]:
        """Among the discoveries and among all rows, if the p-values can prove anything."""
        if (self.data.fault in HOPELESS and not self.partial) or (
            self.design and too_unequal(self.data.tests)
        ):
            return []
        tests = self.data.maybe_tests or self.data.given
        return bounds(tests, [self.passed[self.order], None], CONFIDENCE, self.given.seed, self.data.total)

    @property
    def floor(self) -> TrueDiscoveries | None:
        return self.floors[0] if self.floors else None

    def _most_proved(self) -> int:
        return max((each.at_least for each in self.floors), default=0)

    @cached_property
    def changed(self) -> tuple[int, bool]:
        """How many rows changed, and whether that is only the least that a list or the floor implies."""
        fit, listed = self.fit, max(each.passed.sum() for each in (self.standard, self.robust) if each)
        least = max(self._most_proved(), int((1 - self.given.alpha) * listed))
        rounded = int(float(f"{round(fit.m - fit.m0):.2g}"))
        return max(rounded, least), least > fit.m - fit.m0 or fit.pi0 < fit.details.get("adjusted", 0) - 1e-9

    @cached_property
    def ceo(self) -> tuple[Floats, list[Finding]] | None:
        """The q-values of CEO testing and its remarks, if there is anything for it to learn from."""
        given, present = self.given, ~np.isnan(self.data.given)
        if self.partial or given.min_fold or not (self.design or given.covariates):
            return None
        known = self.covariates.reindex(np.flatnonzero(present)).reset_index(drop=True)
        pi0 = None if given.legacy else self.fit
        found, remarks = learnt(self.data, known, given.ceo, given.alpha, XI, pi0, given.seed)
        return np.asarray(shaped_like(self.data.given, self.data.given, found.qvalues, ""))[
            self.back
        ], remarks

    @cached_property
    def results(self) -> pd.DataFrame:
        """The columns of results.csv. The user's follow those of format 2; one whose name is taken gains "_input"."""
        main, pi0 = self.main, self.fit if self.main is self.standard else 1.0
        rates = np.nan if self.partial or self.given.min_fold else local_fdr(main.p, pi0)
        columns: Named = {"pvalue": main.p, "qvalue": main.q, "local_fdr": rates, "significant": main.passed}
        columns |= {"statistic": main.statistics} if self.design else {}
        if self.ceo:
            columns |= {"ceo_qvalue": self.ceo[0], "ceo_significant": self.ceo[0] <= self.given.alpha}
        columns |= dict(zip(self.effects, main.effects.T, strict=True))
        columns |= {"mean": np.asarray(self.tests.means)} if self.tests else {}
        own = {}
        later = self._later_columns()
        for name, column in self.others.items():
            while name in own or name == "id" or name in columns or name in later:
                name += "_input"
            own[name] = column.array
        return pd.DataFrame(columns | own | later, index=self.p.index, copy=False)

    def _later_columns(self) -> Named:
        main, columns = self.main, Named()
        for name, each in [
            ("robust", self.robust),
            ("standard", self.standard if main is self.robust else None),
        ]:
            columns |= {f"{name}_qvalue": each.q, f"{name}_significant": each.passed} if each else {}
        if main.errors is not None and main.df is not None:
            df, which = np.unique(main.df, return_inverse=True)
            reach = main.errors * special.stdtrit(df, (1 + CONFIDENCE) / 2)[which, None]
            parts = {"se": main.errors, "low": main.effects - reach, "high": main.effects + reach}
            for i, name in enumerate(self.effects):
                columns |= {f"{name}_{end}": values[:, i] for end, values in parts.items()}
        if self.seen is not None:
            columns |= {f"n_{name}": column.to_numpy() for name, column in self.seen.items()}
            columns["one_group_only"] = self.one_group_only
        return columns

    @cached_property
    def seen(self) -> pd.DataFrame | None:
        """How many values each row has in each group, if some are missing."""
        if not self.design or self.data.fits.from_counts or not self.design.sizes:
            return None
        present = np.isfinite(origin_of(self.data.tests).values)[self.back]
        counts = pd.DataFrame(present.T).groupby(self.design.model.groups).sum().T
        return None if present.all() else counts.set_axis(list(self.design.sizes), axis=1)

    @cached_property
    def one_group_only(self) -> Bools:
        """The untested rows that one group lacks, and that most samples of another have."""
        if self.seen is None or not self.design:
            return np.zeros(len(self.p), bool)
        groups, tested = self.design.model.groups, self.data.fits.basis[:, -self.data.tests.df_tested :]
        weights = np.bincount(groups, np.abs(tested).sum(axis=1))
        seen = self.seen.loc[:, weights > _COMPARED_SHARE * weights.max()]
        often = (self.seen > np.maximum(np.bincount(groups) / 2, 1))[seen.columns]
        return (often.any(axis=1) & (seen == 0).any(axis=1)).to_numpy() & np.isnan(self.standard.p)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The worst first."""
        found = findings_at(self.fit, self.given.alpha) + tuple(self.ceo[1] if self.ceo else [])
        found += tuple(checks(self.design, self.data.tests, bool(self.passed.any()))) if self.design else ()
        found += (self.adjusted,) if isinstance(self.adjusted, Finding) else ()
        found += (finding("one_group", count=count),) if (count := self.one_group_only.sum()) else ()
        return tuple(sorted(dict.fromkeys(found), key=lambda each: SEVERITIES.index(each.severity)))

    @property
    def severity(self) -> str:
        return self.findings[0].severity if self.findings else "note"

    @cached_property
    def lists(self) -> dict[str, int]:
        """How many rows each procedure lists."""
        plain = passing(self.data.ordered, self.given.alpha, total=self.data.total)
        counts = {"q-values": int(self.standard.passed.sum())}
        counts |= {} if self.given.min_fold else {"Benjamini-Hochberg": plain}
        counts |= {"Robust tests": int(self.robust.passed.sum())} if self.robust else {}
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
        rows = "".join(
            f", {column} = {value}".replace("! =", " ≠") for column, value in given.where.items()
        ) + "".join(f", {each}" for each in given.contrast)
        name = f": {Path(given.input).name}" if given.input else ""
        return given.title or f"False discovery report{name}{rows}"

    @cached_property
    def effect(self) -> Floats | None:
        """One for each row: with several, the largest."""
        if not (values := self.main.effects).size:
            return None
        return np.take_along_axis(values, np.abs(np.nan_to_num(values)).argmax(axis=1)[:, None], axis=1)[:, 0]

    @property
    def value_label(self) -> str:
        return {"counts": "log2 counts per million", "intensities": "log2 intensity"}.get(
            str(self.given.values), "value"
        )

    @property
    def label(self) -> str | None:
        """The user's column that a reader knows the rows by, such as their symbols."""
        return label_column([name for name in self.others if name not in self.given.id])

    def names(self, rows: Ints) -> list[str]:
        """Their labels, or failing those their ids."""
        ids = list(map(str, self.p.index[rows]))
        labels = self.results[self.label].iloc[rows].astype(object).fillna("") if self.label else ids
        return [str(label or id) for label, id in zip(labels, ids, strict=True)]

    def best(self, count: int) -> Ints:
        """The rows of the smallest p-values, in order."""
        p = self.main.p
        last = max(min(count, np.sum(~np.isnan(p))) - 1, 0)
        close = np.flatnonzero(p <= np.partition(p, last)[last])
        return close[np.argsort(p[close], kind="stable")[:count]]


def study_of(result: object) -> Study:
    """The one way from a user's `Analysis` to what lies behind it."""
    if not isinstance(study := getattr(result, "_study", result), Study):
        raise InputError(f"This needs one result of pi0lab.analyse; got {type(result).__name__}.")
    return study

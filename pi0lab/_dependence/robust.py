"""Tests that allow for a shift common to the rows, for hidden factors, and for a null that is wider than in theory."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import optimize, special

from .._base import Floats, InputError, Ints, PerTest, shaped_like
from .._linear.least_squares import Solution
from .._linear.result import LinearTests, fits_of, origin_of
from .._linear.row_tests import pvalues_of, row_tests
from .centring import LEAST_ROWS, STEPS, deviations, informative, offsets_of, on_log_scale
from .nuisance import through_bulk

# These were chosen on the experiments of docs/benchmarks.md, for the least error at a given power.
_MOST_ROWS = 20_000  # to learn from; every row is adjusted
_QUIET = 0.75  # the share of rows, those that differ least, from which factors are learnt
# A batch that follows the groups hides from the first round's quiet rows, but not from the second's.
_ROUNDS = 2
# Times Marchenko and Pastur's edge; a weaker factor costs more power than it removes error.
_ABOVE_NOISE = 1.3
_MOST_FACTORS, _KEPT_DF = 10, 4  # beyond these, factors are mostly noise
_BENDS = 3  # the degree of the shift's curve over the rows' means, as arrays and spectra bend it
_CENTRAL = 0.92  # the share of the null from which its width is read; further out, real changes crowd in
_WIDTHS, _WIDTH_STEPS = (1, 30), 8  # the search's range, and how often the central part is chosen anew
_SHARED_ERROR = 0.7  # of the median standard error; however quiet a row is, it is widened as if it had this
_MOST_ADDED, _MOST_TIMES = 0.15, 1.5  # an error's growth, in log2 or times; more loses a broad response
CAUSES = ("shift", "factors", "width")


@dataclass(frozen=True, repr=False, eq=False)
class RobustTests:
    """The result of `robust_test`. `pvalues`, `statistics` and `effects` are laid out as those of the tests given.

    It removed a typical `shift` from each effect, and this many hidden `factors`, and found the null to be
    `width` times as wide as theory says.
    """

    pvalues: PerTest
    statistics: PerTest
    effects: PerTest
    shift: float
    factors: int
    width: float
    _errors: Floats
    _df: Floats
    _causes: Ints  # for each row, which of CAUSES weakened it most

    def __repr__(self) -> str:
        return (
            f"{len(self.pvalues):,} robust tests. Removed: a common shift of {self.shift:.2g}, and {self.factors} "
            f"hidden factors. The null is {self.width:.2f} times as wide as in theory."
        )


def robust_test(tests: LinearTests) -> RobustTests:
    """Test each row again, as if whatever the bulk of the rows share were an artefact. This is our own method.

    `tests` come from `linear_test` on log2 values, or from `count_test`. Hidden factors are learnt from the
    residuals (Leek and Storey 2007) of the rows that differ least, which serve as negative controls
    (Gagnon-Bartsch and Speed 2012). A robust regression of the effects on the loadings says how far each factor
    follows the groups (Wang, Zhao, Hastie and Owen 2017), and finds a common shift. The rows are fitted again
    with the factors as covariates and moderated with a trend. Their standard errors are then widened, within a
    limit, to fit the middle of the histogram (Efron 2004).

    It assumes that most rows did not change. A broad real response can look just like a batch, and is then
    removed with it: a row that is lost here is not shown to be false. `qvalues` of the result are those of
    Benjamini and Hochberg, unless it is given a `pi0`.

    >>> from pi0lab import datasets, linear_test
    >>> data = datasets.cptac()
    >>> round(robust_test(linear_test(data.matrix, data.samples["group"])).shift, 1)
    -0.2
    """
    origin, fits, d = origin_of(tests), fits_of(tests), tests.df_tested
    model, rows, (null, tested) = origin.model, fits.ranked_rows(_MOST_ROWS), np.hsplit(fits.basis, [-d])
    if not (fits.from_counts or on_log_scale(origin.values[rows])):
        raise InputError("Robust tests need values on a log2 scale.")
    offsets = offsets_of(origin.values[rows], model)
    values = origin.values - (offsets.each if offsets else 0)
    if len((solved := informative(values[rows], null, tested)).rss) < LEAST_ROWS or tests.df < 2:
        raise InputError(
            f"Robust tests need at least {LEAST_ROWS} rows, and two more samples than the model has terms."
        )

    bent = np.ptp(np.quantile(solved.means, [0.25, 0.75])) > 2 * np.sqrt(np.median(solved.rss / solved.df))
    ranks = np.interp(tests.means, np.sort(solved.means), np.linspace(-1, 1, len(solved.means)))
    terms = (1 + _BENDS * bent) * model.intercept
    axes, slopes, curve = _shared(solved, terms, tests.df)
    shifts = legvander(ranks, _BENDS)[:, :terms] @ curve
    values -= shifts @ tested.T
    model = replace(model, null=np.hstack([model.null, axes + tested @ slopes.T]))
    again = row_tests(values, getattr(tests.pvalues, "index", None), model, tests.alternative, "trend")

    errors, df, statistics = origin_of(again).errors, origin_of(again).df, np.asarray(again.statistics)
    sizes = [np.abs(np.asarray(each.statistics)) ** (1 if d == 1 else 0.5) for each in (tests, again)]
    width = _null_width(sizes[1][rows], d, float(np.median(df[rows])))
    own = (
        errors @ (np.ptp(model.tested, axis=0) if model.intercept else [1]) / d
    )  # in log2 units, even for a slope
    wider = np.hypot(own, np.sqrt(width**2 - 1) * np.maximum(own, _SHARED_ERROR * np.nanmedian(own)))
    times = np.minimum(wider, np.maximum(np.hypot(own, _MOST_ADDED), _MOST_TIMES * own)) / own
    statistics = statistics / times ** min(d, 2)

    shifts += offsets.each @ tested if offsets else 0
    left = np.linalg.norm(fits.tested - shifts, axis=1) / np.maximum(
        np.linalg.norm(fits.tested, axis=1), 1e-300
    )
    stages = np.nan_to_num([sizes[0], sizes[0] * left, sizes[1], sizes[1] / times])
    typical = np.median(shifts[rows], axis=0) @ np.linalg.inv(origin.model.tested.T @ tested)
    p = pvalues_of(statistics, df, d, tests.alternative)
    results = (
        shaped_like(tests, p, p, "pvalue"),
        shaped_like(tests, p, statistics, "statistic"),
        again.effects,
    )
    removed = (float(typical[np.abs(typical).argmax()]), axes.shape[1], width)
    return RobustTests(
        *results, *removed, errors * times[:, None], df, np.diff(stages, axis=0).argmin(axis=0)
    )


def inner(robust: RobustTests) -> tuple[Floats, Floats, Ints]:
    """The standard errors, the df and the causes."""
    return robust._errors, robust._df, robust._causes  # noqa: SLF001


def _shared(solved: Solution, terms: int, df: int) -> tuple[Floats, Floats, Floats]:
    """The factors' axes among the residuals, their slopes along the tested directions, and the shift's curve."""
    curves = legvander(np.linspace(-1, 1, len(solved.rss))[np.argsort(np.argsort(solved.means))], _BENDS)[
        :, :terms
    ]
    sizes = deviations(solved.rss, solved.df, solved.means)
    unscaled = solved.unscaled.mean(axis=1, keepdims=True)
    left = solved.effects / (sizes[:, None] * unscaled)
    for _ in range(_ROUNDS):
        distances = np.vecdot(left, left)
        quiet = (solved.residuals / sizes[:, None])[distances <= np.quantile(distances, _QUIET)]
        spectrum, axes = (each[..., ::-1] for each in np.linalg.eigh(quiet.T @ quiet))
        edge = _ABOVE_NOISE * (1 + np.sqrt(len(axes) / len(quiet))) ** 2
        most = max(min((df - 2) // 2, _MOST_FACTORS, int(np.median(solved.df)) - _KEPT_DF), 0)
        k = next((k for k in range(most) if spectrum[k] <= edge * spectrum[k + 1 : df].mean()), most)
        loadings = solved.residuals @ axes[:, :k]
        rss = np.maximum(solved.rss - np.vecdot(loadings, loadings), 1e-12 * solved.rss)
        errors = deviations(rss, np.maximum(solved.df - k, 1), solved.means)[:, None] * unscaled
        slopes, left = through_bulk(
            np.hstack([loadings, curves]) / errors, solved.effects / errors, k, df, STEPS, True
        )
    return axes[:, :k], slopes[:k], slopes[k:]


def _null_width(sizes: Floats, d: int, df: float) -> float:
    """The scale, at least 1, that best fits the central |t| or √F, given that they are central."""

    def loss(width: float, central: Floats, edge: float) -> float:
        density = (d + df) / 2 * np.log1p(d / df * (central / width) ** 2).mean() + d * np.log(width)
        return float(density + np.log(special.fdtr(d, df, (edge / width) ** 2)))

    width = 1.0
    for _ in range(_WIDTH_STEPS):
        edge = max(width * np.sqrt(special.fdtri(d, df, _CENTRAL)), np.nanmin(sizes))
        width = optimize.minimize_scalar(
            loss, bounds=_WIDTHS, args=(sizes[sizes <= edge], edge), method="bounded"
        ).x
    return float(width)

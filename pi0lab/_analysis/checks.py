"""Findings on an experiment: its samples against one another, and the sheet's unused columns against the design."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from .._base import Finding, Floats, finding
from .._base.cells import number
from .._base.names import fits as named
from .._base.names import words
from .._linear.result import LinearTests, fits_of
from .design import CONTROL, Design

# The thresholds part the known faults from random draws of real cohorts; docs/benchmarks.md has their false alarms.
_ROWS, _ROWS_PER_SAMPLE = 4000, 4  # enough to see the samples' patterns above the noise
# Ratios of depth: limma-trend's limit; where much power is lost; where lists turn false.
_UNEVEN, _VERY_UNEVEN, _UNSOUND = 3, 10, 20
_TIGHT = 0.25  # squared distance to a repeat, over that to another sample of the group
_EMPTY = 0.02  # the variance along a direction that was regressed out, over a typical direction's
_CLUSTERED = 0.95  # the share of a pattern that lies between clusters
_CLEAR = 3  # its variance over the next pattern's
_FOLLOWS, _BEYOND_CHANCE = 0.2, 0.05  # of the groups' variance, of which a batch split 3 to 1 explains 0.25
_MATTERS = 1.5  # the typical row's F ratio for a column; beyond it, pairs gain more than their cost in df
_NOT_SAMPLES = r"(.* )?(qcs?|pool(ed|s)?|blanks?|solvent|ntc)\d*( .*)?"
_NUISANCE = r"(.* )?(batch\w*|run|date|day|month|plate|lane|flow ?cell|lab|site|cent(re|er)|operator|sex|gender)( .*)?"
_SYNONYM = r".*\b(group|cond|treat|genot|phenot|label|class|status|diagn|disease|dose|drug|arm|desc|title|perc|conc).*"


def checks(design: Design, tests: LinearTests, any_found: bool) -> Iterator[Finding]:
    fits = fits_of(tests)
    rows, sizes = fits.ranked_rows(_ROWS), np.bincount(fits.groups)
    if tests.df == 1 or sizes.min() == 1:
        yield finding("lone_sample")
    if fits.from_counts and (depths := tests.details["library_sizes"]).max() > _UNEVEN * depths.min():
        ratio, facts = depths.max() / depths.min(), {"high": depths.idxmax(), "low": depths.idxmin()}
        code = "unequal_depth" if ratio > _VERY_UNEVEN else "uneven_depth"
        yield finding("depth_follows" if too_unequal(tests) else code, ratio=ratio, **facts)
    if tests.df_tested > 1 and (odd := [each for each in design.sizes if named(each, _NOT_SAMPLES)]):
        yield finding("not_samples", names=odd, levels=[each for each in design.sizes if each not in odd])
    units = fits.unit_residuals(rows)
    yield from (columns := list(_unused_columns(design, tests, units, any_found)))
    if len(rows) >= max(_ROWS_PER_SAMPLE * len(fits.groups), _ROWS / 40) and tests.df > 2:
        scaled = fits.departures(rows) / np.sqrt(
            np.broadcast_to(fits.prior_variances, fits.rss.shape)[rows, None] if fits.prior_df else 1
        )
        yield from _patterns(units.T @ units, scaled.T @ scaled, tests, explained=bool(columns))


def too_unequal(tests: LinearTests) -> bool:
    """Whether the groups' depths differ so much that the shallow ones' small counts pass for change."""
    fits = fits_of(tests)
    return fits.from_counts and np.ptp(
        np.log(tests.details["library_sizes"]).groupby(fits.groups).mean()
    ) > np.log(_UNSOUND)


def _patterns(gram: Floats, whole: Floats, tests: LinearTests, explained: bool) -> Iterator[Finding]:
    """From the samples' inner products: of their residuals, and of their departures from the null model."""
    fits = fits_of(tests)
    names, groups, lengths = np.array(fits.samples), fits.groups, np.diag(gram)
    same = (
        (groups[:, None] == groups) & ~np.eye(len(groups), dtype=bool) & (np.outer(lengths, lengths) > 1e-9)
    )
    distances = np.where(same, lengths[:, None] + lengths - 2 * gram, np.inf)
    close = distances.min(axis=1) < _TIGHT * np.quantile(distances[same], 0.75) if same.any() else same[0]
    spectrum = np.linalg.eigvalsh(gram)[-tests.df :]
    if close.mean() > 0.5 and not explained:
        yield finding(
            "repeats", "clusters", names=names[[first := close.argmax(), distances[first].argmin()]]
        )
    elif close.mean() <= 0.5 and spectrum[0] < _EMPTY * np.median(spectrum):
        yield finding("regressed_out")
    if 0 < (d := len(tests.levels) - 1) == tests.df_tested:
        spectrum, axes = np.linalg.eigh(whole)
        places = pd.DataFrame(axes[:, -d:])
        nearest = np.linalg.norm(
            axes[:, None, -d:] - places.groupby(groups).median().to_numpy(), axis=2
        ).argmin(axis=1)
        between = np.sum(places.groupby(nearest).transform("mean").to_numpy() ** 2) / d
        if (
            0 < np.mean(nearest != groups) <= 0.25
            and between > _CLUSTERED
            and spectrum[-d] > _CLEAR * spectrum[-d - 1]
        ):
            yield finding("swapped", names=names[nearest != groups])


def _unused_columns(design: Design, tests: LinearTests, units: Floats, any_found: bool) -> Iterator[Finding]:
    """Those that follow the groups, that part them into subjects, or that pair them."""
    fits, d = fits_of(tests), tests.df_tested
    for name, column in design.sheet.drop(columns=design.table.columns, errors="ignore").items():
        numbers = column.map(number, na_action="ignore").astype(float)
        labels = column.nunique() <= len(column) / 2 or numbers.isna().any()
        if not 1 < column.nunique() < len(column) + (not labels) or (
            labels and column.nunique(dropna=False) > 0.75 * len(column)
        ):
            continue  # the same for all, or nearly a name of each sample's own
        block = (
            pd.get_dummies(column, dummy_na=True).to_numpy(float) if labels else numbers.to_numpy()[:, None]
        )
        share, ratio, used, left = _explained(fits.basis[:, -d:], block, fits.basis[:, :-d])
        matters = labels and np.median(_explained(units.T, block, fits.basis)[1]) > _MATTERS
        if share.max() > 1 - 1e-9 and matters:
            yield finding("repeats", name=name)
        elif share.max() > 1 - 1e-9:
            if any_found and (named(name, _NUISANCE) or (used <= d and not _renames(column, design))):
                yield finding("follows_groups", "wholly", name=name)
        elif (
            any_found and share.max() >= _FOLLOWS and special.fdtrc(used, left, ratio.max()) < _BEYOND_CHANCE
        ):
            yield finding("follows_groups", name=name)
        elif matters and not design.pairs and (pd.crosstab(column, fits.groups) == 1).all(axis=None):
            yield finding("unused_pairs", name=name)


def _renames(column: pd.Series, design: Design) -> bool:
    """Whether its heading or its labels say that it is the groups again: "ctrl" is spelt within "control"."""
    levels = np.array(design.model.levels or [""])[design.model.groups]
    pairs = (sorted(map(words, pair), key=len) for pair in set(zip(column.fillna(""), levels, strict=True)))
    alike = all(len(short) > 1 and re.search(".*?".join(short[:6]), long[:40]) for short, long in pairs)
    alike |= column.nunique() > 2 and None not in map(number, column.dropna())  # a dose for each group
    return alike or named(str(column.name), _SYNONYM) or any(named(each, CONTROL) for each in column.dropna())


def _explained(units: Floats, block: Floats, basis: Floats) -> tuple[Floats, Floats, int, int]:
    """The share of each unit column that `block` explains beyond `basis`, its F ratio, and the two df."""
    vectors, sizes, _ = np.linalg.svd(block - basis @ (basis.T @ block), full_matrices=False)
    vectors = vectors[:, sizes > 1e-9 * np.linalg.norm(block)]
    share, used = np.sum((vectors.T @ units) ** 2, axis=0), max(vectors.shape[1], 1)
    left = max(len(units) - basis.shape[1] - used, 1)
    return share, share / used / np.maximum((1 - share) / left, 1e-12), used, left

"""Groups, pairs and covariates from a sample sheet."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from .._base.cells import as_label, number, shows_decimal_comma
from .._base.checks import InputError, listed
from .._base.findings import Finding, finding, setting
from .._base.names import find_named
from .._base.names import fits as fits_name
from .._base.types import Floats, Ints
from .._linear.model import Model, model_of
from .._linear.result import LinearTests, fits_of
from .settings import Settings

_FOLLOWS = 0.2  # of the groups' variance; a batch split 3 to 1 explains 0.25
_BEYOND_CHANCE = 0.05
_PAIRS_MATTER = 1.5  # the typical row's F ratio for the pairs; beyond it they gain more than their cost in df
# A column that equals the groups is mostly another name for them, unless it is named as one of these.
_NUISANCE = r"(.* )?(batch\w*|run|date|day|month|plate|lane|flow ?cell|lab|site|cent(re|er)|operator|sex|gender)( .*)?"
_SPREAD = 0.3  # of the gap between groups, over which a group's dots are spread in a plot
_ROWS = 2000  # enough for a median


@dataclass(frozen=True)
class Design:
    settings: Settings  # with the columns' names as the sheet has them
    model: Model
    sheet: pd.DataFrame  # of the model's samples
    notes: tuple[Finding, ...]

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(map(str, self.model.levels), np.bincount(self.model.groups).tolist(), strict=True))

    @property
    def axis(self) -> tuple[Floats, list[str], str]:
        """Where each sample stands in a plot of one row, the names of those places, and their heading."""
        groups = pd.Series(self.model.groups)
        aside = (
            (groups.groupby(groups).cumcount() + 0.5) / groups.groupby(groups).transform("size") - 0.5
        ) * _SPREAD
        return (groups + aside).to_numpy(), list(self.sizes), str(self.settings.group)

    @property
    def pairs(self) -> list[Ints]:
        """The samples of each pair, from left to right."""
        members = self.sheet.groupby(self.settings.pair).indices.values() if self.settings.pair else []
        return [each[np.argsort(self.axis[0][each])] for each in members]


def design_of(sheet: pd.DataFrame, conflicts: dict[str, str], given: Settings) -> Design:
    names = list(sheet.columns)
    if given.group is None and len(names) != 1 and "group" not in map(str.lower, names):
        likely = min(
            names,
            key=lambda name: abs(sheet.iloc[:, names.index(name)].nunique() - 2.1),
            default="NAME",
        )
        raise InputError(
            f"The sample sheet has {listed(names, 30)}. Name its column of groups: {setting('group', likely)}"
        )
    group = names[0] if given.group is None and len(names) == 1 else given.group or "group"
    asked = [group, *given.covariates, *filter(None, [given.pair])]
    used = sheet.iloc[:, [_column(names, name, given) for name in asked]]
    if used.columns.has_duplicates:
        raise InputError(
            f"The column {listed(used.columns[used.columns.duplicated()])} is given for two purposes."
        )
    for name in conflicts.keys() & set(used.columns):
        raise InputError(
            f"The sheet names {conflicts[name]!r} more than once, with different values of {name!r}."
        )
    labels = used.iloc[:, 0]
    levels = _levels(labels, list(map(as_label, given.levels)))
    used = used[labels.isin(levels) | labels.isna()]
    blank = used.isna().any(axis=1)
    notes = (finding("samples_left_out", names=used.index[blank]),) if blank.any() else ()
    used = used[~blank]
    group, *adjusted = used.columns
    pair = adjusted.pop() if given.pair else None
    covariates = pd.DataFrame(
        {name: as_covariate(used[name]) for name in adjusted} | ({pair: used[pair]} if pair else {})
    )
    if pair and used.groupby(pair)[group].nunique().max() < 2:
        raise InputError(f"No value of {pair!r} occurs in two groups, so it pairs nothing. Mend the sheet.")
    found = replace(given, group=group, levels=levels, covariates=adjusted, pair=pair)
    model = model_of(used[[group]].astype(pd.CategoricalDtype(levels)), covariates.reindex(used.index))
    return Design(found, model, sheet.loc[used.index].drop(columns=list(conflicts)), notes)


def as_covariate(column: pd.Series) -> pd.Series:
    """Numbers if every cell is one; else labels, provided that they are not numbers with a slip."""
    comma = any(map(shows_decimal_comma, column.dropna()))
    numbers = column.map(lambda cell: number(cell, comma), na_action="ignore")
    text = column[numbers.isna() & column.notna()]
    if unclear := [cell for cell in text if number(cell) is not None]:
        raise InputError(
            f"{listed(unclear)} in the column {column.name!r} could have a decimal comma or a thousands separator. "
            "Save numbers without separators."
        )
    if len(text) and numbers.nunique() > max(3 * text.nunique(), 4):
        raise InputError(f"The covariate {column.name!r} holds numbers, but also {listed(text.unique())}.")
    return column if len(text) else numbers.astype(float)


def _column(names: list[str], name: str, given: Settings) -> int:
    """GEO may give a field twice or for both channels. Format 1 then took the last, in silence."""
    twins = [each for each in names if each.casefold().startswith(name.casefold() + "_")]
    twins = [each for each in twins if each[len(name) :].replace("ch", "").replace("_", "").isdigit()]
    if len(twins) < 2 or name.casefold() in map(str.casefold, names):
        return find_named(names, name, "sample column")
    if given.from_format != 1:
        raise InputError(f"{name!r} could mean {listed(twins)}. Name one, as in {setting('group', twins[0])}")
    return names.index(twins[-1])


def _levels(labels: pd.Series, chosen: list[str]) -> list[str]:
    """The groups to compare. Unless they are chosen, one that looks like a slip of typing is refused."""
    sizes = labels.value_counts().sort_index()
    if None not in (numbers := [number(label) for label in sizes.index]):
        sizes = sizes.iloc[np.argsort(np.array(numbers), kind="stable")]
    if absent := set(chosen) - set(sizes.index):
        raise InputError(f"No sample is in the group {listed(absent)}. The groups are {listed(sizes.index)}.")
    if len(chosen or sizes) < 2:
        raise InputError(
            f"Two groups are needed, but there is only {listed(chosen or sizes.index) or 'a blank'}."
        )
    if not chosen and (sizes.min() == 1 or sizes.index.str.casefold().has_duplicates):
        raise InputError(
            f"Among the groups {listed(sizes.index)}, one has a single sample or two differ only in letter case. "
            'Mend the sheet, or name the groups: levels=["FIRST", "SECOND"]'
        )
    return list(dict.fromkeys(chosen or sizes.index))


def unused_columns(design: Design, tests: LinearTests) -> tuple[Finding, ...]:
    """Findings on the sheet's columns that the model ignores: those that follow the groups, and pairs."""
    given, fits, found = design.settings, fits_of(tests), []
    tested, null = fits.basis[:, -tests.df_tested :], fits.basis[:, : -tests.df_tested]
    for name, column in design.sheet.items():
        if name in (given.group, given.pair, *given.covariates) or column.nunique() < 2:
            continue
        numbers = column.map(number, na_action="ignore").astype(float)
        labels = column.nunique() <= len(column) / 2
        if not labels and numbers.isna().any():
            continue  # a name of each sample's own
        block = (
            pd.get_dummies(column, dummy_na=True).to_numpy(float) if labels else numbers.to_numpy()[:, None]
        )
        share, ratio, used, left = _explained(tested, block, null)
        if share.max() > 1 - 1e-9:
            if used > tests.df_tested or fits_name(str(name), _NUISANCE):
                found.append(finding("follows_groups", "wholly", name=name))
        elif share.max() >= _FOLLOWS and special.fdtrc(used, left, ratio.max()) < _BEYOND_CHANCE:
            found.append(finding("follows_groups", name=name))
        elif labels and not given.pair and (pd.crosstab(column, design.model.groups) == 1).all(axis=None):
            ratios = _explained(fits.unit_residuals(fits.ranked_rows(_ROWS)).T, block, fits.basis)[1]
            if np.median(ratios) > _PAIRS_MATTER:
                found.append(finding("unused_pairs", name=name))
    return tuple(found)


def _explained(units: Floats, block: Floats, basis: Floats) -> tuple[Floats, Floats, int, int]:
    """The share of each unit column that `block` explains beyond `basis`, its F ratio, and the two df."""
    vectors, sizes, _ = np.linalg.svd(block - basis @ (basis.T @ block), full_matrices=False)
    vectors = vectors[:, sizes > 1e-9 * np.linalg.norm(block)]
    share, used = np.sum((vectors.T @ units) ** 2, axis=0), max(vectors.shape[1], 1)
    left = max(len(units) - basis.shape[1] - used, 1)
    return share, share / used / np.maximum((1 - share) / left, 1e-12), used, left

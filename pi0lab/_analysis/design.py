"""From variables to the model that is fitted, with each subject's repeats merged."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, Ints, finding, listed, setting
from .._base.cells import number
from .._base.names import fits
from .._linear.formula import Term, columns_of, contrasted
from .._linear.model import FEW_LEVELS, Model, like_labels, orthonormal
from .settings import Settings
from .sheet import Variables, variables_of

_SPREAD = 0.3  # of the gap between groups, over which a group's dots are spread in a plot
CONTROL = (
    r"(.* )?(wt|wild ?type|control|ctr?l|untr(ea)?t(ed)?|vehicle|dmso|mock|sham|normal|healthy|igg)( .*)?"
)


@dataclass(frozen=True)
class Design:
    settings: Settings
    model: Model  # of what is tested: samples, or merged repeats
    unmerged: Model  # of the matrix's own columns
    merged: Ints  # for each of those, its place in `model`
    table: pd.DataFrame  # the model's variables, for its samples
    sheet: pd.DataFrame  # all columns as text, for its samples; blank where merged repeats differ
    term: Term
    shown: list[str]  # the tested variables, then those that interact with them
    notes: tuple[Finding, ...]

    @property
    def within(self) -> bool:
        """Whether a subject's own samples are compared."""
        return bool(self.settings.subject) and self.table[self.settings.subject].duplicated().any()

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(map(str, self.model.levels), np.bincount(self.model.groups).tolist(), strict=False))

    @property
    def baselines(self) -> dict[str, str]:
        """Where each variable that interacts with the tested ones is held."""
        columns = self.table[self.shown[len(self.term) :]].items()
        return {name: "0" if each.dtype == float else each.cat.categories[0] for name, each in columns}

    @property
    def comparison(self) -> str:
        """What an effect is, with its direction."""
        sides = []
        for name, column in self.table[list(self.term)].items():
            first, *later = [""] if column.dtype == float else column.cat.categories
            sides.append(f"{', '.join(later)} against {first}" if later else f"per unit of {name}")
        at = "".join(f", at {name} = {level}" for name, level in self.baselines.items())
        return "".join(self.settings.contrast or [", as it differs for ".join(sides[::-1])]) + at

    @property
    def axis(self) -> tuple[Floats, list[str], str]:
        """Where each sample stands in a plot of one row, the names of those places, and their heading."""
        if slopes := [name for name in self.term if self.table[name].dtype == float]:
            return self.table[slopes[0]].to_numpy(), [], slopes[0]
        groups = pd.Series(self.model.groups)
        place = (groups.groupby(groups).cumcount() + 0.5) / groups.groupby(groups).transform("size")
        return (groups + (place - 0.5) * _SPREAD).to_numpy(), list(self.sizes), ", ".join(self.shown)

    @property
    def pairs(self) -> list[Ints]:
        """The samples of each pair or subject, from left to right."""
        name = self.settings.subject if self.within else self.settings.pair
        members = self.table.groupby(name, observed=True).indices.values() if name else []
        return [each[np.argsort(self.axis[0][each])] for each in members]


def design_of(sheet: pd.DataFrame, conflicts: dict[str, str], given: Settings) -> Design:
    found = variables_of(sheet, conflicts, given)
    given, table, term = found.settings, found.table, found.term
    if given.pair and table.groupby(given.pair, observed=True)[list(term)].nunique().max(axis=None) < 2:
        raise InputError(
            f"No value of {given.pair!r} occurs in two groups, so it pairs nothing. If its samples are repeats of one "
            f"subject, give {setting('subject', given.pair)} in place of pair."
        )
    keys = pd.Series(table.index, table.index)
    if given.subject:
        found, keys = _by_subject(found)
    unmerged, shown = _model(found), _shown(found)
    if _rank(unmerged) < unmerged.tested.shape[1]:
        _refuse(found)
    merged, names = pd.factorize(keys)
    firsts = np.unique(merged, return_index=True)[1]
    null, tested = (
        pd.DataFrame(each).groupby(merged).mean().to_numpy() for each in (unmerged.null, unmerged.tested)
    )
    model = replace(unmerged, samples=names, null=null, tested=tested, groups=unmerged.groups[firsts])
    if len(names) <= np.linalg.matrix_rank(np.hstack([null, tested])):
        raise InputError(
            f"{len(names)} {'subjects' if given.subject else 'samples'} leave no degrees of freedom for the variance "
            f"after fitting {listed(map(':'.join, found.terms))}. Drop a term, or add replicates."
        )
    sheet = sheet.loc[table.index].drop(columns=list(conflicts))
    if given.subject:
        sheet = sheet.where(sheet.groupby(merged).transform("nunique") < 2)
    notes = [finding("samples_left_out", names=found.left_out)] if found.left_out else []
    for name in set(table.select_dtypes(float)) - set(shown):
        notes += like_labels(name, table[name].to_numpy())
    if (
        given.group
        and len(model.levels) > max(len(names) / 3, FEW_LEVELS)
        and None not in map(number, map(str, model.levels))
    ):
        notes.append(finding("numeric_groups", count=len(model.levels)))
    first, *later = map(str, model.levels or [""])
    if not (given.contrast or len(later) != 1 or fits(first, CONTROL)) and fits(later[0], CONTROL):
        notes.append(finding("direction", first=first, second=later[0], levels=[later[0], first]))
    table, sheet = (each.iloc[firsts].set_axis(names) for each in (table, sheet))
    return Design(given, model, unmerged, merged, table, sheet, term, shown, tuple(notes))


def _shown(found: Variables) -> list[str]:
    partners = (name for each in found.terms if set(found.term) < set(each) for name in each)
    return list(dict.fromkeys([*found.term, *partners]))


def _model(found: Variables) -> Model:
    table, term, contrast = found.table, found.term, found.settings.contrast
    blocks = columns_of(found.terms, table)
    effects, tested = tuple(blocks[term].columns), blocks.pop(term).to_numpy()
    null = np.hstack([np.empty((len(table), 0)), *blocks.values()])
    if contrast:
        effects, (null, tested) = tuple(contrast), contrasted(found.terms, term, table, contrast[0])
    labels = [name for name in _shown(found) if table[name].dtype != float]
    cells = table.groupby(labels or np.zeros(len(table)), observed=True)
    levels = tuple(cells.size().index.to_frame().agg(":".join, axis=1)) if labels else ()
    null = np.hstack([np.ones((len(table), 1)), null - null.mean(axis=0)])
    return Model(table.index, null, tested, cells.ngroup().to_numpy(), levels, effects)


def _rank(model: Model) -> int:
    """How many of the tested columns the rest cannot stand for."""
    return orthonormal(model.null, model.tested)[1].shape[1]


def _by_subject(found: Variables) -> tuple[Variables, pd.Series]:
    """The terms to fit, and a name that is shared by the samples to merge.

    An effect within subjects gets a term for them, and a subject's repeats in one condition are merged. One between
    subjects is tested on their means. Neither assumes that repeats are equally correlated in all rows.
    """
    subject, table = str(found.settings.subject), found.table
    within = replace(found, terms=[(subject,), *found.terms])
    if rank := _rank(model := _model(within)):
        if rank < model.tested.shape[1]:
            raise InputError(
                f'Only some of these groups share a {subject!r}. Compare two at a time: levels=["A", "B"]'
            )
        return within, table[[subject, *_shown(found)]].astype(str).agg(" ".join, axis=1)
    varies = table.groupby(subject, observed=True).nunique().max() > 1
    if varies[list(found.term)].any():
        raise InputError(
            f"The comparison is between values of {subject!r}. Keep only its groups, by naming their levels."
        )
    terms = [each for each in found.terms if not (set(found.term) < set(each) and varies[list(each)].any())]
    return replace(found, terms=terms), table[subject].astype(str)


def _refuse(found: Variables) -> None:
    """Say why the tested term cannot be told from the rest."""
    name, table = ":".join(found.term), found.table
    for term in (each for each in found.terms if len(each) > 1):
        sizes = table.groupby(
            [each for each in term if table[each].dtype != float] or np.zeros(len(table)), observed=False
        ).size()
        if not sizes.all():
            empty = ", ".join(
                f"{n} = {level}" for n, level in zip(sizes.index.names, sizes.idxmin(), strict=True)
            )
            raise InputError(
                f"No sample has {empty}, so {name!r} cannot be tested. Leave that level out, or drop the interaction."
            )
    others = [each for each in found.terms if each != found.term]
    models = {each: _model(replace(found, terms=[each, found.term])) for each in others}
    alone = [each for each, model in models.items() if _rank(model) < model.tested.shape[1]]
    raise InputError(
        f"{name!r} is confounded with {listed(map(':'.join, alone or others))}: no analysis can tell their effects "
        "apart. Dropping that column runs the test, but does not remove its effect: the result would mix the two."
    )

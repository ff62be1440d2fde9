"""The sample sheet's columns as a model's variables: which samples, which terms, labels or numbers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._base import InputError, listed, setting
from .._base.cells import as_label, number, shows_decimal_comma
from .._base.names import find_named
from .._linear.formula import Term, terms_of
from .settings import Settings


@dataclass(frozen=True)
class Variables:
    settings: Settings  # with the columns' names as the sheet has them
    table: pd.DataFrame  # numbers or categoricals, for the samples that are used
    terms: list[Term]
    term: Term  # the one that is tested
    left_out: list[str]  # samples that lack a value


def variables_of(sheet: pd.DataFrame, conflicts: dict[str, str], given: Settings) -> Variables:
    given, terms, term, labels = _terms(sheet, given)
    names = list(dict.fromkeys([*(name for each in terms for name in each), *filter(None, [given.subject])]))
    for name in conflicts.keys() & set(names):
        raise InputError(
            f"The sheet names {conflicts[name]!r} more than once, with different values of {name!r}."
        )
    table, chosen = sheet[names], _chosen(sheet[names], term, given)
    for name, levels in chosen.items():
        table = table[table[name].isin(levels) | table[name].isna() | (len(levels) == 1 and not given.group)]
    blank = table.isna().any(axis=1)
    table = table[~blank].copy()
    for name in names:
        column = table[name] if name in labels or name in chosen else _as_numbers(table[name], given.legacy)
        if column.dtype != float:
            levels = [*chosen.get(name, []), *_in_order(column)]
            column = column.astype(
                pd.CategoricalDtype(list(dict.fromkeys(levels)))
            ).cat.remove_unused_categories()
        if name in term and column.nunique() < 2:
            raise InputError(
                f"Two groups are needed, but {name!r} has only {listed(column.unique()) or 'blanks'}."
            )
        table[name] = column
    if given.group and given.group not in chosen:
        sizes = table[given.group].value_counts(sort=False)
        if sizes.min() == 1 or sizes.index.str.casefold().has_duplicates:
            raise InputError(
                f"Among the groups {listed(sizes.index)}, one has a single sample or two differ only in letter case. "
                'Mend the sheet, or name the groups: levels=["FIRST", "SECOND"]'
            )
    # Levels are stored as COLUMN=LEVEL, but for those of a plain column of groups.
    fixed = [name for name in table.select_dtypes("category") if name in term or name in chosen]
    prefixes = {name: "" if name == given.group else f"{name}=" for name in fixed}
    levels = [prefixes[name] + level for name in fixed for level in table[name].cat.categories]
    return Variables(replace(given, levels=levels), table, terms, term, list(blank.index[blank]))


def _terms(sheet: pd.DataFrame, given: Settings) -> tuple[Settings, list[Term], Term, set[str]]:
    """The resolved settings, all terms, the tested one, and the columns that are labels whatever they hold."""
    names = list(sheet.columns)
    pair, subject, *covariates = (
        name and _column(names, name, given) for name in (given.pair, given.subject, *given.covariates)
    )
    given = replace(given, pair=pair, subject=subject, covariates=list(map(str, covariates)))
    if not given.formula:
        if given.group is None and len(names) != 1 and "group" not in map(str.lower, names):
            likely = min(
                names, key=lambda name: abs(sheet.iloc[:, names.index(name)].nunique() - 2.1), default="NAME"
            )
            raise InputError(
                f"The sample sheet has {listed(names, 30)}. Name its column of groups: {setting('group', likely)}"
            )
        group = _column(names, given.group or (names[0] if len(names) == 1 else "group"), given)
        sizes = sheet[group].value_counts()
        is_quantity = len(sizes) > 2 and sizes.min() == 1 and None not in map(number, sizes.index)
        given = replace(given, group=group)
        if is_quantity and not given.levels:
            given = replace(given, group=None, formula=f"~ {group}")
    own, labels = (
        terms_of(given.formula, names) if given.formula else ([(str(given.group),)], {str(given.group)})
    )
    asked = [*given.covariates, *filter(None, [pair, subject])]
    if twice := [name for name in asked if asked.count(name) > 1 or (name,) in own]:
        raise InputError(f"The column {twice[0]!r} is given for two purposes.")
    wanted = set(terms_of(given.term, names)[0][-1]) if given.term else set(own[-1])
    if not (tested := [term for term in own if set(term) == wanted]):
        raise InputError(
            f"The term {given.term!r} is not in the model. Its terms are {listed(map(':'.join, own))}."
        )
    terms: list[Term] = [*((name,) for name in asked if name != subject), *own]
    given = replace(given, term=given.formula and ":".join(tested[0]))
    return given, terms, tested[0], labels | set(filter(None, [pair, subject]))


def _column(names: list[str], name: str, given: Settings) -> str:
    """GEO may give a field twice or for both channels. Format 1 then took the last, in silence."""
    if name not in names and ":" in name and set(name.split(":")) <= set(names):
        raise InputError(
            f"An interaction goes in a formula: {setting('formula', '~ ' + name.replace(':', ' * '))}"
        )
    twins = [each for each in names if each.casefold().startswith(name.casefold() + "_")]
    twins = [each for each in twins if each[len(name) :].replace("ch", "").replace("_", "").isdigit()]
    if len(twins) < 2 or name.casefold() in map(str.casefold, names):
        return names[find_named(names, name, "sample column")]
    if given.from_format != 1:
        raise InputError(f"{name!r} could mean {listed(twins)}. Name one, as in {setting('group', twins[0])}")
    return twins[-1]


def _chosen(table: pd.DataFrame, term: Term, given: Settings) -> dict[str, list[str]]:
    """The `levels` by column. A bare one belongs to the tested term if it can; COLUMN=LEVEL says which."""
    chosen: dict[str, list[str]] = {}
    cells = [(name, level) for name, column in table.items() for level in column.dropna().unique()]
    for text in given.levels:
        found = [(name, level) for name, level in cells if as_label(text) == as_label(f"{name}={level}")]
        bare = [(name, level) for name, level in cells if as_label(text) == as_label(level)]
        found = [each for each in bare if each[0] in term] or found or ([] if given.group else bare)
        found = [each for each in found if each[1] == text] or found
        if len(found) > 1:
            raise InputError(
                f"The level {text!r} could be {listed(map('='.join, found))}. Give one of those."
            )
        if found:
            chosen.setdefault(found[0][0], []).append(found[0][1])
        elif "=" not in text or text.partition("=")[0] in table:  # else it orders a column that is not used
            known = [level for name, level in cells if name in term]
            raise InputError(f"No sample is in the group {text!r}. The groups are {listed(known)}.")
    return chosen


def _in_order(column: pd.Series) -> list[str]:
    """Its labels, sorted as numbers if they all are."""
    labels = sorted(column.unique())
    return labels if None in map(number, labels) else sorted(labels, key=lambda label: number(label) or 0)


def _as_numbers(column: pd.Series, comma: bool) -> pd.Series:
    """Numbers if every cell is one; else labels, unless they are numbers with a slip. `comma` is decimal."""
    comma |= any(map(shows_decimal_comma, column.dropna()))
    numbers = column.map(lambda cell: number(cell, comma), na_action="ignore")
    text = column[numbers.isna() & column.notna()]
    if unclear := [cell for cell in text if number(cell) is not None]:
        raise InputError(
            f"{listed(unclear)} in the column {column.name!r} could have a decimal comma or a thousands separator. "
            "Save numbers without separators."
        )
    if len(text) and numbers.nunique() > max(3 * text.nunique(), 4):
        raise InputError(f"The covariate {column.name!r} holds numbers, but also {listed(text.unique())}.")
    if not len(text) and not np.isfinite(numbers.astype(float)).all():
        raise InputError(f"The covariate {column.name!r} has an infinite value.")
    return column if len(text) else numbers.astype(float)

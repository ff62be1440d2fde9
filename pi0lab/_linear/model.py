"""The model that is fitted to each row, from group labels and covariates."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Finding, Floats, InputError, Ints, Values, finding, listed
from .._base.ids import aligned

FEW_LEVELS = 5  # numbers; doses and times that are meant as labels are seldom more
_RECURRING = 0.8  # of the values; allows for a subject or two who lost a sample, which ages rarely match


@dataclass(frozen=True)
class Model:
    samples: pd.Index
    null: Floats  # samples x the null model's columns, the intercept first
    tested: Floats  # samples x the tested columns
    groups: Ints  # each sample's position in `levels`
    levels: tuple[Hashable, ...]  # of the groups; none in a one-sample test
    effects: tuple[Hashable, ...]  # a name for each tested column
    intercept: bool = True
    findings: tuple[Finding, ...] = ()


def per_sample(values: Values | None, name: str, samples: pd.Index) -> pd.DataFrame:
    if values is None:
        return pd.DataFrame(index=samples)
    table = aligned(values, samples, name, "samples")
    if (blank := table.isna().to_numpy().any(axis=1)).any():
        raise InputError(f"{name} is missing for the samples {listed(samples[blank])}.")
    return table


def _indicators(column: pd.Series) -> tuple[Floats, Ints, tuple[Hashable, ...]]:
    """One 0/1 column per level after the first; levels are sorted unless a categorical orders them."""
    codes, levels = pd.factorize(column, sort=True)
    return (codes[:, None] == np.arange(1, len(levels))).astype(float), codes, tuple(levels)


def model_of(groups: pd.DataFrame, covariates: pd.DataFrame) -> Model:
    """From two results of `per_sample`. Without groups it tests the mean."""
    samples, n = groups.index, len(groups)
    columns, findings = [np.empty((n, 0))], []
    for name, column in covariates.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        block = column.to_numpy(float)[:, None] if numeric else _indicators(column)[0]
        if not np.isfinite(block).all():
            raise InputError(f"The covariate {name!r} has an infinite value.")
        columns.append(block)
        findings += like_labels(name, block[:, 0]) if numeric else []
    null = np.hstack(columns)
    if not groups.shape[1]:
        return Model(samples, null, np.ones((n, 1)), np.zeros(n, int), (), ("mean",), False, tuple(findings))
    if groups.shape[1] != 1:
        raise InputError(f"groups must be one label per sample, not a table of {groups.shape[1]} columns.")
    tested, codes, levels = _indicators(groups.iloc[:, 0])
    if len(levels) < 2:
        raise InputError(f"groups has the single level {listed(levels)}. Omit it for a one-sample test.")
    if pd.api.types.is_numeric_dtype(groups.iloc[:, 0]) and len(levels) > max(n / 3, FEW_LEVELS):
        findings.append(finding("numeric_groups", count=len(levels)))
    null = np.hstack([np.ones((n, 1)), null - null.mean(axis=0)])
    return Model(samples, null, tested, codes, levels, levels[1:], True, tuple(findings))


def like_labels(name: Hashable, values: Floats) -> list[Finding]:
    """Whole numbers that nearly all recur, as subjects and batches do. Two values fit the same either way."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3 or np.any(distinct % 1) or np.mean(counts > 1) < _RECURRING:
        return []
    return [finding("numeric_labels", name=str(name), count=len(distinct))]


def orthonormal(null: Floats, tested: Floats) -> tuple[Floats, Floats]:
    """Orthonormal bases of the null model and of what `tested` adds to it. Redundant columns are dropped."""
    first, second = np.hsplit(gram_schmidt(np.hstack([null, tested]).T[None])[0].T, [null.shape[1]])
    return first[:, first.any(axis=0)], second[:, second.any(axis=0)]


def gram_schmidt(stack: Floats) -> Floats:
    """Each set of rows made orthonormal in turn. Each points along the row it came from; a redundant one is 0."""
    bases = np.zeros(stack.shape)
    for i in range(stack.shape[1]):
        rest, earlier = stack[:, i : i + 1], bases[:, :i]
        for _ in range(2):  # the second pass removes the first's rounding
            rest = rest - rest @ earlier.mT @ earlier
        length, before = (np.linalg.norm(each, axis=1) for each in (rest[:, 0], stack[:, i]))
        bases[:, i] = rest[:, 0] / np.where(length > 1e-8 * before, length, np.inf)[:, None]
    return bases

"""Inputs shared by the tests and by the script that stores R's answers."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

import pi0lab

PVALUE_CASES = ("hedenfalk", "lymphoma", "leukaemia", "strong", "weak", "small", "uniform", "rounded")


def mixture(rng, m, pi0, effect=3.0):
    """Two-sided p-values; the false nulls come first."""
    z = rng.normal(size=m) + effect * (np.arange(m) < round(m * (1 - pi0)))
    return 2 * special.ndtr(-np.abs(z))


@cache
def real_tests(name):
    data = (
        pi0lab.datasets.lymphoma()
        if name == "lymphoma"
        else pi0lab.datasets.leukaemia().select("NEG", "BCR/ABL")
    )
    return pi0lab.linear_test(data.matrix, data.samples["group"])


def pvalues(case):
    if case == "hedenfalk":
        return pi0lab.datasets.hedenfalk()["p"].to_numpy()
    if case in ("lymphoma", "leukaemia"):
        return real_tests(case).pvalues.to_numpy()
    m, pi0, effect = {
        "strong": (5000, 0.6, 3),
        "weak": (2000, 0.3, 1.5),
        "small": (200, 0.8, 3),
        "uniform": (1000, 1, 0),
        "rounded": (3000, 0.7, 2),
    }[case]
    p = mixture(np.random.default_rng(PVALUE_CASES.index(case)), m, pi0, effect)
    return p.round(2) if case == "rounded" else p


def small_study():
    """Twelve probes of the three B-cell groups; the last four have missing cells."""
    data = pi0lab.datasets.leukaemia().select("ALL1/AF4", "BCR/ABL", "NEG")
    samples = data.samples.dropna().assign(arm=lambda table: np.where(table["group"] == "NEG", "b", "a"))
    values = data.matrix[samples.index].to_numpy()[:12].copy()
    for row in range(8, 12):
        values[row, row::7] = np.nan
    return pd.DataFrame(values, columns=samples.index), samples


def designed_study(kind):
    """300 rows of logs or of counts, and a sheet with three groups, two sexes and ages."""
    data = pi0lab.datasets.leukaemia().select("ALL1/AF4", "BCR/ABL", "NEG")
    samples = data.samples.dropna().groupby(["group", "sex"], observed=True).head(3)
    matrix = data.matrix[samples.index][:300]
    return (2**matrix / 3).round() if kind == "counts" else matrix, samples.astype({"group": str})


def moderated_study(case):
    """80 probes in three groups of four; or in two, with so many cells missing that some rows cannot be tested."""
    data = pi0lab.datasets.leukaemia().select(*["ALL1/AF4", "BCR/ABL", "NEG"][: 3 if case == "three" else 2])
    samples = data.samples.dropna().groupby("group", observed=True).head(4)
    matrix = data.matrix[samples.index][:80]
    return matrix.mask(
        np.random.default_rng(0).uniform(size=matrix.shape) < 0.3 * (case == "missing")
    ), samples

"""The FDR between arms when subjects have repeats: `python benchmarks/subjects.py [REPLICATES]`.

Real samples are the subjects, six in each arm. Each has 2 to 4 noisy repeats, whose correlation differs between genes.
"""

import sys

import numpy as np
import pandas as pd

import pi0lab

COHORTS = {"lymphoma": pi0lab.datasets.lymphoma(), "leukaemia": pi0lab.datasets.leukaemia().select("NEG")}
ROWS, SUBJECTS = 2000, 12


def lists(real, share, rng):
    subjects = real[np.ix_(rng.permutation(len(real))[:ROWS], rng.permutation(real.shape[1])[:SUBJECTS])]
    changed, spread = np.arange(ROWS) < share * ROWS, subjects.std(axis=1, keepdims=True)
    subjects[:, 1::2] += 3 * spread * (changed * rng.choice([-1, 1], ROWS))[:, None]
    mouse = np.repeat(np.arange(SUBJECTS), rng.integers(2, 5, SUBJECTS))
    values = subjects[:, mouse] + spread * rng.uniform(0.1, 2, (ROWS, 1)) * rng.normal(
        size=(ROWS, len(mouse))
    )
    sheet = pd.DataFrame({"group": mouse % 2, "mouse": mouse})
    means = pd.DataFrame(values.T).groupby(mouse).mean().T
    tests = {
        "subject": pi0lab.analyse(values, sheet, subject="mouse").tests,
        "subjects' means": pi0lab.linear_test(means, np.arange(SUBJECTS) % 2, moderate=True),
        "every repeat": pi0lab.linear_test(values, mouse % 2, moderate=True),
    }
    found = {name: np.asarray(pi0lab.qvalues(each)) <= 0.05 for name, each in tests.items()}
    return {name: np.sum(each & ~changed) / max(each.sum(), 1) for name, each in found.items()}


if __name__ == "__main__":
    rng, count = np.random.default_rng(0), int(sys.argv[1]) if sys.argv[1:] else 50
    for share in (0.1, 0):
        rows = [lists(data.matrix.to_numpy(), share, rng) for data in COHORTS.values() for _ in range(count)]
        print(f"{share:.0%} changed\n{pd.DataFrame(rows).agg(['mean', 'sem']).round(3).to_string()}")

"""How often each finding fires on sound experiments: `python benchmarks/alarms.py FOLDER [EXPERIMENTS]`.

Each is 3 to 10 samples a group, drawn at random from one group of a real cohort, with ordinary extra columns in its
sheet. In every second one, a tenth of the rows are made to change twofold.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import pi0lab

COHORTS = {"bladder": "Cancer", "pickrell_sex": "female", "yeast48": "WT", "gse5859_sex": None}
ROWS = 5000


def cohort(folder, name, group):
    matrix, samples = (
        pd.read_csv(folder / f"{name}_{part}", index_col=0) for part in ("expr.csv.gz", "samples.csv")
    )
    sound = samples.get("bad_replicate", 0) == 0
    return matrix[samples.index[sound & ((samples["group"] == group) | (group is None))]].sample(
        ROWS, random_state=0
    )


def experiment(matrix, changes, rng):
    n = rng.integers(3, 11)
    matrix = matrix.iloc[:, rng.permutation(matrix.shape[1])[: 2 * n]]
    treated = np.arange(2 * n) >= n
    effects = np.outer(changes * (rng.random(ROWS) < 0.1) * rng.choice([-1, 1], ROWS), treated)
    is_counts = all(map(pd.api.types.is_integer_dtype, matrix.dtypes))
    sheet = {
        "group": np.where(treated, "trt", "ctrl"),
        "description": np.where(treated, "given the drug", "left alone"),
        "replicate": np.arange(2 * n) % n + 1,
        "sex": rng.permutation(np.resize(["F", "M"], 2 * n)),
        "RIN": rng.uniform(7, 10, 2 * n).round(1),
        "file": matrix.columns + ".fastq.gz",
    }
    return (matrix * 2.0**effects).round() if is_counts else matrix + effects, pd.DataFrame(
        sheet, matrix.columns
    )


if __name__ == "__main__":
    count, rng, fired = int(sys.argv[2]) if sys.argv[2:] else 200, np.random.default_rng(0), Counter()
    cohorts = [cohort(Path(sys.argv[1]), *each) for each in COHORTS.items()]
    for i in range(count):
        findings = pi0lab.analyse(*experiment(cohorts[i % 4], i // 4 % 2, rng)).findings
        codes = {each.code for each in findings if each.severity != "note"}
        fired.update([*codes, *(["any"] if codes else [])])
    print(pd.Series(fired).sort_values(ascending=False).div(count).to_string())

"""Error and power of the robust list beside plain moderated tests. README.md here describes the folder."""

import argparse
import subprocess
import tempfile
import time
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import pi0lab
from pi0lab import datasets

LEVEL = 0.05
ROWS = 4000  # of each cohort
SPIKE_INS = [
    "cptac",
    "golden_spike",
    "ionstar",
    "ups1_ramus",
    "ups1_ratio2",
    "ups1_ratio25",
    "yeast_in_chlamy",
]
COHORTS = [("bladder", "Cancer"), ("pickrell_sex", "female"), ("yeast48", "WT"), ("gse5859_sex", None)]
BROAD = [("yeast48", "WT", "Snf2"), ("airway", "untrt", "trt"), ("bladder", "Normal", "Cancer")]


class Setting(NamedTuple):
    n: int = 10  # samples a group
    lean: float = 0  # 0 splits the samples at random, and 1 by the cohort's main pattern alone
    share: float = 0.1  # of the rows, that change
    uneven: float = 0  # the standard deviation of the response's strength between samples


PLANTED = {
    "no lean": Setting(),
    "lean 0.8": Setting(lean=0.8),
    "lean 1": Setting(lean=1),
    "lean 0.8, 4 a group": Setting(n=4, lean=0.8),
    "30% changed": Setting(n=6, share=0.3),
    "uneven response": Setting(share=0.15, uneven=0.5),
}
UNCHANGED = {"10 a group": Setting(share=0), "4 a group": Setting(n=4, share=0)}


class Trial(NamedTuple):
    values: np.ndarray
    second: np.ndarray  # which samples are in the second group
    changed: np.ndarray


@cache
def experiment(name):
    """Log2 values and the samples' groups. Counts are logged and centred, in the well-expressed rows."""
    values = pd.read_csv(OPTIONS.folder / f"{name}_expr.csv.gz", index_col=0).to_numpy(float)
    sheet = pd.read_csv(OPTIONS.folder / f"{name}_samples.csv", dtype={"group": str})
    if np.array_equal(values, values.round()):
        values = np.log2(values[np.median(values, axis=1) >= 10] + 0.5)
        values = values - np.median(values - values.mean(axis=1, keepdims=True), axis=0)
    sheet = sheet[sheet["bad_replicate"] == 0] if "bad_replicate" in sheet else sheet
    return values[:, sheet.index], sheet["group"].to_numpy(str)


def contrast(name, *levels):
    """The two groups' values, which samples are in the second, and which rows can be tested."""
    values, groups = experiment(name)
    enough = np.all([np.isfinite(values[:, groups == level]).sum(axis=1) >= 2 for level in levels], axis=0)
    used = np.isin(groups, levels)
    rows = enough & (np.ptp(np.nan_to_num(values[:, used]), axis=1) > 0)
    return values[np.ix_(rows, used)], groups[used] == levels[1], rows


def tuning_cohorts():
    cohorts = {}
    for name, level in COHORTS:
        values, groups = experiment(name)
        cohorts[name] = values[:, groups == level] if level else values
    return cohorts


def other_cohorts():
    """Those that had no part in choosing the robust list's constants."""
    return {
        "leukaemia": datasets.leukaemia().select("NEG").matrix.to_numpy(float),
        "lymphoma": datasets.lymphoma().matrix.to_numpy(float),
    }


def main_pattern(values):
    """The samples' standardised scores on the first principal component of the standardised rows."""
    scaled = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
    scores = np.linalg.eigh(scaled.T @ scaled).eigenvectors[:, -1]
    return (scores - scores.mean()) / scores.std()


def plant(values, pattern, setting, rng):
    """Split some of a cohort's samples in two, and move some rows by 2 to 6 standard errors."""
    n, lean, share, uneven = setting
    samples = rng.choice(len(pattern), 2 * n, replace=False)
    propensity = lean * pattern[samples] + np.sqrt(1 - lean**2) * rng.standard_normal(2 * n)
    second = propensity > np.median(propensity)
    changed = rng.random(len(values)) < share
    effects = changed * rng.choice([-1, 1], len(values)) * rng.uniform(2, 6, len(values))
    effects *= values.std(axis=1) * np.sqrt(2 / n)
    effects *= 1 + 2 * uneven  # an uneven response adds noise to its own rows, so it is made larger
    strengths = second + uneven * rng.standard_normal(2 * n)
    planted = values[:, samples] + np.outer(effects, strengths)
    varies = np.any([np.ptp(planted[:, group], axis=1) > 0 for group in (second, ~second)], axis=0)
    return Trial(planted[varies], second, changed[varies])


def trials(cohorts, settings):
    """Yields a label and a trial. They share one random stream, so the draws depend on --replicates."""
    rng = np.random.default_rng(0)
    for cohort, values in cohorts.items():
        values = rng.permutation(values[values.std(axis=1) > 0])[:ROWS]
        pattern = main_pattern(values)
        for name, setting in settings.items():
            for number in range(OPTIONS.replicates):
                label = {"setting": name, "cohort": cohort, "replicate": number}
                yield label, plant(values, pattern, setting, rng)


def plain_tests(values, second):
    return pi0lab.linear_test(values, second.astype(int), moderate="trend")


def score(pvalues, changed, seconds=np.nan):
    listed = np.asarray(pi0lab.adjust(pvalues)) <= LEVEL
    return {
        "false": np.sum(listed & ~changed) / max(listed.sum(), 1),
        "found": np.sum(listed & changed) / max(changed.sum(), 1),
        "listed": listed.sum(),
        "seconds": seconds,
    }


def scores(label, trial):
    """A row for each of the two lists."""
    start = time.perf_counter()
    tests = plain_tests(trial.values, trial.second)
    middle = time.perf_counter()
    robust = pi0lab.robust_test(tests)
    end = time.perf_counter()
    return [
        label | {"method": "plain"} | score(tests.pvalues, trial.changed, middle - start),
        label | {"method": "robust"} | score(robust.pvalues, trial.changed, end - start),
    ]


def scored(labelled):
    return pd.DataFrame([row for each in labelled for row in scores(*each)])


def mean_and_se(values):
    """The cohorts count alike and are fixed, so only the scatter within each is Monte Carlo error."""
    cohorts = values.groupby("cohort")
    return cohorts.mean().mean(), np.sqrt(np.sum(cohorts.sem().to_numpy() ** 2)) / cohorts.ngroups


def compared(rows):
    """For one setting, each method's false share, and what it finds over what plain tests find."""
    wide = rows.pivot(index=["cohort", "replicate"], columns="method", values=["false", "found"])
    plain, result = wide["found", "plain"], {}
    base = mean_and_se(plain)[0]
    for method in rows["method"].unique():
        false, false_se = mean_and_se(wide["false", method])
        found = wide["found", method]
        ratio = mean_and_se(found)[0] / base
        result[method] = {
            "false": false,
            "false se": false_se,
            "worst cohort's false": wide["false", method].groupby("cohort").mean().max(),
            "found": ratio * base,
            "over plain": ratio,
            "over plain se": mean_and_se(found - ratio * plain)[1] / base,
            "none found": np.mean(found == 0),
            "least cohort's found": found.groupby("cohort").mean().min(),
            "least cohort's over plain": (
                found.groupby("cohort").mean() / plain.groupby("cohort").mean()
            ).min(),
        }
    return pd.DataFrame(result).T


def summary(table, by="setting"):
    return table.groupby(by, sort=False).apply(lambda rows: compared(table.loc[rows.index]))


def spikes():
    """Every pair of groups with five spiked rows or more. Nothing is drawn, so there is no Monte Carlo error."""
    labelled = []
    for name in SPIKE_INS:
        changed = pd.read_csv(OPTIONS.folder / f"{name}_truth.csv")["changed"].to_numpy(bool)
        for levels in combinations(pd.unique(experiment(name)[1]), 2):
            values, second, rows = contrast(name, *levels)
            if changed[rows].sum() >= 5:
                labelled.append(({"study": name}, Trial(values, second, changed[rows])))
    means = scored(labelled).groupby(["study", "method"])[["false", "found"]].mean().unstack()
    means.loc[f"mean of the studies ({len(labelled)} contrasts)"] = means.mean()
    means["found", "over plain"] = means["found", "robust"] / means["found", "plain"]
    return means


def planted():
    return summary(scored(trials(tuning_cohorts(), PLANTED)))


def others():
    table = scored(trials(other_cohorts(), PLANTED))
    return pd.concat(
        {"both": summary(table)} | {name: summary(rows) for name, rows in table.groupby("cohort")}
    )


def unchanged():
    """How often a list is not empty, with nothing changed and no lean."""
    result = {}
    for kind, cohorts in {"tuning": tuning_cohorts(), "others": other_cohorts()}.items():
        table = scored(trials(cohorts, UNCHANGED)).set_index("cohort")
        for key, rows in table.groupby(["setting", "method"]):
            result[kind, *key] = [*mean_and_se(rows["listed"] > 0), rows["listed"].max()]
    return pd.DataFrame(result, ["not empty", "se", "longest"]).T


def broad():
    """The share of strong rows, which change twofold with a plain q of 0.01 or less, on the robust list."""
    result = {}
    for name, *levels in BROAD:
        values, second, _ = contrast(name, *levels)
        tests = plain_tests(values, second)
        strong = (pi0lab.adjust(tests) <= 0.01) & (np.abs(tests.effects) >= 1)
        result[name] = [strong.sum(), score(pi0lab.robust_test(tests).pvalues, strong)["found"]]
    return pd.DataFrame(result, ["strong", "kept"]).T


def sva():
    """R's sva and limma on the first draws of `planted`. Where sva fails, limma goes on without it."""
    chosen = [
        each for each in trials(tuning_cohorts(), PLANTED) if each[0]["replicate"] < OPTIONS.sva_replicates
    ]
    rows, failures = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for number, (_, trial) in enumerate(chosen):
            np.r_[len(trial.second), trial.second, trial.values.ravel()].tofile(Path(folder, f"{number}.in"))
        subprocess.run(["Rscript", Path(__file__).with_name("sva.R"), folder], check=True)
        for number, (label, trial) in enumerate(chosen):
            seconds, failed, *pvalues = np.fromfile(Path(folder, f"{number}.out"))
            rows += [
                *scores(label, trial),
                label | {"method": "sva"} | score(pvalues, trial.changed, seconds),
            ]
            failures += bool(failed)
    table = pd.DataFrame(rows)
    print(f"sva failed on {failures} of {len(chosen)} draws. Median seconds:")
    print(table.groupby("method")["seconds"].median().round(3).to_string(header=False))
    return summary(table)


def timing():
    """The best of three runs, on 60 samples with three hidden factors."""
    rng, result = np.random.default_rng(0), {}
    for m in (45_000, 450_000):
        values = rng.normal(rng.normal(8, 2, (m, 1)), 0.3, (m, 60))
        values += rng.normal(0, 0.15, (m, 3)) @ rng.standard_normal((3, 60))
        runs = []
        for _ in range(3):
            start = time.perf_counter()
            tests = plain_tests(values, np.arange(60) % 2)
            middle = time.perf_counter()
            pi0lab.robust_test(tests)
            runs.append([middle - start, time.perf_counter() - middle])
        result[f"{m:,} x 60"] = np.min(runs, axis=0)
    return pd.DataFrame(result, ["linear_test, seconds", "robust_test, seconds"]).T


STUDIES = {each.__name__: each for each in (spikes, planted, others, unchanged, broad, sva, timing)}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="the real experiments")
parser.add_argument("studies", nargs="*", help=f"only these: {', '.join(STUDIES)}")
parser.add_argument("--replicates", type=int, default=40, help="for each cohort and setting")
parser.add_argument("--sva-replicates", type=int, default=3, help="how many of them sva is given")

if __name__ == "__main__":
    OPTIONS = parser.parse_args()
    if unknown := set(OPTIONS.studies) - set(STUDIES):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    for name in OPTIONS.studies or STUDIES:
        print(f"\n{name}", flush=True)
        print(STUDIES[name]().round(3).to_string(), flush=True)

"""The robust list and robust centring. benchmarks/lists.py has them at full size."""

import numpy as np
import pandas as pd
import pytest

import pi0lab
from pi0lab import InputError, analyse, datasets, linear_test, robust_test
from tests.pi0.test_default import within_error


def false_share(tests, changed):
    found = np.asarray(pi0lab.qvalues(tests, 1.0) <= 0.05)
    return np.sum(found & ~changed) / max(found.sum(), 1), found[changed].mean()


def leaning(rng, groups, m=1500):
    """A batch that follows the last group, a shift of that group, and real changes in a tenth of the rows."""
    last, changed = groups == groups.max(), np.arange(m) < m / 10
    batch = np.outer(rng.normal(0, 0.3, m), rng.normal(size=len(groups)) + 1.5 * last)
    values = rng.normal(8, 2, (m, 1)) + rng.normal(0, 0.3, (m, len(groups))) + batch + 0.2 * last
    return values + np.outer(changed * rng.choice([-1.5, 1.5], m), last), changed


@pytest.mark.parametrize("design", ["two groups", "three groups", "pairs", "covariate", "gaps", "counts"])
def test_the_level_holds_where_the_standard_list_fails(rng, design):
    groups, outcomes = np.arange(18) % (3 if design == "three groups" else 2), []
    covariates = {"pairs": (np.arange(18) // 2).astype(str), "covariate": rng.normal(size=18)}.get(design)
    for _ in range(8):
        values, changed = leaning(rng, groups)
        values[rng.random(values.shape) < 0.02 * (design == "gaps")] = np.nan
        test, data = (
            (pi0lab.count_test, rng.poisson(8 * 2**values)) if design == "counts" else (linear_test, values)
        )
        tests = test(data, groups, covariates, moderate=True)
        outcomes.append([*false_share(robust_test(tests), changed), false_share(tests, changed)[0]])
    false, found, plain = np.transpose(outcomes)
    assert within_error(false, 0.05) and found.mean() > 0.8 and plain.mean() > 0.3


def test_a_one_sample_test_keeps_a_common_change(rng):
    robust = robust_test(linear_test(rng.normal(2, 0.2, (300, 6))))
    assert robust.shift == 0 and np.median(robust.effects) == pytest.approx(2, abs=0.05)


def test_with_no_change_a_list_is_rare(rng):
    design = pi0lab.designs.planted(datasets.bladder().select("Cancer").matrix, 1, n=6)
    assert within_error(
        [np.any(pi0lab.qvalues(robust_test(design(rng).data)) <= 0.05) for _ in range(40)], 0.05
    )


@pytest.mark.parametrize(
    ("rows", "scale", "cause"), [(50, np.asarray, "100 rows"), (500, np.exp2, "log2 scale")]
)
def test_a_report_goes_on_where_it_cannot_work(rng, rows, scale, cause):
    values, groups = scale(leaning(rng, np.arange(8) % 2, rows)[0]), list("abababab")
    with pytest.raises(InputError, match=cause):
        robust_test(linear_test(values, groups))
    result = analyse(values, groups, values="log", robust=True)
    assert "robust_qvalue" not in result.table and any(cause in each for each in result.findings)


def test_both_lists_are_given_and_a_broad_response_is_not_called_false():
    data = datasets.bladder().select("Normal", "Cancer")
    standard, robust = (analyse(data.matrix, data.samples[["group"]], robust=each) for each in (False, True))
    assert robust.table["qvalue"].equals(standard.table["robust_qvalue"].rename("qvalue"))
    assert robust.table["standard_significant"].sum() == standard.table["significant"].sum() > 2000
    assert "does not make them false" in repr(standard) and "At least 2," in repr(standard).splitlines()[2]


def test_offsets_do_not_move_the_default(rng):
    data = datasets.cptac()
    first, second = (analyse(data.matrix + each, data.samples) for each in (0, rng.uniform(-1, 1, 6)))
    assert first.settings["normalise"] == "robust"
    assert first.table["qvalue"].to_numpy() == pytest.approx(second.table["qvalue"].to_numpy(), abs=0.01)


def test_changed_rows_do_not_pull_robust_centring(rng):
    values, groups = rng.normal(8, 1, (2000, 1)) + rng.normal(0, 0.1, (2000, 8)), list("aaaabbbb")
    values[:400, 4:] += 1.5
    shifts = {
        way: analyse(values, groups, normalise=way).table["effect"][400:].mean()
        for way in ("robust", "median")
    }
    assert abs(shifts["robust"]) < 3 * 0.1 / np.sqrt(2 * 1600) * 2 and shifts["median"] < -0.2
    assert analyse(values, groups).settings["normalise"] == "none"


def test_the_numbers_agree_with_one_another():
    result = analyse(datasets.path("airway_deseq2.csv.gz"))
    assert (1 - result.pi0.interval()[1]) * result.pi0.m >= result.floor.at_least - 1e-6 > 0
    assert f"At least {int(0.95 * result.floor.selected):,} changed" in repr(result)


@pytest.mark.parametrize(("n", "blank"), [(6, 0.6), (3, 0.3)])
def test_missing_cells_do_not_bias_pi0(rng, n, blank):
    values = rng.normal(0, 0.3, (6000, 2 * n)) + np.outer(np.arange(6000) < 600, np.repeat([0, 1.5], n))
    values = pd.DataFrame(values * rng.choice([-1, 1], (6000, 1))).mask(rng.random(values.shape) < blank)
    fit = pi0lab.estimate_pi0(linear_test(values, np.repeat([0, 1], n), moderate=True))
    assert (
        fit.pi0 == pytest.approx(0.9, abs=1 / np.sqrt(fit.m)) and fit.interval()[0] < 0.9 < fit.interval()[1]
    )

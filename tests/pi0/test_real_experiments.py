"""The default on the bundled experiments whose truth is known or bounded."""

import numpy as np
import pytest

import pi0lab
from pi0lab import datasets, designs, estimate_pi0, linear_test, true_discoveries
from tests.pi0.test_default import within_error


def fitted(data):
    tests = linear_test(data.matrix, data.samples["group"])
    return tests, estimate_pi0(tests)


@pytest.mark.parametrize("load", [datasets.cptac, datasets.latin95_rots])
def test_spike_ins_are_nearer_the_truth_than_qvalue_and_covered(load):
    tests, fit = fitted(data := load())
    truth = 1 - data.features["changed"].mean()
    assert abs(fit.pi0 - truth) < abs(estimate_pi0(tests, "smoother").pi0 - truth)
    assert fit.interval()[0] <= truth <= fit.interval()[1]


def test_a_broad_response_is_not_removed_as_a_factor():
    tests, fit = fitted(datasets.bladder().select("Normal", "Cancer"))
    assert 1 - fit.pi0 >= 0.9 * np.mean(pi0lab.qvalues(tests, fit) <= 0.05)
    assert 1 - fit.pi0 >= true_discoveries(tests, level=0.99).at_least / fit.m > 0.25
    assert fit.details["unadjusted"] < fit.pi0 < fit.details["adjusted"]


@pytest.mark.parametrize("load", [datasets.cptac, datasets.bladder])
def test_order_of_rows_and_samples_does_not_matter(load):
    data = load()
    shuffled = data.matrix.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)
    again = estimate_pi0(linear_test(shuffled, data.samples["group"]))
    assert again.pi0 == pytest.approx(fitted(data)[1].pi0, abs=1e-3)


def test_a_common_shift_is_not_counted_as_change():
    data = datasets.latin95_rots()
    moved = linear_test(data.matrix + 0.06 * (data.samples["group"] == "QRST"), data.samples["group"])
    assert estimate_pi0(moved, "smoother").pi0 < 0.8
    assert estimate_pi0(moved).pi0 == pytest.approx(fitted(data)[1].pi0, abs=0.02)


@pytest.mark.parametrize("n", [3, 5])
def test_one_real_group_split_at_random(rng, n):
    design = designs.planted(datasets.bladder().select("Cancer").matrix, 1, n=n)
    draws = [design(rng).data for _ in range(25)]
    fits = [estimate_pi0(tests) for tests in draws]
    ours = 1 - np.array([fit.pi0 for fit in fits])
    theirs = 1 - np.array([estimate_pi0(tests, "smoother").pi0 for tests in draws])
    assert np.mean(ours**2) < np.mean(theirs**2) and within_error(ours**2 - (0.7 * theirs) ** 2, 0)
    assert within_error([fit.interval()[1] < 1 for fit in fits], 0.1)


@pytest.mark.parametrize(
    ("data", "pi0", "adjusted", "proved", "factors"),
    [
        (lambda: datasets.leukaemia().select("NEG", "BCR/ABL"), 0.91484, 0.91484, 0.00412, 36),
        (datasets.lymphoma, 0.99180, 0.99180, 0, 40),
        (datasets.bladder, 0.19942, 0.61804, 0.44896, 25),
        (lambda: datasets.bladder().select("Normal", "Cancer"), 0.33519, 0.91165, 0.32533, 21),
    ],
)
def test_calibrated_keeps_its_released_values(data, pi0, adjusted, proved, factors):
    """Stored reports name this method. Its search stops within 0.001 of the best fit."""
    data = data()
    fit = estimate_pi0(linear_test(data.matrix, data.samples["group"], moderate=True), "calibrated")
    found = [fit.pi0, *(fit.details[name] for name in ("adjusted", "proved", "factors"))]
    assert found == pytest.approx([pi0, adjusted, proved, factors], abs=1e-3)

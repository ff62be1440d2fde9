import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pi0lab
from tests import cases

FUNCTIONS = [pi0lab.qvalues, pi0lab.local_fdr, pi0lab.adjust]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_layout_is_kept(function):
    p = pd.Series([0.7, 0.25, np.nan, 1.0, 0.4], index=list("edcba"))
    result = function(p)
    assert result.index.equals(p.index) and result.isna().equals(p.isna())
    assert result.dropna().between(0, 1).all()
    assert result[p.dropna().sort_values().index].is_monotonic_increasing
    assert function(p.astype("Float64")).equals(result)
    assert function(np.array([[0.1, 0.2], [np.nan, 0.9]])).shape == (2, 2)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_input_is_not_changed(function, rng):
    p = rng.uniform(size=300)
    before = p.copy()
    function(p)
    assert np.array_equal(p, before)


def test_step_up_rejects_all_four():
    p = [0.001, 0.03, 0.035, 0.04]
    assert (pi0lab.adjust(p) <= 0.05).all() and (pi0lab.qvalues(p) <= 0.05).all()


@pytest.mark.parametrize("method", ["bh", "by"])
def test_step_up_matches_scipy_with_ties(method, rng):
    p = np.append(cases.mixture(rng, 200_000, 0.8), rng.uniform(size=1000).round(2))
    assert_allclose(pi0lab.adjust(p, method), stats.false_discovery_control(p, method=method), rtol=1e-12)


def test_adaptive_familywise_methods():
    p = [0.01, 0.02, 0.03, 0.2]
    assert_allclose(pi0lab.adjust(p, "bonferroni", pi0=0.5), [0.02, 0.04, 0.06, 0.4])
    assert_allclose(pi0lab.adjust(p, "holm", pi0=0.75), [0.03, 0.06, 0.06, 0.2])


@pytest.mark.parametrize("pi0", [0, 1.2, np.nan, "half"])
def test_bad_pi0(pi0):
    with pytest.raises(ValueError, match="pi0 must be"):
        pi0lab.qvalues([0.1], pi0)


def test_values_that_differ_in_their_last_bits_are_ranked_exactly(rng):
    p = rng.permutation(np.concatenate([0.3 + 1e-16 * np.arange(500), [0.0, -0.0, 1], rng.uniform(size=500)]))
    assert_allclose(pi0lab.adjust(p), stats.false_discovery_control(p), rtol=1e-14)


def test_the_default_adds_a_standard_error_to_pi0(rng):
    fit = pi0lab.estimate_pi0(p := rng.uniform(size=400) ** np.repeat([1, 12], 200))
    share = fit.pi0 + 2 / 400 + np.sqrt(fit.pi0 / 400)
    assert share < 1 and pi0lab.qvalues(p, fit).max() == pytest.approx(share * p.max())

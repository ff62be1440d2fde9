import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pi0lab import linear_test


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_t_tests_match_scipy(rng, alternative):
    y = rng.normal(0.3, size=(50, 9))
    for ours, theirs in [
        (linear_test(y, alternative=alternative), stats.ttest_1samp(y, 0, axis=1, alternative=alternative)),
        (
            linear_test(y, list("aaaabbbbb"), alternative=alternative),
            stats.ttest_ind(y[:, 4:], y[:, :4], axis=1, alternative=alternative),
        ),
    ]:
        assert_allclose(ours.statistics, theirs.statistic)
        assert_allclose(ours.pvalues, theirs.pvalue)
        assert ours.df == theirs.df[0]


def test_f_test_matches_scipy(rng):
    y = rng.normal(size=(50, 10))
    ours, theirs = linear_test(y, list("aaabbbcccc")), stats.f_oneway(y[:, :3], y[:, 3:6], y[:, 6:], axis=1)
    assert_allclose(ours.statistics, theirs.statistic)
    assert_allclose(ours.pvalues, theirs.pvalue)
    assert (ours.df_tested, ours.df) == (2, 7)


def test_a_large_offset_costs_no_precision(rng):
    y, groups = rng.normal(size=(20, 8)), list("aaaabbbb")
    assert_allclose(linear_test(y + 1e7, groups).pvalues, linear_test(y, groups).pvalues, atol=1e-6)


def test_samples_are_matched_by_name(rng):
    matrix = pd.DataFrame(rng.normal(size=(5, 6)), columns=list("uvwxyz"))
    groups = pd.Series(list("aaabbb"), index=matrix.columns)
    assert_allclose(
        linear_test(matrix, groups.iloc[[5, 0, 3, 1, 2, 4]]).pvalues, linear_test(matrix, groups).pvalues
    )
    with pytest.raises(ValueError, match="no entry for the samples 'z'"):
        linear_test(matrix, groups.rename({"z": "other"}))


def test_untidy_rows_are_counted(rng):
    y = rng.normal(size=(7, 8))
    y[0], y[1], y[2, 0], y[3, :4], y[4] = 0.1, y[5], np.nan, np.nan, [1] * 4 + [2] * 4
    tests = linear_test(y, list("aaaabbbb"))
    assert list(np.flatnonzero(np.isnan(tests.pvalues))) == [0, 3, 4]
    assert tests.pvalues[2] == pytest.approx(stats.ttest_ind(y[2, 1:4], y[2, 4:]).pvalue)
    messages = {finding.code: finding.message for finding in tests.warnings}
    assert messages.keys() == {"untested_rows", "missing_cells", "duplicate_rows"}
    assert messages["untested_rows"].startswith("3 of 7")


def test_counts_and_unlogged_values_are_noticed(rng):
    logged, groups = rng.normal(8, 2, size=(300, 6)), list("aaabbb")
    assert linear_test(logged, groups).warnings == ()
    assert [finding.code for finding in linear_test(2**logged, groups).warnings] == ["unlogged"]
    assert [finding.code for finding in linear_test(rng.poisson(2**logged), groups).warnings] == [
        "raw_counts"
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"groups": list("aab")}, "3 entries but there are 4 samples"),
        ({"groups": list("aaaa")}, "single level"),
        ({"groups": list("abcd")}, "no degrees of freedom"),
        ({"groups": ["a", "a", "b", None]}, "missing"),
        ({"groups": list("aabb"), "covariates": list("xxyy")}, "confounded"),
        ({"groups": list("aabc"), "alternative": "less"}, "no one-sided"),
        ({"alternative": "up"}, "alternative must be one of"),
    ],
)
def test_bad_designs(rng, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        linear_test(rng.normal(size=(3, 4)), **arguments)


def test_a_matrix_large_enough_for_threads(rng):
    y = rng.normal(size=(70_000, 6))
    assert_allclose(linear_test(y).pvalues, stats.ttest_1samp(y, 0, axis=1).pvalue, rtol=1e-9)

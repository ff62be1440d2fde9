"""Statistics that are independent of a true null's p-value, and partitions by them."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from ..._base import InputError, check_count, listed
from ..._linear.result import LinearTests, fits_of


def null_sufficient(tests: LinearTests) -> pd.DataFrame:
    """The statistic S of Signorovitch (2007), sections 6 and 7, with a row for each test.

    The columns are the null fit ("mean", then "null_1", ... for the covariates, made orthogonal in turn),
    the standard deviation "sd" about it, and the departure from it: "sign" for two-sided t tests, the angle
    "direction" for three groups, or the unit vector "direction_1", ... for more. With normal errors, a true
    null's p-value is independent of them all. A moderated test has used "sd" already, so it is left out.

    >>> from pi0lab import linear_test
    >>> null_sufficient(linear_test([[1.0, 2, 3, 6, 7, 8]], list("aaabbb"))).round(2)
       mean    sd  sign
    0   4.5  2.88   1.0
    """
    fits, d = fits_of(tests), tests.df_tested
    names = (["mean"] if fits.intercept else []) + [f"null_{j + 1}" for j in range(fits.null.shape[1])]
    table = dict(zip(names, fits.null.T / np.sqrt(len(fits.basis)), strict=False))
    squares = np.sum(fits.tested**2, axis=1)
    if not fits.prior_df:
        table["sd"] = np.sqrt((fits.rss + squares) / (fits.df + d))
    if d == 2:
        table["direction"] = np.arctan2(fits.tested[:, 1], fits.tested[:, 0])
    elif d > 2:
        table |= {f"direction_{j + 1}": fits.tested[:, j] / (np.sqrt(squares) + 1e-300) for j in range(d)}
    elif tests.alternative == "two-sided":  # a one-sided p-value gives the sign away
        table["sign"] = np.where(fits.tested[:, 0] < 0, -1.0, 1.0)
    result = pd.DataFrame(table, index=getattr(tests.pvalues, "index", None))
    result.iloc[np.isnan(fits.rss)] = np.nan
    return result


def nested_strata(table: pd.DataFrame, splits: Mapping[Hashable, int]) -> pd.Series:
    """Split the rows by the quantiles of one column, each part by those of the next, and so on.

    `splits` maps columns to numbers of parts. A column with no more values than parts is split by value.
    Strata are numbered with the last split varying fastest; a row with a missing value gets -1.

    >>> table = pd.DataFrame({"sign": [1, 1, 1, 1, -1, -1], "mean": [4, 3, 2, 1, 8, 9]})
    >>> nested_strata(table, {"sign": 2, "mean": 2}).tolist()
    [3, 3, 2, 2, 0, 1]
    """
    if absent := [name for name in splits if name not in table]:
        raise InputError(f"There is no column {listed(absent)}. The columns are {listed(table.columns)}.")
    complete = table[list(splits)].notna().all(axis=1).to_numpy()
    codes = np.zeros(complete.sum(), int)
    for name, parts in splits.items():
        column = table[name][complete].reset_index(drop=True)
        if column.nunique() <= check_count("A number of parts", parts):
            part = pd.factorize(column, sort=True)[0]
        else:
            grouped = column.groupby(codes)
            part = ((grouped.rank() - 0.5) * parts // grouped.transform("size")).to_numpy(int)
        codes = codes * parts + part
    strata = np.full(len(table), -1)
    strata[complete] = codes
    return pd.Series(strata, index=table.index, name="stratum")

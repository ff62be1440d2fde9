"""Stored reports. format1/ was written by commit df633ba and format2/ by 9790043 and 39a47f1: never edit them.

Each as_format2.csv is the rerun of a format 1 report by 39a47f1, with the columns that it added and corrected.
"""

from pathlib import Path

import pandas as pd
import pytest

from pi0lab.report import Report
from pi0lab.report._stored import load

HOME = Path(__file__).parent
STORED = sorted(HOME.glob("format*/*/parameters.yml"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: "/".join(path.parts[-3:-1]))
def test_every_column_stays_as_it_was_twice_over(path, tmp_path):
    latest = path.with_name("as_format2.csv" if "format1" in path.parts else "results.csv")
    first = Report(output=tmp_path / "new", **load(path)[0][0])
    for report in (first, Report(**load(tmp_path / "new/parameters.yml")[0][0])):
        expected = pd.read_csv(latest, index_col=0)
        assert [name for name in report.results if name in expected] == list(expected)
        pd.testing.assert_frame_equal(report.results[list(expected)], expected, rtol=1e-4, check_names=False)

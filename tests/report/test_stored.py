"""Stored reports. format1/ was written by commit df633ba and format2/ by 9790043 and 39a47f1: never edit them.

Each as_format2.csv is the rerun of a format 1 report by 39a47f1, with the columns that it added and corrected.
"""

import shutil
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
import yaml

import pi0lab
from pi0lab._analysis.settings import checked
from pi0lab._cli import main
from pi0lab.report import Report
from pi0lab.report._inputs.stored import load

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
        original = pd.read_csv(path.with_name("results.csv"), index_col=0)[
            ["pvalue", "qvalue", "significant"]
        ]
        pd.testing.assert_frame_equal(report.results[list(original)], original, rtol=1e-4, check_names=False)


@pytest.mark.parametrize(
    "path", [*STORED, HOME / "format1/every_key.yml"], ids=lambda path: "/".join(path.parts[-3:])
)
def test_every_key_opens(path):
    stored, loaded = yaml.safe_load(path.read_text()), asdict(checked(load(path)[0][0]))
    for name in stored.keys() - {"format_version", "versions", "input", "samples"}:
        assert loaded[name] == stored[name]
    assert Path(loaded["input"]) == path.parent / stored["input"]


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("counts", {"raw_counts", "added_one", "numeric_labels"}),
        ("placeholders", {"placeholders"}),
        ("logged", {"scale"}),
    ],
)
def test_doubtful_choices_of_format_1_are_named(name, codes):
    (given,) = load(HOME / "format1" / name / "parameters.yml")[0]
    result = pi0lab.analyse(given.pop("input"), **given)
    assert {each.code for each in result.findings} >= {"migrated", "corrected", *codes}


def test_a_rerun_in_place_replaces_the_old_report(tmp_path, capsys):
    folder = (
        Path(shutil.copytree(HOME / "format1", tmp_path / "copy", ignore=shutil.ignore_patterns("as_*")))
        / "counts"
    )
    (folder / "report.html").write_text("the old page")
    assert main(["report", "--config", str(folder / "parameters.yml"), "-o", str(folder)]) == 0
    assert "CEO columns" in capsys.readouterr().out and (folder / "figures/volcano.svg").exists()


def test_the_code_of_an_earlier_saved_notebook_runs():
    """It sets the parameters of format 2 and no others, and looks up each name in PARAMETERS."""
    stored = yaml.safe_load((HOME / "format2/table/parameters.yml").read_text())
    variables = stored | {"input": HOME / "format1/table.csv", "from_format": None}
    assert (
        len(Report(output=None, **{name: variables[name] for name in pi0lab.report.PARAMETERS}).results)
        == 148
    )

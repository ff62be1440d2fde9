"""`analyse` against the command and against the package's own functions."""

import pickle
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pi0lab
from pi0lab import InputError, analyse, plots
from pi0lab._analysis.settings import FLAGS, in_shell
from pi0lab._base.findings import SEVERITIES, catalogue
from pi0lab._cli import main

MATRIX_OPTIONS = [
    {"group": "donor", "levels": ["w", "u", "v"], "top": 3, "title": "Three", "id": ["gene"]},
    {"covariates": ["age"], "alternative": "greater", "alpha": 0.1, "seed": 4, "ceo": "crossfit"},
    {
        "pair": "donor",
        "moderate": "trend",
        "normalise": "median",
        "method": "storey",
        "options": {"lam": 0.4},
    },
    {"formula": "~ age + group", "term": "group", "contrast": ["a - b"], "subject": "donor"},
    {"robust": True, "min_fold": 1.2, "normalise": "robust"},
    {"values": "intensities", "log2": True, "zeros": "add-one", "where": ["gene!=g3"]},
]
TABLE_OPTIONS = [
    {
        "covariates": ["baseMean"],
        "column": "pvalue",
        "scale": "p",
        "where": ["set=x"],
        "keep_placeholders": True,
    },
    {"total_tests": 9000},
    {"by": "set"},
]


def flags(settings):
    for name, value in settings.items():
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else np.atleast_1d(value)
        if name == "levels":
            yield from [FLAGS[name], *values]
        else:
            yield from [FLAGS[name]] if value is True else (f"{FLAGS[name]}={each}" for each in values)


def saved(folder):
    parts = sorted(Path(folder).glob("*/results.csv")) or [Path(folder, "results.csv")]
    return pd.concat(pd.read_csv(path, index_col=0) for path in parts)


def same(first, second, **how):
    """CEO testing learns its weights in single precision."""
    pd.testing.assert_frame_equal(first, second, check_names=False, check_dtype=False, rtol=1e-4, **how)


def test_every_option_is_tried():
    tried = {name for settings in MATRIX_OPTIONS + TABLE_OPTIONS for name in settings}
    assert FLAGS.keys() - tried == {"samples", "sheet", "annotation"}


@pytest.mark.parametrize("settings", MATRIX_OPTIONS + TABLE_OPTIONS, ids=lambda each: next(iter(each)))
def test_the_command_and_analyse_give_the_same_table(settings, matrix, sheet, table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data, samples = (matrix, sheet) if settings in MATRIX_OPTIONS else (table, None)
    data.to_csv("data.csv"), sheet.to_csv("sheet.csv")
    extra = ["--samples", "sheet.csv"] if samples is not None else ["--jobs", "1"]
    assert main(["report", "data.csv", *extra, *flags(settings), "-o", "out"]) == 0
    same(analyse(data.reset_index(), samples, **settings).table, saved("out"))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_the_steps_are_the_packages_own(matrix, sheet, alternative):
    result = analyse(matrix, sheet, covariates="age", alternative=alternative, legacy=True, normalise="none")
    tests = pi0lab.linear_test(matrix, sheet["group"], sheet["age"], alternative, moderate=True)
    expected = {
        "pvalue": tests.pvalues,
        "qvalue": pi0lab.qvalues(tests),
        "local_fdr": pi0lab.local_fdr(tests),
    }
    expected |= {
        "effect": tests.effects,
        "statistic": tests.statistics,
        "ceo_qvalue": pi0lab.ceo(tests).qvalues,
    }
    same(result.table[list(expected)], pd.DataFrame(expected))
    assert result.floor == pi0lab.true_discoveries(tests, result.table["significant"])
    same(
        analyse(tests).table.drop(columns=["ceo_qvalue", "ceo_significant"]),
        result.table.drop(columns=["ceo_qvalue", "ceo_significant"]),
    )


def test_ceo_learns_from_the_covariate_and_shares_the_estimate(table):
    expected = pi0lab.ceo(table["pvalue"], covariates=table["baseMean"])
    assert analyse(table, covariates="baseMean", legacy=True).table["ceo_qvalue"].equals(expected.qvalues)
    default, cautious = (
        analyse(table, covariates="baseMean", method=each).table for each in ("auto", "fallback")
    )
    assert default["ceo_significant"].sum() > max(
        default["significant"].sum(), cautious["ceo_significant"].sum()
    )


def test_ceo_allows_for_a_filtered_table(table, rng):
    table["log2FoldChange"] = rng.normal(size=len(table))  # so that the histogram does not show the filter
    table = table[table["log2FoldChange"].abs() > 0.5]
    result = analyse(table, covariates="baseMean")
    assert [each.code for each in result.findings] == ["filtered"] and result.pi0.method == "fallback"
    same(result.table, analyse(table, covariates="baseMean", method="fallback").table)


@pytest.mark.parametrize("settings", [{}, {"method": "factor"}, {"pair": "donor", "normalise": "median"}])
def test_order_and_the_type_of_ids_change_nothing(matrix, sheet, settings, rng):
    matrix = matrix.mask(rng.random(matrix.shape) < 0.25).set_axis(range(7, 607))
    expected = analyse(matrix, sheet, **settings).table
    shuffled = matrix.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    table = analyse(
        shuffled.rename(index=str, columns=int), sheet[::-1].rename(str).reset_index(), **settings
    ).table
    assert list(table.index) == list(map(str, shuffled.index))
    same(table.rename(int).loc[matrix.index], expected, check_index_type=False)


def test_the_order_of_a_table_changes_nothing(table):
    expected = analyse(table, covariates="baseMean").table
    same(analyse(table[::-1], covariates="baseMean").table.loc[table.index], expected)


def test_a_missing_or_mistyped_id_is_named(matrix, sheet, table):
    for samples, name in [(sheet.drop(105), "105"), (sheet.rename({105: 150}), "150")]:
        with pytest.raises(InputError, match=name):
            analyse(matrix, samples)
        with pytest.raises(InputError, match="105"):
            pi0lab.linear_test(matrix, samples["group"])
    with pytest.raises(InputError, match="'g7'.*'1-Mar'"):
        pi0lab.ceo(table["pvalue"], covariates=table["baseMean"].rename({"g7": "1-Mar"})[::-1])
    shuffled = pi0lab.linear_test(matrix, sheet["group"].sample(frac=1, random_state=0))
    assert shuffled.pvalues.equals(pi0lab.linear_test(matrix, list(sheet["group"])).pvalues)


def test_other_forms_of_a_matrix(matrix, sheet):
    expected = analyse(matrix, sheet).table["qvalue"].to_numpy()
    symbols = pd.DataFrame({"symbol": matrix.index.str.upper()}, matrix.index)
    anndata = SimpleNamespace(X=sparse.csr_matrix(matrix.T), obs=sheet, var=symbols)
    for arguments in [
        (anndata,),
        (matrix.to_numpy(), sheet),
        (matrix, list(sheet["group"])),
        (matrix.T, sheet),
    ]:
        assert analyse(*arguments).table["qvalue"].to_numpy() == pytest.approx(expected)
    assert analyse(anndata).top(1)["symbol"].item() == analyse(anndata).top(1).index[0].upper()
    with pytest.raises(InputError, match="DataFrame or a dense array"):
        pi0lab.count_test(anndata, sheet["group"])


@pytest.mark.parametrize("form", ["matrix", "array", "tests", "table", "plain table", "pvalues"])
def test_a_result_pickles_and_its_report_reruns(form, matrix, sheet, table, tmp_path):
    result = analyse(
        *{
            "matrix": (matrix.assign(symbol="=x"), sheet),
            "array": (matrix.to_numpy(), list(sheet["group"])),
            "tests": (pi0lab.linear_test(matrix, sheet["group"], sheet["donor"]),),
            "table": (table,),
            "plain table": (table.reset_index(),),
            "pvalues": (table["pvalue"].to_numpy(),),
        }[form]
    )
    result = pickle.loads(pickle.dumps(result))
    assert result.report(tmp_path / "out").is_file() and "discover" in result._repr_html_()
    assert (
        main(["report", "--config", str(tmp_path / "out/parameters.yml"), "-o", str(tmp_path / "again")]) == 0
    )
    same(saved(tmp_path / "again"), saved(tmp_path / "out"))
    assert saved(tmp_path / "out")["qvalue"].to_numpy() == pytest.approx(result.table["qvalue"].to_numpy())


def test_resolved_settings_repeat_the_analysis(matrix, sheet):
    result = analyse(matrix, sheet, covariates="age")
    assert result.settings["method"] == "calibrated"
    same(analyse(matrix, sheet, **result.settings).table, result.table)


def test_slow_parts_wait_until_they_are_used(matrix, sheet):
    result = analyse(matrix, sheet)
    assert (
        result.pi0.pi0 < 1 and not {"floor", "ceo"} & vars(result._study).keys() and not result.pi0._intervals
    )


def test_the_plots_show_the_result(matrix, sheet):
    result = analyse(matrix.assign(symbol=matrix.index.str.upper()), sheet, pair="donor")
    assert sum(len(line.get_xdata()) for line in plots.volcano(result).lines) == len(matrix)
    assert [len(line.get_xdata()) for line in plots.samples(result).lines] == [6, 6]
    ax = plots.row(result, "G5")
    assert sorted(ax.collections[0].get_offsets()[:, 1]) == pytest.approx(sorted(matrix.loc["g5"]))
    assert len(ax.lines) == 6
    with pytest.raises(InputError, match="No row has the id or name 'G600'"):
        plots.row(result, "G600")


def test_every_finding_has_one_severity_and_each_code_is_listed():
    codes = [code for severity in SEVERITIES for code in catalogue()[severity]]
    source = "".join(path.read_text(encoding="utf-8") for path in Path(pi0lab.__file__).parent.rglob("*.py"))
    assert len(codes) == len(set(codes)) and set(
        re.findall(r'(?:finding|\.note)\(\s*"(\w+)"', source)
    ) <= set(codes)


def test_a_hidden_batch_that_follows_the_groups_is_grave(matrix, sheet, rng):
    batch = rng.normal(size=12) + 2.5 * (sheet["group"] == "b").to_numpy()
    result = analyse(matrix + 0.5 * np.outer(rng.normal(size=600), batch), sheet[["group"]])
    assert (result.findings[0].code, result.findings[0].severity) == ("confounded", "grave")
    assert "may mislead" in repr(result)


def test_advice_is_a_keyword_in_python_and_a_flag_in_a_shell():
    advice = 'Try levels=["a b", "c"], where=["x!=+", "y=1"], covariates="-x", keep_placeholders=True, total_tests=N'
    expected = "Try --levels 'a b' c, --where 'x!=+' --where y=1, --covariate=-x, --keep-placeholders, --total-tests N"
    assert in_shell(advice) == expected


@pytest.mark.parametrize("row", [0, 1, 2, 599])
def test_a_blank_among_counts_is_refused_wherever_it_is(matrix, sheet, row):
    counts = pd.concat([(2**matrix).round()] * 9, ignore_index=True)
    counts.iloc[row, 3] = np.nan
    with pytest.raises(InputError, match=f"row '{row}' has nan in sample '104'"):
        analyse(counts, sheet)


def test_a_condition_on_na_meets_blank_cells(table, tmp_path):
    table.assign(padj=table["pvalue"].where(table["baseMean"] > 20)).to_csv(tmp_path / "t.csv")
    assert analyse(tmp_path / "t.csv", where="padj!=NA").pi0.m == np.sum(table["baseMean"] > 20)


def test_the_page_names_benjamini_hochberg_only_if_it_was_used(table, tmp_path):
    for method, named in [("auto", True), ("lfdr", False)]:
        page = analyse(table[table["pvalue"] < 0.6], method=method).report(tmp_path / method)
        assert ("plain Benjamini-Hochberg procedure" in page.read_text(encoding="utf-8")) == named


def test_numbers_in_a_sheet(matrix, sheet):
    with pytest.raises(InputError, match="'1,200'.*thousands"):
        analyse(matrix, sheet.assign(age=["950", "1,200"] + ["800"] * 10), covariates="age")
    doses = sheet.assign(group=[5, 10] * 6)
    assert analyse(matrix, doses).tests.effects.to_numpy() == pytest.approx(
        pi0lab.linear_test(matrix, doses["group"]).effects
    )
    assert "numeric_groups" in str(
        pi0lab.linear_test(matrix, [20, 20, 20, 31, 35, 44, 44, 50, 58, 61, 61, 70])
    )


def test_an_option_may_have_a_value_for_each_row(table):
    weights = np.full(len(table), 1 / len(table))
    expected = pi0lab.estimate_pi0(table["pvalue"], "multinomial", weights=weights).pi0
    assert analyse(table, method="multinomial", options={"weights": weights}).pi0.pi0 == pytest.approx(
        expected
    )

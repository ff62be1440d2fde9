"""Faulty experiments are named, their advice helps, and sound ones are left alone."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import pi0lab
from pi0lab import InputError, analyse, read_matrix, read_pvalues

M, GROUPS = 1500, np.repeat([0, 1], 6)
SHEET = pd.DataFrame(
    {"group": np.where(GROUPS, "trt", "ctrl")}, pd.Index([f"s{i}" for i in range(12)], name="sample")
)


@pytest.fixture
def logs(rng):
    effects = (np.arange(M) < 150) * rng.choice([-2, 2], M)
    values = rng.normal(8, 2, (M, 1)) + rng.normal(0, 0.3, (M, 12)) + np.outer(effects, GROUPS)
    return pd.DataFrame(values, pd.Index([f"g{i}" for i in range(M)], name="id"), list(SHEET.index))


@pytest.fixture
def counts(logs, rng):
    return pd.DataFrame(rng.poisson(2**logs), logs.index, logs.columns)


def alarms(*arguments, **settings):
    return {
        each.code: each.message
        for each in analyse(*arguments, **settings).findings
        if each.severity != "note"
    }


def test_sound_experiments_are_healthy(logs, counts, rng):
    sheet = SHEET.assign(
        name=np.where(GROUPS, "treated", "control"), cage=np.repeat(list("abcd"), 3), x=rng.random(12)
    )
    assert alarms(logs, sheet) == alarms(counts, sheet) == alarms(2**logs, sheet) == {}
    data = pi0lab.datasets.airway()
    assert alarms(data.matrix, data.samples, pair="cell_line") == {}


def test_repeats_are_named_with_or_without_their_column(logs, rng):
    mice = np.repeat([0, 1, 6, 7], 3)
    repeats = logs.iloc[:, mice].set_axis(logs.columns, axis=1) + rng.normal(0, 0.05, logs.shape)
    assert "tight clusters" in alarms(repeats, SHEET)["repeats"]
    assert alarms(repeats, SHEET.assign(animal=mice))["repeats"].endswith('subject="animal"')
    assert alarms(repeats, SHEET.assign(animal=mice), subject="animal") == {}


def test_a_column_of_any_name_may_be_a_batch(logs):
    assert (
        "'extraction'"
        in alarms(logs, SHEET.assign(extraction=np.where(GROUPS, "kit A", "phenol")))["follows_groups"]
    )


def test_a_batch_that_was_regressed_out(logs):
    batch = np.array([0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1])
    model = np.column_stack([np.ones(12), GROUPS, batch])
    cleaned = logs - np.outer(np.linalg.lstsq(model, logs.T)[0][2], batch)
    assert "regressed_out" in alarms(cleaned, SHEET)
    assert alarms(cleaned, SHEET.assign(day=np.array(["x", "y"])[batch]), covariates="day") == {}


def test_swapped_labels(counts):
    assert "'s0', 's7'" in alarms(counts, SHEET.rename({"s0": "s7", "s7": "s0"}))["swapped"]


def test_copies_and_empty_samples_are_refused(logs):
    with pytest.raises(InputError, match="'s1', 's2' include identical"):
        analyse(logs.assign(s2=logs["s1"]), SHEET)
    for empty in ((2**logs).assign(s3=0), logs.assign(s3=np.nan)):
        with pytest.raises(InputError, match="'s3' are empty"):
            analyse(empty, SHEET)


def test_blanks_and_pools(logs):
    sheet = SHEET.assign(group=["ctrl"] * 4 + ["QC pool"] * 2 + ["trt"] * 6)
    assert alarms(logs, sheet)["not_samples"].endswith('levels=["ctrl", "trt"]')


def test_depth_and_a_lone_sample(counts, rng):
    assert "unequal_depth" in alarms(counts.assign(s1=rng.binomial(counts["s1"], 0.05)), SHEET)
    result = analyse(
        pd.DataFrame(rng.binomial(counts, np.where(GROUPS, 0.01, 1)), columns=counts.columns), SHEET
    )
    assert "depth_follows" in repr(result) and result.floor is None
    assert "lone_sample" in alarms(counts.iloc[:, 4:7], SHEET[4:7], levels=["ctrl", "trt"])


def test_rows_seen_in_one_group_only(logs):
    amounts = 2**logs
    amounts.iloc[:30, :6] = 0
    result = analyse(amounts, SHEET)
    assert result.findings[0].startswith("one_group: 30 rows") and result.table["one_group_only"].sum() == 30
    assert list(result.table.loc["g0", ["n_ctrl", "n_trt"]]) == [0, 6]


@pytest.mark.parametrize("whole", [1, 100, 1e6])
def test_shares_have_true_zeros(logs, whole):
    amounts = 2**logs
    amounts.iloc[200:220, :6] = 0
    result = analyse(whole * amounts / amounts.sum(), SHEET)
    assert result.settings["zeros"] == "true" and result.table["significant"][200:220].all()


@pytest.mark.parametrize("scale", [2.0**-11, 2.0**-30])
def test_small_amounts_are_logged_and_logarithms_are_not(logs, counts, scale):
    assert analyse(2**logs * scale, SHEET).table["pvalue"].to_numpy() == pytest.approx(
        analyse(logs, SHEET).table["pvalue"]
    )
    for logged in (np.log2(counts / 200 + 1), logs - 8, 1 / (1 + 2 ** (8 - logs))):
        assert analyse(logged, SHEET).settings["values"] == "log"


@pytest.mark.parametrize("axis", [None, 1])
def test_filled_cells(logs, rng, axis):
    gaps = logs.mask(rng.random(logs.shape) < 0.15)
    filled = gaps.T.fillna(gaps.min(axis=axis) - 1).T
    assert alarms(filled, SHEET)["filled"].endswith('zeros="lowest"')
    found = [analyse(filled, SHEET, zeros=way).table["significant"].sum() for way in (None, "lowest")]
    assert found[1] > found[0]


def test_infinite_cells_are_missing_before_any_step(logs, rng):
    gaps = rng.random(logs.shape) < 0.3
    first, second = (
        analyse(logs.mask(gaps, fill), SHEET, normalise="median").table for fill in (-np.inf, np.nan)
    )
    pd.testing.assert_frame_equal(first, second)


def test_labels_stay_as_they_were_typed(logs):
    result = analyse(logs, SHEET.assign(group=np.where(GROUPS, "10⁶ CFU", "10² CFU")))
    assert "10⁶ CFU against 10² CFU" in result.methods
    dose = analyse(logs, SHEET.assign(dose=["10²", "10⁴", "10⁶"] * 4), formula="~ dose")
    assert dose._study.design.table["dose"].max() == 1e6


def test_the_floor_warns_and_a_matrix_is_not_called_filtered(logs):
    tests = pi0lab.linear_test(logs + 4 * GROUPS, GROUPS)
    text = repr(pi0lab.true_discoveries(tests))
    assert "sample_scales" in text and "total_tests" not in text
    assert "overall_change" in alarms(logs + 4 * GROUPS, SHEET)


def test_a_hump_that_correlation_explains_is_only_a_note(rng):
    design = pi0lab.designs.planted(pi0lab.datasets.bladder().select("Cancer").matrix, 1, n=6)
    codes = [each.code for _ in range(20) for each in pi0lab.diagnose(design(rng).data)]
    assert codes.count("bent") > codes.count("hump") + 3


def test_points_that_part_thousands_are_refused(counts, logs, tmp_path):
    counts.map(lambda count: f"{count:,}".replace(",", ".")).to_csv(tmp_path / "m.csv", sep=";")
    with pytest.raises(InputError, match="part thousands"):
        read_matrix(tmp_path / "m.csv")
    logs.abs().add(1).to_csv(tmp_path / "m.csv", float_format="%.3f")
    assert read_matrix(tmp_path / "m.csv").shape == logs.shape


@pytest.mark.parametrize("name", ["X__no_feature", "no_feature", "__no_feature"])
def test_totals_of_htseq_are_not_genes(counts, name):
    table = pd.concat([counts, counts.sum().to_frame(name).T]).rename_axis("id").reset_index()
    assert (
        analyse(
            table.assign(symbol=[f"S{i}" for i in range(M + 1)]),
            SHEET,
            id="symbol" if name[0] == "_" else "id",
        )
        .table["pvalue"]
        .isna()
        .iloc[-1]
    )


def test_a_missing_header_and_missing_rows(counts, tmp_path):
    counts.iloc[::-1, :4].to_csv(tmp_path / "m.txt", sep="\t", header=False)
    with pytest.raises(InputError, match="header is missing"):
        read_matrix(tmp_path / "m.txt")
    counts[:0].to_csv(tmp_path / "m.txt")
    with pytest.raises(InputError, match="a header but no rows"):
        read_matrix(tmp_path / "m.txt")


def test_a_column_that_the_sheet_names_is_a_sample(logs, tmp_path):
    names = {"s0": "start", "s1": "P1_ID"}
    site = [""] * (M - 1) + ["+"]
    logs.rename(columns=names).assign(**{"Only identified by site": site}).to_csv(tmp_path / "m.csv")
    result = analyse(tmp_path / "m.csv", SHEET.rename(names))
    assert result.tests.df == 10 and [each.code for each in result.findings if each.severity != "note"] == [
        "decoys"
    ]


def test_by_puts_each_row_in_one_part(rng):
    table = pd.DataFrame({"gene": [f"g{i}" for i in range(300)], "pvalue": rng.random(300)})
    stacked = pd.concat([table.assign(cluster=label) for label in ("1.1", "1.2", "1.10")], ignore_index=True)
    assert [each.pi0.m for each in analyse(stacked, by="cluster").values()] == [300] * 3


@pytest.mark.parametrize("names", [("P_BMI", "P_WHRadjBMI"), ("LP height", "LP BF")])
def test_a_traits_name_does_not_make_it_adjusted(rng, tmp_path, names):
    pd.DataFrame(rng.random((60, 2)), columns=names).to_csv(tmp_path / "t.csv")
    with pytest.raises(InputError, match="could each hold"):
        read_pvalues(tmp_path / "t.csv")


def test_parquet_keeps_rows_of_nulls_and_odd_columns(rng, tmp_path):
    p = np.where(np.arange(300) % 100 == 5, np.nan, rng.random(300))
    pd.DataFrame({"pvalue": p}).to_parquet(tmp_path / "a")
    odd = {"gene": pa.array(map(str, range(300)), pa.string_view()), "raw": [b"\xff"] * 300, "P.Value": p}
    parquet.write_table(pa.table(odd), tmp_path / "b")
    for name in "ab":
        assert read_pvalues(tmp_path / name).to_numpy() == pytest.approx(p, nan_ok=True)


def test_workbooks(rng, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["symbol", "pvalue", "well"])
    for i, p in enumerate(rng.random(4000)):
        book.active.append([f"MARCH{i}", p, "1E01"])
    book.active["XFD1"].fill = openpyxl.styles.PatternFill("solid", "FFFF00")
    book.save(tmp_path / "t.xlsx")
    analyse(tmp_path / "t.xlsx").report(tmp_path / "out")
    assert (
        next(openpyxl.load_workbook(tmp_path / "out/results.xlsx").active.iter_rows(2, values_only=True))[-1]
        == "1E01"
    )

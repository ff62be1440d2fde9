"""Matrices and sample sheets as labs have them."""

import numpy as np
import pandas as pd
import pytest

import pi0lab
from pi0lab import InputError, linear_test, read_matrix
from pi0lab._analysis.settings import in_shell
from pi0lab.report._page.page import part

NAMES = [f"{group}_{i}" for group in ("ctrl", "trt") for i in range(1, 6)]
GROUPS = np.repeat([0, 1], 5)
SHEET = pd.DataFrame({"sample": NAMES, "group": np.repeat(["ctrl", "trt"], 5)})


@pytest.fixture
def logs(rng):
    effects = 2 * (np.arange(300) < 40) * rng.choice([-1, 1], 300)
    values = rng.normal(8, 2, (300, 1)) + rng.normal(0, 0.4, (300, 10)) + np.outer(effects, GROUPS)
    return pd.DataFrame(values, columns=NAMES).rename("g{}".format).rename_axis("gene")


@pytest.fixture
def analyse(tmp_path):
    def run(matrix, sheet=SHEET, **parameters):
        for name, table in {"m": matrix, "s": sheet}.items():
            text = table if isinstance(table, str) else table.to_csv(index=name == "m")
            (tmp_path / name).write_text(text, encoding="utf-8")
        return pi0lab.analyse(tmp_path / "m", tmp_path / "s", **{"normalise": "none"} | parameters)

    return run


def found(analysis):
    return {each.code: in_shell(each.message) for each in analysis.findings}


def assert_tests(analysis, expected):
    assert analysis.table["pvalue"].to_numpy() == pytest.approx(np.asarray(expected.pvalues), nan_ok=True)


@pytest.mark.parametrize("log2", [False, True])
def test_counts_take_their_own_path(analyse, logs, rng, log2):
    counts = pd.DataFrame(rng.poisson(2**logs * (1 + GROUPS)), logs.index, NAMES)
    analysis = analyse(pd.concat([counts, counts.sum().to_frame("__no_feature").T]), log2=log2)
    expected = pi0lab.count_test(counts, GROUPS)
    assert analysis.table["pvalue"].to_numpy()[:-1] == pytest.approx(expected.pvalues.to_numpy(), nan_ok=True)
    assert (analysis.settings["values"], analysis.settings["moderate"]) == ("counts", "trend")
    assert all(text in analysis.methods for text in ("TMM", "Robinson and Oshlack 2010", "Smyth 2004"))
    assert "library sizes" in found(analyse(counts, values="intensities"))["raw_counts"]


@pytest.mark.parametrize(("scale", "log2", "share"), [(2.0**-20, True, 0.0003), (2.0**15, False, 0.1)])
def test_zeros_are_missing(analyse, logs, rng, scale, log2, share):
    absent = rng.permutation(logs.size).reshape(logs.shape) < share * logs.size
    analysis = analyse((2**logs * scale).mask(absent, 0), log2=log2)
    assert_tests(analysis, linear_test(logs.mask(absent), GROUPS, moderate=True))
    assert found(analysis)["zeros"].startswith(f"{absent.sum()} of 3,000 cells")


def test_large_whole_numbers_are_intensities(analyse, logs):
    assert analyse((2 ** (logs + 15)).round()).settings["values"] == "intensities"


def test_pairs(analyse, logs, rng):
    logs += np.tile(rng.normal(size=(300, 5)), 2)
    sheet = SHEET.assign(patient=[3, 1, 4, 5, 2] * 2)
    assert found(analyse(logs, sheet))["unused_pairs"].endswith("--pair patient")
    assert found(analyse(logs, sheet, covariates=["patient"]))["numeric_labels"].endswith("--pair patient")
    paired = analyse(logs, sheet, pair="patient", moderate=False)
    assert_tests(paired, linear_test(logs.to_numpy()[:, 5:] - logs.to_numpy()[:, :5]))


def test_samples_on_different_scales(analyse, logs, rng):
    logs += rng.normal(size=10)
    assert "--normalise robust" in found(analyse(logs, normalise="none"))["sample_scales"]
    analysis = analyse(logs, normalise="median")
    assert_tests(analysis, linear_test(logs - logs.median(), GROUPS, moderate=True))
    assert "median" in analysis.methods


@pytest.mark.parametrize("batch", ["aaaaabbbbb", "aaaaaabbbb"])
def test_a_column_that_follows_the_groups_comes_before_any_number(analyse, logs, batch):
    analysis = analyse(logs, SHEET.assign(batch=list(batch), drug=GROUPS, plate=list("ababababab")))
    (finding,) = [each for each in analysis.findings if each.code == "follows_groups"]
    page = part("answer", analysis._study)
    assert "'batch'" in finding and page.index("may mislead") < page.index("batch") < page.index("changed")


def test_three_groups_have_an_effect_for_each(analyse, logs):
    analysis = analyse(logs, SHEET.assign(group=list("aaabbbcccc")))
    expected = logs.iloc[:, 6:].mean(axis=1) - logs.iloc[:, :3].mean(axis=1)
    assert analysis.table["effect_c"].to_numpy() == pytest.approx(expected.to_numpy())


def test_a_sheet_names_some_columns_of_a_wider_table(analyse, logs):
    wide = (
        logs.add_prefix("LFQ ")
        .join(logs.add_prefix("Raw ") + 1)
        .assign(Peptides=3, Reverse=[""] * 298 + ["+"] * 2)
    )
    with pytest.raises(InputError, match="'ctrl_1' could be any of 'LFQ ctrl_1', 'Raw ctrl_1'"):
        analyse(wide)
    sheet = SHEET.assign(sample="LFQ " + SHEET["sample"])
    assert_tests(analysis := analyse(wide, sheet), linear_test(logs, GROUPS, moderate=True))
    assert "'Raw ctrl_1'" in found(analysis)["columns_left_out"] and "Peptides" in analysis.table
    assert found(analysis)["decoys"].endswith("--where 'Reverse!=+'")
    assert analyse(wide, sheet, where="Reverse!=+").pi0.m == 298


@pytest.mark.parametrize(
    ("layout", "code"),
    [
        (lambda m: (m.rename(columns="aligned/{}.sorted.bam".format), SHEET), "names_matched"),
        (lambda m: (m, SHEET.assign(sample="C:\\raw\\" + SHEET["sample"] + ".CEL")), "names_matched"),
        (lambda m: (m.T.rename_axis("sample"), SHEET), "turned"),
        (lambda m: (m, pd.concat([SHEET.assign(lane=1), SHEET.assign(lane=2)])), "merged_rows"),
        (
            lambda m: (m.to_csv().replace("\n", "\nLabel" + ",ctrl" * 5 + ",trt" * 5 + "\n", 1), SHEET),
            "annotation_rows",
        ),
    ],
)
def test_layouts(analyse, logs, layout, code):
    assert_tests(analysis := analyse(*layout(logs)), linear_test(logs, GROUPS, moderate=True))
    assert code in found(analysis)


def test_a_label_copied_from_the_sheet_matches(analyse, logs):
    sheet = SHEET.replace({"trt": "10 \u00b5M"})
    assert len(analyse(logs, sheet, levels=["ctrl", "10 \u00b5M"]).tests.levels) == 2


def series_matrix(logs, *lines, end="!series_matrix_table_end\n"):
    fields = [("geo_accession", NAMES), *lines]
    head = "".join(
        f"!Sample_{name}\t" + "\t".join(f'"{cell}"' for cell in cells) + "\n" for name, cells in fields
    )
    table = logs.rename_axis("ID_REF").to_csv(sep="\t")
    return f'!Series_title\t"A study"\n{head}!series_matrix_table_begin\n{table}{end}'


@pytest.mark.parametrize(
    ("second", "key", "names"),
    [
        ("ch2", "agent: ", ["agent_ch1", "agent_ch2"]),
        ("ch1", "agent: ", ["agent_1", "agent_2"]),
        ("ch1", "", ["characteristics_1", "characteristics_2"]),
    ],
)
def test_geo_fields_that_repeat_are_all_kept(analyse, logs, second, key, names):
    lines = [
        ("characteristics_ch1", key + SHEET["group"]),
        (f"characteristics_{second}", [key + "A", key + "B"] * 5),
    ]
    text, shared = series_matrix(logs, *lines), names[0].partition("_")[0]
    with pytest.raises(InputError, match=f"could mean '{names[0]}', '{names[1]}'"):
        analyse(text, text, group=shared)
    assert [list(analyse(text, text, group=name).tests.levels) for name in names] == [
        ["ctrl", "trt"],
        ["A", "B"],
    ]
    assert analyse(text, text, group=shared, from_format=1).settings["group"] == names[1]


def test_a_geo_header_of_any_size(analyse, logs):
    text = series_matrix(
        logs, *[("data_processing", ["x" * 100_000] * 10)] * 10, ("source_name_ch1", SHEET["group"])
    )
    assert_tests(analyse(text, text, group="source_name_ch1"), linear_test(logs, GROUPS, moderate=True))


def test_a_series_matrix_that_is_cut_short(logs, tmp_path):
    (tmp_path / "m").write_text(series_matrix(logs, end="")[:-8])
    with pytest.raises(InputError, match="cut short"):
        read_matrix(tmp_path / "m")


@pytest.mark.parametrize(("labels", "doubtful"), [("10", True), ("01", False), ("21", False)])
def test_a_cls_file_that_two_programs_read_differently(analyse, logs, labels, doubtful):
    analysis = analyse(logs, f"10 2 1\n# tumour normal\n{' '.join(labels[0] * 5 + labels[1] * 5)}\n")
    assert ("first on sample 1, is 'normal'" in found(analysis).get("class_order", "")) == doubtful

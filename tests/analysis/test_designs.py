"""Formulas, contrasts, subjects and annotation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pi0lab
from pi0lab import InputError, analyse, linear_test
from pi0lab._cli import main
from tests import cases
from tests.pi0.test_default import within_error

LIMMA = pd.read_csv(Path(__file__).parents[1] / "r/designs.csv")
TWO = ["BCR/ABL", "NEG"]
SETTINGS = {
    "slope": {"formula": "~ sex + age"},
    "interaction": {"formula": "~ group * sex", "levels": TWO},
    "baseline": {"formula": "~ group * sex", "levels": TWO, "term": "sex"},
    "contrast": {"covariates": ["age"], "contrast": "NEG - (ALL1/AF4 + BCR/ABL) / 2"},
    "term": {"formula": "~ group + age", "term": "group"},
    "treat": {"levels": TWO, "min_fold": 1.2},
}


@pytest.mark.parametrize("kind", ["counts", "log"])
@pytest.mark.parametrize("case", SETTINGS)
def test_against_limma(kind, case):
    expected = LIMMA[(LIMMA["kind"] == kind) & (LIMMA["case"] == case)]
    result = analyse(*cases.designed_study(kind), normalise="none", **SETTINGS[case])
    ours = result.table.iloc[expected["row"] - 1]
    assert result.pi0.m == expected["tested"].iloc[0]
    assert ours["pvalue"].to_numpy() == pytest.approx(expected["p"].to_numpy(), rel=1e-6)
    assert ours["effect_NEG" if case == "term" else "effect"].to_numpy() == pytest.approx(
        expected["effect"], abs=1e-6
    )
    assert (
        result.floor
        and result.pi0.interval().correlated
        and "robust_qvalue" in result.table
        and result.methods
    )


def test_a_contrast_is_exact_with_missing_cells(matrix, sheet):
    import statsmodels.formula.api as smf

    matrix.iloc[0, [0, 5]], sheet["group"] = np.nan, list("abc") * 4
    row = analyse(
        matrix, sheet, covariates="age", contrast="c - b", moderate=False, normalise="none"
    ).table.iloc[0]
    test = smf.ols("y ~ age + group", sheet.assign(y=matrix.iloc[0].to_numpy())).fit().t_test([0, -1, 1, 0])
    assert (row["effect"], row["pvalue"]) == pytest.approx((test.effect.item(), test.pvalue.item()))


def test_the_short_way_is_the_same_model(matrix, sheet):
    short = analyse(matrix, sheet, covariates="age", pair="donor").table
    long = analyse(
        matrix, sheet.rename(columns={"age": "age (y)"}), formula="~ age (y) + C(`donor`) + group"
    ).table
    pd.testing.assert_frame_equal(short, long, rtol=1e-4)


def test_the_words_say_what_was_compared(matrix, sheet):
    sheet["time"] = ["0-h", "0-h", "24-h", "24-h"] * 3
    result = analyse(matrix, sheet, formula="~ time * group", term="group", levels=["24-h"])
    up = np.sum(result.table["significant"] & (result.table["effect"] > 0))
    assert "b against a, at time = 24-h" in repr(result) and f"{up} went up" in repr(result)
    assert "time = 24-h" in result.methods
    cells = analyse(matrix, sheet, formula="~ time * group", contrast="24-h:b - 24-h:a")
    assert cells.table["pvalue"].to_numpy() == pytest.approx(result.table["pvalue"].to_numpy())


def test_numbers_with_no_repeats_are_a_slope_and_a_control_is_noticed(matrix, sheet):
    assert analyse(matrix, sheet, group="age").settings["formula"] == "~ age"
    (finding,) = [
        each
        for each in analyse(matrix, sheet.assign(group=["WT", "KO"] * 6)).findings
        if each.code == "direction"
    ]
    assert finding.endswith('levels=["WT", "KO"]')


def repeated(rng, subjects):
    """Two to four noisy repeats of each column, with a correlation that differs between rows."""
    mouse = np.repeat(np.arange(subjects.shape[1]), rng.integers(2, 5, subjects.shape[1]))
    noise = subjects.std(axis=1, keepdims=True) * rng.uniform(0.1, 2, (len(subjects), 1))
    sheet = pd.DataFrame({"group": np.where(mouse % 2, "b", "a"), "mouse": mouse}).rename("s{}".format)
    return pd.DataFrame(
        subjects[:, mouse] + noise * rng.normal(size=(len(subjects), len(mouse))), columns=sheet.index
    ), sheet


def test_between_subjects_the_level_holds(rng):
    real, shares = pi0lab.datasets.lymphoma().matrix.to_numpy()[:1000], []
    for _ in range(20):
        subjects = real[:, rng.permutation(real.shape[1])[:12]]
        subjects[:100, 1::2] += 3 * real[:100].std(axis=1, keepdims=True) * rng.choice([-1, 1], (100, 1))
        result = analyse(*repeated(rng, subjects), subject="mouse")
        shares.append(result._study.passed[100:].sum() / max(result._study.passed.sum(), 1))
    assert within_error(shares, 0.05) and result.tests.df == 10 and "n = 6" in result.methods


def test_an_arm_by_time_interaction_is_a_test_of_the_changes(matrix, sheet):
    sheet = sheet.assign(time=["0", "1"] * 6, arm=np.repeat(["x", "y"], 6))
    twice = (
        pd.concat([matrix - 0.1, (matrix + 0.1).add_suffix("b")], axis=1),
        pd.concat([sheet.rename(str), sheet.rename("{}b".format)]),
    )
    result = analyse(*twice, formula="~ arm * C(time)", subject="donor", normalise="none")
    expected = linear_test(
        matrix.to_numpy()[:, 1::2] - matrix.to_numpy()[:, ::2], list("xxxyyy"), moderate=True
    )
    assert result.table["pvalue"].to_numpy() == pytest.approx(expected.pvalues)
    assert analyse(*twice, formula="~ arm * C(time)", term="arm", subject="donor").tests.df == 4


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"formula": "~ grop"}, "'grop'.*'group'"),
        ({"formula": "~ group + open('ran', 'w')"}, "'open'"),
        ({"formula": "~ group(age)"}, "must join"),
        ({"formula": "~ group + age", "term": "donor"}, "not in the model"),
        ({"formula": "~ twin + group"}, "'group' is confounded with 'twin'"),
        ({"formula": "~ group * part"}, "No sample has group = b, part = q"),
        ({"formula": "~ group * donor"}, "no degrees of freedom"),
        ({"contrast": "b - z"}, "'z'.*levels"),
        ({"contrast": "b + a"}, "add up to 0"),
        ({"formula": "~ age", "contrast": "b - a"}, "slope"),
        ({"covariates": ["group:age"]}, r'formula="~ group \* age"'),
        ({"pair": "twin"}, 'subject="twin"'),
    ],
)
def test_bad_designs_name_their_cause(matrix, sheet, settings, cause):
    with pytest.raises(InputError, match=cause):
        analyse(matrix, sheet.assign(twin=sheet["group"] + "2", part=list("qpqppppppppp")), **settings)


def test_all_pairs_make_a_batch_with_a_joint_table_and_annotation(matrix, sheet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheet["group"] = ["a", "b", "BCR/ABL"] * 4
    matrix.to_csv("m.csv"), sheet.to_csv("s.csv")
    pd.DataFrame({"symbol": ["ONE", "ZERO", "AGAIN"], "id": ["g1", "g0", "g0"]}).to_csv(
        "names.tsv", sep="\t", index=False
    )
    command = [
        "report",
        "m.csv",
        "--samples",
        "s.csv",
        "--contrast",
        "all",
        "--annotation",
        "names.tsv",
        "--jobs",
        "1",
    ]
    assert main([*command, "-o", "out"]) == main([*command, "-o", "out"]) == 0
    joint, results = (
        pd.read_csv("out/contrasts.csv", index_col=0),
        analyse("m.csv", "s.csv", contrast="all", annotation="names.tsv"),
    )
    assert list(results) == ["a_vs_BCR_ABL", "b_vs_BCR_ABL", "b_vs_a"] and list(joint) == list(results.table)
    assert joint["b_vs_a_qvalue"].to_numpy() == pytest.approx(results["b_vs_a"].table["qvalue"].to_numpy())
    assert list(joint["symbol"].fillna("")[:3]) == ["ZERO", "ONE", ""]


def test_a_repeated_flag_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["report", "m.csv", "--group", "a", "--group", "b", "-o", "out"])
    assert "--formula" in capsys.readouterr().err

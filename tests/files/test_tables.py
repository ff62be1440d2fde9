"""Results tables in the layouts of real tools, through `estimate --json` and the report's analysis."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import special

import pi0lab
from pi0lab import InputError, read_pvalues
from pi0lab._analysis.settings import in_shell
from pi0lab._cli import main
from pi0lab.report import Report

M = 600


@pytest.fixture
def table(rng):
    z = rng.normal(size=M) + 4 * (np.arange(M) < M / 5) * rng.choice([-1, 1], M)
    return pd.DataFrame(
        {"gene": [f"g{i}" for i in range(M)], "log2FC": z / 4, "pvalue": 2 * special.ndtr(-np.abs(z))}
    )


@pytest.fixture
def estimate(tmp_path, capsys):
    """The JSON of a table or a text, with its findings by code; or the message of a refusal."""

    def run(content, flags=""):
        path = tmp_path / "input"
        content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main(["estimate", str(path), "--json", *shlex.split(flags)])
        out, err = capsys.readouterr()
        if status:
            assert status == 2
            return err.strip()
        result = json.loads(out)
        if not flags:
            assert sorted(map(in_shell, pi0lab.analyse(path).findings)) == sorted(result["warnings"])
        return result | {"found": dict(each.split(": ", 1) for each in result["warnings"])}

    return run


def bh(p, total=None):
    return int(np.sum(pi0lab.adjust(p, total_tests=total) <= 0.05))


def last_option(message):
    return message[message.rindex("--") :]


def test_a_plain_table_has_no_finding(estimate, table):
    result = estimate(table.assign(side=np.sign(table["log2FC"]), symbol=np.arange(M) // 2))
    assert (result["found"], result["m"], result["discoveries"]) == ({}, M, bh(table["pvalue"]))


def test_filtered_rows_give_no_pi0_until_the_total_is_known(estimate, rng):
    z = rng.normal(size=5000) + 4 * (np.arange(5000) < 250)
    change, p = z * rng.lognormal(-2, 0.8, 5000), 2 * special.ndtr(-np.abs(z))
    kept = np.abs(change) > 0.25
    for name, values in {
        "avg_log2FC": change,
        "FC": 2**change,
        "Fold change": np.sign(change) * 2 ** np.abs(change),
    }.items():
        assert estimate(pd.DataFrame({name: values, "p_val": p}))["found"] == {}
        result = estimate(part := pd.DataFrame({name: values, "p_val": p})[kept])
        assert result["method"] == "fallback" and result["found"]["filtered"].endswith("--total-tests N")
    result = estimate(part, "--total-tests 5000")
    assert (list(result["found"]), result["discoveries"]) == (["partial"], bh(np.where(kept, p, 1)))
    assert "at least" in estimate(part, "--total-tests 10")


@pytest.mark.parametrize("method", ["bh", "by", "holm", "bonferroni"])
def test_absent_tests_count_as_ones(table, method):
    p = table["pvalue"].to_numpy()
    assert pi0lab.adjust(p, method, total_tests=2000) == pytest.approx(
        pi0lab.adjust(np.append(p, np.ones(1400)), method)[:M]
    )


def test_top_hits_of_a_known_total(estimate, table, tmp_path):
    top = table[table["pvalue"] < 0.01].drop(columns="log2FC")
    assert estimate(top)["found"]["truncated"].endswith("--total-tests N")
    results = Report(input=tmp_path / "input", total_tests=20_000).results
    assert results["significant"].sum() == bh(top["pvalue"], 20_000) < len(top)


@pytest.mark.parametrize(("p", "effect"), [(0, 0), (0, np.nan), (1, np.nan)])
def test_placeholders(estimate, table, p, effect):
    filled = pd.concat([table, table[:100].assign(gene=range(100), pvalue=p, log2FC=effect)])
    result = estimate(filled)
    assert (result["m"], result["discoveries"]) == (M, bh(table["pvalue"]))
    assert f"100 p-values are exactly {p}" in result["found"]["placeholders"]
    assert estimate(filled, last_option(result["found"]["placeholders"]))["m"] == M + 100


def test_true_zeros_stay_and_bare_ones_are_questioned(estimate, table):
    table.loc[:20, "pvalue"] = 0
    assert estimate(table)["found"] == {}
    ones = pd.concat([table[["pvalue"]], pd.DataFrame({"pvalue": np.ones(200)})])
    assert "200 p-values are exactly 1" in estimate(ones)["found"]["discrete"]
    assert estimate(ones, "--where pvalue!=1")["m"] == M


@pytest.mark.parametrize("order", ["blocks", "by id", "by p"])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Label", ["a-c", "b-c"]),
        ("term", ["(Intercept)", "x", "age"]),
        ("what", ["ADD", "SEX"]),
        ("cluster", [0, 1, 2]),
    ],
)
def test_several_families(estimate, table, rng, order, name, values):
    parts = [
        table.assign(pvalue=rng.permutation(table["pvalue"]) ** (1 + i), **{name: each})
        for i, each in enumerate(values)
    ]
    stacked = pd.concat(parts).assign(n=rng.integers(90, 100, M * len(values)))
    stacked = stacked if order == "blocks" else stacked.sort_values("gene" if order == "by id" else "pvalue")
    message = estimate(stacked)["found"]["several_families"]
    assert all(f"'{each}'" in message for each in [name, *values])
    assert estimate(stacked, last_option(message))["m"] == M
    assert estimate(stacked, f"--where {name}={values[1]}")["discoveries"] == bh(parts[1]["pvalue"])
    assert "No row meets" in estimate(stacked, f"--where {name}=other")


@pytest.mark.parametrize(
    ("name", "form", "found"),
    [
        ("Log-rank P", lambda p: p, []),
        ("log2FC p-value", lambda p: p, []),
        ("P-value (Tumor vs Adjacent)", lambda p: p, []),
        ("pvalue_BF_vs_Corrected", lambda p: p, []),
        ("Pr..Chisq.", lambda p: p, []),
        ("Pr...t..", lambda p: p, []),
        ("logpval", lambda p: p, ["scale"]),
        ("-10*log10(pvalue)", lambda p: -10 * np.log10(p), ["logged"]),
        ("-10lgP", lambda p: -10 * np.log10(p), ["logged"]),
        ("-log(p)", lambda p: -np.log10(p), ["logged"]),
    ],
)
def test_the_scale_is_judged_by_name_and_values(estimate, table, name, form, found):
    p = table.pop("pvalue")
    result = estimate(table.assign(**{name: form(p), "FDR (Tumor vs Adjacent)": pi0lab.adjust(p)}))
    assert (result["column"], result["discoveries"], list(result["found"])) == (name, bh(p), found)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_logarithm_without_a_base_is_asked_about(estimate, table, sign):
    p = table.pop("pvalue")
    message = estimate(logged := table.assign(**{"log(p)": sign * np.log(p)}))
    assert "gives no base" in message and estimate(logged, last_option(message))["discoveries"] == bh(p)
    assert "wrong sign" in estimate(logged, "--scale " + ("neglog" if sign > 0 else "ln"))


def test_no_header(estimate, table):
    text = table.to_csv(sep=" ", header=False, index=False)
    assert last_option(estimate(text)) == "--column 3"
    assert estimate(text, "--column 3")["discoveries"] == bh(table["pvalue"])


@pytest.mark.parametrize(
    "rows", ["#!{Type}T,N,N\n#!{N:Size},3,4\n", "type,numeric,numeric\n", "#q2:types,,numeric\n"]
)
def test_annotation_rows(estimate, table, rows):
    result = estimate(table.to_csv(index=False).replace("\n", "\n" + rows, 1))
    assert (result["m"], result["missing"], list(result["found"])) == (M, 0, ["annotation_rows"])


def test_parquet(estimate, table, tmp_path):
    assert estimate(table.assign(nested=[[1]] * M).set_index("gene").to_parquet())["found"] == {}
    assert read_pvalues(tmp_path / "input").to_dict() == table.set_index("gene")["pvalue"].to_dict()


def test_gwas_vcf(estimate, table, tmp_path):
    head = "##fileformat=VCFv4.2\n##FORMAT=<ID=ES,Type=Float>\n##FORMAT=<ID=LP,Type=Float>\n"
    head += "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ttrait\n1\t1\tx\tA\tG\t.\t.\t.\tES\t1\n"
    fields = [
        f"ES:LP\t0.1:{lp}" if i % 2 else f"LP:ES\t{lp}:0.1" for i, lp in enumerate(-np.log10(table["pvalue"]))
    ]
    result = estimate(
        head + "".join(f"1\t{i}\trs{i}\tA\tG\t.\tPASS\t.\t{each}\n" for i, each in enumerate(fields))
    )
    assert (result["m"], result["missing"], result["discoveries"]) == (M, 1, bh(table["pvalue"]))
    assert read_pvalues(tmp_path / "input").index[1] == "rs0"
    assert "FORMAT field LP" in estimate(head.replace("ID=LP", "ID=GT"))


def test_ids_in_parts(estimate, table, tmp_path):
    pairs = pd.DataFrame(
        {"gene_id": np.arange(M) // 20, "variant_id": np.arange(M) % 50, "pval_nominal": table["pvalue"]}
    )
    assert estimate(pairs)["found"] == {}
    assert read_pvalues(tmp_path / "input").index.is_unique
    assert (
        read_pvalues(tmp_path / "input", id=["variant_id", 1], where={"gene_id": [1, 2.0]}).index[0] == "20:1"
    )
    with pytest.raises(InputError, match="no column 'x'"):
        read_pvalues(tmp_path / "input", id="x")


def test_effects_and_own_columns_reach_the_results(table, tmp_path):
    ratios = 2 ** table.pop("log2FC")
    own = table.assign(significant="=1+1", Ratio=ratios, symbol="MARCH1", change=-1.5)
    own.to_csv(tmp_path / "a.csv", index=False)
    Report(input=tmp_path / "a.csv", output=tmp_path / "out")
    results = pd.read_csv(tmp_path / "out/results.csv")
    assert results["effect"].to_numpy() == pytest.approx(np.log2(own["Ratio"]))
    assert list(results.loc[0, ["significant_input", "symbol", "change"]]) == ["'=1+1", "MARCH1", -1.5]
    assert (tmp_path / "out/results.xlsx").exists()

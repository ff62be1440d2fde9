import bz2
import contextlib
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pi0lab import InputError, diagnose, read_matrix, read_pvalues
from pi0lab._analysis.settings import checked
from pi0lab._files import source, table
from pi0lab._files.samples import match
from pi0lab._files.sheets import read_sheets
from pi0lab.report._inputs.stored import load

CLEAN = "gene,logFC,pvalue,padj\nNA,1.5,0.001,0.004\n0012,-2.5,0.25,0.5\nCafé,0.5,NA,NA\n1-Mar,0.1,0.75,0.9\n"
MATRIX = "gene,a,b,c\nx,1.5,2.5,3\ny,4,NA,6.5\nz,7,8,9\n"
SHEET = "sample,group,age\nc,treated,40\na,control,50\nb,control,60\n"


def read_samples(path, names):
    return match(read_sheets(path), names).table


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "input"

    return write


def zipped(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("table.csv", text)
    return buffer.getvalue()


def workbook(text):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame({"Read me": ["Supplementary table"]}).to_excel(writer, sheet_name="notes", index=False)
        rows = pd.DataFrame([line.split(",") for line in text.splitlines()])
        rows.to_excel(writer, sheet_name="data", index=False, header=False, startrow=2)
    return buffer.getvalue()


FORMS = {
    "clean": str,
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: text.replace(",", "    "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "title": lambda text: "Table S1\n\n" + text,
    "comments": lambda text: "# made by a tool\n# on a day\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n\n,,\n", 2),
    "spaces on a line": lambda text: text.replace("\n", "\n  \n", 2),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
    "xlsx": workbook,
}
OTHER_FORMS = {"parquet": lambda text: pd.read_csv(io.StringIO(text)).to_parquet()}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(file, form):
    p = read_pvalues(file(FORMS[form](CLEAN)))
    assert list(p.index) == ["NA", "0012", "Café", "1-Mar"] and p.attrs["column"] == "pvalue"
    np.testing.assert_array_equal(p, [0.001, 0.25, np.nan, 0.75])
    matrix = read_matrix(file(FORMS[form](MATRIX)))
    assert (list(matrix.index), list(matrix.columns)) == (list("xyz"), list("abc"))
    np.testing.assert_array_equal(matrix, [[1.5, 2.5, 3], [4, np.nan, 6.5], [7, 8, 9]])
    sheet = read_samples(file(FORMS[form](SHEET)), list("abc"))
    assert sheet["group"].to_dict() == {"a": "control", "b": "control", "c": "treated"}


@pytest.mark.parametrize(
    ("text", "column", "ids"),
    [
        ('"logFC"\t"PValue"\t"FDR"\n"a"\t1\t0.01\t0.1\n"b"\t2\t0.1\t0.1\n', "PValue", "ab"),
        ("ID\tadj.P.Val\tP.Value\na\t0.1\t0.01\nb\t0.1\t0.1\n", "P.Value", "ab"),
        ("logFC\tP VALUE\tAcc\n1\t0.01\ta\n2\t0.1\tb\n", "P VALUE", "ab"),
        ("#CHROM\tPOS\tID\tP\n1\t5\ta\t0.01\n1\t6\tb\t0.1\n", "P", "ab"),
        ("CHROM ID LOG10P\n1 a 2\n1 b 1\n", "LOG10P", "ab"),
        ("name,-log10(p)\na,2\nb,1\n", "-log10(p)", "ab"),
        ("term,Pr(>|t|)\na,0.01\nb,0.1\n", "Pr(>|t|)", "ab"),
        (",p_val,p_val_adj\na,0.01,1\nb,0.1,1\n", "p_val", "ab"),
        ("0.01\n0.1\n", None, [1, 2]),
        ("0.01, 0.1", None, [1, 2]),
    ],
)
def test_finds_the_raw_column(file, text, column, ids):
    p = read_pvalues(file(text))
    assert (p.attrs["column"], list(p.index), list(p)) == (column, list(ids), pytest.approx([0.01, 0.1]))


def test_rows_that_were_not_tested_are_missing(file):
    p = read_pvalues(file("id,status,p_value\na,OK,0.1\nb,NOTEST,1\n"))
    assert p.isna().tolist() == [False, True]


def test_edge_values(file):
    p = read_pvalues(file("p\n1.0000000000000002\n<2.2e-16\n1e-400\n#NA\n"))
    np.testing.assert_array_equal(p, [1, 2.2e-16, 0, np.nan])
    assert "bounds" in [finding.code for finding in diagnose(p)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("gene,pvalue\n", "'pvalue'.*no rows"),
        ("gene,pvalue\na,\nb,\n", "'pvalue' are missing"),
        ("gene,pvalue\na,0.5\nb,-0.7\n", "from -0.7 to 0.5.*row 2.*statistics"),
        ("gene,pvalue\na,30\nb,2\n", "row 1.*-log10"),
        ("gene,pvalue\na,0.5\nb,0.2x\nc,0.1\n", "'0.2x' in row 2"),
        ("gene,p_a,p_b\na,0.5,0.1\n", "'p_a', 'p_b'.*column="),
        ("gene,padj\na,0.5\n", "only adjusted"),
        (MATRIX.replace("\n", ",1\n").replace("c,1", "c,d"), "samples="),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"\x89PNG\r\n\x1a\n\x01\x02\x03\x04", "not a text table"),
    ],
)
def test_refusals_name_the_file_and_the_cause(file, content, cause):
    with pytest.raises(ValueError, match=f"input: .*{cause}"):
        read_pvalues(file(content))


def test_limits_apply_after_decompression(file, monkeypatch):
    path = file(gzip.compress(b"p\n" + b"0.5\n" * 5000))
    monkeypatch.setattr(table, "MOST_ROWS", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 rows"):
        read_pvalues(path)
    monkeypatch.setattr(source, "MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="once decompressed"):
        read_pvalues(path)


def test_rows_survive_the_seams_between_blocks(file, monkeypatch, rng):
    expected = pd.Series(rng.uniform(size=900), [f'g,"{i}"' for i in range(900)], name="p")
    monkeypatch.setattr(source, "_BLOCK", 1000)
    assert read_pvalues(file(expected.to_csv(lineterminator="\r\n"))).to_dict() == expected.to_dict()


@pytest.mark.parametrize("title", ["", "Table 1,,,\n,,,\n", "Details,Values,,\n"])
def test_samples_named_by_numbers(file, title):
    matrix = read_matrix(file(title + MATRIX.replace("a,b,c", "01,02,03")))
    assert (list(matrix.columns), list(matrix.index)) == (["01", "02", "03"], list("xyz"))


def test_units_and_totals_are_not_tests(file):
    p = read_pvalues(file(CLEAN.replace("\n", "\n,log2,-,-\n", 1) + "Total,-0.4,1.001,1.4\n"))
    assert list(p.index) == ["NA", "0012", "Café", "1-Mar"] and p.attrs["warnings"][0].code == "totals"


def test_gct_with_cls(file):
    matrix = read_matrix(file("#1.2\n2\t3\nNAME\tDescription\ta\tb\tc\nx\tna\t1\t2\t3\ny\t7\t4\t5\t6\n"))
    assert matrix.to_dict("list") == {"a": [1, 4], "b": [2, 5], "c": [3, 6]}
    assert list(read_samples(file("3 2 1\n# ALL AML\n1 0 0\n"), list("abc"))["group"]) == [
        "AML",
        "ALL",
        "ALL",
    ]


def test_a_sheet_naming_other_samples_lists_them(file):
    with pytest.raises(ValueError, match="names 'c'.*has 'd'"):
        read_samples(file(SHEET), list("abd"))


PIECES = [
    *'\n\n\n,,\t; "#!|\r\0',
    "p",
    "pvalue",
    "LOG10P",
    "id",
    "status",
    "OK",
    "a",
    "b",
    "0.5",
    "1",
    "1,5",
    "NA",
]
PIECES += [
    "##fileformat=VCFv4\n##FORMAT=<ID=LP>\n#CHROM" + "\tx" * 9 + "\n",
    "#!{Type}",
    "logFC",
    "0",
    "!Sample_characteristics_ch1\t",
]
PIECES += ["-3", "1e999", "é", "#1.2\n", "#1.3\n", "!Sample_title", "ID_REF", "3 2 1\n"]


@st.composite
def damaged(draw):
    forms = FORMS | OTHER_FORMS
    data = forms[draw(st.sampled_from(list(forms)))](draw(st.sampled_from([CLEAN, MATRIX, SHEET])))
    data = data.encode() if isinstance(data, str) else data
    at = draw(st.integers(0, 5000)) % len(data)
    patch = draw(st.binary(max_size=4) | st.sampled_from(PIECES).map(str.encode))
    return data[:at] + patch + data[at + draw(st.sampled_from([0, 1, 4, 10**6])) :]


@settings(max_examples=500)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode)
    | damaged()
)
def test_any_bytes_give_a_result_or_a_refusal(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzz"
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        assert read_pvalues(path).dropna().between(0, 1).all()
    with contextlib.suppress(InputError):
        assert len(read_pvalues(path, 2, where={"1!": "a"}, id=[1, 2]))
    with contextlib.suppress(InputError):
        assert all(map(checked, load(path)[0]))
    with contextlib.suppress(InputError):
        assert read_matrix(path).shape[1] >= 2
    with contextlib.suppress(InputError):
        assert set(read_samples(path, list("abc")).index) <= set("abc")

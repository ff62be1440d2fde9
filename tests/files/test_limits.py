"""Input past a limit is refused before it can fill the memory, and long cells within the limits are read."""

import sys
import zipfile

import pytest

from pi0lab import InputError, read_pvalues
from pi0lab._cli import main

TABLE = 'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:office="o" xmlns:text="t"'


def ods(path, rows):
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:spreadsheet {TABLE}><table:table table:name="a">{rows}</table:table></office:spreadsheet>',
        )
    return path


def row(value, down=1, across=1):
    kind = f'office:value-type="float" office:value="{value}"' if value else ""
    cell = f'<table:table-cell {kind} table:number-columns-repeated="{across}"/>'
    return f'<table:table-row table:number-rows-repeated="{down}">{cell}</table:table-row>'


@pytest.mark.parametrize("across", [60, 1000])
def test_repeats_in_an_ods_file_are_counted(tmp_path, across):
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        read_pvalues(ods(tmp_path / "a.ods", row(0.5, 10**6, across)))
    assert list(read_pvalues(ods(tmp_path / "a.ods", row(0.5, 2) + row(None, 10**6, across)))) == [0.5, 0.5]


def test_a_far_cell_in_an_xlsx_file_is_seen_without_its_dimension(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
        book.writestr(
            "xl/worksheets/sheet1.xml",
            '<row><c r="XFD1"><v>1</v></c></row><row><c r="A900000"><v>1</v></c></row>',
        )
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        read_pvalues(tmp_path / "a.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files")
def test_size_comes_before_the_checksum(tmp_path, capsys, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200 * 2**30)
    monkeypatch.delattr("hashlib.file_digest")
    assert main(["report", str(tmp_path / "huge.csv"), "-o", str(tmp_path / "out")]) == 2
    assert "limit of 32 GiB" in capsys.readouterr().err


@pytest.mark.parametrize(("depth", "cause"), [(9, "aliases"), (4, "title must be text")])
def test_yaml_aliases(tmp_path, capsys, depth, cause):
    lists = "".join(f"  - &a{i} [{', '.join([f'*a{i - 1}' if i else 'x'] * 10)}]\n" for i in range(depth))
    (tmp_path / "p.yml").write_text(f"input: a.csv\nversions:\n{lists}title: *a{depth - 1}\n")
    assert main(["report", "--config", str(tmp_path / "p.yml"), "-o", str(tmp_path / "out")]) == 2
    error = capsys.readouterr().err
    assert cause in error and len(error) < 400


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda: "id,p\na,0.5\nb," + "1" * 2_000_000 + "x\nc,0.1\n", "in row 2 .* is not a number"),
        (lambda: "".join(",".join([cell] * 3_000_000) + "\n" for cell in "a111"), "limit of 100,000 columns"),
    ],
)
def test_long_lines_are_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text())
    with pytest.raises(InputError, match=cause):
        read_pvalues(tmp_path / "a.csv")


@pytest.mark.parametrize(("before", "length"), [(1, 132_000), (30_000, 2_500_000)])
def test_a_long_annotation_is_read(tmp_path, before, length):
    rows = "".join(f"g{i},0.5,x\n" for i in range(before))
    (tmp_path / "a.csv").write_text(f'id,p,note\n{rows}long,0.25,"{"word, " * (length // 6)}"\nlast,0.1,x\n')
    assert list(read_pvalues(tmp_path / "a.csv")[-2:]) == [0.25, 0.1]

"""Reports end to end, through the command line."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

import pi0lab
from book.execute import execute
from pi0lab._analysis.settings import OPTIONS, checked
from pi0lab._cli import main
from pi0lab.report import Report
from pi0lab.report._page.page import part
from pi0lab.report._running import folders
from tests.browser import needs_chromium, new_page
from tests.cases import mixture

IDS = ["NA", "0012", "1-Mar", "=1+1", "<b>x</b>", "$a$ *b*"]
TITLE = 'Dose $1 & $2 <script>alert(1)</script> "it\'s" C:\\new é'
NAME = "it's $a é.csv"


def run(*arguments):
    return main(["report", *map(str, arguments)])


def write_table(path, seed=0, m=1500):
    rng = np.random.default_rng(seed)
    p = np.append([1e-30 * (i + 1) for i in range(len(IDS))], mixture(rng, m, 0.8))
    p[-1] = np.nan
    ids = [*IDS, *(f"g{i}" for i in range(m))]
    table = pd.DataFrame(
        {"gene": ids, "baseMean": rng.gamma(1, 100, p.size), "pvalue": p, "padj": pi0lab.adjust(p)}
    )
    table.to_csv(path, index=False)
    return path


def hear_ctrl_c():
    """A script's background jobs ignore it, and pass that on."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    home = tmp_path_factory.mktemp("a study")
    assert run(write_table(home / NAME), "-o", home / "out", "--title", TITLE, "--covariate", "baseMean") == 0
    return home


@pytest.fixture
def moved(study, tmp_path):
    return Path(shutil.copytree(study, tmp_path / "moved"))


def test_results_keep_the_users_rows(study):
    p = pi0lab.read_pvalues(study / NAME)
    results = pd.read_csv(study / "out/results.csv", dtype={"id": str}, keep_default_na=False, na_values=[""])
    assert list(results["id"]) == [name.replace("=", "'=") for name in p.index]
    assert results["qvalue"].to_numpy() == pytest.approx(pi0lab.qvalues(p).to_numpy(), nan_ok=True)
    assert results["significant"].equals(results["qvalue"] <= 0.05) and results["ceo_significant"].any()
    assert list(results)[-2:] == ["baseMean", "padj"]
    cells = openpyxl.load_workbook(study / "out/results.xlsx").active["A"][1 : len(IDS) + 1]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in IDS]
    methods = (study / "out/methods.md").read_text(encoding="utf-8")
    assert (
        f"{results['significant'].sum()} discoveries" in methods
        and f"{pi0lab.estimate_pi0(p).pi0:.3f}" in methods
    )
    assert (study / "out/references.bib").read_text().count("@") == methods.count("\n- ")
    assert len(list((study / "out/figures").glob("*.svg"))) == 3
    assert not any(str(study).encode() in data for data in contents(study / "out").values())


@needs_chromium
def test_the_page_in_a_browser(study):
    with new_page(360, 700) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((study / "out/report.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [page.url]
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0 && !!i.alt)") == [True] * 3
        assert page.inner_text("h1") == page.title() == TITLE
        page.wait_for_selector("body.scripted")
        first = page.locator(".hits td:first-child")
        assert first.all_inner_texts()[: len(IDS)] == IDS
        assert page.locator("main script, .hits b, .highlight").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.locator(".card").last.bounding_box()["y"] < 700
        page.get_by_role("searchbox").fill("G149")
        assert first.all_inner_texts()[0] == "g149" and first.count() == 11
        assert "no p-value" in page.locator("tr", has_text="g1499").inner_text()
        page.get_by_role("button", name="name").click()
        assert first.all_inner_texts()[:3] == ["g149", "g1490", "g1491"]
        page.get_by_role("button", name="q", exact=True).dblclick()
        shown = list(map(float, page.locator(".hits td.q").all_inner_texts()))
        assert shown == sorted(shown, reverse=True)


def test_rerun_after_a_move_is_identical(moved):
    before = contents(moved / "out")
    assert run("--config", moved / "out/parameters.yml", "-o", moved / "out") == 0
    after = contents(moved / "out")
    for name in ("results.csv", "parameters.yml", "methods.md"):
        assert after[Path(name)] == before[Path(name)]
    assert after.keys() == before.keys()


def test_the_saved_notebook_runs_by_hand(moved):
    before = contents(moved)
    stored, fresh = (
        nbformat.read(moved / "out/report.ipynb", 4),
        execute(moved / "out/report.ipynb", {}, moved / "out"),
    )
    nbformat.validate(stored)
    shown = [
        [o.data.get("text/html") for cell in each.cells for o in cell.get("outputs", [])]
        for each in (stored, fresh)
    ]
    assert shown[0] == shown[1] and "look healthy" in shown[0][0]
    changed = json.dumps(execute(moved / "out/report.ipynb", {"alpha": 0.1}, moved / "out"))
    assert "rate of 10%" in changed and "Dose $1" in changed  # papermill keeps the other settings
    assert contents(moved) == before


def test_the_notebook_has_every_parameter():
    source = nbformat.read(Path(__file__).parents[2] / "notebooks/report.ipynb", 4).cells[1].source
    exec(source, {}, defaults := {})
    assert defaults.keys() == {*OPTIONS, "output"} and not defaults.pop("output")
    assert checked(defaults) == checked({})


def test_a_changed_input_is_noticed(moved, capsys):
    write_table(moved / NAME, seed=1)
    assert run("--config", moved / "out/parameters.yml", "-o", moved / "new") == 2
    assert "checksum" in capsys.readouterr().err and not (moved / "new").exists()


def test_a_failed_run_leaves_the_earlier_report(moved, capsys):
    before = contents(moved)
    assert run(moved / NAME, "--column", "baseMean", "-o", moved / "out") == 2
    error = capsys.readouterr().err
    assert "between 0 and 1" in error and "Traceback" not in error
    assert contents(moved) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGHUP"])
def test_an_interrupted_run_leaves_the_earlier_report(moved, stop):
    before = contents(moved)
    command = [sys.executable, "-m", "pi0lab", "report", moved / NAME, "-o", moved / "out"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=hear_ctrl_c) as process:
        while process.poll() is None and not list(moved.glob("out/.pi0lab-*/*/report/figures")):
            time.sleep(0.01)
        process.send_signal(getattr(signal, stop))
        assert process.communicate()[1].splitlines()[-1:] == [b"pi0lab: interrupted."]
    assert process.returncode == 1 and contents(moved) == before


def test_an_edited_report_is_not_replaced(moved, capsys):
    (moved / "out/methods.md").write_text("my words")
    assert run(moved / NAME, "-o", moved / "out") == 2 and "'methods.md'" in capsys.readouterr().err
    assert (moved / "out/methods.md").read_text() == "my words"


def test_a_failure_while_publishing_is_undone(moved, monkeypatch):
    built = Path(shutil.copytree(moved / "out", moved / "built"))
    (built / "results.csv").write_text("new")
    before, replace = contents(moved / "out"), Path.replace

    def failing(source, target):
        if source == built / "report.html":
            raise OSError("disk full")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(OSError, match="disk full"):
        folders.publish(built, moved / "out")
    assert contents(moved / "out") == before


def test_other_contents_and_inputs_are_never_overwritten(moved, capsys):
    (moved / "out/figures/mine.png").write_text("mine")
    before = contents(moved)
    assert run(moved / NAME, "-o", moved / "out") == run(moved / NAME, "-o", moved) == 2
    assert run(moved / "out/results.csv", "-o", moved / "out", "--force") == 2
    errors = capsys.readouterr().err
    assert "mine.png" in errors and "its own input" in errors and contents(moved) == before


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("alhpa: 0.1", "Did you mean 'alpha'"),
        ("alpha: high", "alpha must be a number"),
        ("log2: 'no'", "true or false"),
        ("title: 2024", "must be text"),
        ("group: dose", "applies to a matrix"),
        ("format_version: 99", "Upgrade"),
        ("reports: [{name: ../up}]", "plain folder name"),
        ("reports: [a.csv, {seed: x}]", "seed must be"),
        ("x: [", "not valid YAML"),
    ],
)
def test_bad_parameters_are_refused_before_the_input_is_read(tmp_path, capsys, config, cause):
    (tmp_path / "c.yml").write_text(f"input: a.csv\n{config}")
    assert run("--config", tmp_path / "c.yml", "-o", tmp_path / "out") == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_batch_survives_a_bad_file(tmp_path, capsys):
    write_table(tmp_path / "good.csv")
    np.savetxt(tmp_path / "cut.txt", np.linspace(0, 0.01, 300))
    (tmp_path / "<i>.csv").write_text("")
    (tmp_path / "c.yml").write_text(
        "alpha: 1e-1\nreports: [<i>.csv, {input: good.csv, name: first}, cut.txt]"
    )
    assert run("--config", tmp_path / "c.yml", "-o", tmp_path / "out", "--jobs", 2) == 2
    assert "empty" in capsys.readouterr().err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["cut", "first", "index.html"]
    index = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert all(
        text in index
        for text in (
            "first/report.html",
            "at 10%",
            "has no estimate",
            "Failed",
            "&lt;i&gt;",
            "have a problem",
        )
    )
    assert "../index.html" in (tmp_path / "out/first/report.html").read_text(encoding="utf-8")
    assert "<b>No estimate</b> of the share" in (tmp_path / "out/cut/report.html").read_text(encoding="utf-8")


def test_a_matrix_from_standard_input_with_a_reordered_sheet(tmp_path, rng):
    names = [f"s{i}" for i in range(12)]
    sheet = pd.DataFrame({"arm": ["b", "a"] * 6, "age": rng.integers(20, 70, 12)}, index=names)
    logs = 8 + rng.normal(size=(600, 12)) + 3 * np.outer(np.arange(600) < 100, sheet["arm"] == "a")
    sheet[::-1].to_csv(tmp_path / "sheet.csv")
    flags = ["--samples", "sheet.csv", "--group", "arm", "--levels", "b", "a", "--covariate", "age", "--log2"]
    matrix = pd.DataFrame(2**logs, columns=names).rename("g{}".format).to_csv()
    command = [sys.executable, "-m", "pi0lab", "report", "-", *flags, "-o", "out"]
    subprocess.run(command, input=matrix.encode(), cwd=tmp_path, check=True)
    expected = pi0lab.linear_test(
        logs, (sheet["arm"] == "a").to_numpy(), sheet["age"].to_numpy(), moderate=True
    )
    assert pd.read_csv(tmp_path / "out/results.csv")["statistic"].to_numpy() == pytest.approx(
        expected.statistics
    )
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(
        text in page
        for text in (
            "assuming independence",
            "adjusted for age",
            "log2(x)",
            "a against b (b, n = 6; a, n = 6)",
        )
    )
    assert yaml.safe_load((tmp_path / "out/parameters.yml").read_text())["input"] == "piped_input"
    assert (tmp_path / "out/piped_input").read_bytes() == matrix.encode()


def test_no_discovery_is_explained():
    text = part("answer", Report(alpha=1e-4)._studies[""])
    assert "0 discoveries" in text and "promises no discovery" in text


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("a,x\nb,x\nc,y\nd,y.", "single sample"),
        ("a,x\nb,x\nc,X\nd,X", "letter case"),
        ("a,x\nb,x\nc,y\nd,y\nd,x", "'d' more than once, with different values"),
        ("a,\nb,\nc,\nd,", "Two groups"),
    ],
)
def test_slips_in_a_sample_sheet_are_refused(tmp_path, sheet, cause):
    (tmp_path / "m.csv").write_text("id,a,b,c,d\ng,1.5,2,3,5\nh,2,1,4.5,3\n")
    (tmp_path / "s.csv").write_text(f"sample,group\n{sheet}\n")
    with pytest.raises(ValueError, match=cause):
        Report(input=tmp_path / "m.csv", samples=tmp_path / "s.csv")

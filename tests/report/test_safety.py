"""No input is ever lost, and a batch survives bad files and interruptions."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pytest

from pi0lab.report import Report
from tests.report.test_report import contents, hear_ctrl_c, run, write_table

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, signals and /dev/fd")


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("abc"):
        write_table(Path(f"{name}.csv"), seed, m=200)
    return tmp_path


@pytest.mark.parametrize(
    ("place", "arguments"),
    [
        ("out/a/results.csv", ["a.csv", "out/a/results.csv"]),
        ("out/index.html", ["a.csv", "out/index.html"]),
        ("out/a/methods.md", ["a.csv", "b.csv", "--samples", "out/a/methods.md"]),
        ("out/Results.csv", ["out/Results.csv"]),
        ("out/parameters.yml", ["--config", "out/parameters.yml"]),
    ],
)
def test_an_input_is_never_overwritten(home, capsys, place, arguments):
    Path(place).parent.mkdir(parents=True)
    Path(place).write_text("input: ../a.csv\n")
    before = contents(home)
    assert run(*arguments, "-o", "out", "--force") == 2
    assert "its own input" in capsys.readouterr().err and contents(home) == before


def test_an_input_is_known_under_another_name(home, capsys):
    Path("out").mkdir()
    os.link("a.csv", "out/results.csv")
    assert run("a.csv", "-o", "out", "--force") == 2 and "its own input" in capsys.readouterr().err


def test_only_what_a_report_made_is_replaced(home, capsys):
    Path("p.txt").write_text("0.2\n0.7\n")
    assert run("p.txt", "-o", "out", "--scheduler", "not-an-address:x") == 0
    assert "no effect" in capsys.readouterr().err
    Path("out/results.xlsx").write_text("mine")
    assert run("p.txt", "-o", "out") == 2 and run("p.txt", "-o", "out", "--force") == 0
    assert Path("out/results.xlsx").read_text() == "mine"
    Path("other").mkdir()
    for name in ("report.html", "parameters.yml"):
        Path("other", name).write_text("mine")
    assert run("p.txt", "-o", "other") == 2


def test_a_lock_file_is_one_bad_entry_and_by_makes_a_report_for_each_value(home, capsys):
    pd.concat(pd.read_csv(f"{name}.csv").assign(test=f"{name}/1") for name in "ab").to_csv(
        "~both.csv", index=False
    )
    Path("~$x.xlsx").write_bytes(b"\5owner" + b" " * 100)
    assert run("~both.csv", "~$x.xlsx", "--by", "test", "-o", "out") == 2
    assert sorted(path.parent.name for path in home.glob("out/*/report.html")) == ["both_a_1", "both_b_1"]
    assert "test: b/1" in Path("out/both_b_1/parameters.yml").read_text()
    apart = pd.concat(pd.read_csv(path) for path in sorted(home.glob("out/*/results.csv")))
    assert Report(input="~both.csv", by="test").results["qvalue"].to_numpy() == pytest.approx(
        apart["qvalue"], nan_ok=True
    )


@posix
def test_an_interrupted_batch_leaves_an_index_and_no_worker_and_goes_on_later(home):
    command = [
        sys.executable,
        "-m",
        "pi0lab",
        "report",
        "a.csv",
        "b.csv",
        "c.csv",
        "-o",
        "out",
        "--jobs",
        "2",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=hear_ctrl_c) as process:
        while process.poll() is None and len(list(home.glob("out/*/report.html"))) < 2:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert (
            b"Traceback" not in process.communicate()[1]
        )  # which waits for every worker, as they share the pipe
    assert process.returncode == 1 and not list(home.rglob(".pi0lab-*"))
    assert Path("out/index.html").read_text(encoding="utf-8").count("Not made") == 1

    made = {name: Path("out", name, "report.html").stat().st_mtime_ns for name in "ab"}
    shutil.copy("c.csv", "b.csv")
    assert run(*command[4:]) == 0 and Path("out/c/report.html").exists()
    assert [Path("out", name, "report.html").stat().st_mtime_ns == made[name] for name in "ab"] == [
        True,
        False,
    ]
    Path("out/a/results.csv").write_text("id,pv")
    assert run(*command[4:]) == 2 and "changed after the report" in Path("out/index.html").read_text(
        encoding="utf-8"
    )


@posix
def test_streams_are_kept_with_the_report_in_an_awkward_environment(home, rng):
    pd.DataFrame(rng.normal(size=(50, 4)), columns=list("abcd")).rename("g{}".format).to_csv("m.csv")
    startup = home / "ipython/profile_default/startup"
    startup.mkdir(parents=True)
    (startup / "mine.py").write_text("import matplotlib; matplotlib.rcParams['text.usetex'] = True")
    reader, writer = os.pipe()
    os.write(writer, sheet := b"sample,group\na,x\nb,x\nc,y\nd,y\n")
    os.close(writer)
    command = [
        sys.executable,
        "-m",
        "pi0lab",
        "report",
        "/dev/stdin",
        "--samples",
        f"/dev/fd/{reader}",
        "-o",
        "out",
    ]
    with open("m.csv") as matrix, tempfile.TemporaryDirectory(prefix="ж" * 45) as long:
        environment = os.environ | {"IPYTHONDIR": str(home / "ipython"), "TMPDIR": long}
        subprocess.run(command, stdin=matrix, pass_fds=[reader], env=environment, check=True)
    os.close(reader)
    assert Path("out/piped_samples").read_bytes() == sheet
    assert "samples: piped_samples" in Path("out/parameters.yml").read_text()

"""Time whole commands beside their peers: `python benchmarks/commands.py [WORD...]`, in a git checkout.

The earlier release's report needs `pip install mistune`. A row whose peer cannot run is skipped.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

ROOT = Path(__file__).parents[1]
EARLIER = "39a47f1"  # the last release whose report ran in a kernel
PI0LAB = [sys.executable, "-m", "pi0lab"]
QVALUE = "library(qvalue); x <- read.csv('20000.csv'); print(qvalue(x$pvalue)$pi0)"
REPORT = [*PI0LAB, "report", "../4000.csv", "-o", "out"]

# label: the rows of its table, then ours and the peer's as (command, folder). Python imports from that folder first.
CASES = {
    "--help / import numpy": (0, ([*PI0LAB, "--help"], "."), ([sys.executable, "-c", "import numpy"], ".")),
    "estimate, 20,000 rows / Rscript with qvalue": (
        20_000,
        ([*PI0LAB, "estimate", "20000.csv"], "."),
        (["Rscript", "-e", QVALUE], "."),
    ),
    "estimate, 10 million rows / pandas.read_csv": (
        10_000_000,
        ([*PI0LAB, "estimate", "10000000.csv"], "."),
        ([sys.executable, "-c", "import pandas; pandas.read_csv('10000000.csv')"], "."),
    ),
    f"report, 4,000 rows / commit {EARLIER}": (4000, (REPORT, "ours"), (REPORT, "earlier")),
}


def write_table(m, path):
    """In DESeq2's layout, with three in ten nulls false."""
    rng = np.random.default_rng(0)
    p, other = rng.uniform(size=m) ** np.where(rng.uniform(size=m) < 0.3, 8, 1), rng.normal(size=m).round(5)
    columns = {"gene": np.strings.add("g", np.arange(m).astype("U8")), "baseMean": np.exp(3 + other).round(3)}
    columns |= {
        "log2FoldChange": other,
        "lfcSE": np.abs(other),
        "stat": other,
        "pvalue": p,
        "padj": p.round(4),
    }
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def seconds(command, folder):
    source = folder if folder.name == "earlier" else ROOT
    start = time.perf_counter()
    subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(source)},
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start


with tempfile.TemporaryDirectory() as name:
    home = Path(name)
    (home / "ours").mkdir()
    subprocess.run(["git", "clone", "-q", ROOT, home / "earlier"], check=True)
    subprocess.run(["git", "checkout", "-q", EARLIER], cwd=home / "earlier", check=True)
    print("| Ours / peer | Seconds, the best of five | Ratio |\n|---|---|---|")
    for label, (rows, *sides) in CASES.items():
        if not all(word in label for word in sys.argv[1:]):
            continue
        write_table(rows, home / f"{rows}.csv")
        try:
            seconds(sides[1][0], home / sides[1][1])
        except (FileNotFoundError, subprocess.CalledProcessError) as error:
            print(f"| {label} | skipped: {(getattr(error, 'stderr', '') or str(error)).splitlines()[-1]} | |")
            continue
        ours, theirs = np.min([[seconds(c, home / f) for c, f in sides] for _ in range(5)], axis=0)
        print(f"| {label} | {ours:.2f} / {theirs:.2f} | {ours / theirs:.2f} |", flush=True)

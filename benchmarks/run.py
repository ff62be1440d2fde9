"""Time pi0lab beside its peers on the same input: `python benchmarks/run.py [WORD...]`. Needs Linux or macOS."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
R_PACKAGES = {
    "qvalue": "qvalue",
    "convest": "limma",
    "lmFit": "limma",
    "edgeR": "edgeR",
    "edgeR_qvalue": "qvalue",
    "ihw": "IHW",
}
M = 1_000_000

# label: our job, the peer's, how closely the answers must agree (None: they differ by design), what to prepare
CASES = {
    "q-values, 10M / R qvalue": (("qvalues_smoother", 10 * M), ("qvalue", 10 * M), 1e-4, None),
    "q-values, 10M / SciPy BH": (("qvalues", 10 * M), ("scipy_bh", 10 * M), 1e-9, None),
    "q-values, 10M / statsmodels BH": (("qvalues", 10 * M), ("statsmodels_bh", 10 * M), 1e-9, None),
    "convex, 100k / limma convest": (("convex", 100_000), ("convest", 100_000), 1e-2, None),
    "linear_test, 450k / limma lmFit": (("linear_test", 450_000), ("lmFit", 450_000), 1e-9, "matrix"),
    "count_test, airway / edgeR and limma": (("airway", 0), ("edgeR", 0), 1e-6, "airway"),
    "analyse, airway / edgeR, limma and qvalue": (("analyse_airway", 0), ("edgeR_qvalue", 0), 1e-6, "airway"),
    "weights, lymphoma / dense solve": (("lymphoma_weights", 0), ("lymphoma_weights", 1), 0.02, None),
    "weights, 100k / one pass": (("weights", 100_000), ("correlation_pass", 100_000), None, "matrix"),
    "CEO, Spira / R IHW": (("ceo_spira", 0), ("ihw", 0), None, "spira"),
    "true_discoveries, leukaemia / sanssouci": (("leukaemia_floor", 0), ("leukaemia_floor", 1), None, None),
    "count_test, 60k x 1,000 / 6k x 1,000": (("count_test", 60_000), ("count_test", 6000), None, None),
    "count_test, 60k x 1,000 / 60k x 100": (
        ("count_test", 60_000),
        ("count_test_by_samples", 100),
        None,
        None,
    ),
    "CEO, 1M / 100k": (("ceo", M), ("ceo", M // 10), None, None),
    "auto and interval, 450k / 45k": (
        ("auto_with_interval", 450_000),
        ("auto_with_interval", 45_000),
        None,
        "matrix",
    ),
    "report, 10M / 1M": (("report_command", 10 * M), ("report_command", M), None, "table"),
    "every estimator, 10M / 1M": (("every_estimator", 10 * M), ("every_estimator", M), None, None),
    "sorting, 10M / 1M": (("sort", 10 * M), ("sort", M), None, None),
}


class Unavailable(Exception):
    pass


@cache
def measure(name, size, folder):
    """Seconds, peak MiB and the answer of one job, run in a process of its own."""
    command = [sys.executable, HERE / "jobs.py"]
    if name in R_PACKAGES:
        probe = ["Rscript", "-e", f"library({R_PACKAGES[name]})"]
        if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
            raise Unavailable(f"R with the package {R_PACKAGES[name]} is not installed")
        command = ["Rscript", HERE / "peers.R"]
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen([*command, name, str(size), folder], stdout=subprocess.PIPE, stderr=errors)
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        errors.seek(0)
        if status:
            text = errors.read()
            absent = "FileNotFoundError: The Spira" in text or "ModuleNotFoundError" in text
            raise Unavailable(text.splitlines()[-1]) if absent else RuntimeError(f"{name} failed:\n{text}")
    seconds, answer = json.loads(printed.splitlines()[-1])
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), answer


def main(words):
    print(
        "| Ours / peer | Seconds | Time ratio | Peak MiB | Memory ratio | Answers |\n|---|---|---|---|---|---|"
    )
    disagreements = 0
    with tempfile.TemporaryDirectory() as folder:
        for label, (ours, theirs, tolerance, needs) in CASES.items():
            if words and not any(word in label for word in words):
                continue
            try:
                for _, size in (ours, theirs) if needs else ():
                    measure(f"prepare_{needs}", size, folder)
                (t, mib, a), (peer_t, peer_mib, b) = measure(*ours, folder), measure(*theirs, folder)
            except Unavailable as reason:
                print(f"| {label} | skipped: {reason} | | | | |")
                continue
            agree = tolerance is None or abs(a - b) <= tolerance * abs(b)
            disagreements += not agree
            verdict = "" if tolerance is None else "agree: " if agree else "DISAGREE: "
            print(
                f"| {label} | {t:.3g} / {peer_t:.3g} | {t / peer_t:.3g} | {mib:.0f} / {peer_mib:.0f} "
                f"| {mib / peer_mib:.2f} | {verdict}{a:.4g} / {b:.4g} |",
                flush=True,
            )
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

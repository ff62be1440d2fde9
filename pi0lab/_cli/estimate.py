"""`pi0lab estimate`. For a healthy table it loads neither pandas nor SciPy."""

import argparse
import json

from .._analysis.settings import in_shell
from .._base import check_choice
from .._files.results import Request, read_results
from .._guarantees.step_up import USUAL_LEVEL, passing
from .._pi0.estimate import estimate_from
from .._pi0.evidence import Evidence
from .._pi0.methods import METHODS
from .shared import estimate_line, method_options


def run(arguments: argparse.Namespace) -> int:
    method, options = arguments.method or "auto", method_options(arguments.options)
    check_choice("method", method, METHODS)
    choices = {
        name: getattr(arguments, name) for name in ("column", "sheet", "scale", "where", "id", "total_tests")
    }
    request = Request(**choices, keep_placeholders=bool(arguments.keep_placeholders))
    read = read_results(arguments.file, request, ids=False)
    data = Evidence(read.p, None, read.notes, arguments.total_tests, read.filtered)
    fit = estimate_from(data, method, options)
    warnings = list(map(in_shell, fit.warnings))
    interval, missing = fit.interval(), len(read.p) - fit.m
    found = passing(data.ordered, USUAL_LEVEL, total=data.total)
    if arguments.json:
        result = {"pi0": fit.pi0, "method": fit.method, "interval": interval, "m": fit.m, "missing": missing}
        print(
            json.dumps(result | {"column": read.column, "warnings": warnings, "discoveries": found}, indent=2)
        )
    else:
        column = f" in the column {read.column!r}" if read.column else ""
        print(
            f"{fit.m:,} p-values{column}, {missing:,} missing; {found:,} pass Benjamini-Hochberg at {USUAL_LEVEL:.0%}."
        )
        print(estimate_line(fit.method, fit.pi0, interval), interval.note, *warnings, sep="\n")
    return 0

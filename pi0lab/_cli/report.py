"""`pi0lab report`."""

import argparse
import logging
import sys

from .._analysis.settings import FLAGS, checked
from .._base import InputError, Named
from .._base.paths import expanded
from ..report._inputs.stored import load
from ..report._running.batch import make_batch
from ..report._running.folders import record_of
from ..report._running.run import make_report
from .shared import estimate_line, method_options

# Dask logs pages about a fault that is reported here in a line.
_NOISY_LOGGERS = [f"distributed.{part}" for part in ("batched", "client", "core", "protocol.pickle")]
_NOISY_LOGGERS += ["tornado.application"]


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.files) == bool(arguments.config):
        raise InputError("Give either input files or --config.")
    if arguments.jobs == 0:
        raise InputError("--jobs must be at least 1.")
    entries: list[Named]
    entries, batch = [{"input": file} for file in arguments.files], len(arguments.files) > 1
    if arguments.config:
        entries, batch = load(arguments.config)
    flags = {k: v for k, v in vars(arguments).items() if k in FLAGS and v is not None}
    if arguments.method or arguments.options:  # stored options belong to the stored method
        flags["options"] = method_options(arguments.options)
    flags |= {"group": None} if arguments.formula and not arguments.group else {}  # as it takes that place
    entries = [entry | flags for entry in entries]
    if not all(entry.get("input") for entry in entries):
        checked({key: value for entry in entries for key, value in entry.items() if key != "name"})
        raise InputError("Every report needs an input file: give it as 'input'.")

    batch = batch or checked(entries[0]).is_batch
    if arguments.scheduler:
        for name in _NOISY_LOGGERS:
            logging.getLogger(name).disabled = True
        if not batch:
            print(
                "pi0lab: --scheduler has no effect on a single report, which is made here.", file=sys.stderr
            )
    if batch:
        summaries = make_batch(
            entries, arguments.output, arguments.force, arguments.jobs, arguments.scheduler, arguments.config
        )
    else:
        earlier = record_of(expanded(arguments.output)).get("summary")
        summaries = [make_report(checked(entries[0]), arguments.output, arguments.force, arguments.config)]
        print(f"This replaces the earlier report there, {earlier['title']!r}.\n" if earlier else "", end="")
    for each in summaries:
        _print_summary(each)
    print(f"Open {arguments.output / ('index.html' if batch else 'report.html')}")
    failures = [each["bad_input"] for each in summaries if "error" in each]
    return 0 if not failures else 2 if all(failures) else 1


def _print_summary(summary: Named) -> None:
    name = f"{summary['name']}: " if "name" in summary else ""
    if "error" in summary:
        print(f"pi0lab: {name}{summary['error']}", file=sys.stderr)
        return
    column = f" in the column {summary['column']!r}" if summary["column"] else ""
    print(
        f"{name}{summary['m']:,} p-values{column}; {summary['discoveries']:,} pass at FDR {summary['alpha']:g}, "
        f"and at least {summary['proved']:,} of those are real."
    )
    line = estimate_line(summary["method"], summary["pi0"], summary["interval"])
    print(*(f"  {text}" for text in [line, *summary.get("remarks", []), *summary["warnings"]]), sep="\n")

"""The command line. Exit status: 0 done, 2 bad input or usage, 1 anything else."""

import argparse
import importlib
import io
import signal
import sys
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from pathlib import Path

from .. import __version__
from .._analysis.settings import FLAGS, KINDS, OPTIONS, Settings, in_shell
from .._base import InputError, Named

_FOR_ESTIMATE = "column scale where id total_tests keep_placeholders sheet method options"
_NO_MEMORY = "Memory ran out. Use a larger machine, or fewer --jobs."
_NUMBERS: dict[object, type] = {int: int, int | None: int, float: float, float | None: float}


class _Once(argparse.Action):
    """argparse would keep the last of a repeated flag, in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        found: argparse.Namespace,
        value: object,
        flag: str | None = None,
    ) -> None:
        if getattr(found, self.dest) is not None:
            hint = ' For two columns: --formula "~ a * b"' if self.dest == "group" else ""
            parser.error(f"{flag} was given twice, but takes one value.{hint}")
        setattr(found, self.dest, value)


def _add_settings(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        option, kind, default = OPTIONS[name], KINDS[name], getattr(Settings(), name)
        text = option.meaning + (f": {', '.join(option.choices)}" if option.choices else "")
        text += f" (default {default})" if default else ""
        how: Named = {"metavar": option.shown, "type": _NUMBERS.get(kind, str), "action": _Once}
        if kind is bool:
            how = {"action": "store_true", "default": None}
        elif name == "levels":
            how["nargs"] = "+"
        elif isinstance(default, list | dict):
            how["action"], text = "append", f"{text}; may be repeated"
        parser.add_argument(FLAGS[name], dest=name, help=text, **how)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "pi0lab", description="The share of true nulls, and false discovery rates."
    )
    parser.add_argument("--version", action="version", version=f"pi0lab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    estimate = commands.add_parser("estimate", help="print the estimate and warnings")
    _add_settings(estimate, _FOR_ESTIMATE.split())
    add = estimate.add_argument
    add("file", help="a results table; - is standard input")
    add("--json", action="store_true", help="print JSON")

    report = commands.add_parser("report", help="write a report for each file")
    add = report.add_argument
    add("files", nargs="*", metavar="FILE", help="results tables, or matrices with --samples")
    add("-o", "--output", required=True, type=Path, action=_Once, metavar="DIR", help="the folder to write")
    add("--config", type=Path, metavar="FILE.yml", help="a batch, or an earlier report's parameters.yml")
    _add_settings(report, FLAGS)
    add("--no-moderate", dest="moderate", action="store_const", const=False, help="ordinary t and F tests")
    add("--jobs", type=int, default=-1, help="reports made at once (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="make a batch's reports on this Dask cluster")
    add("--force", action="store_true", help="write into a folder that has other contents")

    add = commands.add_parser("notebooks", help="copy the notebooks, data and manual").add_argument
    add("folder", type=Path, metavar="DIR")
    add("--force", action="store_true", help="replace files that differ")
    return parser


def main(argv: list[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of a user's text
        sys.stdout.reconfigure(errors="backslashreplace")
    # Treated as Ctrl-C, so that working folders are removed; but not if they are ignored, as under nohup.
    stops = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous = {
        each: signal.signal(each, signal.default_int_handler) for each in stops if not signal.getsignal(each)
    }
    try:
        return int(importlib.import_module(f"{__package__}.{arguments.command}").run(arguments))
    except (InputError, OSError, MemoryError, BrokenExecutor) as error:
        reason = in_shell(error) if isinstance(error, InputError | OSError) else _NO_MEMORY
        print(f"pi0lab: {reason}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("pi0lab: interrupted.", file=sys.stderr)
        return 1
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)

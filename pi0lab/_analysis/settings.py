"""Every option, declared once. The flags, the checks, the report notebook and the manual's tables come from here."""

import difflib
import json
import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .._base import InputError, Named, check_choice, check_count, check_fraction
from .._base.where import conditions
from .._linear.result import ALTERNATIVES
from .._pi0.methods import METHODS

ANY, TABLE, MATRIX = "any input", "a results table", "a matrix with a sample sheet"
PATHS = ("input", "samples", "annotation")
_MOST_TOP = 1000
_SCALES = ("p", "neglog10", "log10", "neglog", "ln", "neglog2", "log2", "phred")


@dataclass(frozen=True)
class Option:
    meaning: str
    shown: str | None  # what follows the flag in a manual; None if there is no flag
    applies: str = ANY
    choices: tuple[str, ...] = ()
    flag: str = ""  # if it is not the name


def _option(default: object, *arguments: Any, **more: Any) -> Any:
    metadata = {"option": Option(*arguments, **more)}
    if isinstance(default, list | dict):
        return field(default_factory=type(default), metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Settings:
    """What is None or empty is found from the input, or does not apply."""

    input: str | None = _option(None, "a results table, or a matrix if there is a sample sheet", None)
    input_sha256: str | None = _option(None, "a checksum that the input must have", None)
    sheet: str | None = _option(None, "the sheet of a workbook, if several could be meant", "NAME")
    column: str | None = _option(
        None, "the column of raw p-values, by name or by position from 1", "COL", TABLE
    )
    scale: str | None = _option(None, "what that column holds", "SCALE", TABLE, _SCALES)
    where: Named = _option({}, "only these rows, or with != all others", "COL=VALUE")
    by: str | None = _option(None, "analyse each value of this column apart, as a batch", "COL", TABLE)
    id: list[str] = _option([], "the column of ids, or several for ids in parts", "COL")
    total_tests: int | None = _option(None, "the table lists only some of this many tests", "N", TABLE)
    keep_placeholders: bool = _option(False, "count a 0 or 1 that stands for no test", "", TABLE)
    samples: str | None = _option(None, "a sample sheet, CLS file or GEO series matrix", "SHEET", MATRIX)
    samples_sha256: str | None = _option(None, "a checksum that the sample sheet must have", None, MATRIX)
    group: str | None = _option(None, "the sheet's column of groups, if it is not named group", "COL", MATRIX)
    levels: list[str] = _option(
        [], "only these groups, the baseline first; COL=LEVEL names another column's", "GROUP", MATRIX
    )
    covariates: list[str] = _option(
        [], "a sheet's columns to adjust for, or a table's for CEO testing", "COL", flag="--covariate"
    )
    pair: str | None = _option(None, "the sheet's column of pairs or blocks", "COL", MATRIX)
    formula: str | None = _option(
        None, "a model of the sheet's columns, joined by +, * or :", "FORMULA", MATRIX
    )
    term: str | None = _option(None, "the formula's term to test, if not its last", "TERM", MATRIX)
    contrast: list[str] = _option([], "a comparison of levels; several, or all, make a batch", "A-B", MATRIX)
    subject: str | None = _option(None, "the sheet's column that repeats of one subject share", "COL", MATRIX)
    annotation: str | None = _option(None, "a table of ids with names, to join to the rows", "FILE")
    annotation_sha256: str | None = _option(None, "a checksum that the annotation must have", None)
    values: str | None = _option(
        None, "what the matrix holds", "KIND", MATRIX, ("counts", "intensities", "log")
    )
    log2: bool = _option(False, "the matrix is not yet on a log scale", "", MATRIX)
    zeros: str | None = _option(
        None, "what stands for no value", "WAY", MATRIX, ("missing", "add-one", "true", "lowest")
    )
    normalise: str = _option(
        "auto", "how to centre logged samples", "WAY", MATRIX, ("auto", "robust", "median", "none")
    )
    moderate: bool | str | None = _option(
        None, "share variances between rows: true, false, or trend as for counts", "trend", MATRIX
    )
    alternative: str = _option("two-sided", "the direction tested", "SIDE", MATRIX, ALTERNATIVES)
    robust: bool = _option(False, "make the robust list the main one", "", MATRIX)
    min_fold: float | None = _option(None, "test against this least fold change, such as 1.5", "FOLD", MATRIX)
    method: str = _option("auto", "the estimator of π0", "NAME", choices=tuple(METHODS))
    options: Named = _option({}, "the estimator's options", "NAME=VALUE", flag="--option")
    ceo: str = _option("anchored", "the method of CEO testing", "NAME", choices=("anchored", "crossfit"))
    show_ceo: bool = _option(
        False, "name CEO testing in the methods, as giving ceo or a table's covariates does", None
    )
    alpha: float = _option(0.05, "the false discovery rate", "RATE")
    seed: int = _option(0, "the seed of the random steps", "N")
    top: int = _option(20, "how many rows the page shows at first", "N")
    title: str | None = _option(None, "the page's heading", "TEXT")
    legacy: bool = _option(
        False, "draw random numbers, and estimate π0 for CEO testing, as formats 1 and 2 did", None
    )
    from_format: int | None = _option(None, "set by a migration for that one run, and never stored", None)

    @property
    def is_batch(self) -> bool:
        return bool(self.by) or len(self.contrast) > 1 or self.contrast == ["all"]


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Settings)}
KINDS = {each.name: each.type for each in fields(Settings)}
FLAGS = {
    name: option.flag or f"--{name.replace('_', '-')}"
    for name, option in OPTIONS.items()
    if option.shown is not None
}
_TEXT = r'"(?:[^"\\]|\\.)*"'
_ADVICE = re.compile(rf"(?<![\w'\"=-])({'|'.join(FLAGS)})=({_TEXT}|\[{_TEXT}(?:, {_TEXT})*\]|True|N)(?!\w)")


def in_shell(message: object) -> str:
    """A message whose advice, given as keywords, has become flags."""

    def typed(found: re.Match[str]) -> str:
        flag, value = FLAGS[found[1]], found[2]
        if value in ("True", "N"):
            return flag if value == "True" else f"{flag} N"
        words = [shlex.quote(word) for word in json.loads(value if value[0] == "[" else f"[{value}]")]
        if flag == "--levels":
            return " ".join([flag, *words])
        return " ".join(flag + ("=" if word.lstrip("'").startswith("-") else " ") + word for word in words)

    return _ADVICE.sub(typed, str(message))


def checked(given: Mapping[str, object], *, is_matrix: bool = False) -> Settings:
    """Settings from a mapping in which None means the default."""
    for name in given.keys() - OPTIONS.keys():
        close = difflib.get_close_matches(str(name)[:80], OPTIONS, 1)
        hint = f"Did you mean {close[0]!r}?" if close else f"The parameters are {', '.join(OPTIONS)}."
        raise InputError(f"Unknown parameter {name!r:.80}. {hint}")
    typed: Named = {
        name: _typed(name, KINDS[name], value) for name, value in given.items() if value is not None
    }
    result, kind = Settings(**typed), MATRIX if is_matrix or typed.get("samples") else TABLE
    if "show_ceo" not in given and "ceo" in typed or (kind == TABLE and result.covariates):
        result = replace(result, show_ceo=True)
    for name, value in typed.items():
        if OPTIONS[name].choices:
            check_choice(name, value, OPTIONS[name].choices)
        if OPTIONS[name].applies not in (ANY, kind) and value not in (
            getattr(Settings(), name),
            "none",
            "missing",
        ):
            raise InputError(f"{name} applies to {OPTIONS[name].applies}, but this is {kind}.")
    check_fraction("alpha", result.alpha)
    check_count("seed", result.seed, least=0)
    if check_count("top", result.top, least=0) > _MOST_TOP:
        raise InputError(f"top may be at most {_MOST_TOP:,}; got {result.top}. results.csv has every row.")
    if result.total_tests is not None:
        check_count("total_tests", result.total_tests)
    if result.moderate not in (None, True, False, "trend"):
        raise InputError(f"moderate must be true, false or trend; got {result.moderate!r:.80}.")
    if result.min_fold is not None and not (
        type(result.min_fold) in (int, float) and 1 < result.min_fold < 1e9
    ):
        raise InputError(f"min_fold must be a fold change above 1, such as 1.5; got {result.min_fold!r:.80}.")
    if result.formula and result.group:
        raise InputError("A formula takes the place of group. Put that column in the formula, or drop one.")
    if result.log2 and result.values == "log":
        raise InputError("log2 takes logarithms, but values says that they were taken already. Drop one.")
    return result


def _typed(name: str, kind: object, value: Any) -> object:
    value = (
        value.tolist() if hasattr(value, "tolist") else value
    )  # NumPy's and pandas' own types cannot be stored
    if kind == list[str]:
        return [_typed(name, str, item) for item in (value if isinstance(value, list | tuple) else [value])]
    if type(value) in (int, float) and OPTIONS[name].shown in (
        "COL",
        "GROUP",
    ):  # a position, or a label such as 10
        return str(value).removesuffix(".0")
    if kind in (str, str | None):
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"{name} must be text; got {value!r:.80}. In a YAML file, put it in quotes.")
        return os.fspath(value)
    if kind in (float, float | None) and isinstance(value, str):  # YAML reads 1e-3 as text
        try:
            return float(value)
        except ValueError:
            return value
    if kind is bool and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false; got {value!r:.80}.")
    if name == "options":
        if not (isinstance(value, dict) and all(isinstance(key, str) for key in value)):
            raise InputError(f"options must map a method's option names to values; got {value!r:.80}.")
        return {key: each.tolist() if hasattr(each, "tolist") else each for key, each in value.items()}
    return conditions(value) if name == "where" else value

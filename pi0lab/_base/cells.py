"""One cell of text, as people and programs write numbers and labels."""

import re
import unicodedata

MISSING_MARKS = ["", ".", "-", "--", "?", "–", "—", "missing", "ND", "n.a."]
MISSING_MARKS += ["NA", "N/A", "NaN", "-nan", "<NA>", "NULL", "None"]  # from programs
MISSING_MARKS += ["#NA", "#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"]
_MISSING = frozenset(mark.lower() for mark in MISSING_MARKS)

_LONGEST_NUMBER = 1000  # characters; a p-value of 1e-308 written out in full has about 330
PLAIN = r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?"
_NUMBER = re.compile(rf"{PLAIN}|[+-]?inf(inity)?", re.ASCII)
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[<>+-]?\d*,\d+([eE][+-]?\d+)?")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def shows_decimal_comma(cell: str) -> bool:
    """Whether the comma in `cell` can only be a decimal mark."""
    return bool(_DECIMAL_COMMA.fullmatch(cell)) and not _THOUSANDS.fullmatch(cell)


def number(cell: str, decimal_comma: bool = True) -> float | None:
    """The value of `cell`, a bound such as <1e-16 counting as its limit; None if it is no number."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = as_label(_RAISED.sub(r"^\g<0>", cell)).lower().replace("−", "-").replace("–", "-")
    text = re.sub(r" ?[×x] ?10(\^|(?=-))", "e", re.sub(r"^10\^", "1e", text.lstrip("<>≤≥= ").rstrip("* ")))
    if _THOUSANDS.fullmatch(text) and ("." in text or text.count(",") > 1):
        text = text.replace(",", "")
    elif decimal_comma or shows_decimal_comma(text):
        text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else None


def as_label(text: str) -> str:
    """For matching alone: one spelling of characters that look alike, such as the two forms of µ."""
    return unicodedata.normalize("NFKC", text).strip()

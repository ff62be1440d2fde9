"""A remark about the input that a user should read."""

import json
from functools import cache
from string import Formatter
from typing import Any

from .checks import listed
from .paths import table_beside

SEVERITIES = ("fault", "grave", "warning", "note")  # the worst first; findings.toml says what each means


class Finding(str):
    """Text of the form "code: message", with both parts and a `severity` as attributes."""

    __slots__ = ()

    @classmethod
    def of(cls, code: str, message: str) -> "Finding":
        return cls(f"{code}: {message}")

    @classmethod
    def each(cls, messages: dict[str, str]) -> tuple["Finding", ...]:
        return tuple(cls.of(code, message) for code, message in messages.items())

    @property
    def code(self) -> str:
        return self.partition(": ")[0]

    @property
    def message(self) -> str:
        return self.partition(": ")[2]

    @property
    def severity(self) -> str:
        """From the worst down: "fault", "grave", "warning", or "note" for one that asks nothing of you."""
        return next((name for name, codes in catalogue().items() if self.code in codes), "warning")


@cache
def catalogue() -> dict[str, dict[str, dict[str, str]]]:
    """For each severity, its codes with their meanings and messages."""
    return table_beside(__file__)


class _Formatter(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if spec == "json":
            return json.dumps(value, ensure_ascii=False)
        return listed(value) if spec == "list" else format(value, spec)


def finding(code: str, wording: str = "text", /, **facts: object) -> Finding:
    """One of the catalogue's messages, filled in."""
    entry = next(codes[code] for codes in catalogue().values() if code in codes)
    return Finding.of(code, _Formatter().format(entry[wording].replace("\n", " "), **facts))


def setting(name: str, value: str | list[str]) -> str:
    """Advice, as a keyword in Python. The command line and the page turn it into a flag."""
    return f"{name}={json.dumps(value, ensure_ascii=False)}"

"""What a report says in plain text. The wording is in words.txt."""

import platform
from functools import cache
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd
import scipy

from ... import __version__
from ..._analysis.settings import in_shell
from ..._analysis.study import CONFIDENCE, Study
from ..._base import Named
from ..._base.references import REFERENCES
from ..._linear import counts
from ..._pi0.methods import METHODS

VERSIONS = {"pi0lab": __version__, "python": platform.python_version()}
VERSIONS |= {library.__name__: library.__version__ for library in (np, scipy, pd)}


@cache
def templates() -> jinja2.Environment:
    """The templates of HTML escape whatever they show."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=jinja2.select_autoescape(),
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"comma": "{:,}".format, "percent": lambda share: f"{100 * share:g}%"}
    environment.globals |= {"say": say, "lines": lines, "cited": cited, "counts": counts, "METHODS": METHODS}
    environment.globals |= {"CONFIDENCE": CONFIDENCE, "REFERENCES": REFERENCES, "VERSIONS": VERSIONS}
    return environment


def lines(macro: str, study: Study) -> list[str]:
    """What a macro of words.txt says. A form feed parts its answers."""
    text = getattr(templates().get_template("words.txt").module, macro)(study)
    return [" ".join(part.split()) for part in text.split("\f")]


def say(macro: str, study: Study) -> str:
    return " ".join(lines(macro, study)).strip()


def cited(text: str) -> list[str]:
    return sorted(key for key, work in REFERENCES.items() if work.short in text)


def record(study: Study) -> Named:
    """What the command line and a batch's index say about a report."""
    fit = study.fit
    return {
        "title": study.title,
        "column": study.given.column,
        "m": fit.m,
        "method": fit.method,
        "pi0": fit.pi0,
        "interval": list(fit.interval(CONFIDENCE)),
        "alpha": study.given.alpha,
        "discoveries": int(study.passed.sum()),
        "proved": study.floor.at_least if study.floor else 0,
        "contrast_of": f"{study.given.input_sha256} {study.given.where}" if study.given.contrast else None,
        "verdict": lines("verdict", study)[0],
        "severity": study.severity,
        "cause": in_shell(study.findings[0].message) if study.severity != "note" else "",
        "remarks": list(filter(None, [say("compared", study), say("holding", study)])),
        "warnings": list(map(in_shell, study.findings)),
    }

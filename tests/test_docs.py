"""The examples and links of the README and the docs."""

import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import pi0lab
from book import generated
from pi0lab._cli import main
from pi0lab._pi0.methods import METHODS
from tests.report.test_report import write_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    write_table(tmp_path / "results.csv")
    samples = pd.DataFrame({"arm": list("ab" * 4), "age": rng.integers(20, 70, 8)}).rename("s{}".format)
    samples.to_csv("samples.csv")
    pd.DataFrame(rng.normal(size=(200, 8)), columns=samples.index).rename("g{}".format).to_csv("matrix.csv")
    Path("batch.yml").write_text("".join(blocks(page, "yaml")))

    obs = pd.DataFrame({"mouse": list("uvwxyz") * 20, "arm": list("ab") * 60}).rename("cell{}".format)
    names = {
        "cells": SimpleNamespace(X=rng.poisson(3, (120, 200)), obs=obs, var=pd.DataFrame(index=range(200)))
    }
    for code in blocks(page, "python"):
        exec(code, names)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("pi0lab "):
            assert main(shlex.split(line, comments=True)[1:]) == 0
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_generated_tables_are_up_to_date():
    stale = [
        path.name for path, text in generated.fresh().items() if path.read_text(encoding="utf-8") != text
    ]
    assert stale == [], "run: python -m book.generated"


def test_every_method_and_function_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    functions = [name for name in pi0lab.__all__ if name.islower()]
    assert [name for name in [*METHODS, *functions] if f"`{name}`" not in text] == []

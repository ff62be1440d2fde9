"""A slider and the folded solutions, in a JupyterLab of our own on loopback."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from book.notebooks import find, fold, tagged
from tests.browser import needs_chromium, new_page

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds, for a busy machine


@contextmanager
def jupyterlab(folder):
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(folder / ".home") for name in homes} | {"PYTHONPATH": str(ROOT)}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    env["JUPYTER_TOKEN"] = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=",
    ]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=folder, env=env) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not list(folder.glob(".home/jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(0.1)
            yield json.loads(next(folder.glob(".home/jpserver-*.json")).read_text())
        finally:
            server.terminate()


def move_the_slider(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    figure = page.locator(".widget-output img")
    before = figure.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    page.wait_for_function(
        "before => ![before, undefined].includes(document.querySelector('.widget-output img')?.src)",
        arg=before,
    )
    assert figure.get_attribute("src") != before


def exercises():
    """Two with solutions. The parts of each printed word are joined only when its cell has run."""
    solution = {"tags": ["solution"]}
    return [
        new_markdown_cell("## Exercises\n\n**1.** The first question."),
        new_markdown_cell("**Solution.** Secret words.", metadata=solution),
        new_code_cell("print('Secret', 'output')", metadata=solution),
        new_markdown_cell("**2.** The second question."),
        new_code_cell("print('Secret', 'again')", metadata=solution),
        new_markdown_cell("## Further reading"),
        new_code_cell("print('All', 'done')"),
    ]


def open_a_solution(page):
    page.get_by_text("All done").wait_for()
    shown = page.locator(".jp-Notebook").inner_text()
    assert "The second question" in shown and "Secret" not in shown
    page.get_by_text("2 cells hidden").click()
    page.get_by_text("Secret output").wait_for()
    shown = page.locator(".jp-Notebook").inner_text()
    assert "Secret words" in shown and "Secret again" not in shown


@needs_chromium
@pytest.mark.parametrize("name", ["01", "02", "05"])
def test_after_run_all_a_slider_works_and_solutions_stay_hidden(tmp_path, name):
    lesson = nbformat.read(*find(ROOT / "notebooks", [name]), as_version=4)
    last = next(i for i, cell in enumerate(lesson.cells) if tagged(cell, "slider"))
    assert tagged(lesson.cells[last], "skip-execution")
    lesson.cells = [cell for cell in lesson.cells[: last + 1] if cell.cell_type == "code"] + exercises()
    fold(lesson)
    nbformat.write(lesson, tmp_path / "lesson.ipynb")
    with jupyterlab(tmp_path) as server, new_page(1200, 6000) as page:
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(f"{server['url']}lab/tree/lesson.ipynb?token={server['token']}")
        move_the_slider(page)
        open_a_solution(page)

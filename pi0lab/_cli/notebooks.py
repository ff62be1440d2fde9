"""`pi0lab notebooks`."""

import argparse
from pathlib import Path

from .._base import InputError, listed
from .._base.paths import DATA, DOCS, NOTEBOOKS, expanded


def _is_source(path: Path) -> bool:
    return path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts)


def _relinked(path: Path) -> bytes:
    """In the copy the notebooks are one level higher, with the manual among them."""
    if path.suffix == ".ipynb":
        return path.read_bytes().replace(b"../docs/", b"docs/")
    if path.suffix == ".md":
        return path.read_bytes().replace(b"](../notebooks/", b"](../")
    return path.read_bytes()


def run(arguments: argparse.Namespace) -> int:
    folder = expanded(arguments.folder)
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder.")
    copies = {
        target / path.relative_to(source): _relinked(path)
        for source, target in [(NOTEBOOKS, folder), (DATA, folder / "data"), (DOCS, folder / "docs")]
        if not (target.exists() and target.samefile(source))  # never over the originals
        for path in source.rglob("*.*")
        if _is_source(path)
    }
    copies = {
        new: content for new, content in copies.items() if not (new.exists() and new.read_bytes() == content)
    }
    if not arguments.force and (changed := [new.name for new in copies if new.exists()]):
        raise InputError(
            f"{folder} has its own {listed(changed)}. Name a new folder, or replace them with --force."
        )
    for new, content in copies.items():
        new.parent.mkdir(parents=True, exist_ok=True)
        new.write_bytes(content)
    print(f"The notebooks are in {folder}. Run `jupyter lab` there and start with 01_theory.ipynb.")
    return 0

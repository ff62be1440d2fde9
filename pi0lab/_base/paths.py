"""Where the data, notebooks and manual are: inside an installed package, or beside it in a checkout."""

import os
import tomllib
from pathlib import Path

from .types import Named

_PACKAGE = Path(__file__).parents[1]
IN_CHECKOUT = not (_PACKAGE / "_bundled").is_dir()
_ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_bundled"
DATA = _ROOT / "data"
DOCS = _ROOT / "docs"
NOTEBOOKS = _ROOT / "notebooks"


def table_beside(module: str) -> Named:
    """The TOML file that has the name of a module's file."""
    return tomllib.loads(Path(module).with_suffix(".toml").read_text(encoding="utf-8"))


def expanded(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. A name that starts with ~ but names no home, as Excel's ~$x.xlsx, is left alone."""
    return Path(os.path.expanduser(path))

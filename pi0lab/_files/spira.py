"""Find, download and check GEO's series matrix for the Spira data."""

import os
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from .._base import InputError
from .readers import read_matrix
from .samples import match
from .sheets import read_sheets

FILE = "GSE994_series_matrix.txt.gz"
URL = f"https://ftp.ncbi.nlm.nih.gov/geo/series/GSEnnn/GSE994/matrix/{FILE}"
PROBES = 22_215
GROUPS = {"never": 23, "former": 18, "current": 34}


def load(download: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    with warnings.catch_warnings():  # in Jupyter its progress bar asks for widgets, which it can do without
        warnings.filterwarnings("ignore", "IProgress not found")
        import pooch

    named = os.environ.get("PI0LAB_DATA_DIR")
    folders = [Path(folder).expanduser() for folder in (named, pooch.os_cache("pi0lab")) if folder]
    for folder in folders:
        if (folder / FILE).is_file():
            return _read(folder / FILE)
    if not download:
        raise FileNotFoundError(
            f"The Spira data are not here. Run `python run_all.py --download`, call spira(download=True), or "
            f"set PI0LAB_DATA_DIR to a folder that holds GEO's {FILE}."
        )
    try:
        folders[0].mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".download-", dir=folders[0]) as scratch:
            partial = Path(scratch, FILE)
            pooch.HTTPDownloader(progressbar=True, timeout=60)(URL, str(partial), None)
            result = _read(partial)
            partial.replace(folders[0] / FILE)
    except (OSError, InputError) as error:
        raise InputError(f"The download from {URL} failed, and nothing was kept: {error}") from None
    return result


def _read(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    matrix = read_matrix(path)
    titles = match(read_sheets(path), list(matrix.columns)).table.get("title", pd.Series([], dtype=str))
    groups = titles.str.lower().str.extract(f"({'|'.join(GROUPS)})", expand=False)
    sizes = groups.value_counts().to_dict()
    if matrix.shape != (PROBES, sum(GROUPS.values())) or sizes != GROUPS:
        raise InputError(
            f"{path} is not the Spira data: it has {len(matrix):,} probes and groups {sizes}, where "
            f"{PROBES:,} and {GROUPS} are expected."
        )
    samples = pd.DataFrame(
        {"group": pd.Categorical(groups, list(GROUPS))}, index=groups.index.rename("sample")
    )
    return np.log2(matrix.where(matrix > 0)), samples

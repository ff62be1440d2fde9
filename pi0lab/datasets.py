"""Real data sets and the papers' published tables. Origins and terms are in data/README.md."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ._base import InputError, check_choice, listed
from ._base.paths import DATA
from ._base.references import REFERENCES
from ._files import spira as _spira

__all__ = ["Dataset", "path", "published"]
__all__ += ["airway", "bladder", "cptac", "hedenfalk", "latin95_rots", "leukaemia", "lymphoma", "spira"]


@dataclass(frozen=True, repr=False, eq=False)
class Dataset:
    """A `matrix` with features in rows, and a table of its `samples` with a "group" column.

    Some have a table of their `features`: its column "changed" is the truth of a spike-in experiment.
    """

    matrix: pd.DataFrame
    samples: pd.DataFrame
    citation: str
    features: pd.DataFrame | None = None

    def select(self, *groups: str) -> "Dataset":
        """The samples of these groups. Tests take the first one named as the baseline."""
        if unknown := set(groups) - set(self.samples["group"]):
            raise InputError(
                f"No group {listed(unknown)}; the groups are {listed(self.samples['group'].unique())}."
            )
        samples = self.samples[self.samples["group"].isin(groups)]
        samples = samples.assign(group=pd.Categorical(samples["group"].astype(str), categories=groups))
        return Dataset(self.matrix[samples.index], samples, self.citation, self.features)

    def __repr__(self) -> str:
        groups = ", ".join(f"{size} {name}" for name, size in self.samples["group"].value_counts().items())
        return f"{len(self.matrix):,} features x {len(self.samples)} samples ({groups})\n{self.citation}"


def _bundled(name: str, source: str) -> Dataset:
    samples = pd.read_csv(DATA / f"{name}_samples.csv", index_col="sample", dtype={"sample": str})
    with np.load(DATA / f"{name}.npz") as stored:
        values = stored["scaled"] / 10.0 ** stored["decimals"]
        matrix = pd.DataFrame(values, index=pd.Index(stored["ids"], name="id"), columns=samples.index)
        known = {key: stored[key] for key in stored.keys() - {"scaled", "decimals", "ids"}}
    return Dataset(
        matrix, samples, str(REFERENCES[source]), pd.DataFrame(known, matrix.index) if known else None
    )


def lymphoma() -> Dataset:
    """Log expression ratios of 7,399 markers in 240 patients: groups "alive" and "dead" at follow-up."""
    return _bundled("lymphoma", "rosenwald2002")


def leukaemia() -> Dataset:
    """Log2 expression of 12,625 probes in 128 patients, with age and sex.

    The main B-cell groups are "NEG" (42), "BCR/ABL" (37) and "ALL1/AF4" (10); the rest are "other B-cell"
    and "T-cell".

    >>> leukaemia().select("NEG", "BCR/ABL").matrix.shape
    (12625, 79)
    """
    return _bundled("leukaemia", "chiaretti2004")


def airway() -> Dataset:
    """Read counts of 64,102 genes in four cell lines of airway smooth muscle, each "untrt" and "trt".

    The treatment is dexamethasone. The samples are paired by `cell_line`, and `features` has each gene's "symbol".
    The same data are in data/airway_counts.csv.gz and data/airway_samples.csv, as a lab would have them.
    """
    table = pd.read_csv(DATA / "airway_counts.csv.gz", index_col="id", keep_default_na=False)
    samples = pd.read_csv(DATA / "airway_samples.csv", index_col="sample")
    data = Dataset(table[samples.index], samples, str(REFERENCES["himes2014"]), table[["symbol"]])
    return data.select("untrt", "trt")


def cptac() -> Dataset:
    """Log2 intensities of 736 proteins in three runs each of "A" and "C": 36 are human ones spiked into yeast.

    The runs are not normalised, and 17 cells are 0, as in the source.

    >>> int(cptac().features["changed"].sum())
    36
    """
    return _bundled("cptac", "paulovich2010")


def latin95_rots() -> Dataset:
    """Log2 expression of 1,000 probe sets on five arrays each of "MNOP" and "QRST": 14 were spiked in."""
    return _bundled("latin95_rots", "cope2004")


def bladder() -> Dataset:
    """Log2 expression of every fifth of 22,283 probes in 40 "Cancer", 9 "Biopsy" and 8 "Normal" bladders.

    Cancer changes most genes. The samples' `batch` partly follows the groups.
    """
    return _bundled("bladder", "dyrskjot2004")


def spira(*, download: bool = False) -> Dataset:
    """Log2 expression of 22,215 probes in the airways of 23 "never", 18 "former" and 34 "current" smokers.

    GEO's series matrix GSE994 is not bundled. It is read from the folder PI0LAB_DATA_DIR or from the user's
    cache; if it is in neither, it is fetched with `download=True` and FileNotFoundError is raised without.
    The two cells that hold 0 have no logarithm and are NaN.
    """
    return Dataset(*_spira.load(download), str(REFERENCES["spira2004"]))


def hedenfalk() -> pd.DataFrame:
    """Permutation p-values (`p`) and absolute t statistics of 3,170 genes, BRCA1 against BRCA2 tumours.

    The citation is in `.attrs["citation"]`.
    """
    table = pd.read_csv(DATA / "hedenfalk.csv", dtype=object).astype(float)  # exact, unlike the fast parser
    table.attrs["citation"] = str(REFERENCES["hedenfalk2001"])
    return table


def path(name: str) -> Path:
    """Where a bundled table is, in a checkout or an installed package, for trying what reads files.

    >>> path("airway_samples.csv").read_text().splitlines()[0]
    'sample,group,cell_line'
    """
    check_choice("name", name, sorted(file.name for file in DATA.glob("*.csv*")))
    return DATA / name


def published(name: str) -> pd.DataFrame:
    """A paper's printed values, from data/published/`name`.csv, to set beside our own."""
    check_choice("name", name, sorted(path.stem for path in (DATA / "published").glob("*.csv")))
    return pd.read_csv(DATA / "published" / f"{name}.csv", keep_default_na=False, na_values=[""])

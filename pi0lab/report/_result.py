"""`analyse`, and what it returns."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from .._analysis import views
from .._analysis.settings import PATHS, Settings
from .._analysis.study import Study
from .._base import FilePath, Finding, InputError, Named, check_count
from .._base.paths import expanded
from .._guarantees.floor import TrueDiscoveries
from .._linear.result import LinearTests
from .._pi0.estimate import Pi0Estimate
from ._inputs.memory import gathered
from ._inputs.reading import Frames, studied
from ._page.words import say
from ._running import folders
from ._running.entries import Entry, entries_of

_SHOWN_ROWS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """The result of `analyse`. In Jupyter it shows the verdict, the three numbers and the top rows."""

    _study: Study
    _frames: Frames

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every row, in the input's order, with the columns of a report's results.csv."""
        return views.table_of(self._study)

    def top(self, count: int = 20) -> pd.DataFrame:
        """The rows with the smallest p-values: their names, effects, p-values, q-values and decisions."""
        study = self._study
        table = views.table_of(study, study.best(check_count("count", count, least=0)))
        return table[[*filter(None, [study.label]), *study.effects, "pvalue", "qvalue", "significant"]]

    @property
    def tests(self) -> LinearTests | None:
        """The tests of a matrix's rows."""
        return self._study.tests

    @property
    def pi0(self) -> Pi0Estimate:
        """The estimate of the share of true nulls, as from `estimate_pi0`."""
        return self._study.fit

    @property
    def floor(self) -> TrueDiscoveries | None:
        """How many of the discoveries are real at least; None if the p-values are too faulty to say."""
        return self._study.floor

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Remarks on the input and the results, the worst first."""
        return self._study.findings

    @property
    def settings(self) -> Named:
        """Every choice, resolved. Given to `analyse` with the same data, they repeat this analysis."""
        files = ("input", "samples", "from_format", *(f"{name}_sha256" for name in PATHS))
        return {name: value for name, value in asdict(self._study.settings).items() if name not in files}

    @property
    def methods(self) -> str:
        """The methods paragraph."""
        return say("methods", self._study)

    @property
    def details(self) -> str:
        """A second paragraph of methods, for a supplement."""
        return say("details", self._study)

    def report(self, folder: FilePath, *, force: bool = False) -> Path:
        """Write the folder that `pi0lab report` would, and return its page. Data from memory are saved in it."""
        from ._running.run import make_report

        make_report(self._study, Path(folder), force, frames=self._frames)
        return expanded(folder) / folders.PAGE

    def __repr__(self) -> str:
        parts = ("compared", "verdict", "changed", "passing", "proved", "holding")
        lines = [say(name, self._study) for name in parts]
        return "\n".join([*filter(None, lines), *(each for each in self.findings if each.severity != "note")])

    def _repr_html_(self) -> str:
        from ._page.page import part

        return part("in_jupyter", self._study, self.top(_SHOWN_ROWS))


class Analyses(dict[str, Analysis]):
    """What `analyse` gives for a batch: an `Analysis` under each report's name."""

    @property
    def table(self) -> pd.DataFrame:
        """The contrasts side by side, or the parts of a table one below another."""
        tables = {name: each.table for name, each in self.items()}
        return views.joint(tables) if next(iter(self.values())).tests else pd.concat(tables.values())

    def report(self, folder: FilePath, *, force: bool = False) -> Path:
        """Write a report of each, and return the page of their index."""
        from ._running.batch import write_index
        from ._running.run import make_report

        folders.check_batch_folder(home := expanded(folder).absolute(), force)
        made = []
        for name, each in self.items():
            study, frames = each._study, each._frames  # noqa: SLF001
            made.append({"name": name, **make_report(study, home / name, force, None, frames, "from Python")})
        with folders.scratch_near(home) as scratch:
            write_index(made, home, scratch)
        return expanded(folder) / folders.INDEX

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}\n{each!r}" for name, each in self.items())


def analyse(data: object, samples: object = None, **settings: object) -> Analysis | Analyses:
    """The whole analysis that `pi0lab report` makes, from data in memory or in files.

    `data` is a matrix with features in rows (a DataFrame, an array or AnnData), a results table, p-values, the
    result of `linear_test` or `count_test`, or a path. Columns of text, such as gene symbols, are carried along.
    `samples` is a DataFrame or a path whose index or id column names the matrix's samples; AnnData's `obs` is the
    default. The `settings` are a report's parameters, which docs/reports.md lists. Those that make a batch, `by`
    or several contrasts, give `Analyses`.

    >>> from pi0lab import datasets
    >>> data = datasets.airway()
    >>> result = analyse(data.matrix.join(data.features), data.samples, pair="cell_line")
    >>> result.top(3)["symbol"].tolist()
    ['ZBTB16', 'CACNB2', 'DUSP1']
    """
    given, frames = gathered(data, samples, settings)
    parts = {name: Analysis(study, frames) for name, study in studies(given, frames).items()}
    return parts.get("") or Analyses(parts)


def studies(given: Settings, frames: Frames) -> dict[str, Study]:
    """One, with no name, unless the settings make a batch."""
    entries = entries_of([(None, given)], frames) if given.is_batch else [Entry("", given)]
    for entry in entries:
        if entry.error:
            raise InputError(entry.error)
    found = {entry.name: studied(entry.given, frames) for entry in entries}
    for study in found.values():
        study.standard  # noqa: B018 (so that bad settings are refused now)
    return found

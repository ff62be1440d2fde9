"""The report as its notebook shows it."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING

from .._analysis.settings import OPTIONS, checked
from .._base import FilePath, InputError, check_choice, listed
from .._base.paths import expanded

if TYPE_CHECKING:
    import pandas as pd

# The parameters that every saved report notebook sets. The earliest look each one up, so this list cannot grow.
PARAMETERS = tuple(
    """input input_sha256 sheet column scale where by id total_tests keep_placeholders samples samples_sha256 group
    levels covariates pair values log2 zeros normalise moderate alternative method options ceo alpha seed top title
    from_format""".split()  # noqa: SIM905
)


class Report:
    """The analysis that the `parameters` of docs/reports.md describe, shown a section at a time.

    With an `output` folder, which must be new or empty, the whole report is saved there too. In a batch, each
    analysis has a folder of its own.
    """

    def __init__(self, *, output: FilePath | None = None, **parameters: object) -> None:
        from ._result import studies
        from ._running.run import make_report

        home = None if output is None else expanded(output)
        if home and home.exists() and (present := [path.name for path in home.iterdir()]):
            raise InputError(f"The output folder already holds {listed(present)}. Name a new one.")
        self._studies = studies(checked(parameters), {})
        for name, study in self._studies.items():
            if home:
                make_report(study, home / name, force=False)

    @classmethod
    def of(cls, variables: Mapping[str, object]) -> "Report":
        """From a notebook's `globals()`: those that are named as parameters, or as `output`."""
        return cls(**{name: variables[name] for name in ("output", *OPTIONS) if name in variables})  # type: ignore[arg-type]

    @property
    def results(self) -> "pd.DataFrame":
        """The table that is saved as results.csv."""
        import pandas as pd

        from .._analysis.views import table_of

        return pd.concat(map(table_of, self._studies.values()))

    def show(self, section: str) -> None:
        """Display "answer", "volcano", "samples", "top_hits", "methods", "histogram", "estimators",
        "discoveries", "dependence" or "provenance"."""
        from IPython.display import display

        from ._page.page import SECTIONS, outputs

        check_choice("section", section, SECTIONS)
        for study in self._studies.values():
            if len(self._studies) > 1 and section != "answer":
                display({"text/html": f"<h3>{escape(study.title)}</h3>"}, raw=True)
            for output in outputs(study, section, None):
                display(output["data"], raw=True, metadata=output["metadata"])

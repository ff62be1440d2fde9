"""The report's figures."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import plots
from ..._analysis.study import Study
from ...plots._style import STYLE

_INCHES, _DPI = (5, 3.2), 180  # small, so that a phone can show the text
_MARGINS = {"left": 0.14, "right": 0.96, "bottom": 0.15, "top": 0.88}  # finding them doubles the time


def _histogram(study: Study, ax: Axes) -> None:
    plots.histogram(study.data.p, None if study.fit.method == "fallback" else study.fit, ax=ax)


def _estimators(study: Study, ax: Axes) -> None:
    plots.estimates(study.comparison, study.fit, ax=ax).figure.subplots_adjust(left=0.26)


def _discoveries(study: Study, ax: Axes) -> None:
    alpha = study.given.alpha
    plots.discoveries(study.data.ordered, study.fit, up_to=min(max(0.2, 2 * alpha), 1), ax=ax)
    if study.ceo and study.given.show_ceo:
        levels = np.linspace(0, min(2 * alpha, 1), 101)[1:]
        counts = np.searchsorted(np.sort(study.ceo[0]), levels, "right")
        ax.plot(levels, counts, color=plots.COLOURS["green"], linestyle="-.", label="CEO testing")
        ax.set_ylim(top=max(ax.get_ylim()[1], 1.05 * counts[-1]))
    ax.axvline(alpha, color=plots.COLOURS["grey"], linestyle=":", label="level used")
    ax.legend()
    ax.figure.subplots_adjust(left=0.19)


def _correlations(study: Study, ax: Axes) -> None:
    plots.correlations(study.data.tests, rng=study.given.seed, ax=ax)


_FIGURES: dict[str, Callable[..., object]] = {"volcano": plots.volcano, "samples": plots.samples}
_FIGURES |= {each.__name__[1:]: each for each in (_histogram, _estimators, _discoveries, _correlations)}


def drawn(study: Study, name: str, folder: Path | None) -> bytes:
    """A figure as PNG. It is also saved in a report's `folder`, as SVG and PDF."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # in a user's names
        matplotlib.rcParams["figure.constrained_layout.use"] = False
        figure = Figure(figsize=_INCHES, dpi=_DPI)
        figure.subplots_adjust(**_MARGINS)
        _FIGURES[name](study, ax=figure.subplots())
        figure.savefig(png := io.BytesIO(), format="png")
        for kind in ("svg", "pdf") if folder else ():
            figure.savefig(Path(folder or "", "figures", f"{name}.{kind}"))
    return png.getvalue()

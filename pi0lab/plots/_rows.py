"""Figures of the result of `analyse`: its rows and its samples."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from .._analysis.study import study_of
from .._analysis.views import find_row, sample_map, values_of
from .._base import Floats, InputError
from ._style import COLOURS, axes

_MOST_POINTS = 20_000  # of the best rows, and as many of the rest; more would only overlap
_NAMED_HITS = 8
_NAMED_SAMPLES = 24  # more names would hide the map
_LONGEST_NAME = 16  # characters
_SMALLEST_P = 1e-300
_MARKERS = "os^DvP"


def volcano(result: object, *, ax: Axes | None = None) -> Axes:
    """Each row's effect against the strength of its evidence, with the discoveries in colour and the best named."""
    study = study_of(result)
    if (effects := study.effect) is None:
        raise InputError("A volcano plot needs effects, and this table has no column of them.")
    ax, best, passed = axes(ax), study.best(_MOST_POINTS), study.passed
    rows = np.union1d(best, np.arange(0, len(effects), -(-len(effects) // _MOST_POINTS)))
    heights = -np.log10(np.maximum(study.main.p, _SMALLEST_P))
    for label, chosen, colour in [
        ("not a discovery", ~passed, "grey"),
        ("discovery, down", passed & (effects < 0), "blue"),
        ("discovery, up", passed & (effects >= 0), "red"),
    ]:
        shown, label = rows[chosen[rows]], f"{label} ({np.sum(chosen & ~np.isnan(heights)):,})"
        (dots,) = ax.plot(effects[shown], heights[shown], "o", color=COLOURS[colour], label=label)
        dots.set(alpha=0.6, markersize=3, markeredgewidth=0, rasterized=True)
    named = best[passed[best] & np.isfinite(effects[best])][: 3 * _NAMED_HITS]
    ax.margins(0.15, 0.08)
    names = dict(zip(np.searchsorted(rows, named), study.names(named), strict=True))
    _name_points(ax, effects[rows], heights[rows], names, _NAMED_HITS)
    ax.set_xlabel(study.effect_label[:70], parse_math=False)
    ax.set_ylabel("strength of evidence, −log10 p")
    _legend_above(ax, fontsize=7.5, markerscale=2, columnspacing=0.6)
    return ax


def samples(result: object, *, ax: Axes | None = None) -> Axes:
    """The samples on their first two principal components, once what the model adjusts for is taken out."""
    study = study_of(result)
    places, shares = sample_map(study)
    ax, fits, (x, y) = axes(ax), study.data.fits, places.to_numpy().T
    for code, level in enumerate(study.data.tests.levels or ["samples"]):
        members = fits.groups == code
        ax.plot(x[members], y[members], _MARKERS[code % len(_MARKERS)], label=f" {str(level)[:30]}")
    ax.margins(0.2)
    if len(x) <= _NAMED_SAMPLES:
        _name_points(ax, x, y, dict(enumerate(places.index)), len(x))
    ax.set(
        xlabel=f"main pattern, {shares[0]:.0%} of the variation", ylabel=f"second pattern, {shares[1]:.0%}"
    )
    _legend_above(ax)
    return ax


def row(result: object, name: Hashable, *, ax: Axes | None = None) -> Axes:
    """The values of the row with this id or name, as they were tested, by group and with pairs joined."""
    study = study_of(result)
    values, position = values_of(study), find_row(study, name)
    if np.isnan(y := values.iloc[position].to_numpy()).all():
        raise InputError(f"The row {name!r} was not tested, and has no values to show.")
    assert study.design
    ax, (x, ticks, label) = axes(ax), study.design.axis
    for members in study.design.pairs:
        ax.plot(x[members], y[members], color=COLOURS["grey"], linewidth=1)
    colours = np.take(list(COLOURS.values()), study.design.model.groups, mode="wrap")
    ax.scatter(x, y, color=colours, zorder=3)
    if ticks:
        ax.set_xticks(range(len(ticks)), ticks, parse_math=False)
        ax.set_xlim(-0.5, len(ticks) - 0.5)
    ax.set_title(
        f"{study.names(np.array([position]))[0]}, q = {study.main.q[position]:.2g}", parse_math=False
    )
    ax.set_xlabel(label, parse_math=False)
    ax.set_ylabel(study.value_label)
    return ax


def _legend_above(ax: Axes, **look: float) -> None:
    legend = ax.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=4, handletextpad=0, **look)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _name_points(ax: Axes, x: Floats, y: Floats, names: dict[int, str], most: int) -> None:
    """Name up to `most` points, in order, each on a side of it where the name covers no point or other name."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    # In letters across and lines up: a letter is about 1/65 of the axes wide, and a line 1/20 high.
    across, up = (x - left) / (right - left) * 65, (y - bottom) / (top - bottom) * 20
    placed = np.empty((0, 3))
    for point, name in names.items():
        name = name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
        half = len(name) / 2
        for dx, dy in [(0, 1), (half + 1, 0), (-half - 1, 0), (0, -1), (half, 1), (-half, -1)]:
            a, b = across[point] + dx, up[point] + dy
            on_point = np.any((np.abs(across - a) < half + 0.5) & (np.abs(up - b) < 0.6))
            on_name = np.any(
                (np.abs(placed[:, 0] - a) < half + placed[:, 2]) & (np.abs(placed[:, 1] - b) < 1)
            )
            if len(placed) < most and half < a < 65 - half and not (on_point or on_name):
                placed = np.vstack([placed, [a, b, half]])
                text = ax.text(a / 65, b / 20, name, transform=ax.transAxes, size=7, parse_math=False)
                text.set(horizontalalignment="center", verticalalignment="center")
                break

"""Figures of p-values, estimates and correlations."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from .._base import PValues, Seed, as_pvalues, present
from .._discoveries.qvalues import Share, adjust, qvalues
from .._linear.result import LinearTests, fits_of
from .._pi0.estimate import Pi0Estimate
from ._style import COLOURS, axes


def histogram(x: PValues, pi0: Share = None, *, bins: int = 20, ax: Axes | None = None) -> Axes:
    """The histogram of p-values, as a density, with the level `pi0` that the true nulls account for."""
    ax = axes(ax)
    p = present(as_pvalues(x))
    edges = np.arange(bins + 1) / bins
    heights = np.bincount(np.searchsorted(edges[1:-1], p), minlength=bins) * bins / p.size
    ax.bar(
        edges[:-1], heights, 1 / bins, align="edge", color=COLOURS["sky"], edgecolor="white", linewidth=0.5
    )
    ax.axhline(1, color=COLOURS["black"], linestyle=":", linewidth=1, label="if every null were true")
    if pi0 is not None:
        level = pi0.pi0 if isinstance(pi0, Pi0Estimate) else pi0
        ax.axhline(level, color=COLOURS["red"], linewidth=2, label=f"true nulls, π₀ = {level:.2f}")
    ax.set(xlabel="p-value", ylabel="density", xlim=(0, 1), ylim=(0, 1.05 * max(heights.max(), 1.4)))
    ax.legend(loc="best")
    return ax


def estimates(table: pd.DataFrame, fit: Pi0Estimate | None = None, *, ax: Axes | None = None) -> Axes:
    """The table of `compare_pi0` as a dot plot, with the estimate `fit` and its 95% interval behind it."""
    ax = axes(ax, height=1.3 + 0.24 * len(table))
    values = table["pi0"].sort_values()
    if fit is not None:
        ax.axvspan(*fit.interval(), color=COLOURS["red"], alpha=0.15, linewidth=0, label="95% interval")
        ax.axvline(fit.pi0, color=COLOURS["red"], label=f"estimate used, {fit.pi0:.2f}")
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    ax.plot(values.to_numpy(), list(values.index), "o", color=COLOURS["blue"], clip_on=False)
    ax.grid(axis="y", color="#eeeeee")
    ax.set(xlabel="estimated share of true nulls, π₀", axisbelow=True)
    ax.set_xlim(
        max(0, min(ax.get_xlim()[0], values.min() - 0.05)), min(1, max(ax.get_xlim()[1], values.max() + 0.05))
    )
    return ax


def discoveries(x: PValues, pi0: Share = None, *, up_to: float = 0.2, ax: Axes | None = None) -> Axes:
    """The number of discoveries against the FDR level, from q-values and from Benjamini-Hochberg."""
    ax = axes(ax)
    levels = np.linspace(0, up_to, 201)[1:]
    for label, values, colour, line in [
        ("q-values", qvalues(x, pi0), "red", "-"),
        ("Benjamini-Hochberg", adjust(x), "blue", "--"),
    ]:
        values = np.asarray(values)
        counts = np.searchsorted(np.sort(values[values <= up_to]), levels, "right")
        ax.plot(levels, counts, line, color=COLOURS[colour], label=label)
    ax.set(xlabel="false discovery rate", ylabel="discoveries", xlim=(0, up_to))
    top = 1.05 * max(1, ax.dataLim.ymax)
    ax.set_ylim(-0.02 * top, top)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.legend()
    return ax


def correlations(tests: LinearTests, *, rows: int = 2000, rng: Seed = 0, ax: Axes | None = None) -> Axes:
    """Residual correlations between at most `rows` random rows, beside those of independent rows."""
    ax = axes(ax)
    fits = fits_of(tests)
    units = fits.unit_residuals(np.random.default_rng(rng).permutation(fits.tested_rows)[:rows])
    pairs = np.clip((units @ units.T)[np.triu_indices(len(units), 1)], -1, 1)
    if pairs.size:
        ax.hist(pairs, bins=80, range=(-1, 1), density=True, color=COLOURS["sky"], label="observed")
    if tests.df > 2:
        grid = np.linspace(-1, 1, 401)
        chance = (1 - grid**2) ** ((tests.df - 3) / 2)
        ax.plot(grid, chance / np.trapezoid(chance, grid), color=COLOURS["black"], label="if independent")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    ax.set(xlabel="correlation between two rows' residuals", ylabel="density", xlim=(-1, 1))
    return ax

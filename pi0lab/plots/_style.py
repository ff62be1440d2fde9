"""One colour-blind-safe style."""

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#999999",
}
STYLE = {
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (6.4, 3.6),
    "font.family": "DejaVu Sans",
    "font.size": 10,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.solid_capstyle": "round",
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
}


def use_style() -> None:
    """Apply the style to every later Matplotlib and seaborn figure."""
    matplotlib.style.use(STYLE)


def axes(ax: Axes | None, height: float = 3.6) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # slow, and a report does without it

    plt.draw_if_interactive()  # loads the backend, whose own settings the context below would undo
    with matplotlib.style.context(STYLE):
        return plt.subplots(figsize=(6.4, height))[1]

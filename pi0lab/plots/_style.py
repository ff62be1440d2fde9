"""One colour-blind-safe style."""

from pathlib import Path

import matplotlib.style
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
STYLE = Path(__file__).with_name("pi0lab.mplstyle")  # it repeats these colours, in this order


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

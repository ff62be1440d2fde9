import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import pi0lab
from book.execute import execute
from pi0lab import plots
from tests import cases


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    plt.close(figure)


def test_histogram_is_a_density_with_the_null_level(ax):
    assert plots.histogram([0.1, 0.2, 0.3, 0.9, np.nan], 0.5, bins=2, ax=ax) is ax
    assert [bar.get_height() for bar in ax.patches] == [1.5, 0.5]
    assert ax.lines[-1].get_ydata()[0] == 0.5


def test_discoveries_end_at_the_counts(ax):
    p = cases.pvalues("hedenfalk")
    plots.discoveries(p, 0.7, up_to=0.1, ax=ax)
    expected = [np.sum(pi0lab.qvalues(p, pi0) <= 0.1) for pi0 in (0.7, 1)]
    assert [line.get_ydata()[-1] for line in ax.lines] == expected


def test_estimates_show_every_method(ax):
    table = pi0lab.compare_pi0(cases.pvalues("small"))
    assert sorted(plots.estimates(table, ax=ax).lines[0].get_ydata()) == sorted(table.index)


def test_correlations_of_independent_rows_follow_the_curve(ax, rng):
    plots.correlations(pi0lab.linear_test(rng.normal(size=(600, 12))), ax=ax)
    assert max(bar.get_height() for bar in ax.patches) == pytest.approx(
        ax.lines[0].get_ydata().max(), rel=0.06
    )


def test_a_first_figure_does_not_stop_a_notebook_showing_later_ones(tmp_path):
    cells = [
        "import pi0lab.plots\npi0lab.plots.histogram([0.1, 0.7]);",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    ]
    nbformat.write(new_notebook(cells=list(map(new_code_cell, cells))), tmp_path / "a.ipynb")
    shown = [cell.outputs for cell in execute(tmp_path / "a.ipynb", {}, tmp_path).cells]
    assert [["image/png" in output.data for output in outputs] for outputs in shown] == [[True], [True]]

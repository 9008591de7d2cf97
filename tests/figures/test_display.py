import pytest

nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")

PICTURES_BY_CELL = {
    "import imnb; r = imnb.maximize(imnb.datasets.karate(), 2, progress=False)": 0,
    "r.plot.gains()": 1,
    "r.plot.gains(); r.plot.convergence();": 2,
    "figure = r.plot.gains(); display(figure)": 1,
    "figure.axes[0].set_title('mine'); figure": 1,
    "import matplotlib.pyplot as plt; _, (a, b) = plt.subplots(2)\nr.plot.gains(ax=a); r.plot.seeds(ax=b)": 1,
    "_, a = plt.subplots(); r.plot.gains(ax=a); plt.show()": 1,
    "_, a = plt.subplots(); r.plot.gains(ax=a);": 1,
    "r.plot.breakdown()": 1,
    "r.plot.timeline(); plt.show()": 1,
    "pass": 0,
}


@pytest.mark.slow
def test_a_kernel_shows_each_figure_once():
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, PICTURES_BY_CELL)))
    nbclient.NotebookClient(notebook, timeout=300).execute()
    pictures = {
        cell.source: sum("image/png" in output.get("data", {}) for output in cell.outputs)
        for cell in notebook.cells
    }
    assert pictures == PICTURES_BY_CELL

import re
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

pytestmark = pytest.mark.slow

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
# What a notebook's text says of its outputs, as code that runs after its last cell.
CLAIMS = {
    "1-start": "assert result.certified > result.guarantee and 'Valjean' in result.seeds\n"
    "assert len(imnb.maximize(novel, 4, certify='99.8%').history) > 1",
    "2-your-data": "assert imnb.maximize(influences, k=1).seeds == [1001] != imnb.maximize(cites, k=1).seeds",
    "3-lesson": "assert abs(ours - cascades.spread) < 0.5 and abs(spread([0]) - cascades.spread) < 0.5\n"
    "assert spread(greedy(club.labels, k)) > 0.99 * spread(result.seeds)\n"
    "assert spread(streamed) > spread(next(iter(buckets_after(stream, k, 0.2).values())))\n"
    "ends = [bucket[-1] for bucket in in_clubs.details['buckets']['covers']]\n"
    "assert max(ends) > 1.1 * max(ends[0], ends[-1])\n"
    "assert upper_bound(small_pool, halves, 3)[0] == sum(any(p in s for p in picks) for s in small_pool)",
    "4-engines": "assert alone.seeds == result.seeds and result.details['ranks'] == 3\n"
    "assert points[-1].spread > 0.99 * points[-4].spread\n"
    "assert paper.to_frame()['bytes'][-4:].is_monotonic_decreasing\n"
    "assert paper[-4].traffic['bytes'] > points[-4].traffic['bytes']",
    "5-campaign": "assert comparison.to_frame()['lift_low']['best alone'] > 0\n"
    "assert shares['fair'].min() > 1.1 * max(shares['most'].min(), shares['two each'].min())\n"
    "assert fair.spread < plan.spread and goal.needed <= len(goal.seeds)",
    "6-hpc-portal": "assert saved.seeds == result.seeds and result.details['ranks'] == 2",
    "7-from-a-log": "assert reach['learned'] > 0.95 * reach['true'] > 1.2 * reach['weighted cascade']\n"
    "assert fit.scores['log_loss'].idxmin() == 'learned' and points.regret().min(axis=None) < 0.9",
}


def with_solutions(cells):
    for cell in cells:
        yield cell
        if cell.cell_type == "markdown":
            yield from map(
                nbformat.v4.new_code_cell, re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL)
            )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_what_it_says(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before committing"
    for link in re.findall(r"\]\(([\w-]+\.ipynb)\)", path.read_text("utf-8")):
        assert (path.parent / link).exists()

    notebook.cells = [*with_solutions(notebook.cells), nbformat.v4.new_code_cell(CLAIMS[path.stem])]
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / ".ipython"))
    manager = AsyncKernelManager()
    manager.kernel_spec.argv[0] = sys.executable
    NotebookClient(notebook, manager, store_widget_state=False).execute(cwd=tmp_path, cleanup_kc=True)
    nbformat.write(notebook, tmp_path / path.name)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if "Warning: " in output.get("text", "")] == []
    assert "image/png" in str(outputs) and "No figure" not in str(outputs)

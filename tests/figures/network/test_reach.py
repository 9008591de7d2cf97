import numpy as np
import pytest
from exact import Exact, random_edges
from figures.reading import texts

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_shades_are_the_exact_chances(model):
    edges = random_edges(1)
    result, exact = imnb.maximize(edges, 1, model=model), Exact(edges, model)
    ax = result.plot.seeds().axes[0]
    (dots,) = (marks for marks in ax.collections if marks.get_array() is not None)
    label_at = {tuple(name.xy): int(name.get_text()) for name in ax.texts}
    shades = {
        label_at[tuple(at)]: shade for at, shade in zip(dots.get_offsets(), dots.get_array(), strict=True)
    }
    others = set(exact.vertices) - set(result.seeds)
    assert shades == pytest.approx({vertex: exact.reach(result.seeds, vertex) for vertex in others}, abs=0.03)


@pytest.mark.parametrize(("k", "words"), [(5, "the seeds"), (300, "the first 20 seeds")])
def test_a_large_graph_is_drawn_in_part_and_says_so(k, words):
    result = imnb.maximize(imnb.datasets.barabasi_albert(3000), k, epsilon=0.5)
    ax = result.plot.seeds(max_vertices=120, communities=False).axes[0]
    points = np.concatenate([dots.get_offsets() for dots in ax.collections[-3:-1]])
    assert len(np.unique(points.round(2), axis=0)) == 120
    assert f"120 of 3,000 vertices: {words}" in ax.get_xlabel().replace("\n", " ")
    assert len(texts(result.plot.gains())) < 150

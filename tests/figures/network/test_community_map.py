import random

import networkx
import numpy as np
import pandas as pd
import pytest
from figures.reading import drawn, marks, texts

import imnb
from imnb._figures.network.communities import find_communities

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def planted():
    """Four blocks of 150, numbered in order, and ten vertices with no edge."""
    graph = networkx.Graph(networkx.planted_partition_graph(4, 150, 0.1, 0.002, seed=1).edges)
    graph.add_nodes_from(range(600, 610))
    return imnb.simulate(graph, [0, 1, 150], simulations=300)


def test_planted_communities_are_found_and_leave_the_users_random_numbers_alone(planted):
    before = random.getstate()
    found = find_communities(planted._graph._network)
    assert random.getstate() == before
    assert found.sizes.tolist() == [150, 150, 150, 150, 10] and found.has_rest
    assert all(len(set(block)) == 1 for block in found.of_vertex[:600].reshape(4, 150))


def test_each_disc_holds_its_members_and_states_their_reach(planted):
    figure = planted.plot.reach()
    parts = marks(figure.axes[0])
    centres, radii = parts["communities"].get_offsets(), parts["communities"].get_widths() / 2
    dots, stars = (
        np.linalg.norm(parts[name].get_offsets()[:, None] - centres, axis=2) < radii
        for name in ("vertices", "seed")
    )
    assert (dots.sum(axis=1) == 1).all() and sorted(dots.sum(axis=0)) == [10, 148, 149, 150, 150]
    assert stars[0].argmax() == stars[1].argmax() != stars[2].argmax()
    shares = {f"{share:.0%} of 150" for share in planted.reach.to_numpy()[:600].reshape(4, 150).mean(axis=1)}
    assert shares | {"0", "1", "150"} <= set(texts(figure))


def test_a_sample_of_the_vertices_is_as_well_reached_as_the_whole(planted):
    figure = planted.plot.reach(max_vertices=200)
    shades = marks(figure.axes[0])["vertices"].get_array()
    assert len(shades) == 197 and any("200 of 610 vertices" in text for text in texts(figure))
    assert shades.mean() == pytest.approx(planted.reach.drop([0, 1, 150]).mean(), rel=0.1)


@pytest.mark.parametrize(
    "edges", [[(1, 1)], [(1, 2)], [(1, 2), (3, 4)], [(v, v + 1) for v in range(0, 900, 2)]]
)
@pytest.mark.parametrize("most", [1, None])
def test_any_graph_can_be_drawn_as_communities(edges, most):
    figure = drawn(imnb.simulate(edges, [1], simulations=5).plot.reach(communities=True, max_vertices=most))
    assert np.isfinite(marks(figure.axes[0])["seed"].get_offsets()).all()


def test_discs_are_named_by_the_attribute_that_fits_them(planted):
    teams = ["$a_$", "b", "c", None]
    people = pd.DataFrame(
        {
            "common": ["yes"] * 590 + ["no"] * 10,
            "random": np.arange(600) % 4,
            "own": np.arange(600),
            "lists": [[1]] * 600,
            "team": np.repeat(teams, 150),
        }
    )

    def names(columns):
        graph = imnb.load(planted._graph, vertices=people[columns])
        figure = drawn(imnb.simulate(graph, [0], simulations=10).plot.reach())
        return {text.get_text().split(": ")[0] for text in figure.axes[0].texts if ": " in text.get_text()}

    assert names(list(people)) == {"$a_$", "b", "c"}
    assert names(["common", "random", "own", "lists"]) == set()

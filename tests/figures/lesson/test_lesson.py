import itertools
import random
import re

import numpy as np
import pytest
from figures.reading import drawn, marks, texts

import imnb
from imnb import lesson

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
POOL = [{"a", "b"}, {"a", "b"}, {"a"}, {"c"}, {"b", "c"}, {"d"}]


def named(ax, points):
    """The names written at these points."""
    return {note.get_text() for note in ax.texts for point in points if np.allclose(note.xy, point)}


def test_the_lesson_offers_four_pictures():
    assert dir(lesson) == ["cover", "network", "prices", "sample"]


def test_the_network_names_every_vertex(karate):
    assert set(texts(lesson.network(karate))) >= {str(label) for label in karate.labels}


def test_a_sample_grows_a_step_in_each_panel(karate):
    panels = drawn(lesson.sample(karate, {16: None, 5: 16, 6: 16, 0: 5})).axes
    found = [named(ax, marks(ax)["just found"].get_offsets()) for ax in panels]
    assert found == [{"5", "6"}, {"0"}, set()]
    assert [len(ax.patches) for ax in panels] == [2, 3, 3]
    failed = [named(ax, [start for start, _ in marks(ax)["failed"].get_segments()]) for ax in panels]
    assert failed[:2] == [set(), {"4", "10"}]


def test_a_long_sample_shows_its_first_steps_and_its_end():
    path = imnb.load([(v + 1, v) for v in range(11)], weights=0.5)
    panels = lesson.sample(path, {0: None} | {v + 1: v for v in range(11)}).axes
    assert len(panels) == 6
    assert panels[-1].get_title() == "Step 12: none found; the sample has 12"


def test_the_gains_fall_as_samples_are_covered():
    panels = drawn(lesson.cover(POOL, ["a", "c"])).axes
    gains = [[tick.get_text() for tick in ax.child_axes[0].get_yticklabels()] for ax in panels]
    assert gains == [["3", "3", "2", "1"], ["0", "1", "2", "1"]]
    assert panels[1].get_title() == "Pick 2: member c gains 2, so 5 of 6 are covered"


def test_good_prices_bring_the_bound_down_to_the_cover():
    prices = ([1] * 6, [0, 0, 1, 1, 1, 1])
    assert [lesson.prices(POOL, ["a", "c"], each).get_suptitle() for each in prices] == [
        "Any 2 cover at most 6, and the seeds cover 5",
        "Any 2 cover at most 5, and the seeds cover 5",
    ]


@pytest.mark.parametrize("seed", range(5))
def test_no_set_covers_more_than_the_bound_shown(seed):
    rng = random.Random(seed)
    pool = [set(rng.sample(range(14), rng.randint(1, 3))) for _ in range(20)]
    figure = lesson.prices(pool, [0, 1, 2], [rng.choice([0.3, 0.5, 1]) for _ in pool])
    best = max(sum(not s.isdisjoint(three) for s in pool) for three in itertools.combinations(range(14), 3))
    assert float(re.search(r"at most ([\d.]+),", figure.get_suptitle())[1]) >= best


def test_a_label_is_never_a_formula():
    assert r"$\no$" in texts(lesson.cover([{r"$\no$"}], [r"$\no$"]))


@pytest.mark.parametrize(
    ("draw", "cure"),
    [
        (lambda g: lesson.network(imnb.datasets.barabasi_albert(100)), "80 vertices at most"),
        (lambda g: lesson.network([(1, 2)]), "imnb.load"),
        (lambda g: lesson.sample(g, {0, 1}), "map the root to None"),
        (lambda g: lesson.sample(g, {0: None, 1: None}), "map the root to None"),
        (lambda g: lesson.sample(g, {0: None, 33: 0}), "no edge 33 → 0"),
        (lambda g: lesson.cover(POOL * 7, ["a"]), "1 to 40 sets"),
        (lambda g: lesson.cover([1, 2], [1]), "1 to 40 sets"),
        (lambda g: lesson.cover(POOL, 2), "1 to 6 vertices"),
        (lambda g: lesson.prices(POOL, ["a"], [2] * 6), "6 numbers from 0 to 1"),
        (lambda g: lesson.prices(POOL, ["a"], [10**400] * 6), "6 numbers from 0 to 1"),
    ],
)
def test_bad_input_is_told_the_cure(karate, draw, cure):
    with pytest.raises(ValueError, match=cure):
        draw(karate)

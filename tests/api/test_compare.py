import csv
import io
import random

import pytest
from exact import Exact, random_edges

import imnb
from imnb._results.comparison import overlap


@pytest.fixture(scope="module")
def karate():
    return imnb.datasets.karate()


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_results_and_lists_are_true_to_enumeration(model):
    edges, audience = random_edges(3), {0: 2.0, 3: 1.0, 5: 0.5}
    exact = Exact(edges, model, audience)
    result = imnb.maximize(edges, 2, model=model, audience=audience)
    candidates = {"imm": result, "pair": [4, 6], "one": [1]}
    frame = imnb.compare(edges, candidates, failure=1e-4).to_frame()
    for seeds, row in zip([result.seeds, [4, 6], [1]], frame.itertuples(), strict=True):
        assert abs(row.spread - exact.spread(seeds)) <= row.high - row.low
        assert row.certified <= exact.spread(seeds) / exact.optimum(len(seeds)) + 1e-9
    assert frame["seconds"].isna().tolist() == [False, True, True]


def test_samples_are_common_so_order_does_not_move_the_spread(karate):
    frame = imnb.compare(karate, [[0, 33, 5], [5, 0, 33], [0, 33]]).to_frame()
    first, shuffled, fewer = frame["spread"]
    assert first == pytest.approx(shuffled) and fewer < first
    assert frame["overlap"].iloc[0] == 1 > frame["overlap"].iloc[1]


def test_unnamed_candidates_are_named_by_how_they_differ(karate):
    degree = imnb.maximize(karate, 2, algorithm="degree")
    comparison = imnb.compare(karate, imnb.sweep(karate, 2, epsilon=[0.5, 0.3]), degree, degree, [1, 2])
    assert list(comparison.results) == [
        "imm, epsilon=0.5",
        "imm, epsilon=0.3",
        "degree",
        "degree (2)",
        "list 5",
    ]


def test_a_baseline_is_not_charged_for_its_certificate(karate):
    result = imnb.maximize(karate, 2, algorithm="degree")
    assert imnb.compare(karate, result).to_frame()["seconds"].item() == pytest.approx(
        result.timings["selection"]
    )


def test_overlap_is_that_of_the_papers_formula():
    def by_formula(short, long, p=0.9):
        s, n = len(short), len(long)
        common = [len({*short[:depth]} & {*long[:depth]}) for depth in range(n + 1)]
        seen = sum(common[d] / d * p**d for d in range(1, n + 1))
        assumed = sum(common[s] * (d - s) / (s * d) * p**d for d in range(s + 1, n + 1))
        return (1 - p) / p * (seen + assumed) + ((common[n] - common[s]) / n + common[s] / s) * p**n

    rng = random.Random(0)
    for _ in range(200):
        short, long = sorted((rng.sample(range(12), rng.randint(1, 9)) for _ in range(2)), key=len)
        assert overlap(long, short) == pytest.approx(by_formula(short, long), abs=1e-9)


def test_names_stay_text(karate):
    comparison = imnb.compare(karate, {"<b>x</b>": [0], "=1+1": [1], "\x1b[2J": [2], 'a,"b"\n': [3]})
    assert "<b>x</b>" not in comparison._repr_html_() and "&lt;b&gt;x" in comparison._repr_html_()
    assert "\x1b" not in repr(comparison)
    names = [row["name"] for row in csv.DictReader(io.StringIO(comparison.to_csv()))]
    assert names == ["<b>x</b>", "'=1+1", "\x1b[2J", 'a,"b"\n']


@pytest.mark.parametrize(
    ("candidates", "words"),
    [
        ([], "nothing to compare"),
        ([0, 33], "use evaluate"),
        ({"mine": [0], "theirs": [99]}, "'theirs'.*99"),
        ({"mine": [0], "theirs": []}, "'theirs'.*empty"),
        ({"plain": [0], "twice": [[0], [1]]}, "number of rounds"),
    ],
)
def test_bad_candidates_are_refused(karate, candidates, words):
    with pytest.raises(ValueError, match=words):
        imnb.compare(karate, candidates)


def test_results_of_two_models_need_one_to_be_named(karate):
    results = [imnb.maximize(karate, 2, model=model) for model in ("ic", "lt")]
    with pytest.raises(ValueError, match="Pass model="):
        imnb.compare(karate, results)
    assert list(imnb.compare(karate, results, model="lt").results) == ["auto, model=ic", "auto, model=lt"]

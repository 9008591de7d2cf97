"""Every algorithm under every kind of question, against enumeration."""

import functools
import importlib.util
import zlib

import pytest
from exact import Exact, random_edges
from scipy.stats import binom

import imnb
from imnb._settings.option import ALGORITHMS, SAMPLING, SELECTORS

TERMS = {
    "plain": {},
    "include": {"include": [6]},
    "exclude": {"exclude": [0, 1, 2]},
    "audience": {"audience": [1, 3, 5]},
    "all three": {"include": [4], "exclude": [0, 3], "audience": {0: 2.5, 2: 1.0, 3: 7.0, 6: 0.5}},
    "rounds": {"rounds": 2},
    "all four": {"rounds": 2, "include": [4], "exclude": [0], "audience": {0: 2.5, 2: 1.0, 5: 4.0}},
}
GRAPHS, FAILURE, UNLUCKY = 6, 0.1, 1e-4


@functools.cache
def truth(number, model, question):
    edges, terms = random_edges(number, probabilities=(0.1, 0.25, 0.5)), dict(TERMS[question])
    exact = Exact(edges, model, terms.pop("audience", None))
    return imnb.load(edges), exact, exact.optimum(2, **terms)


def answers(options):
    """(result, its true spread, the optimum) for every graph, model and question that the options allow."""
    rounds = options["algorithm"] in SAMPLING and options.get("selector") not in ("greediris", "randgreedi")
    questions = [name for name, terms in TERMS.items() if rounds or "rounds" not in terms]
    cases = [(g, model, question) for g in range(GRAPHS) for model in ("ic", "lt") for question in questions]
    for seed, (number, model, question) in enumerate(cases, zlib.crc32(str(options).encode())):
        (graph, exact, optimum), terms = truth(number, model, question), TERMS[question]
        result = imnb.maximize(
            graph, 2, model=model, seed=seed, failure=FAILURE, threads=1, **terms, **options
        )
        assert len(result.schedule) == terms.get("rounds", 1)
        for seeds in map(set, result.schedule):
            assert len(seeds) == 2
            assert seeds.issuperset(terms.get("include", [])) and seeds.isdisjoint(terms.get("exclude", []))
        yield result, exact.spread(*result.schedule), optimum


@pytest.mark.parametrize(
    "options",
    [
        *({"algorithm": a, "selector": selector} for a in SAMPLING for selector in SELECTORS),
        *({"algorithm": a} for a in ALGORITHMS if a not in SAMPLING),
    ],
    ids=lambda options: "-".join(options.values()),
)
def test_certificates_guarantees_and_intervals_hold_as_often_as_they_claim(options):
    if options["algorithm"] == "impart" and not importlib.util.find_spec("pymetis"):
        options = options | {"partitioner": "grappolo"}
    if options["algorithm"] == "auto":
        options = options | {"max_samples": 4000}
    runs = list(answers(options))
    overclaims = sum(spread < max(r.certified, r.guarantee or 0) * best - 1e-9 for r, spread, best in runs)
    misses = sum(not r.spread_interval[0] - 1e-9 <= s <= r.spread_interval[1] + 1e-9 for r, s, _ in runs)
    assert overclaims <= FAILURE * len(runs)
    assert misses <= binom.isf(UNLUCKY, len(runs), 0.05)
    # Certifying nothing would pass the first check. OPIM stops at about a half by design.
    tightness = sum(r.certified * best / spread for r, spread, best in runs if spread) / len(runs)
    assert tightness > (0.5 if options["algorithm"] == "opim" else 0.8)


@pytest.mark.parametrize("algorithm", ["imm", "sketch", "celf"])
def test_the_terms_change_who_is_best(algorithm):
    edges = [(hub, f"x{i}", 0.9) for hub in "AB" for i in range(10)] + [("C", f"y{i}", 0.9) for i in range(6)]

    def seeds(k, **terms):
        return imnb.maximize(edges, k, algorithm=algorithm, **terms).seeds

    assert seeds(2, include=["B"]) == ["B", "C"]
    assert seeds(2, include=["y0", "x3"]) == ["y0", "x3"]
    assert seeds(1, exclude=["A", "B"]) == seeds(1, audience=["x0", "y0", "y1", "y2"]) == ["C"]
    assert seeds(1, audience={"x0": 1, "x1": 1, "y0": 50}) == ["y0"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"include": ["Medici"], "exclude": ["Strozzi", "Medici"]}, "include and exclude name 'Medici'"),
        ({"include": ["Borgia"]}, "Borgia"),
        ({"exclude": ["Borgia"]}, "Borgia"),
        ({"audience": {"Borgia": 1}}, "Borgia"),
    ],
)
def test_contradictory_and_unknown_labels_are_named(algorithm, terms, message):
    with pytest.raises(ValueError, match=message):
        imnb.maximize(imnb.datasets.florentine(), 2, algorithm=algorithm, **terms)

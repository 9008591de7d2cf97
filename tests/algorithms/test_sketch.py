import math

import pytest

import imnb


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(1000)


def sketch(graph, **options):
    return imnb.maximize(graph, 5, algorithm="sketch", **options)


def worst_case(n, k, epsilon):
    """IMM's λ* / k."""
    ratio, exponent = 1 - 1 / math.e, math.log(4 * n)
    roots = ratio * math.sqrt(exponent) + math.sqrt(ratio * (math.log(math.comb(n, k)) + exponent))
    return 2 * n * roots**2 / epsilon**2 / k


@pytest.mark.parametrize(("error", "share"), [(0.01, 0.1), (0.2, 0.1), (0.4, 0.1), (0.4, 0.4)])
def test_the_samples_are_the_papers(graph, error, share):
    theta = worst_case(1000, 5, 0.3)
    d = math.log(1000) + math.log(math.log(theta, 1 / (1 - error)))
    expected = min(theta, 12 * (d + 5 * math.log(1000)) / (share * error**2))
    samples = sketch(graph, epsilon=0.3, sketch_epsilon=error, covered_share=share).samples
    assert expected <= samples <= 1.025 * expected


def test_a_confirmed_assumption_gives_the_guarantee(graph):
    result = sketch(graph, sketch_epsilon=0.12, covered_share=0.15)
    assert result.guarantee == pytest.approx(1 - 1 / math.e - 0.13 - 3 * 0.12)
    assert not any("sketch" in note for note in result.notes)


def test_it_says_when_the_guarantee_is_empty(graph):
    result = sketch(graph, sketch_epsilon=0.4)
    assert result.guarantee == 0
    assert any("guarantee is empty" in note for note in result.notes)


def test_it_says_when_the_assumption_fails(graph):
    result = sketch(graph, covered_share=0.9)
    assert result.guarantee is None
    assert result.certified > 0.5
    assert any("assumed that the best seeds reach 90.0%" in note for note in result.notes)


@pytest.mark.parametrize("option", ["sketch_epsilon", "covered_share"])
def test_its_options_are_refused_elsewhere_and_out_of_range(graph, option):
    with pytest.raises(ValueError, match=f"{option} has no effect"):
        imnb.maximize(graph, 5, **{option: 0.2})
    with pytest.raises(ValueError, match=option):
        sketch(graph, **{option: 0})

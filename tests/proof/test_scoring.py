import imnb


def test_the_interval_of_a_prefix_holds_where_later_seeds_bring_all_the_error():
    """The first seed reaches next to nobody else, so its spread is all but exact."""
    graph = imnb.load([(0, 1, 0.01), (2, 0, 0.0), *((3, leaf, 0.5) for leaf in range(4, 12))])
    results = [imnb.evaluate(graph, [0, 3], seed=seed, precision=0.003) for seed in range(20)]
    intervals = [result.details["prefix_intervals"][0] for result in results]
    assert sum(low <= 1.01 <= high for low, high in intervals) >= 17
    assert max(high - low for low, high in intervals) < 0.01

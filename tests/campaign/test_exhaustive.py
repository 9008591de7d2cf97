"""Every term, alone and in combination, against a search through all seed sets of tiny graphs."""

import itertools
import math
import random
from collections import Counter

import pytest
from exact import Exact, random_edges

import imnb

N = 8
SURE = {"failure": 1e-6}


class Case:
    """A random graph with the terms that `names` lists, and every answer that they allow."""

    def __init__(self, seed, names):
        rng = random.Random(seed)
        self.edges = random_edges(seed, N, 11)
        fixed, barred = rng.sample(range(N), 2)
        offered = {
            "costs": {v: rng.choice([0, 0.5, 1, 1, 1.5, 2, 3, 4.25]) for v in range(N)} | {fixed: 1},
            "budget": rng.choice([2, 3, 4.5]),
            "groups": {v: "abc"[v % 3] for v in range(N)},
            "per_group": rng.choice([1, {"a": 2, "b": 1, "c": 1}]),
            "steps": rng.choice([1, 2]),
            "audience": {v: rng.choice([0, 1, 2.5]) for v in range(N)} | {0: 1},
            "include": [fixed],
            "exclude": [barred],
            "k": 2,
            "rounds": 2,
        }
        terms = self.terms = {name: offered[name] for name in names.split()}
        terms["model"] = ("ic", "lt")[seed % 2]
        self.exact = Exact(self.edges, terms["model"], terms.get("audience"), terms.get("steps", math.inf))
        sets = [each for size in range(N + 1) for each in itertools.combinations(range(N), size)]
        rounds = itertools.combinations_with_replacement(
            filter(self._fits_a_round, sets), terms.get("rounds", 1)
        )
        self.spreads = {each: self.exact.spread(*each) for each in rounds if self.allows(each)}

    def _fits_a_round(self, seeds):
        terms, quota = self.terms, self.terms.get("per_group", N)
        counts = Counter(terms["groups"][seed] for seed in seeds) if "groups" in terms else {}
        return (
            len(set(seeds)) == len(seeds) <= terms.get("k", N)
            and set(terms.get("include", [])) <= set(seeds)
            and not set(terms.get("exclude", [])) & set(seeds)
            and all(n <= (quota if isinstance(quota, int) else quota[group]) for group, n in counts.items())
        )

    def cost(self, schedule):
        return sum(
            self.terms["costs"][v] if "costs" in self.terms else 1 for seeds in schedule for v in seeds
        )

    def allows(self, schedule):
        return all(map(self._fits_a_round, schedule)) and self.cost(schedule) <= self.terms.get("budget", 99)

    def check_spread(self, result):
        spread, (low, high) = self.exact.spread(*result.schedule), result.spread_interval
        assert self.allows(result.schedule)
        assert abs(result.spread - spread) <= 1.2 * (high - low) + 1e-9
        assert result.cost == (self.cost(result.schedule) if "costs" in self.terms else None)
        return spread


LIMITED = [
    "costs budget",
    "costs budget k",
    "costs budget include exclude audience",
    "costs budget k rounds",
    "groups per_group",
    "groups per_group k include exclude",
    "groups per_group rounds steps",
    "k steps",
    "costs budget groups per_group steps audience include exclude",
]


@pytest.mark.parametrize("names", LIMITED)
@pytest.mark.parametrize(
    "how", [{}, {"certify": 0.97}, {"algorithm": "opim"}, {"algorithm": "degree"}], ids=str
)
def test_the_answer_is_allowed_and_its_certificate_is_true(names, how):
    if "rounds" in names and how.get("algorithm") == "degree":
        how = {"algorithm": "sketch"}
    shares = []
    for seed in range(4):
        case = Case(seed, names)
        result = imnb.maximize(case.edges, **case.terms, **how, **SURE, seed=seed)
        shares.append(case.check_spread(result) / max(case.spreads.values()))
        assert max(result.certified, result.guarantee or 0) <= shares[-1] + 1e-9
        if "algorithm" not in how:
            assert result.certified > 0.65
    if "algorithm" not in how:
        assert sum(shares) / len(shares) > (0.98 if how else 0.94)


@pytest.mark.parametrize("names", LIMITED[:3] + LIMITED[4:6] + LIMITED[-1:])
def test_evaluate_certifies_any_allowed_seeds_against_the_best_under_the_terms(names):
    case = Case(5, names.replace(" k", ""))
    for [seeds] in random.Random(0).sample([each for each in case.spreads if each[0]], 3):
        result = imnb.evaluate(case.edges, list(seeds), **case.terms, **SURE)
        share = case.check_spread(result) / max(case.spreads.values())
        assert 0.7 * share <= result.certified <= share + 1e-9


@pytest.mark.parametrize(
    "names",
    [
        "",
        "costs",
        "steps audience",
        "costs include exclude",
        "costs budget",
        "groups per_group",
        "k rounds",
        "costs k groups per_group steps audience include exclude",
    ],
)
def test_the_target_is_reached_and_needed_is_a_true_floor(names):
    spent = least = proved = 0
    for seed, share in itertools.product(range(4), (0.4, 0.7, 0.93)):
        case = Case(seed, names)
        target = max(1, share * max(case.spreads.values()))
        result = imnb.maximize(case.edges, target=target, **case.terms, **SURE, seed=seed)
        spread, cost = case.check_spread(result), case.cost(result.schedule)
        cheapest = min(case.cost(each) for each, reach in case.spreads.items() if reach >= target - 1e-9)
        assert spread >= target - 1e-9
        assert result.needed <= cheapest <= cost
        as_dear = max(reach for each, reach in case.spreads.items() if case.cost(each) <= cost)
        assert result.certified <= spread / as_dear + 1e-9
        spent, least, proved = spent + cost, least + cheapest, proved + result.needed
    assert spent <= 1.15 * least
    assert proved >= 0.8 * least


@pytest.mark.slow
def test_the_claims_about_a_target_are_wrong_no_more_often_than_failure():
    case = Case(2, "")
    best_pair = max(reach for [seeds], reach in case.spreads.items() if len(seeds) == 2)

    def runs(target):
        return (
            imnb.maximize(case.edges, target=target, failure=0.6, max_samples=512, seed=seed)
            for seed in range(40)
        )

    # Each claim has a third of the chance, and is tried where it is hardest to keep.
    assert sum(result.needed > 2 for result in runs(best_pair - 1e-6)) <= 8
    assert sum(len(result.seeds) <= 2 for result in runs(best_pair + 1e-6)) <= 8


@pytest.mark.parametrize(("model", "steps"), list(itertools.product(["ic", "lt"], [0, 1, 2, 3])))
def test_samples_and_cascades_both_stop_at_the_deadline(model, steps):
    edges = random_edges(11, N, 14, (0.5, 0.75, 1.0))[:12] + [(v, v + 1, 0.9) for v in range(N, N + 4)]
    edges = [edge for edge in edges if edge[2] != 0.5]
    seeds = [edges[0][0], N]
    spread = Exact(edges, model, steps=steps).spread(seeds)
    assert imnb.evaluate(edges, seeds, model=model, steps=steps).spread == pytest.approx(spread, rel=0.02)
    cascades = imnb.simulate(edges, seeds, model=model, steps=steps, simulations=20_000)
    assert cascades.spread == pytest.approx(spread, rel=0.01)
    assert len(cascades.steps) <= steps + 1


@pytest.mark.parametrize(
    "names", ["k", "costs budget steps", "groups per_group audience exclude", "k rounds"]
)
def test_explain_gives_each_seeds_worth_and_its_best_allowed_substitute(names):
    for seed in range(2):
        case = Case(seed, names)
        result = imnb.maximize(case.edges, **case.terms)
        whole = case.exact.spread(*result.schedule)
        for row in result.explain().itertuples():

            def replaced_by(*others, row=row, schedule=result.schedule):
                at = getattr(row, "round", 1) - 1
                seeds = [*(v for v in schedule[at] if v != row.seed), *others]
                return [*schedule[:at], seeds, *schedule[at + 1 :]]

            losses = {
                other: whole - case.exact.spread(*replaced_by(other))
                for other in range(N)
                if other != row.seed and case.allows(replaced_by(other))
            } | {None: whole - case.exact.spread(*replaced_by())}
            assert row.alone == pytest.approx(case.exact.spread([row.seed]), abs=0.06)
            assert row.loss == pytest.approx(losses[None], abs=0.06)
            assert row.loss_with_substitute == pytest.approx(losses[row.substitute], abs=0.06)
            assert losses[row.substitute] <= min(losses.values()) + 0.06


@pytest.mark.parametrize("names", ["k", "k steps audience", "k rounds"])
def test_by_group_gives_each_groups_reach(names):
    case, groups = Case(3, names), {0: "x", 1: "x", 2: "x", 3: "y", 4: "y", 5: "y"}
    result = imnb.maximize(case.edges, **case.terms)
    frame = result.by_group(groups)
    assert list(frame.columns) == ["size", "seeds", "reached", "share", "low", "high"]
    for name, row in frame.iterrows():
        members = [v for v in range(N) if groups.get(v, "(no group)") == name]
        values = {v: case.exact.values[v] for v in members}
        reached = Exact(case.edges, case.terms["model"], values, case.terms.get("steps", N)).spread(
            *result.schedule
        )
        assert (row["size"], row["seeds"]) == (sum(values.values()), sum(v in members for v in result.seeds))
        assert abs(row["reached"] - reached) <= (row["high"] - row["low"]) * row["size"] + 1e-9 < 0.15
    assert list(frame.index) == ["x", "y", "(no group)"]


def test_the_interval_of_a_lift_holds_the_truth_and_is_narrower_than_unpaired():
    case = Case(4, "")
    first, second = [0, 1, 2], [0, 1, 3]
    lift = case.exact.spread(first) - case.exact.spread(second)
    rows = [imnb.compare(case.edges, first, second, seed=seed).to_frame().iloc[1] for seed in range(20)]
    assert sum(row.lift_low <= lift <= row.lift_high for row in rows) >= 17
    assert rows[0].lift_high - rows[0].lift_low < 1.3 * (rows[0].high - rows[0].low)


def test_a_target_that_no_single_swap_leads_to_is_still_reached():
    """Greedy takes "wide", whose quota bars "left". Swapping either seed alone only loses."""
    reach = {"wide": "abcdhijk", "left": "abcdefg", "right": "hijklmn", "small": "xyzw"}
    edges = [(hub, leaf, 1.0) for hub, leaves in reach.items() for leaf in leaves]
    groups = {"wide": "a", "left": "a", "right": "b", "small": "b"}
    leaves = {leaf for _, leaf, _ in edges}
    result = imnb.maximize(edges, target=15, groups=groups, per_group=1, exclude=leaves, epsilon=0.13)
    assert sorted(result.seeds) == ["left", "right"]

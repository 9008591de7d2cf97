"""Small graphs under any mix of terms, with sentinels forced on and off, against exact enumeration.

To add a term, enter its keywords in `TERMS`. If it changes what a spread means, name it in `MEASURES` and
teach it to `Exact`. If it limits the seeds, teach it to `Case.allows`; and if it changes the goal, to
`Case.worth`. `METHODS` lists who refuses it.
"""

import itertools
import math
import random
from collections import Counter

import pytest
from cutting import always_cut, cut_badly, never_cut
from exact import Exact, random_edges

import imnb
from imnb._fair import stages

CASES = 40  # for each way to stop
STOPS = [never_cut, always_cut, cut_badly]
CHANCES = (0.0, 0.02, 0.1, 0.25, 0.5, 0.75, 1.0)
SLIGHT = 1e-6  # probabilities are kept as float32
LITTLE = 0.1  # a smaller spread takes long to measure to 1%
SURE = {"failure": 1e-7}
CASCADES = 10_000
FAIR_WORK = 2**20  # a tenth of the usual


def both_ways(pairs):
    return [*pairs, *((v, u) for u, v in pairs)]


SHAPES = {
    "ring": [(v, (v + 1) % 7) for v in range(7)],
    "two rings": [(v, v // 3 * 3 + (v + 1) % 3) for v in range(6)],
    "grid": [(v, v + 1) for v in (0, 1, 3, 4)] + both_ways([(v, v + 3) for v in range(3)]),
    "complete": list(itertools.combinations(range(5), 2)),
    "star": both_ways([(0, leaf) for leaf in range(1, 6)]),
}


def drawn_edges(rng):
    if rng.random() < 0.5:
        return random_edges(rng.random(), 7, 10, CHANCES)
    chances = rng.choice([CHANCES, [rng.choice(CHANCES)]])
    return [(u, v, rng.choice(chances)) for u, v in rng.choice(list(SHAPES.values()))]


def drawn_costs(rng, vertices):
    return {v: rng.choice([0, 0.1, 0.5, 1, 1, 1.5, 2, 3, 4.25]) for v in vertices} | {vertices[0]: 1}


def drawn_uptake(rng, vertices):
    by_vertex = {v: rng.choice([0, 0.1, 0.5, 0.9, 1]) for v in vertices} | {vertices[0]: 0.5}
    return rng.choice([0.3, 0.9, by_vertex, by_vertex])


def drawn_fair_groups(rng, vertices):
    """Some vertices may be in none."""
    names = "pqr"[: rng.choice([1, 2, 2, 3, 3])]
    return {v: rng.choice(names) for v in vertices[: rng.choice([4, len(vertices)])]}


# Each gives keywords. The vertices are shuffled: the first may be included, and the last excluded.
TERMS = {
    "k": lambda rng, vertices: {"k": rng.choice([1, 2, 2, 3])},
    "model": lambda rng, vertices: {"model": "lt"},
    "rounds": lambda rng, vertices: {"rounds": 2, "k": rng.choice([1, 2])},
    "steps": lambda rng, vertices: {"steps": rng.choice([0, 1, 1, 2])},
    "audience": lambda rng, vertices: {
        "audience": {v: rng.choice([0, 1, 2.5]) for v in vertices} | {vertices[1]: 1}
    },
    "include": lambda rng, vertices: {"include": vertices[:1]},
    "exclude": lambda rng, vertices: {"exclude": vertices[-rng.choice([1, 2]) :]},
    "costs": lambda rng, vertices: {"costs": drawn_costs(rng, vertices)},
    "budget": lambda rng, vertices: {"costs": drawn_costs(rng, vertices), "budget": rng.choice([2, 3, 4.5])},
    "per_group": lambda rng, vertices: {
        "groups": {v: "abc"[v % 3] for v in vertices},
        "per_group": rng.choice([1, {"a": 2, "b": 1, "c": 1}]),
    },
    "uptake": lambda rng, vertices: {"uptake": drawn_uptake(rng, vertices)},
    "fair": lambda rng, vertices: {"fair": drawn_fair_groups(rng, vertices)},
}
MEASURES = ("model", "audience", "steps", "uptake")

# Each with the keywords that it refuses. The default comes up most often.
METHODS = [
    *[({}, ())] * 4,
    ({"certify": 0.9}, ("target",)),
    ({"epsilon": 0.1}, ("fair",)),
    ({"algorithm": "imm", "selector": "greediris"}, ("target", "budget", "per_group", "rounds", "fair")),
    ({"algorithm": "opim", "epsilon": 0.05}, ("target", "fair")),
    ({"algorithm": "sketch"}, ("target", "fair")),
    ({"algorithm": "degree"}, ("target", "rounds", "fair")),
]


class Case:
    """A graph, some terms, a method, and the worth of every answer that the terms allow."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.edges = drawn_edges(rng)
        self.vertices = sorted({end for u, v, _ in self.edges for end in (u, v)})
        shuffled = rng.sample(self.vertices, len(self.vertices))
        self.terms = {}
        for keywords in TERMS.values():
            if rng.random() < 0.3:
                self.terms |= keywords(rng, shuffled)
        self.fair = self.terms.get("fair")
        has_target = not self.fair and rng.random() < 0.3
        if not (has_target or self.terms.keys() & {"k", "budget", "per_group"}):
            self.terms |= TERMS["k"](rng, shuffled)
        self.exact = Exact(self.edges, **{name: self.terms[name] for name in MEASURES if name in self.terms})
        self.spreads = {answer: self.exact.spread(*answer) for answer in self._answers()}
        self.worths = {answer: self.worth(answer) for answer in self.spreads}
        self.best = max(self.worths.values())
        self.target = {}
        if has_target and self.best > 0:
            self.target["target"] = f"{100 * rng.uniform(0.3, 0.8) * self.best / self.total:.3f}%"
        named = {*self.terms, *self.target}
        self.method = rng.choice([method for method, refused in METHODS if named.isdisjoint(refused)])

    def __repr__(self):
        return f"maximize({self.edges}, **{self.terms | self.target | self.method})"

    @property
    def total(self):
        return sum(self.exact.values.values())

    @property
    def least_tightness(self):
        """The part of the true ratio that must be certified where no sample is cut."""
        if self.fair:
            return 0.85 if self.best > LITTLE else 0.3
        return 0 if not self.best else 0.7 if self.method or self.target else 0.95

    def worth(self, schedule):
        """What `certified` compares with the best."""
        if self.fair:
            return min(self.exact.shares(self.fair, *schedule).values())
        return self.exact.spread(*schedule)

    def answers_of(self, k):
        return [answer for answer in self.worths if max(map(len, answer)) <= k]

    def groups_out_of_reach(self, answers):
        shares = [self.exact.shares(self.fair or {}, *answer) for answer in answers]
        return [name for name in shares[0] if not any(each[name] for each in shares)]

    def cost(self, schedule):
        costs = self.terms.get("costs") or dict.fromkeys(self.vertices, 1)
        return math.fsum(costs[v] for seeds in schedule for v in seeds)

    def allows(self, schedule, include=True):
        is_affordable = self.cost(schedule) <= self.terms.get("budget", math.inf) + 1e-9
        return is_affordable and all(self._fits_a_round(seeds, include) for seeds in schedule)

    def _fits_a_round(self, seeds, include=True):
        terms = self.terms
        quotas = terms.get("per_group", math.inf)
        quotas = quotas if isinstance(quotas, dict) else dict.fromkeys("abc", quotas)
        counts = Counter(terms["groups"][seed] for seed in seeds) if "groups" in terms else {}
        return (
            len(set(seeds)) == len(seeds) <= terms.get("k", math.inf)
            and (not include or set(terms.get("include", [])) <= set(seeds))
            and set(terms.get("exclude", [])).isdisjoint(seeds)
            and all(count <= quotas[group] for group, count in counts.items())
        )

    def _answers(self):
        sizes = range(len(self.vertices) + 1)
        sets = [each for size in sizes for each in itertools.combinations(self.vertices, size)]
        schedules = itertools.combinations_with_replacement(
            filter(self._fits_a_round, sets), self.terms.get("rounds", 1)
        )
        return [schedule for schedule in schedules if any(schedule) and self.allows(schedule)]


def is_near(truth, estimate, low, high):
    """Within about five standard errors. One side of the interval may end early, at what is certain."""
    margin = max(high - estimate, estimate - low)
    return low - SLIGHT <= estimate <= high + SLIGHT and abs(estimate - truth) <= 2.6 * margin + 1e-5


def check_spread(case, result):
    assert case.allows(result.schedule)
    spread = case.exact.spread(*result.schedule)
    assert is_near(spread, result.spread, *result.spread_interval)
    assert result.details["spread_at_least"] <= spread + 1e-5
    assert result.cost == (pytest.approx(case.cost(result.schedule)) if "costs" in case.terms else None)
    schedule = [[] for _ in result.schedule]
    for row, interval in zip(result.to_frame().itertuples(), result.details["prefix_intervals"], strict=True):
        schedule[getattr(row, "round", 1) - 1].append(row.seed)
        assert is_near(case.exact.spread(*schedule), row.spread, *interval)


def check_certificate(case, result, rivals):
    """Returns the part of the true ratio, to the best of these answers, that is certified."""
    best = max(case.worths[answer] for answer in rivals)
    ratio = case.worth(result.schedule) / best if best else 1
    assert 0 <= result.certified <= ratio + SLIGHT
    assert (result.guarantee or 0) <= ratio + SLIGHT
    assert result.details["optimum_at_most"] >= max(case.spreads[answer] for answer in rivals) - 1e-5
    if case.fair:
        check_least_share(case, result, best)
    return result.certified / ratio if ratio else 1


def check_least_share(case, result, best):
    details = result.details
    shares = case.exact.shares(case.fair, *result.schedule)
    measured = dict(zip(details["group_names"], details["group_shares"], strict=True))
    assert measured.keys() == shares.keys()
    assert all(is_near(shares[name], *measured[name]) for name in shares)
    assert result.least_share == min(share for share, _, _ in measured.values())
    assert details["least_share_at_least"] <= min(shares.values()) + SLIGHT
    assert details["best_least_share_at_most"] >= best - SLIGHT
    assert details.get("too_few_seeds", False) == (best == 0)


def check_target(case, result):
    """Returns the answers of no greater cost."""
    target = float(case.target["target"].removesuffix("%")) / 100 * case.total
    assert case.worth(result.schedule) >= target - 1e-5
    cheapest = min(case.cost(answer) for answer, worth in case.worths.items() if worth >= target - 1e-5)
    assert result.needed <= cheapest + 1e-9
    cost = case.cost(result.schedule)
    return [answer for answer in case.worths if case.cost(answer) <= cost + 1e-9]


def check_explanation(case, result):
    whole = case.exact.spread(*result.schedule)
    error = 0.01 * case.total
    counted = case.exact.shares(case.fair or {})
    groups = {v: name for v, name in (case.fair or {}).items() if name in counted}
    for row in result.explain().itertuples():
        at = getattr(row, "round", 1) - 1
        rest = [v for v in result.schedule[at] if v != row.seed]
        schedules = {
            other: [*result.schedule[:at], [*rest, other], *result.schedule[at + 1 :]]
            for other in case.vertices
            if other != row.seed and groups.get(other) == groups.get(row.seed)
        }
        losses = {
            other: whole - case.exact.spread(*schedule)
            for other, schedule in schedules.items()
            if case.allows(schedule, include=False)
        }
        losses[None] = whole - case.exact.spread(*result.schedule[:at], rest, *result.schedule[at + 1 :])
        assert row.alone == pytest.approx(case.exact.spread([row.seed]), abs=error)
        assert row.loss == pytest.approx(losses[None], abs=error)
        assert row.loss_with_substitute == pytest.approx(losses[row.substitute], abs=error)
        assert losses[row.substitute] <= min(losses.values()) + error


def check_groups(case, result):
    groups = {v: "xy"[v % 2] for v in case.vertices}
    frame = result.by_group(groups)
    for name, share in case.exact.shares(groups, *result.schedule).items():
        assert is_near(share, *frame.loc[name, ["share", "low", "high"]])


def check_simulation(case, result):
    cascades = imnb.simulate(case.edges, result, simulations=CASCADES, seed=result.settings["seed"])
    low, high = cascades.spread_interval
    assert is_near(
        case.exact.spread(*result.schedule), cascades.spread, low, high + 3 * case.total / CASCADES
    )
    assert set(cascades.to_frame().query("seed")["vertex"]) == set(result.seeds)
    for vertex in case.vertices:
        chance = 1 - math.prod(1 - case.exact.reach(seeds, vertex) for seeds in result.schedule)
        error = 5 * math.sqrt(abs(chance * (1 - chance)) / CASCADES)
        assert cascades.reach[vertex] == pytest.approx(chance, abs=error + 3 / CASCADES)


def check_ranking(case, seed):
    """It knows no uptake."""
    measures = {name: case.terms[name] for name in MEASURES if name in case.terms and name != "uptake"}
    exact = Exact(case.edges, **measures) if "uptake" in case.terms else case.exact
    frame = imnb.ranking(case.edges, **measures, precision=0.1, seed=seed)
    assert sorted(frame.index) == case.vertices
    assert frame["spread"].is_monotonic_decreasing
    for vertex, *measured in frame.itertuples():
        assert is_near(exact.spread([vertex]), *measured)


def check_comparison(case, result):
    """Against some other allowed answer, which may be poor."""
    others = case.answers_of(max(map(len, result.schedule)))
    other = case.rng.choice([answer for answer in others if case.spreads[answer] > LITTLE])
    if case.groups_out_of_reach(case.answers_of(max(map(len, other)))):
        return
    candidates = {"ours": result, "other": [list(seeds) for seeds in other]}
    limits = {name: value for name, value in case.terms.items() if name not in ("k", "rounds")}
    comparison = imnb.compare(case.edges, candidates, **limits, **SURE, seed=result.settings["seed"])
    for judged in comparison.results.values():
        check_spread(case, judged)
        check_certificate(case, judged, case.answers_of(judged.settings.get("k", math.inf)))
    row = comparison.to_frame().loc["other"]
    lift = case.exact.spread(*result.schedule) - case.exact.spread(*other)
    assert is_near(lift, row.lift, row.lift_low, row.lift_high)


def check_case(seed, stops):
    """Returns the result, and the part of its true ratio that it certifies; or nothing if it is refused."""
    case = Case(seed)
    print(seed, case)  # a failure then shows its call
    options = case.terms | case.target | case.method | SURE | {"seed": seed}
    if stops is never_cut:  # it cuts no samples
        check_ranking(case, seed)
    if names := case.groups_out_of_reach(case.worths):
        with pytest.raises(ValueError, match=f"can reach anyone in the group .*'{names[0]}'"):
            imnb.maximize(case.edges, **options)
        return None
    result = imnb.maximize(case.edges, **options)
    check_spread(case, result)
    tightness = check_certificate(case, result, check_target(case, result) if case.target else case.worths)
    if not case.target and case.terms.keys().isdisjoint({"budget", "per_group"}):
        assert [len(seeds) for seeds in result.schedule] == [case.terms["k"]] * case.terms.get("rounds", 1)
    if stops is never_cut:
        assert tightness >= case.least_tightness
    check_explanation(case, result)
    check_groups(case, result)
    check_simulation(case, result)
    if case.exact.spread(*result.schedule) > LITTLE:
        check_comparison(case, result)
    return result, tightness


@pytest.mark.parametrize("stops", STOPS)
def test_every_claim_is_true(stops, monkeypatch):
    stops(monkeypatch)
    monkeypatch.setattr(stages, "USUAL_WORK", FAIR_WORK)
    first = CASES * STOPS.index(stops)
    results = [checked[0] for seed in range(first, first + CASES) if (checked := check_case(seed, stops))]
    with_sentinels = sum(result.details["sentinels"] > 0 for result in results)
    assert with_sentinels == 0 if stops is never_cut else with_sentinels > CASES / 3

"""How good the seeds are, in sentences: beside other seeds, and beside the best possible."""

import math

from imnb_adapters.errors import counted

from imnb._graph.graph import Graph
from imnb._results import follow_ups, summary
from imnb._results.report.words import Words
from imnb._results.result_data import ResultData
from imnb._results.wording import amount, chance, decimals_for, fixed, percent, percent_at_least

_ENDINGS = {
    "time_limit": "The search ran out of the time that it was given.",
    "max_samples": "The search ran out of the samples that it was allowed.",
    "max_memory": "The search ran out of memory.",
    "bound": "More work did not close the gap.",
}


def shortfalls(result: ResultData) -> list[str]:
    """The notes of that kind, for a reader who knows no options."""
    if result.details.get("too_few_seeds"):
        return ["These seeds reach as many groups as could be found. Reaching all of them takes more."]
    if not summary.shortfalls(result) and not result._missed_goal:
        return []
    if result.least_share is not None and not result.certified:
        return ["These seeds reach some group too seldom to prove anything. More seeds may be needed."]
    why = _ENDINGS.get(result.details.get("ended_by", ""), "The search was stopped early.")
    return [f"{why} What is proved still holds, and the seeds may be better than that."]


def comparisons(result: ResultData, graph: Graph | None, words: Words) -> dict[str, str]:
    """A paragraph under each heading."""
    paragraphs = {}
    if "plain" in result.details:
        paragraphs["What fairness costs"] = _price_of_fairness(result, words)
    if graph is not None:
        paragraphs["Beside the best connected"] = _beside_the_best_connected(result, graph, words)
    return paragraphs


def certainty(result: ResultData) -> list[str]:
    low, high = map(amount, result.spread_interval)
    spread = (
        "The seeds' spread is how many they reach on average, directly or by way of others. It lies between "
        f"{low} and {high} (95% interval). One real campaign can reach many more or fewer."
    )
    risk = f"The chance that the proof is wrong is at most {chance(result.settings['failure'])}."
    return [spread, f"{_what_is_proved(result)} {risk}"]


def _what_is_proved(result: ResultData) -> str:
    details = result.details
    if result.needed is not None:
        return "The proof says that no choice within the same terms reaches the target with less than stated."
    best = "the best choice within the same terms"
    proved = percent_at_least(result.certified)
    if result.least_share is None:
        return f"The proof says that the spread is at least {proved} of that of {best}."
    _, low, high = min(details["group_shares"])
    return (
        f"The least-reached group's share lies between {percent(low)} and {percent(high)}. The proof is "
        f"about that share, and not the total: it is at least {proved} of what {best} gives its own "
        "least-reached group."
    )


def _price_of_fairness(result: ResultData, words: Words) -> str:
    plain = result.details["plain"]
    if plain["group_shares"] == result.details["group_shares"]:
        return "Nothing. The seeds with the largest total that was found also do most for the least reached."
    least = f"from {percent(min(plain['group_shares'])[0])} to {percent(result.least_share or 0)}"
    gained = f"Choosing for the least-reached group takes the least share {least}."
    # Both are rounded as in the answer, so that a reader who subtracts them gets this.
    price = _rounded(plain["spread"]) - _rounded(result.spread)
    low, high = result.spread_interval
    if price <= math.sqrt(2) * (high - low) / 2:
        return f"{gained} Its price in the total is too small to measure."
    wording = fixed(decimals_for(result.spread))
    part = f"{price / plain['spread']:.0%}" if price >= 0.01 * plain["spread"] else "less than 1%"
    counted_in = words.spread if words.spread == words.vertices else "in value"
    return (
        f"{gained} The total falls from {amount(plain['spread'])} to {amount(result.spread)}. "
        f"So the price is about {wording(price)} {counted_in}, or {part}."
    )


def _beside_the_best_connected(result: ResultData, graph: Graph, words: Words) -> str:
    rival = follow_ups.best_connected(result, graph)
    terms = "within the same terms"
    if "target" in result.settings:
        terms = "for no more money" if "costs" in result.settings else "as many as here"
    rule = f"A rule of thumb is to take the {words.vertices} with the most {words.edges}, {terms}."
    if rival.low == rival.high == 0:
        return f"{rule} That gives the same list."
    rule += f" That gives {counted(len(rival.order), 'seed')}, and"
    if result.least_share is None:
        return f"{rule} {_lift(result, rival)}"
    shares = follow_ups.by_group(result, None, graph, rival.order)["share"]
    least = shares.drop(follow_ups.NO_GROUP, errors="ignore").min()
    return (
        f"{rule} {percent(least)} for the group that it reaches least. In all it has {_lift(result, rival)}"
    )


def _lift(result: ResultData, rival: follow_ups.Rival) -> str:
    """The rival's spread is the result's less the lift, which is measured more exactly than either."""
    decimals = decimals_for(result.spread)
    wording = fixed(decimals)
    lift = round(rival.lift, decimals)
    if rival.low <= 0 <= rival.high or not lift:
        most = max(-rival.low, rival.high, 10.0**-decimals)
        return f"about the same spread as the list above: they differ by {wording(most)} at most."
    low, high = sorted([abs(rival.low), abs(rival.high)])
    interval = "" if wording(low) == wording(high) else f" (95% interval {wording(low)} to {wording(high)})"
    return (
        f"a spread of {wording(max(_rounded(result.spread) - lift, 0))}. The list above reaches "
        f"{amount(result.spread)}, which is {wording(abs(lift))} {'more' if lift > 0 else 'fewer'}{interval}."
    )


def _rounded(spread: float) -> float:
    return round(spread, decimals_for(spread))

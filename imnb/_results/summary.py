"""A result in sentences: the question, the answer, and the details behind them."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from imnb_adapters.errors import counted
from imnb_adapters.notes import NoteKind

from imnb._models.models import model_named
from imnb._results.result_data import ResultData
from imnb._results.wording import (
    amount,
    chance,
    duration,
    exactly,
    network_name,
    percent,
    percent_at_least,
    printable,
    text_table,
)
from imnb._runtime.timeline import slowest_by_phase

if TYPE_CHECKING:
    from imnb._graph.graph import Graph


_SHOWN_SEEDS = 10


def title(result: ResultData) -> str:
    settings = result.settings
    rounds = f" over {settings['rounds']} rounds" if settings.get("rounds", 1) > 1 else ""
    return (
        f"{counted(len(result.seeds), 'seed')}{rounds} in {network_name(result.source)} "
        f"({settings['model'].upper()}, {method(result)})"
    )


def method(result: ResultData) -> str:
    algorithm = result.settings.get("algorithm", "your own choice")
    selector = result.settings.get("selector")
    return algorithm if selector in (None, "greedy") else f"{algorithm} with {selector}"


def question(result: ResultData) -> str:
    settings = result.settings
    where = f"in {network_name(result.source)}"
    if "steps" in settings:
        where += f" within {counted(settings['steps'], 'step')}"
    if "algorithm" not in settings:
        count = len(result.seeds)
        asked = f"How far {'does your seed' if count == 1 else f'do your {count:,} seeds'} reach {where}"
    elif "target" in settings:
        least = "cheapest" if "costs" in settings else "fewest"
        asked = f"Which are the {least} seeds that reach {_target(settings['target'])} {where}"
    else:
        count = settings.get("k", 0) if _k_decides(settings) else 0
        which = "seed" if count == 1 else f"{count:,} seeds" if count else "seeds"
        if "fair" in settings:
            name = fair.removeprefix("column:") if isinstance(fair := settings["fair"], str) else "group"
            by = "" if name.lower() == "group" else f" by {name}"
            does = "does" if count == 1 else "do"
            asked = f"Which {which} {does} the most for the least-reached group{by} {where}"
        else:
            asked = f"Which {which} {'reaches' if count == 1 else 'reach'} the most {where}"
    return ", ".join([asked, *_limits(settings)]) + f" ({model_named(settings['model']).title})?"


def answer(result: ResultData, unit: str | None = None) -> str:
    """`unit` is the user's word for vertices."""
    count = len(result.seeds)
    these = "This seed" if count == 1 else f"These {count:,} seeds"
    if result.cost is not None:
        these += f" cost{'s' * (count == 1)} {exactly(result.cost)} and"
    these_reach = f"{these} {'reaches' if count == 1 else 'reach'}"
    total = f"{amount(result.spread)} of {audience(result, unit)} on average"
    if result.least_share is not None:
        return _fair_answer(result, these_reach, total)
    if result.needed is None:
        return f"{these_reach} {total}, {_proved(result)}."
    if "costs" in result.settings:
        least = f"a cost of at least {exactly(math.floor(result.needed * 100) / 100)}"
    else:
        least = f"at least {counted(int(result.needed), 'seed')}"
    return f"{these_reach} {total}, and the target is proved to need {least}."


def _proved(result: ResultData) -> str:
    proved = f"proved to be at least {percent_at_least(result.certified)} of the best possible"
    if not result._missed_goal:
        return proved
    return f"{proved}, which is short of the {100 * result.settings['certify']:.10g}% asked for"


def _fair_answer(result: ResultData, these_reach: str, total: str) -> str:
    details = result.details
    if details.get("too_few_seeds"):
        least = "No seeds within these terms can reach every group."
    else:
        shares = [share for share, _, _ in details["group_shares"]]
        name = details["group_names"][shares.index(min(shares))]
        least = (
            f"{these_reach} {percent(min(shares))} of the least-reached group ({name}), {_proved(result)}."
        )
    if (plain := details.get("plain")) is None:
        return f"{least} The total is {total}."
    plain_least = min(share for share, _, _ in plain["group_shares"])
    if plain["group_shares"] == details["group_shares"]:
        return f"{least} The total is {total}, and no seeds with a larger one were found."
    return (
        f"{least} The total is {total}. Seeds chosen for the total alone reach {amount(plain['spread'])}, "
        f"and {percent(plain_least)} of their least-reached group."
    )


def audience(result: ResultData, unit: str | None = None) -> str:
    given = result.settings.get("audience")
    size = amount(result.details["audience_value"])
    if given is None:
        return f"{size} {unit or 'vertices'}"
    if isinstance(given, dict):
        return f"{size} in value"
    return f"{size} {unit} in the audience" if unit else f"{size} in the audience"


def shortfalls(result: ResultData) -> list[str]:
    """The notes that belong beside the answer."""
    return result._notes_of(NoteKind.SHORTFALL)


def notes_that_matter(result: ResultData) -> list[str]:
    """The others that stay in view."""
    return result._notes_of(*set(NoteKind) - {NoteKind.ROUTINE, NoteKind.SHORTFALL})


def details(result: ResultData) -> list[tuple[str, str]]:
    """What the card folds away, as (heading, sentence) pairs."""
    settings = ", ".join(f"{name} = {brief(value)}" for name, value in result.settings.items())
    routine = [("Note", note) for note in result._notes_of(NoteKind.ROUTINE)]
    return [*_measures(result), *_guarantee(result), ("Settings", settings), *routine]


def probabilities(result: ResultData, graph: Graph | None) -> list[tuple[str, str]]:
    if graph is not None:
        return [("Probabilities", graph._facts()["weights"])]
    weights = result.source["load"].get("weights")
    return [] if weights is None else [("Probabilities", f"weights = {weights}")]


def chance_of_uptake(uptake: Any) -> str:
    return f"a chance of {100 * uptake:.4g}%" if isinstance(uptake, int | float) else "its own chance"


def brief(value: Any) -> str:
    """A setting's value, or how many values it holds."""
    if isinstance(value, str | int | float):
        return f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"{len(value):,} given" if hasattr(value, "__len__") else repr(value)


def as_text(result: ResultData) -> str:
    if len(schedule := result.schedule) == 1:
        seeds = [("Seeds", _listed(result.seeds))]
    else:
        seeds = [(f"Round {at}", _listed(chosen)) for at, chosen in enumerate(schedule[:_SHOWN_SEEDS], 1)]
    warnings = [("Warning", note) for note in shortfalls(result)]
    notes = [("Note", note) for note in result._notes_of(*set(NoteKind) - {NoteKind.SHORTFALL})]
    table = text_table(answer(result), [*warnings, *seeds, *notes, *_measures(result)])
    return "\n".join([*textwrap.wrap(printable(question(result)), 110), table])


def html_table(caption: str, pairs: list[tuple[str, str]]) -> str:
    from imnb._results import markup

    return str(markup.parts().titled_facts(caption, pairs))


def _k_decides(settings: Mapping[str, Any]) -> bool:
    """Beside these terms, k is only a further cap."""
    return not settings.keys() & {"budget", "target", "per_group"}


def _target(target: float | str) -> str:
    return target if isinstance(target, str) else exactly(target)


def _limits(settings: Mapping[str, Any]) -> list[str]:
    limits = []
    if "budget" in settings:
        limits.append(f"for a budget of {exactly(settings['budget'])}")
    if (quota := settings.get("per_group")) is not None:
        group = name if isinstance(name := settings.get("groups"), str) else "group"
        most = "its quota" if isinstance(quota, Mapping) else f"{quota:,}"
        limits.append(f"with at most {most} from each {group.removeprefix('column:')}")
    if settings.get("k") and not _k_decides(settings):
        limits.append(f"with at most {counted(settings['k'], 'seed')}")
    if settings.get("rounds", 1) > 1:
        each = "in each of" if "algorithm" in settings else "over"
        limits.append(f"{each} {settings['rounds']:,} rounds")
    if "include" in settings:
        limits.append(f"with {len(settings['include']):,} already chosen")
    if "exclude" in settings:
        limits.append(f"with {len(settings['exclude']):,} ruled out")
    if (uptake := settings.get("uptake")) is not None:
        limits.append(f"if each takes part with {chance_of_uptake(uptake)}")
    return limits


def _measures(result: ResultData) -> list[tuple[str, str]]:
    low, high = result.spread_interval
    rows = [
        ("Spread", f"95% interval {amount(low)} to {amount(high)}"),
        (
            "Certified",
            f"{percent_at_least(result.certified)}; the chance that the proof is wrong is at most "
            f"{chance(result.settings['failure'])}",
        ),
    ]
    if "group_shares" in result.details:
        _, low, high = min(result.details["group_shares"])
        rows.insert(0, ("Least", f"95% interval {percent(low)} to {percent(high)} of that group"))
    if result.edge_cut is not None:
        rows.append(("Edge cut", f"{result.edge_cut:.1%} of the edges run between parts"))
    return [*rows, ("Method", _how(result)), ("Time", _time(result))]


def _guarantee(result: ResultData) -> list[tuple[str, str]]:
    if result.guarantee is None or "certify" in result.settings:
        return []
    if result.guarantee == 0:
        return [("Guarantee", "none in advance at these settings; the certified share still holds")]
    promise = f"{percent_at_least(result.guarantee)} is what theory promises before the run"
    # Only the unpruned parts leave it to the luck of the deal.
    average = "" if result.settings.get("prune", True) else ", on average over the deals of the parts"
    return [("Guarantee", f"{promise}, for the worst graph at these settings{average}")]


def _listed(seeds: list) -> str:
    more = len(seeds) - _SHOWN_SEEDS
    return ", ".join(map(str, seeds[:_SHOWN_SEEDS])) + (f" and {more:,} more" if more > 0 else "") or "none"


def _how(result: ResultData) -> str:
    ranks = result.details["ranks"]
    threads = counted(result.details["threads"], "thread")
    samples = f", {result.samples:,} samples" if result.samples else ""
    return f"{method(result)}{samples}, on {f'{ranks} ranks of {threads}' if ranks > 1 else threads}"


def _time(result: ResultData) -> str:
    """The phases are those of the breakdown's legend."""
    phases = [f"{phase} {duration(seconds)}" for phase, seconds in slowest_by_phase(result.timeline).items()]
    if (rest := result.seconds - sum(result.timings.values())) > max(0.5, result.seconds / 4):
        phases.append(f"starting up and waiting {duration(rest)}")
    whose = ", each phase on its slowest rank" if result.details["ranks"] > 1 else ""
    return f"{duration(result.seconds)}{whose}: {', '.join(phases)}"

"""From the keywords that a user gave to the complete settings of a run."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from imnb_adapters.errors import suggestion

from imnb._settings.campaign_options import CAMPAIGN_OPTIONS, SIZES
from imnb._settings.option import EXACT_SELECTORS, SAMPLING, Option
from imnb._settings.options import PLACEMENT, RUN_OPTIONS, Settings, default_selector

_STREAMING_ONLY = ("alpha", "delta", "polish", "prune")
_NEEDS = {
    "budget": ("costs", "what each seed costs"),
    "per_group": ("groups", "each vertex's group"),
}


def checked(given: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
    """The keywords in plain form, without those left at None. This needs no graph, so it comes first."""
    for name in given:
        if name not in known and name in RUN_OPTIONS:
            raise ValueError(
                f"{name} is an option of maximize that has no effect here. Leave it out; "
                f"the options here are {', '.join(known)}."
            )
        if name not in known:
            raise ValueError(f"There is no option {name!r}.{suggestion(name, known, or_all=True)}")
    return {name: known[name].check(name, value) for name, value in given.items() if value is not None}


def chosen_algorithm(given: Mapping[str, Any]) -> str:
    return given.get("algorithm", "imm" if _asking_for_imm(given) else "auto")


def require_size(given: Mapping[str, Any]) -> None:
    if not given.keys() & SIZES:
        raise ValueError(
            "k is missing. Say how many seeds to choose, such as k = 10, "
            "or give a budget, a target or per_group."
        )


def require_partners(given: Mapping[str, Any]) -> None:
    for name in ("uptake", "fair"):
        if name in given and given.get("device") == "cuda":
            raise ValueError(f"device='cuda' cannot honour {name}. Leave out device.")
    for name, (partner, meaning) in _NEEDS.items():
        if name in given and partner not in given:
            raise ValueError(
                f"{name} needs {partner}: {meaning}, as a vertex attribute's name, a mapping or a file."
            )


def chosen_selector(given: Mapping[str, Any], ranks: int) -> str | None:
    if chosen_algorithm(given) not in SAMPLING:
        return None
    if "selector" in given:
        return given["selector"]
    if _greedy_terms(given):
        return "greedy"
    streams = any(name in given for name in (*_STREAMING_ONLY, "parts"))
    return "greediris" if streams else default_selector(ranks)


def refuse_conflicts(given: Mapping[str, Any]) -> None:
    """Name any keyword that the chosen algorithm or selector cannot honour."""
    algorithm = chosen_algorithm(given)
    selector = chosen_selector(given, ranks=1)
    if "certify" in given and "epsilon" in given:
        raise ValueError("certify takes the place of epsilon in saying when to stop. Leave out one of them.")
    require_partners(given)
    if "fair" in given and "target" in given:
        raise ValueError(
            "fair cannot be combined with target, which is a total over all groups. Give k or a budget."
        )
    if "target" in given and "certify" in given:
        raise ValueError(
            "certify cannot be combined with target, whose proof is of how few seeds can reach it. Leave it "
            "out, and lower epsilon for a closer one."
        )
    if given.get("rounds", 1) > 1 and selector not in (None, *EXACT_SELECTORS):
        raise ValueError(
            f"The selector {selector!r} cannot keep k seeds to each of several rounds. "
            f"Leave out selector, or use {_either(EXACT_SELECTORS)}."
        )
    for name, value in given.items():
        option = RUN_OPTIONS.get(name)
        if option is None or option.applies(algorithm, selector) or (name, value) == ("rounds", 1):
            continue
        if algorithm not in option.algorithms:
            culprit = f"algorithm={algorithm!r}"
            cure = f"the algorithm {_either(option.algorithms)}"
        elif "selector" in given:
            culprit = f"selector={selector!r}"
            cure = f"the selector {_either(option.selectors)}"
        else:
            culprit = _greedy_terms(given)[0]
            cure = "k alone in one round"
        if name in CAMPAIGN_OPTIONS and name != "rounds":
            if "algorithm" not in given and algorithm not in option.algorithms:
                culprit = f"{_asking_for_imm(given)[0]} means the algorithm 'imm', which"
            raise ValueError(f"{culprit} cannot honour {name}. Use {cure}.")
        raise ValueError(f"{name} has no effect with {culprit}. Leave it out, or use {cure}.")
    if "parts" in given and given.get("partitioner") == "grappolo":
        raise ValueError(
            "parts has no effect with partitioner='grappolo', which takes the communities that it finds. "
            "Leave it out, or use the partitioner 'gratis' or 'metis'."
        )


def settings_of(given: Mapping[str, Any]) -> Settings:
    """The selector is left open only where the number of ranks decides it."""
    values = {field.name: given[field.name] for field in fields(Settings) if field.name in given}
    if (selector := chosen_selector(given, ranks=1)) and selector == chosen_selector(given, ranks=2):
        values["selector"] = selector
    values["algorithm"] = chosen_algorithm(given)
    return Settings(**values)


def keywords_of(settings: Settings, terms: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that repeat a run: those that apply to it, and are neither blank nor of placement."""
    values = vars(settings) | dict(terms)
    if settings.certify:
        del values["epsilon"]
    return {
        name: values[name]
        for name, option in RUN_OPTIONS.items()
        if name in values and name not in PLACEMENT and option.applies(settings.algorithm, settings.selector)
        if name in terms or values[name] or option.default is not None
    }


def _asking_for_imm(given: Mapping[str, Any]) -> list[str]:
    if "certify" in given:
        return []
    return [name for name in ("epsilon", "parts", *_STREAMING_ONLY) if name in given]


def _greedy_terms(given: Mapping[str, Any]) -> list[str]:
    """Those that the streaming selectors cannot honour, in words."""
    rounds = ["a campaign of several rounds"] if given.get("rounds", 1) > 1 else []
    return rounds + [name for name in (*SIZES[1:], "fair") if name in given]


def _either(names: tuple[str, ...]) -> str:
    *others, last = map(repr, names)
    return f"{', '.join(others)} or {last}" if others else last

"""What the panel calls its controls, and advice in those words."""

from typing import Any

from imnb._settings.advice import ANY_VALUE, as_typed, reworded, with_set_for_pass
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option

# Any other control is labelled by its option's name.
_LABELS = {
    "k": "How many seeds (k)",
    "vertices": "Table of vertices",
    "weights": "Probabilities",
    "model": "Model",
    "budget": "Budget",
    "costs": "Cost of each seed",
    "target": "Spread to reach",
    "groups": "Groups",
    "per_group": "Seeds from each group",
    "uptake": "Chance to take part",
    "fair": "Fair to the groups",
    "epsilon": "epsilon (ε)",
    "alpha": "alpha (α)",
    "delta": "delta (δ)",
}
_OWN = "the graph's own"
OTHER = "other…"
READING_FOLD = "Reading the data"
WEIGHT_PRESETS = {
    _OWN: None,
    "1 / in-degree (wc)": "wc",
    "1% on every edge": 0.01,
    "5% on every edge": 0.05,
    "10% on every edge": 0.1,
    "random, 0 to 10%": "uniform:0,0.1",
    "random, 10%, 1% or 0.1%": "trivalency",
}


def label_of(option: Option) -> str:
    return _LABELS.get(option.name, option.name)


def for_the_panel(message: str) -> str:
    """With controls in place of keywords."""
    return reworded(message, _as_controls)


def _as_controls(keywords: dict[str, Any], verb: str) -> str:
    parts = []
    for name, value in keywords.items():
        control = f"“{_LABELS.get(name, name)}”"
        if name == "weights" and verb and value not in (ANY_VALUE, *WEIGHT_PRESETS.values()):
            parts.append(f"{control} to “{OTHER}” and type {value}")
        else:
            parts.append(
                control if value is ANY_VALUE else f"{control} {'to' if verb else '='} {as_typed(value)}"
            )
    is_folded = keywords.keys() & (LOAD_OPTIONS.keys() - {"weights", "vertices"})
    where = f" (under “{READING_FOLD}”)" if verb and is_folded else ""
    return with_set_for_pass(verb) + " and ".join(parts) + where

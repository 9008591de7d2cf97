"""The `%%influence` cell that repeats a run of the panel."""

from pathlib import Path
from typing import Any

from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.reading import Namespace
from imnb._notebook.sources import Source, variable_holding
from imnb._results.result import Result
from imnb._settings.flags import Typed


def repeating_cell(source: Source, options: dict[str, Any], result: Result, namespace: Namespace) -> str:
    graph = source.text or variable_holding(source.value, namespace)
    lines = [f"%%influence {graph or 'graph'} --out result"]
    if graph is None:
        lines.append("# First put the panel's graph in a variable called graph.")
    for name, value in options.items():
        if name != "engines":
            lines.append(f"{name} = {_spelt(name, value, result, namespace)}")
    return "\n".join(lines + _engines_lines(options.get("engines"), result, namespace))


def _spelt(name: str, value: Any, result: Result, namespace: Namespace) -> str:
    if isinstance(value, str | int | float):
        return repr(value)
    if isinstance(value, Path):
        return repr(str(value))
    if not isinstance(value, Typed) and (variable := variable_holding(value, namespace)):
        return variable
    # The result has labels as the graph spells them, and other values in plain form.
    return repr(result.settings.get(name) or result.source["load"].get(name) or list(value))


def _engines_lines(engines: Any, result: Result, namespace: Namespace) -> list[str]:
    if engines is None:
        return [] if chosen_engines() is None else ["engines = None"]
    if isinstance(engines, int):
        return [f"engines = {engines}"]
    if variable := variable_holding(engines, namespace):
        return [f"engines = {variable}"]
    # The cell cannot name these engines, so it pins the two settings that depend on their number.
    return [
        f"{name} = {result.settings[name]!r}" for name in ("selector", "parts") if name in result.settings
    ]

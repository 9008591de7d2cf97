"""The Python that gives a result again."""

from typing import Any

from imnb import datasets
from imnb._results.result_data import ResultData
from imnb._settings.load_options import LOAD_OPTIONS


def repeating_script(result: ResultData) -> str:
    function, settings = "maximize", result.settings
    if "algorithm" not in settings:
        schedule = result.schedule
        function, settings = "evaluate", {n: v for n, v in settings.items() if n not in ("k", "rounds")}
        settings = {"seeds": schedule if len(schedule) > 1 else result.seeds} | settings
    call = f"result = imnb.{function}(\n    graph, {_keywords(settings)}\n)"
    return "\n".join(["import imnb", _loading(result.source), call])


def _loading(source: dict[str, Any]) -> str:
    name, path = source["name"], source["load"].get("source")
    options = {
        option: value
        for option, value in source["load"].items()
        if option in LOAD_OPTIONS and value is not None and value != LOAD_OPTIONS[option].default
    }
    if path is not None:
        arguments = ", ".join(filter(None, [repr(path), _keywords(options)]))
        if source["load"].get("vertices", "") is None:  # a table that was no file
            return (
                "# First put the table of vertices in a variable called vertices.\n"
                f"graph = imnb.load({arguments}, vertices=vertices)"
            )
        return f"graph = imnb.load({arguments})"
    is_built_in = name in datasets.names() and options.keys() <= {"weights", "weight_seed"}
    if is_built_in and datasets.get(name, **options)._fingerprint == source["fingerprint"]:
        return f"graph = imnb.datasets.{name}({_keywords(options)})"
    return f"# First put the graph {name!r}, with the same probabilities, in a variable called graph."


def _keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())

"""What was taken for true, in words that need neither Python nor graph theory."""

from imnb_adapters.notes import NoteKind

from imnb._graph.graph import Graph
from imnb._graph.schemes import WEIGHTED_CASCADE, Scheme, parse_scheme
from imnb._models.models import model_named
from imnb._results import follow_ups, summary
from imnb._results.report.words import Words
from imnb._results.result_data import ResultData
from imnb._results.wording import amount, network_name, percent

_CHANCES = {
    "wc": "one with ten {edges}{inward} is swayed by each with a chance of 1 in 10, and so on",
    "constant": "each {edge} passes it on with a chance of {0}",
    "uniform": "each {edge} has a chance drawn at random between {0} and {1}",
    "normal": "each {edge} has a chance drawn at random around {0}",
    "trivalency": "each {edge} has a chance of 10%, 1% or 0.1%, drawn at random",
    "share": "each {edge} counts by its share of {column} among the listener's {edges}",
    "column": "each {edge} has the chance in the data's column {column}",
    "given": "they were {column}",
}
_NEEDED = {("per_group",): "group", ("budget", "target"): "cost", ("uptake",): "chance of taking part"}


def main(result: ResultData, graph: Graph | None, words: Words) -> str:
    """The chances on the edges. No proof covers them, and a spread is more sensitive to nothing else."""
    if result.settings.get("steps") == 0:
        return "Nobody has time to pass it on, so only the seeds count."
    scheme = _scheme(result, graph)
    is_measured = scheme is None or scheme.kind in ("column", "given")
    origin = "are taken as exact" if is_measured else "were assumed, not measured"
    sentence = f"The chances that word passes along each {words.edge} {origin}"
    sentence += "." if scheme is None else f": {_chances(scheme, words)}."
    if graph is not None:
        halved = float(f"{follow_ups.spread_at_half_the_chances(result, graph):.2g}")
        sentence += f" If they were half as large, the list would reach about {amount(halved)}."
    if result._notes_of(NoteKind.DIRECTION):
        sentence += " The data did not say which way word passes, and it was taken to go one way only."
    return sentence


def every(result: ResultData, graph: Graph | None, words: Words) -> list[tuple[str, str]]:
    model = model_named(result.settings["model"])
    rows = [
        ("Network", _network(result, words)),
        ("Spreading", f"{model.title.capitalize()}. {model.rule.replace('edge', words.edge)}"),
        ("Who counts", _who_counts(result, words)),
    ]
    if "uptake" in result.settings:
        rows.append(("Taking part", _taking_part(result)))
    if graph is not None and (count := _passed_over(result, graph)):
        lacking = " or ".join(noun for term, noun in _NEEDED.items() if result.settings.keys() & term)
        rows.append(("Not chosen", f"{count:,} of the {words.vertices} could not be, having no {lacking}."))
    return rows


def _scheme(result: ResultData, graph: Graph | None) -> Scheme | None:
    if graph is not None:
        return graph._scheme
    if (weights := result.source["load"].get("weights")) is not None:
        return parse_scheme(weights)
    is_default = any("weighted cascade" in note for note in result._notes_of(NoteKind.PROBABILITIES))
    return WEIGHTED_CASCADE if is_default else None


def _chances(scheme: Scheme, words: Words) -> str:
    return _CHANCES[scheme.kind].format(
        *map(percent, scheme.parameters),
        edge=words.edge,
        edges=words.edges,
        inward=" leading in" if words.is_directed else "",
        column=scheme.column,
    )


def _network(result: ResultData, words: Words) -> str:
    source = result.source
    size = f"{source['n']:,} {words.vertices}"
    if words.is_directed:
        size += f" and {source['m']:,} edges. Word passes along an edge in one direction only."
    else:
        size += f" and {source['m'] // 2:,} ties. Word can pass along a tie either way."
    name = network_name(source)
    return f"{name} has {size}" if name == source["name"] else f"It has {size}"


def _who_counts(result: ResultData, words: Words) -> str:
    who = f"All {summary.audience(result, words.vertices)}"
    if words.spread != words.vertices:
        who = f"The {words.vertices} count by the values given, which make {summary.audience(result)}"
    once = ", and nobody counts twice" if len(result.schedule) > 1 else ""
    return f"{who}. Seeds{' who take part' * ('uptake' in result.settings)} count as reached{once}."


def _taking_part(result: ResultData) -> str:
    odds = summary.chance_of_uptake(result.settings["uptake"])
    return (
        f"Each seed takes part with {odds}, whatever the others do. The spread allows for that, and supposes "
        "that nobody is asked instead. One who declines can still be reached by others, and passes it on."
    )


def _passed_over(result: ResultData, graph: Graph) -> int:
    barred = follow_ups.question_of(result, graph).campaign.exclude
    return len(barred) - len(result.settings.get("exclude", ()))

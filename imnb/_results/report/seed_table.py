"""The list as a report shows it, and how to read its columns."""

from typing import NamedTuple

from imnb._results.card import attribute_columns, opening_columns, seed_columns
from imnb._results.field_list import SeedList
from imnb._results.report.words import Words
from imnb._results.result_data import ResultData
from imnb._results.table import Column, column, label_column
from imnb._results.wording import decimals_for, fixed

_LETTERS_ON_PAPER = 92  # in a row. Attributes are shown as far as they fit.
_WIDEST = 24  # letters. A longer cell takes several lines, as a heading can.
_GAP = 2.5  # letters between two columns


class SeedTable(NamedTuple):
    columns: list[Column]
    key: list[str]  # paragraphs on how to read them


def opening(result: ResultData, words: Words, listed: SeedList | None) -> str:
    what = f"The seeds are the {words.vertices} to start with"
    if len(result.seeds) == 1:
        return f"{what}. Here there is one."
    turn = f"the order {'picked' if 'algorithm' in result.settings else 'given'}"
    by = [] if listed is None else [*listed.groups, *listed.seeds.filter(["round"])]
    return f"{what}, sorted by {' and '.join(by)}. # is {turn}." if by else f"{what}, in {turn}."


def bare(result: ResultData) -> SeedTable:
    """Without the graph."""
    return SeedTable(seed_columns(result, None), ["“Adds” is what a seed adds to those before it."])


def whole(result: ResultData, listed: SeedList) -> SeedTable:
    seeds = [result.seeds[pick - 1] for pick in listed.seeds.index]
    names = [
        *opening_columns(listed.seeds, seeds),
        *(label_column(str(name), values) for name, values in listed.groups.items()),
    ]
    estimates = _estimates(listed)
    room = _LETTERS_ON_PAPER - sum(map(_letters, [*names, *estimates]))
    attributes: list[Column] = []
    for each in attribute_columns(listed.attributes):
        room -= _letters(each)
        # The first is often the name by which a seed is known.
        if room < 0 and attributes:
            break
        attributes.append(each)
    left_out = len(listed.attributes.columns) - len(attributes)
    key = [_on_estimates(result, listed), _on_substitutes(result, listed)]
    if left_out:
        key[0].append(f"There is no room here for {left_out:,} more of the data's columns.")
    return SeedTable([*names, *attributes, *estimates], [" ".join(sentences) for sentences in key])


def _estimates(listed: SeedList) -> list[Column]:
    estimates = listed.estimates
    wording = fixed(listed.decimals)
    substitutes = label_column("substitute", listed.substitutes)
    if not listed.has_losses:
        return [column("adds", estimates["adds"], wording), substitutes]
    # A single seed adds all that it reaches, and all of that is lost without it.
    names = ["adds", "alone", "loss"] if len(estimates) > 1 else ["loss"]
    exchange = column("loss with substitute", estimates["loss_with_substitute"], wording)
    is_unsure = estimates["loss_with_substitute"].abs() < listed.margins["loss_with_substitute"]
    cells = ["≈ 0" if unsure else cell for cell, unsure in zip(exchange.cells, is_unsure, strict=True)]
    return [
        *(column(name, estimates[name], wording) for name in names),
        substitutes,
        exchange._replace(cells=cells),
    ]


def _letters(each: Column) -> float:
    return min(max(map(len, [*each.heading.split(), *each.cells])), _WIDEST) + _GAP


def _on_estimates(result: ResultData, listed: SeedList) -> list[str]:
    if not listed.has_losses:
        return [
            "“Adds” is roughly what a seed adds to those with a lower #. Cascades are so large here that too",
            "few could be followed to measure each seed by itself, so the substitutes are rough choices too.",
        ]
    margin = float(f"{listed.margins.max(axis=None):.1g}")
    decimals = max(decimals_for(margin, 1), listed.decimals)
    sentences = [
        "“Loss” is how many fewer are reached if that seed drops out and the others stay.",
        f"These are estimates, good to about ± {fixed(decimals)(margin)} or better.",
    ]
    if len(result.seeds) > 1:
        sentences.insert(
            0, "“Adds” is what a seed adds to those with a lower #, “alone” what it reaches by itself."
        )
    if "uptake" in result.settings:
        sentences.append("They allow for the chance that a seed or a substitute does not take part.")
    return sentences


def _on_substitutes(result: ResultData, listed: SeedList) -> list[str]:
    sentences = ["The substitute is the best one to ask instead, within the same terms."]
    if len(result.schedule) > 1:
        sentences.append("A substitute is for the seed's own round.")
    if "fair" in result.settings:
        sentences.append("It comes from the seed's own group, to keep the balance. Losses are in the total.")
    if listed.substitutes.isna().any():
        sentences.append("A dash means that nobody who is allowed would add anything.")
    if listed.substitutes.dropna().duplicated().any():
        sentences.append("Some are named for several seeds, but can stand in for only one at a time.")
    if (listed.estimates["loss_with_substitute"] < -listed.margins["loss_with_substitute"]).any():
        sentences.append("A loss below 0 means that the substitute would reach more than the seed.")
    if "target" in result.settings:
        sentences.append("After an exchange, the list may fall short of the target.")
    return sentences

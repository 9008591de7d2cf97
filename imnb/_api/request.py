"""The steps that all public functions share: check the keywords, load the graph, label the answer."""

import inspect
import math
import textwrap
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from imnb_adapters.errors import listed
from imnb_adapters.notes import kinds_by_text, plain_notes

from imnb._campaign.terms import Terms
from imnb._engines.dispatch import check_engines, run_job
from imnb._fair.reachable import groups_out_of_reach
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._jobs.outcome import Outcome
from imnb._jobs.questions import Question
from imnb._results.result import Result
from imnb._runtime.control import Control
from imnb._runtime.interrupts import interruptible
from imnb._runtime.progress import watching
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option
from imnb._settings.options import OPTIONS
from imnb._settings.settings import keywords_of, settings_of

Function = TypeVar("Function", bound=Callable[..., Any])


class Request:
    """A graph and its terms, from keywords that are already checked."""

    def __init__(self, source: Any, given: Mapping[str, Any], *, any_seeds: bool = True) -> None:
        self.given = given
        check_engines(given.get("engines"))
        self.graph: Graph = load(source, **{name: given[name] for name in LOAD_OPTIONS if name in given})
        self.terms = Terms(self.graph, given, any_seeds=any_seeds)
        self.started = time.perf_counter()

    def question(self, given: Mapping[str, Any]) -> Question:
        campaign = self.terms.campaign(given)
        if self.terms.fair and (groups := groups_out_of_reach(self.graph._network, campaign)):
            names = listed((repr(self.terms.fair.names[group]) for group in groups), 5)
            raise ValueError(
                f"No seed that may be chosen can reach anyone in the group {names}, so the least share "
                "would be 0 whatever is chosen. Allow a seed there, or give those vertices no group in fair."
            )
        return Question(campaign, settings_of(given))

    def run(self, job: Callable[..., Any], *arguments: Any, control: Control | None = None) -> Any:
        with watching(self.given.get("progress"), control) as control:
            return run_job(
                job, self.graph._network, arguments, engines=self.given.get("engines"), control=control
            )

    def result(self, question: Question, outcome: Outcome, seconds: float | None = None) -> Result:
        graph = self.graph
        fields = dict(outcome.fields)
        rounds, vertices = divmod(outcome.order, graph.n)
        fields["details"] = fields["details"] | self._costs_of(vertices)
        if self.terms.fair:
            fields["details"]["group_names"] = [str(name) for name in self.terms.fair.names]
        notes = [*graph._all_notes, *self.terms.notes, *fields.pop("notes")]
        return Result(
            seeds=graph._labels_of(vertices),
            seconds=time.perf_counter() - self.started if seconds is None else seconds,
            settings=keywords_of(outcome.settings, self.terms.keywords(question.campaign)),
            source={
                "name": graph._name,
                "n": graph.n,
                "m": graph.m,
                "fingerprint": graph._fingerprint,
                "load": graph._options,
            },
            notes=plain_notes(notes),
            _note_kinds=kinds_by_text(notes),
            _rounds=rounds.tolist(),
            _graph=graph,
            **fields,
        )

    def _costs_of(self, seeds: np.ndarray) -> dict[str, Any]:
        if self.terms.costs is None or np.isnan(costs := self.terms.costs[seeds]).any():
            return {}
        # Decimal costs should add up as they do on paper.
        total = min(float(f"{math.fsum(costs):.15g}"), self.terms.settings.get("budget", math.inf))
        return {"seed_costs": costs.tolist(), "cost_of_seeds": total}


def options_named(names: Iterable[str], *extra: Option) -> dict[str, Option]:
    return {name: OPTIONS[name] for name in names} | {option.name: option for option in extra}


def takes(options: Mapping[str, Option]) -> Callable[[Function], Function]:
    """Spell out a function's `**options` in its signature, and in its docstring at `{options}`."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        *parameters, _ = signature.parameters.values()
        keywords = [option for name, option in options.items() if name not in signature.parameters]
        parameters += [
            inspect.Parameter(o.name, inspect.Parameter.KEYWORD_ONLY, default=o.default) for o in keywords
        ]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        entries = (f"{o.name}: {o.description}" for o in keywords)
        text = "\n".join(
            textwrap.fill(entry, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries
        )
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("    {options}", text)
        return cast(Function, interruptible(function))

    return describe

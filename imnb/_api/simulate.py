import time
from typing import Any

import numpy as np
from imnb_adapters.notes import plain_notes

from imnb._api.evaluate import schedule_of
from imnb._api.request import Request, options_named, takes
from imnb._jobs.simulate import Cascades, simulate_cascades
from imnb._results.result import Result
from imnb._results.simulation import Simulation
from imnb._settings.campaign_options import MEASURE
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option
from imnb._settings.options import PLACEMENT, SIMULATIONS
from imnb._settings.settings import checked

SIMULATION_OPTIONS = options_named(
    [*MEASURE, "seed", *PLACEMENT, *LOAD_OPTIONS],
    Option("simulations", "whole", 1000, SIMULATIONS, "How many cascades to run."),
)


@takes(SIMULATION_OPTIONS)
def simulate(graph: Any, seeds: Any, **options: Any) -> Simulation:
    """Run cascades forward from some seeds: how large they get, whom they reach, and how one unfolds.

    The same `seed` gives the same cascades on any number of threads and engines.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        seeds: Labels; or a schedule, which is a list of lists of labels, one a round; or a `Result`, whose
            model, audience, steps and uptake then are the defaults.
        {options}

    >>> import imnb
    >>> cascades = imnb.simulate([("a", "b", 1.0), ("b", "c", 1.0), ("d", "c", 0.5)], ["a"])
    >>> cascades.spread, cascades.steps
    (3.0, [['a'], ['b'], ['c']])
    """
    given = checked(options, SIMULATION_OPTIONS)
    if isinstance(seeds, Result):
        given = {name: seeds.settings[name] for name in MEASURE if name in seeds.settings} | given
    request = Request(graph, given, any_seeds=False)
    schedule = schedule_of(request, seeds)
    settings = {
        name: given.get(name, SIMULATION_OPTIONS[name].default) for name in ("model", "simulations", "seed")
    }
    question = request.question(given | settings | {"k": 1})
    cascades: Cascades = request.run(simulate_cascades, schedule, *question)
    weighted = isinstance(request.terms.settings.get("audience"), dict)
    vertices = np.concatenate(schedule)
    return Simulation(
        sizes=cascades.sizes if weighted else cascades.sizes.astype(int),
        schedule=[request.graph._labels_of(each) for each in schedule],
        seconds=time.perf_counter() - request.started,
        settings=settings | request.terms.settings,
        notes=plain_notes([*request.graph.notes, *request.terms.notes, *cascades.notes]),
        _graph=request.graph,
        _values=request.terms.values,
        _seeds=vertices[np.sort(np.unique(vertices, return_index=True)[1])],
        _own_worth=float(question.campaign.own_gains(vertices).sum()),
        _reach=cascades.counts / len(cascades.sizes),
        _steps=cascades.steps,
        _causes=cascades.causes,
    )

"""Whether a sweep over α shows the trade of the GreediRIS paper (Barik et al., sections 3.3.2 and 4.3).

There a smaller α sends the receiver fewer seeds, which lowers the guarantee and hardly the spread.
"""

from collections.abc import Sequence

from imnb._results.result_data import ResultData
from imnb._settings.options import default_parts

_MANY_RANKS = 256  # from which the paper's receiver holds a run up
_LITTLE_TIME = f"α shortens the receiver's work, which in the paper slows a run from {_MANY_RANKS} ranks on."
_MOST = 0.75  # of the seeds that the parts may send, or that they hold


def seeds_streamed(result: ResultData) -> float:
    """In the last selection; NaN if there was no receiver."""
    return result.details["buckets"]["arrivals"][-1] if "buckets" in result.details else float("nan")


def what_hides_the_trade(results: Sequence[ResultData]) -> list[str]:
    streamed = [result for result in results if "buckets" in result.details]
    if not streamed:
        return []
    sentences = [_few_parts(streamed), _short_streams(streamed)]
    if max(result.details["ranks"] for result in streamed) < _MANY_RANKS:
        sentences.append(_LITTLE_TIME)
    return list(filter(None, sentences))


def _few_parts(results: Sequence[ResultData]) -> str | None:
    starved = list(filter(_is_starved, results))
    if not starved:
        return None
    worst = min(starved, key=lambda result: seeds_streamed(result) / len(result.seeds))
    alpha = worst.settings["alpha"]
    count = seeds_streamed(worst)
    bytes_too = ", and filling the places sends more" * (count < len(worst.seeds))
    return (
        f"Too few parts hide the paper's trade: with {worst.settings['parts']:,}, α = {alpha:g} leaves "
        f"{count:,} candidates for {len(worst.seeds):,} seeds. That can cost spread{bytes_too}. "
        f"parts={default_parts(1, alpha)} is enough."
    )


def _is_starved(result: ResultData) -> bool:
    """Whether α leaves fewer candidates for each seed than the default number of parts is there to give."""
    alpha = result.settings["alpha"]
    is_short = seeds_streamed(result) < default_parts(1, 1) * len(result.seeds)
    return alpha < 1 and result.settings["parts"] < default_parts(1, alpha) and is_short


def _short_streams(results: Sequence[ResultData]) -> str | None:
    """α cannot cut what the parts would not have sent anyway."""
    result = min(results, key=lambda result: seeds_streamed(result) / _may_send(result))
    count = seeds_streamed(result)
    allowed = _may_send(result)
    if count >= _MOST * allowed:
        return None
    alpha = result.settings["alpha"]
    sent = f"at α = {alpha:g} the parts send {count:,} of the {allowed:,.0f} seeds that they may"
    if result.settings["prune"] and count < _MOST * result.source["n"]:
        return f"Pruning hides some of what α saves: {sent}. prune=False is the paper's method."
    return f"The parts are too small for α to save much: {sent}."


def _may_send(result: ResultData) -> float:
    places = len(result.seeds) - len(result.settings.get("include", ()))
    return result.settings["parts"] * max(result.settings["alpha"] * places, 1)

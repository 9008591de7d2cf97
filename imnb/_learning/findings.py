"""What a user should know about a fit, in words."""

from imnb_adapters.errors import counted

from imnb._learning.learner import Learned
from imnb._learning.scoring import clearly_better
from imnb._learning.times import delay_in_words

_FEW_FOLLOWERS = 200

CAVEAT = (
    "A log shows who acted after whom, not why. Friends who are alike would leave the same traces, so these "
    "probabilities may overstate what a campaign can cause."
)


def warnings(learned: Learned) -> list[str]:
    """Reasons not to trust the probabilities. They travel with the graph, into every result."""
    found, scores = [], learned.scores
    advice = "The log shows the probabilities' overall level, but not which edges are stronger."
    if not scores or not scores["learned"].exposures.any():
        found.append("The learned probabilities are untested, as no exposed vertex was set aside.")
    elif not clearly_better(scores["learned"], scores["constant"]):
        ours, constant = scores["learned"].log_loss, scores["constant"].log_loss
        margin = " by more than chance" * (ours < constant)
        found.append(
            f"Learning does not beat one constant{margin}: its log loss is {ours:.4g}, against "
            f"{constant:.4g}. {advice}"
        )
    elif clearly_better(scores["wc"], scores["learned"]):
        found.append("The weighted cascade predicts this log better than the learned probabilities do.")
    if (followers := learned.survey.followers) < _FEW_FOLLOWERS:
        found.append(f"The probabilities are rough: only {followers} acts came after a neighbour's.")
    return found


def observations(learned: Learned, edges: int, dated: bool) -> list[str]:
    """What the log held, and how it was used."""
    found, survey = [], learned.survey
    if survey.backward_pairs > 2 * (survey.live_pairs + survey.late_pairs):
        found.append(
            "Most acts run against the edges. If an edge says who follows whom, learn on graph.reversed()."
        )
    if survey.tied_pairs:
        found.append(
            f"On {counted(survey.tied_pairs, 'occasion')} the two ends of an edge had equal times, so "
            "neither was credited with the other's act."
        )
    if survey.late_pairs:
        found.append(f"{counted(survey.late_pairs, 'delay')} longer than the window counted as failures.")
    if learned.inferred_window is not None:
        found.append(
            f"Nobody acted more than {delay_in_words(learned.inferred_window, dated)} after their latest "
            "neighbour, so longer delays counted as failures."
        )
    if untried := edges - learned.tried_edges:
        found.append(
            f"{untried:,} of {counted(edges, 'edge')} never had a chance in the log, and took their "
            "probabilities from their ends' other edges and degrees."
        )
    if learned.aside is not None and not learned.aside.by_cascade:
        found.append("The log has too few cascades to set some aside, so vertices were set aside instead.")
    return found

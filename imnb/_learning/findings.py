"""What a user should know about a fit, in words."""

from imnb_adapters.errors import counted
from imnb_adapters.notes import Note, NoteKind

from imnb._learning.learner import Learned
from imnb._learning.logs.window import delay_in_words
from imnb._learning.scoring import clearly_better

_FEW_FOLLOWERS = 200
_MANY_EDGES = 30
_HARDLY_ANY = 0.05  # a share that stray rows could account for

CAVEAT = (
    "A log shows who acted after whom, not why. Friends who are alike would leave the same traces, so these "
    "probabilities may overstate what a campaign can cause."
)


def warnings(learned: Learned) -> list[str]:
    """Reasons not to trust the probabilities. They travel with the graph, into every result."""
    found = [_only_what_spread(learned) or _by_the_scores(learned)]
    if (followers := learned.survey.followers) < _FEW_FOLLOWERS:
        found.append(f"The probabilities are rough: only {followers} acts came after a neighbour's.")
    return [Note(text, NoteKind.PROBABILITIES) for text in found if text]


def _only_what_spread(learned: Learned) -> str | None:
    """A graph made from the log itself, as a referral tree is, lacks the edges that failed."""
    follows = learned.follows
    survey = learned.survey
    chances = learned.refusals + survey.live_pairs + survey.late_pairs
    if learned.refusals <= _HARDLY_ANY * chances:
        finding = "Hardly any edge ever failed, so the probabilities come out at or near 1 and say nothing"
    # Where most edges were followed just once, chance would have left many that never were.
    elif len(follows) >= _MANY_EDGES and (follows == 0).mean() <= _HARDLY_ANY and (follows == 1).mean() > 0.5:
        finding = (
            "Hardly any edge was tried without being followed once, so the probabilities come out too high"
        )
    else:
        return None
    return (
        f"{finding}. The graph seems to hold only the edges along which something did spread, as a referral "
        "tree does. Add the ties along which nothing spread, such as contact lists or declined invitations."
    )


def _by_the_scores(learned: Learned) -> str | None:
    scores = learned.scores
    if not scores or not scores["learned"].exposures.any():
        return "The learned probabilities are untested, as no exposed vertex was set aside."
    if not clearly_better(scores["learned"], scores["constant"]):
        ours = scores["learned"].log_loss
        constant = scores["constant"].log_loss
        margin = " by more than chance" * (ours < constant)
        return (
            f"Learning does not beat one constant{margin}: its log loss is {ours:.4g}, against "
            f"{constant:.4g}. The log shows the probabilities' overall level, but not which edges are "
            "stronger."
        )
    if clearly_better(scores["wc"], scores["learned"]):
        return "The weighted cascade predicts this log better than the learned probabilities do."
    return None


def observations(learned: Learned, edges: int, dated: bool) -> list[str]:
    """What the log held, and how it was used."""
    found = []
    survey = learned.survey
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
    if untried := edges - len(learned.follows):
        found.append(
            f"{untried:,} of {counted(edges, 'edge')} never had a chance in the log, and took their "
            "probabilities from their ends' other edges and degrees."
        )
    if learned.aside is not None and not learned.aside.by_cascade:
        found.append("The log has too few cascades to set some aside, so vertices were set aside instead.")
    return found

"""The keywords that state the question. They become a `Campaign`."""

from imnb._settings.checks import checked_later, whole
from imnb._settings.option import SAMPLING, Option, by_name, choice

# fmt: off
CAMPAIGN_OPTIONS = by_name(
    Option("k", "whole", None, whole(1), "How many seeds to choose (in each round)."),
    choice("model", "ic", ("ic", "lt"), "How influence spreads: independent cascade or linear threshold."),
    Option("include", "labels", None, checked_later,
           "Seeds already chosen. They count toward k, in every round."),
    Option("exclude", "labels", None, checked_later, "Vertices that may not be seeds."),
    Option("audience", "labels", None, checked_later,
           "Who counts: labels, or a mapping from label to value."),
    Option("rounds", "whole", 1, whole(1), "Rounds of a campaign, with k seeds in each.",
           algorithms=SAMPLING),
)
# fmt: on

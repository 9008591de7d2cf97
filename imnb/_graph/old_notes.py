"""The kinds of the notes in files of formats 1 and 2, which saved only their text.

The patterns are the wording of those files, so they never change.
"""

import re
from collections.abc import Iterable

from imnb_adapters.notes import NoteKind

_WORDINGS = {
    NoteKind.ROUTINE: r"^Dropped [\d,]+ self-loop|^weight_seed had no effect|, as \w+=\w* asks\.$",
    NoteKind.DIRECTION: r"pass directed=False",
    NoteKind.LABELS: r"pass labels=",
    NoteKind.PROBABILITIES: r"^No probabilities were given",
    NoteKind.REVERSAL: r"^Every edge was reversed\.$",
}


def kinds_of_old_notes(texts: Iterable[str]) -> dict[str, str]:
    return {
        text: kind.value for text in texts for kind, wording in _WORDINGS.items() if re.search(wording, text)
    }

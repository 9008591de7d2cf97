"""CSV that a spreadsheet opens safely: text never becomes a formula, and numbers stay numbers."""

from __future__ import annotations

import numbers
import os
import unicodedata
from typing import TYPE_CHECKING, Any

from imnb._runtime.files import atomic_write

if TYPE_CHECKING:
    import pandas as pd

# Excel reads a file as UTF-8 only if it starts with this encoding's mark.
ENCODING = "utf-8-sig"


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str] | None) -> str | None:
    """Write the frame, with its index if that has a name. Without a path, return the text."""
    frame = frame.reset_index() if frame.index.name else frame.copy()
    for name in frame.select_dtypes("float32"):
        # By way of its shortest text, the float32 nearest to 0.1 is written as 0.1.
        frame[name] = frame[name].astype(str).astype(float)
    rows = [frame.columns, *frame.astype(object).where(frame.notna(), None).itertuples(index=False)]
    text = "".join(",".join(map(_cell, row)) + "\n" for row in rows)
    if path is None:
        return text
    with atomic_write(path) as file:
        file.write(text.encode(ENCODING, "backslashreplace"))
    return None


def _cell(value: Any) -> str:
    if value is None:
        return ""
    text = str(value)
    if isinstance(value, numbers.Real):
        return text
    # Spreadsheets skip leading blanks, and some take full-width signs for the plain ones.
    start = unicodedata.normalize("NFKC", text).lstrip()
    if text.startswith(("\t", "\r", "\n")) or start.startswith(("=", "+", "-", "@")):
        text = "'" + text
    if any(separator in text for separator in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text

"""What `imnb run` prints and saves."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from imnb._results.result import Result
from imnb._results.result_file import as_json

if TYPE_CHECKING:
    from imnb._results.sweep import Sweep


def check_destination(path: str, graph_path: str, is_sweep: bool) -> None:
    """Refuse now what would otherwise fail, or do harm, after a long run."""
    target = Path(path).expanduser().resolve()
    if target.exists() and os.path.exists(graph_path) and target.samefile(graph_path):
        raise ValueError(f"--out {path} is the graph itself. Choose another name.")
    if target.exists() and not target.is_file():
        raise ValueError(f"--out {path} is not a file. Give a name such as result.json.")
    if not target.parent.is_dir():
        raise ValueError(f"Cannot write {path}: there is no folder {target.parent}. Make it first.")
    if not os.access(target.parent, os.W_OK):
        raise ValueError(f"Cannot write {path}: {target.parent} is read-only. Choose another folder.")
    if is_sweep and not _is_table(path):
        raise ValueError("A sweep is saved as a table. End --out in .csv, or print every result with --json.")


def show(answer: Result | Sweep, in_json: bool, path: str | None) -> None:
    """Each of printing and saving happens even if the other fails."""
    try:
        if path is not None:
            _save(answer, path)
    finally:
        print(_json_of(answer) if in_json else repr(answer))


def _save(answer: Result | Sweep, path: str) -> None:
    if _is_table(path) or not isinstance(answer, Result):
        answer.to_csv(path)
    elif path.lower().endswith((".html", ".htm")):
        answer.report(path)
    else:
        answer.save(path)


def _json_of(answer: Result | Sweep) -> str:
    return as_json(answer) if isinstance(answer, Result) else f"[{', '.join(map(as_json, answer))}]"


def _is_table(path: str) -> bool:
    return path.lower().endswith(".csv")

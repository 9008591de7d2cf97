"""`%load_ext imnb`."""

from typing import Any

from imnb._runtime.ahead.start import compile_ahead
from imnb._runtime.interrupts import interruptible
from imnb._runtime.progress import waiting


@interruptible
def load_ipython_extension(shell: Any) -> None:
    """Add `%%influence`, `%influence` and `%influence_engines`. IPython calls this for `%load_ext imnb`."""
    with waiting("loading imnb"):
        compile_ahead()  # before the other imports, which it can then overlap
        from imnb._notebook.completion import complete
        from imnb._notebook.magic import InfluenceMagics

    shell.register_magics(InfluenceMagics)
    hooks = (shell.Completer.custom_matchers, complete), (shell.input_transformers_cleanup, _with_a_body)
    for installed, hook in hooks:
        if hook not in installed:
            installed.append(hook)


def _with_a_body(lines: list[str]) -> list[str]:
    """IPython refuses a cell magic that has only its first line, such as `%%influence --widget`."""
    return [*lines, "\n"] if len(lines) == 1 and lines[0].split()[:1] == ["%%influence"] else lines

"""In a notebook, a link to the report that was just written."""

import base64
import os
from pathlib import Path
from urllib.parse import quote

from imnb._figures.display import notebook_shell
from imnb._results import markup


def show_link(path: str | os.PathLike[str], page: bytes) -> None:
    if (shell := notebook_shell()) is None:
        return
    from IPython.display import display

    file = Path(path).expanduser().resolve()
    folder = Path(shell.starting_dir).resolve()
    # Jupyter serves only some folders, and the one that is sure to be among them is the notebook's own.
    if file.is_relative_to(folder) and not any(part[0] == "." for part in file.relative_to(folder).parts):
        name = file.relative_to(folder).as_posix()
        link = markup.parts().link(f"Open the report, {name}", quote(name))
    else:
        address = f"data:text/html;base64,{base64.b64encode(page).decode()}"
        link = markup.parts().link(f"Download the report, which is saved as {file}", address, file.name)
    display({"text/html": str(link), "text/plain": f"The report is in {file}"}, raw=True)

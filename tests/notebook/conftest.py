import os
import sys
import textwrap
from ast import literal_eval
from dataclasses import dataclass

import pytest
from jupyter_client.manager import KernelManager

PATIENCE = 400  # seconds; the first run compiles the kernels


@dataclass
class Cell:
    ok: bool
    messages: list
    payload: list

    def shown(self, mime):
        """What is left on screen of that type, after all updates."""
        outputs = {}
        for place, message in enumerate(self.messages):
            content = message["content"]
            if message["msg_type"] in ("display_data", "update_display_data", "execute_result"):
                outputs[content.get("transient", {}).get("display_id", place)] = content["data"].get(mime)
        return [output for output in outputs.values() if output]

    @property
    def printed(self):
        return "".join(m["content"]["text"] for m in self.messages if m["msg_type"] == "stream")

    @property
    def tracebacks(self):
        return ["\n".join(m["content"]["traceback"]) for m in self.messages if m["msg_type"] == "error"]


class Kernel:
    """A real Jupyter kernel, spoken to as a front end does."""

    def __init__(self, folder):
        self.folder = folder
        self.manager = KernelManager()
        self.manager.kernel_spec.argv[0] = sys.executable
        self.manager.start_kernel(cwd=folder, env=os.environ | {"IPYTHONDIR": str(folder / ".ipython")})
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(PATIENCE)

    def attempt(self, code, on_message=lambda message: None):
        messages = []

        def hear(message):
            messages.append(message)
            on_message(message)

        reply = self.client.execute_interactive(
            textwrap.dedent(code).strip(), output_hook=hear, timeout=PATIENCE, stop_on_error=False
        )["content"]
        return Cell(reply["status"] == "ok", messages, reply.get("payload", []))

    def run(self, code):
        cell = self.attempt(code)
        assert cell.ok, "\n".join([cell.printed, *cell.tracebacks])
        return cell

    def value(self, expression):
        return literal_eval(self.run(f"print(repr(({expression})))").printed)

    def completed(self, text):
        """The text after each completion that Tab offers."""
        reply = self.client.complete(text, reply=True, timeout=PATIENCE)["content"]
        return [text[: reply["cursor_start"]] + match for match in reply["matches"]]

    def close(self):
        self.client.stop_channels()
        if self.manager.has_kernel:
            self.manager.shutdown_kernel()


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    started = Kernel(tmp_path_factory.mktemp("kernel"))
    try:
        started.run("%load_ext imnb\nimport imnb\ng = imnb.datasets.karate()")
        yield started
    finally:
        started.close()

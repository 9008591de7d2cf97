"""A real JupyterLab on loopback, in a real browser."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import nbformat

PATIENCE = 300  # seconds; the first run compiles the kernels
_SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


def find_browser():
    names = [os.environ.get("IMNB_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


# JupyterLab can miss the first status of a new kernel, so ask for another until it has one.
_KERNEL_READY = """() => {
    const context = window.jupyterapp?.shell.currentWidget?.sessionContext, kernel = context?.session?.kernel;
    if (!context?.isReady || kernel?.connectionStatus != "connected") return false;
    if (kernel.status != "idle") kernel.requestKernelInfo();
    return kernel.status == "idle";
}"""


class Lab:
    def __init__(self, folder, page, address):
        self.folder, self.page, self._address = folder, page, address

    def write(self, name, *cells):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)

    def open(self, name):
        self.page.goto(self._address.format(name))
        self.page.locator(".jp-Notebook .jp-Cell").first.wait_for()
        self.page.wait_for_function(_KERNEL_READY, polling=500)
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name, **arguments):
        self.page.evaluate("async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments])

    def use_theme(self, name):
        self.command("apputils:change-theme", theme=name)
        self.page.locator(f'body[data-jp-theme-name="{name}"]').wait_for(state="attached")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def cell(self, place):
        return self.page.locator(".jp-Notebook .jp-Cell").nth(place)

    def run(self, place):
        """Run a cell to its end, and give its output."""
        # A click could miss, as the output above may still be moving the cell.
        self.page.evaluate("place => jupyterapp.shell.currentWidget.content.activeCellIndex = place", place)
        self.command("notebook:run-cell")
        return self.cell(place).locator(".jp-OutputArea")


@contextlib.contextmanager
def running_lab(folder, browser, disabled=(), **page_options):
    from playwright.sync_api import sync_playwright

    with _server(folder, disabled) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=_SOFTWARE_WEBGL).new_page(
            **{"viewport": {"width": 1280, "height": 720}} | page_options
        )
        page.set_default_timeout(PATIENCE * 1000)
        yield Lab(folder, page, address)


@contextlib.contextmanager
def _server(folder, disabled):
    home, token = folder / ".jupyter", secrets.token_hex()
    for plugin, settings in _SETTINGS.items():
        _write_json(home / "settings" / f"{plugin}.jupyterlab-settings", settings)
    page_config = {"disabledExtensions": dict.fromkeys(disabled, True)}
    _write_json(home / "JUPYTER_CONFIG_DIR" / "labconfig" / "page_config.json", page_config)
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = {name: str(home / name) for name in (*private, "IPYTHONDIR")}
    environment |= {"JUPYTERLAB_SETTINGS_DIR": str(home / "settings"), "JUPYTER_TOKEN": token}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    with open(home / "log", "w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *flags, "--LabApp.extension_manager=readonly"],
            cwd=folder,
            env=os.environ | environment,
            stdout=log,
            stderr=log,
        )
    try:
        port = _port(server, home)
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}?token={token}&reset"
    finally:
        server.terminate()
        server.wait(PATIENCE)


def _write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))


def _port(server, home):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        for path in (home / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json"):
            with contextlib.suppress(json.JSONDecodeError):
                return json.loads(path.read_text())["port"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")

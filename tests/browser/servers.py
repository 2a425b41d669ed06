"""Notebook servers on loopback, apart from the user's own Jupyter settings."""

import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(folder, port, *module_and_arguments):
    """Runs `python -m ...` in `folder`, from when `port` answers until the block ends."""
    private = ["CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR"]
    env = os.environ | {f"JUPYTER_{name}": str(folder / ".jupyter" / name) for name in private}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    env["IPYTHONDIR"] = str(folder / ".ipython")
    env |= {"MARIMO_SKIP_UPDATE_CHECK": "1", "XDG_CONFIG_HOME": str(folder / ".config")}
    log = folder / ".server.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", *module_and_arguments]
        server = subprocess.Popen(command, cwd=folder, env=env, stdout=output, stderr=output)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        yield
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


@contextmanager
def jupyter(folder, module="jupyterlab", app="LabApp"):
    """Yields a function from a path on the server to its full address."""
    port, token = free_port(), secrets.token_hex(16)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        f"--IdentityProvider.token={token}",
        f"--{app}.expose_app_in_browser=True",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    # Or a question about news would lie over the widget.
    quiet = folder / ".jupyter/CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    quiet.mkdir(parents=True, exist_ok=True)
    (quiet / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    with serving(folder, port, module, *options):
        yield lambda path: f"http://127.0.0.1:{port}/{path}?token={token}"


@contextmanager
def voila(folder, notebook):
    """Yields the page's address."""
    port = free_port()
    options = ["--no-browser", f"--port={port}", "--Voila.ip=127.0.0.1"]
    with serving(folder, port, "voila", notebook, *options):
        yield f"http://127.0.0.1:{port}/"

"""Finds the Chromium for browser tests. Run as a module, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

SETTING = "SOM_WIDGET_CHROMIUM"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def find(playwright):
    if chosen := os.environ.get(SETTING):
        if not shutil.which(chosen):
            raise FileNotFoundError(f"{SETTING} is {chosen!r}, which is not a program.")
        return shutil.which(chosen)
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if found := shutil.which(name):
            return found
    own = playwright.chromium.executable_path
    return own if Path(own).exists() else None


def launch(playwright):
    path = find(playwright)
    if path is None:
        raise FileNotFoundError(f"No Chromium found. Run `make browser`, or set {SETTING}.")
    return playwright.chromium.launch(executable_path=path, args=QUIET)


def install():
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        env = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=False, env=env)
        packages = ["chromium", "fonts-liberation"]
        if subprocess.run(["apt-get", "install", "-yqq", *packages], env=env).returncode == 0:
            return
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        missing = find(playwright) is None
    if missing:
        install()

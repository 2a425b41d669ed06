"""Each way of installing works outside the checkout, with no Node on PATH."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import ROOT

SOURCES = ["pyproject.toml", "README.md", "LICENSE", ".gitignore", "js", "som_widget"]


def run(*command, cwd, **env):
    done = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    unbuilt = shutil.ignore_patterns("node_modules", "static", "__pycache__")
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=unbuilt)
        else:
            shutil.copy(ROOT / name, folder)
    author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Sources"]):
        run("git", *words, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["git", "sdist", "wheel"])
def test_it_installs_without_node(checkout, tmp_path, source):
    tools = tmp_path / "bin"
    tools.mkdir()
    for tool in ("git", "sh"):
        (tools / tool).symlink_to(shutil.which(tool))
    python, site, path = sys.executable, tmp_path / "site", {"PATH": str(tools)}
    if source == "git":
        what = f"git+{checkout.as_uri()}"
    else:
        build = ["-m", "build", "--no-isolation", f"--{source}", "--outdir", tmp_path / "dist"]
        run(python, *build, cwd=checkout, **path)
        (what,) = (tmp_path / "dist").iterdir()
    run(python, "-m", "pip", "install", "--no-deps", "--target", site, what, cwd=tmp_path, **path)
    code = """import som_widget as sw
print(sw.__file__, len(sw.MapWidget(sw.SOM.from_codebook([[[0]]]))._esm))"""
    file, length = run(python, "-c", code, cwd=tmp_path, PYTHONPATH=str(site), **path).split()
    assert Path(file).is_relative_to(site)
    assert int(length) > 10_000
    for shipped in ("som_widget/py.typed", "som_widget/ui/static/page.js", "bin/som-widget"):
        assert (site / shipped).exists()

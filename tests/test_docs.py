import re
import subprocess
import sys

import pytest

import som_widget as sw
from som_widget.ui.settings import PUBLIC_TRAITS
from tests.samples import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
# An error in the background is logged to stderr, but only if the work gets that far.
FINISH = """
for each in made:
    each.comm and each.wait()
"""
START = """
import ipywidgets, som_widget
made = []
ipywidgets.Widget.on_widget_constructed(lambda w: hasattr(w, "wait") and made.append(w))
"""
CODE = {
    name: "\n".join(blocks)
    for name, page in PAGES.items()
    if (blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S))
}


@pytest.mark.parametrize("name", CODE)
def test_the_code_on_the_page_runs(name, tmp_path):
    (tmp_path / "page.py").write_text(START + CODE[name] + FINISH)
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_broken_pipeline_fails_such_a_run(tmp_path):
    broken = "import som_widget.analysis.exploration as e\ne.key_to = None\n"
    (tmp_path / "page.py").write_text(START + broken + CODE["README.md"] + FINISH)
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "work in the background failed" in done.stderr


def test_every_link_leads_somewhere():
    for page in PAGES.values():
        for target, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            file = page.parent / target
            assert file.exists(), target
            assert not heading or f"# {heading.replace('-', ' ')}" in file.read_text().lower()


def test_every_public_name_and_trait_is_in_the_manual():
    api, widget = PAGES["api.md"].read_text(), PAGES["widget.md"].read_text()
    names = [*sw.__all__, *sw.coloring.__all__, *sw.SOM().get_params()]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}\b", api)] == []
    assert [trait for trait in PUBLIC_TRAITS if f"`{trait}`" not in widget] == []

from functools import reduce
from operator import getitem

import nbformat
import pytest
from nbclient import NotebookClient

from tests.samples import ROOT
from tests.ui.host import tears_in


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_the_notebook_runs_cleanly(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    assert any("data" in output for output in outputs)


def executed(*cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=300).execute()
    return notebook


def test_a_batch_run_saves_the_map_and_its_picture():
    notebook = executed(
        "import som_widget as sw; ex = sw.explore(sw.datasets.load('iris')); ex",
        "ex.map.retrain(shape=(4, 6)); ex.map.coloring = 'contraction'",
        "ex.map.coloring = 'grid'",
    )
    models = notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"]["state"]
    for model in models.values():
        for buffer in model.get("buffers", []):
            assert isinstance(reduce(getitem, buffer["path"][:-1], model["state"]), dict | list)
    (state,) = (model["state"] for model in models.values() if "_map" in model["state"])
    assert (tears_in(state), state["_status"]["text"]) == ([], "")
    assert len(state["_stability"]["values"]) == len(state["_report"]["names"])
    assert (state["_colors"]["method"], state["_map"]["grid"]["cols"]) == ("grid", 6)
    (points,) = (
        m["state"]
        for m in models.values()
        if len(m["state"].get("colors", ())) == 150 and m["model_name"] == "ScatterModel"
    )
    assert len(set(points["colors"])) > 5
    assert len(notebook.cells[0].outputs[1].data["image/png"]) > 2000


def test_a_broken_pipeline_shows_in_a_batch_run():
    broken = "import som_widget as sw, som_widget.analysis.exploration as e; e.key_to = None"
    notebook = executed(broken, "sw.explore(sw.datasets.load('iris'))")
    errors = [output.text for output in notebook.cells[1].outputs if output.get("name") == "stderr"]
    assert "work in the background failed" in "".join(errors)

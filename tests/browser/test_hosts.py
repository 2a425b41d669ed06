"""Hosts other than JupyterLab, and the project's own notebooks."""

import re
import shutil

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.lab import Lab
from tests.browser.servers import free_port, jupyter, serving, voila
from tests.browser.view import PATIENCE, MapView
from tests.samples import ROOT, blobs

MARIMO = """
import marimo
app = marimo.App()

@app.cell
def _():
    import marimo as mo
    import som_widget as sw
    table = sw.datasets.load("iris")
    w = mo.ui.anywidget(sw.MapWidget(sw.SOM().fit(table.iloc[:, :4]), table))
    w
    return mo, w

@app.cell
def _(mo, w):
    mo.md(f"Python has the layer {w.layer}.")
    return
"""


@pytest.fixture
def host_page(browser):
    """Some hosts ask the internet for their fonts; that is refused."""
    context = browser.new_context(viewport={"width": 1280, "height": 1100})
    context.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    context.set_default_timeout(PATIENCE)
    yield context.new_page()
    context.close()


def assert_alive(view):
    """Colored, described, and recolored by the kernel when asked."""
    faithful = view.settled().pixels()
    assert faithful.std(axis=(0, 1)).min() > 15
    expect(view.tab("Selection").locator(".som-difference").first).to_be_visible()
    view.tab("Colors")
    view.control("Method").select_option("grid")
    expect(view.root.locator(".som-inset figcaption")).to_contain_text("by place on the grid")
    assert not np.array_equal(view.pixels(), faithful)


@pytest.mark.parametrize("name", ["01-quick-start", "04-welfare-of-the-world"])
def test_our_notebooks_in_jupyterlab(host_page, lab_server, name):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
    lab = Lab(host_page, *lab_server, notebook)
    lab.command("notebook:run-all-cells")
    lab.assert_no_errors()
    view = MapView(lab.page)
    view.root.scroll_into_view_if_needed()
    assert_alive(view)
    lab.close()


def test_notebook_7(host_page, tmp_path):
    shutil.copy(ROOT / "notebooks" / "01-quick-start.ipynb", tmp_path / "start.ipynb")
    with jupyter(tmp_path, "notebook", "JupyterNotebookApp") as address:
        page = host_page
        page.goto(address("notebooks/start.ipynb"))
        Lab.at(page).command("notebook:run-all-cells")
        assert_alive(MapView(page))
        wines = page.locator(".som-card:visible").first
        expect(wines.locator(".object_grp")).to_have_count(178)


def test_the_app_in_voila_picks_uploads_and_downloads(host_page, tmp_path):
    shutil.copy(ROOT / "notebooks" / "app.ipynb", tmp_path)
    # Over the 10 MB at which one message would drop the connection.
    table = pd.DataFrame(blobs(9000, 3), columns=list("abc")).assign(note="=1+1" + "x" * 1300)
    table.to_csv(tmp_path / "large.csv", index=False)
    (tmp_path / "unclear.csv").write_text("a;b\n1.234;5\n2.500;7\n")
    with voila(tmp_path, "app.ipynb") as address:
        page = host_page
        page.goto(address)
        page.get_by_role("button", name="Iris").click()
        assert_alive(MapView(page))
        starter = page.locator(".som-starter")
        starter.locator("input[type=file]").set_input_files(tmp_path / "unclear.csv")
        expect(starter.get_by_role("alert")).to_contain_text("could have a decimal mark")
        expect(page.locator(".som-summary")).to_contain_text("150 rows")
        starter.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
        expect(page.locator(".som-summary")).to_contain_text("9,000 rows", timeout=PATIENCE)
        (view := MapView(page)).press("Download")
        with page.expect_download() as download:
            view.press("All rows, as CSV")
        result = pd.read_csv(download.value.path())
    np.testing.assert_allclose(result[list("abc")], table[list("abc")])
    assert result["cluster"].nunique() > 1
    assert result["note"][0].startswith("'=1+1")


def test_two_cells_with_the_same_text_keep_their_own_maps_in_voila(host_page, tmp_path):
    cells = ["import som_widget as sw"]
    for name in ("iris", "wine"):
        cells += [f"ex = sw.explore(sw.datasets.load({name!r}))", "ex"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbformat.write(notebook, tmp_path / "two.ipynb")
    with voila(tmp_path, "two.ipynb") as address:
        host_page.goto(address)
        for index, rows in enumerate(["150 rows", "178 rows"]):
            assert_alive(view := MapView(host_page, index))
            expect(view.root.locator(".som-summary")).to_contain_text(rows)


def test_marimo(host_page, tmp_path):
    (tmp_path / "app.py").write_text(MARIMO)
    port = free_port()
    with serving(
        tmp_path,
        port,
        "marimo",
        "run",
        "app.py",
        "--headless",
        "--host=127.0.0.1",
        f"--port={port}",
    ):
        page = host_page
        page.goto(f"http://127.0.0.1:{port}/")
        view = MapView(page)
        assert_alive(view)
        view.show("u")
        expect(page.get_by_text("Python has the layer u.")).to_be_visible()

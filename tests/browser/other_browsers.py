"""Firefox and WebKit, which Playwright cannot drive as Debian ships them: `make test-browsers`."""

import shutil
import subprocess
import time
from pathlib import Path

import nbformat
import pytest
from marionette_driver.marionette import Marionette
from selenium import webdriver

import som_widget as sw
from tests.browser.servers import free_port, jupyter

MISSING = "Install Debian's firefox-esr, webkit2gtk-driver, xvfb and xauth."
PICTURE = """(() => {
    const canvas = document.querySelector(".som-stage:not(.som-empty) canvas");
    if (!canvas?.width) return [];
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [...new Uint32Array(data.buffer).filter((_, at) => at % 97 === 0)];
})()"""
NAMES = "[...document.querySelectorAll('.som-region')].map((card) => card.textContent)"


class Browser:
    def __init__(self, visit, run):
        self.visit, self.run = visit, run

    def until(self, expression, holds=bool):
        deadline = time.monotonic() + 60
        while not holds(value := self.run(f"return {expression}")):
            assert time.monotonic() < deadline, f"{expression} stayed {str(value)[:200]}"
            time.sleep(0.2)
        return value

    def picture(self, unlike=None):
        return self.until(PICTURE, lambda pixels: len(set(pixels)) > 200 and pixels != unlike)

    def press(self, text):
        buttons = "[...document.querySelectorAll('.som-widget :is(button, label)')]"
        self.run(f"{buttons}.find((each) => each.textContent.trim() === {text!r}).click()")


@pytest.fixture
def firefox(tmp_path_factory):
    assert shutil.which("firefox-esr"), MISSING
    profile, port = tmp_path_factory.mktemp("profile"), free_port()
    (profile / "user.js").write_text(f'user_pref("marionette.port", {port});')
    command = ["firefox-esr", "--headless", "--marionette", "--profile", profile]
    with subprocess.Popen(command) as process:
        try:
            client = Marionette(port=port)
            client.start_session(timeout=60)
            yield Browser(client.navigate, lambda code: client.execute_script(code, sandbox=None))
        finally:
            process.terminate()


@pytest.fixture
def webkit():
    program = next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser"), None)
    assert program, MISSING
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(program)
    options.add_argument("--automation")
    service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"))
    with webdriver.WebKitGTK(options, service) as driver:
        yield Browser(driver.get, driver.execute_script)


@pytest.fixture(params=["firefox", "webkit"])
def other(request):
    return request.getfixturevalue(request.param)


def test_the_exported_page_draws_and_answers(other, tmp_path):
    ex = sw.explore(sw.datasets.load("wine"), label="cultivar")
    ex.map.to_html(tmp_path / "map.html")
    other.visit((tmp_path / "map.html").as_uri())
    picture = other.picture()
    assert len(other.until(NAMES)) == ex.map.regions.n_clusters
    for view in ("Single", "3-D"):
        other.press(view)
        picture = other.picture(unlike=picture)
    other.press("Heat map")
    other.until("[...document.querySelectorAll('th')].some((th) => th.textContent === 'proline')")


def test_jupyterlab_trains_draws_and_hears_a_click(other, tmp_path):
    code = 'import som_widget as sw; sw.explore(sw.datasets.load("wine"), label="cultivar")'
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel)
    nbformat.write(notebook, tmp_path / "wine.ipynb")
    with jupyter(tmp_path) as address:
        other.visit(address("lab/tree/wine.ipynb"))
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        other.until(f"{session}?.kernel?.status === 'idle'")
        other.run("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        assert len(other.until(NAMES)) == 3
        other.until("document.querySelector('.som-status').textContent === ''")
        picture = other.picture()
        other.until("document.querySelectorAll('.bqplot .dot').length === 178")
        other.run("document.querySelectorAll('.som-region > button')[0].click()")
        other.picture(unlike=picture)
        other.press("Table of rows")  # whose pages come from the kernel
        other.until(r"/\d+ selected rows/.test(document.querySelector('.som-widget').textContent)")

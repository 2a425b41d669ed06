import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.lab import Lab
from tests.browser.servers import jupyter
from tests.browser.view import PATIENCE

expect.set_options(timeout=20_000)
WINDOW = {"width": 1280, "height": 1100}


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        running = chromium.launch(playwright)
        yield running
        running.close()


@pytest.fixture
def new_page(browser):
    """Opens pages on which any script error, or any request off this machine, fails the test."""
    contexts, faults = [], []

    def open_page(**options):
        contexts.append(browser.new_context(**({"viewport": WINDOW} | options)))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        local = ("file:", "data:", "blob:", "http://127.0.0.1:")
        page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="package")
def lab_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with jupyter(folder) as address:
        yield address, folder


@pytest.fixture(scope="module")
def lab(browser, lab_server):
    page = browser.new_context(viewport=WINDOW).new_page()
    page.set_default_timeout(PATIENCE)
    opened = Lab(page, *lab_server)
    page.set_default_timeout(PATIENCE / 4)
    opened.run("import numpy as np, pandas as pd, som_widget as sw")
    yield opened
    opened.close()

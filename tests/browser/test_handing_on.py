"""The Download menu's slide and title, and the key in the browser's own PNG."""

import numpy as np
from PIL import Image

import som_widget as sw
from som_widget.scene.scene import STYLE
from tests.browser.test_tasks_in_lab import downloaded


def test_a_titled_slide_and_a_picture_with_its_key_need_no_code(lab, tmp_path):
    code = "ex = sw.explore(sw.datasets.load('iris'), label='species').wait(); ex.map"
    view = lab.show(code).settled()
    with Image.open(downloaded(view, "Picture, as PNG", tmp_path)) as image:
        plain = np.asarray(image.convert("RGB"))
    key = plain[round(2 * view.canvas.bounding_box()["height"]) :]
    for color in (*STYLE.class_colors[:3], STYLE.land):
        assert (key == list(bytes.fromhex(color[1:]))).all(axis=2).any()
    view.press("Download")
    view.root.get_by_role("textbox", name="Title").fill("Three irises")
    view.press("Download")
    with Image.open(downloaded(view, "Slide, as PNG", tmp_path)) as slide:
        assert slide.size == (2560, 1440)
    assert lab.value("ex.map.title") == "Three irises"
    assert downloaded(view, "Slide, as PDF", tmp_path).read_bytes().startswith(b"%PDF")
    with Image.open(downloaded(view, "Picture, as PNG", tmp_path)) as titled:
        assert titled.height > len(plain)


def test_an_exported_page_gives_a_picture_with_its_key(new_page, tmp_path):
    ex = sw.explore(sw.datasets.load("iris"), label="species", shape=(6, 8))
    ex.map.to_html(path := tmp_path / "map.html")
    (page := new_page(offline=True)).goto(path.as_uri())
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Picture, as PNG").click()
    height = page.locator(".som-canvas").bounding_box()["height"]
    with Image.open(download.value.path()) as image:
        key = np.asarray(image.convert("RGB"))[round(2 * height) :]
    assert (key == list(bytes.fromhex(STYLE.land[1:]))).all(axis=2).any()

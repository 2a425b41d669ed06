"""Makes the manual's pictures: `make pictures`."""

import base64
import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

import som_widget as sw
from som_widget.coloring.methods import METHODS
from tests.browser import chromium
from tests.browser.lab import Lab
from tests.browser.servers import jupyter

IMAGES = Path(__file__).parent / "images"
_README = (Path(__file__).parents[1] / "README.md").read_text()
_EXAMPLE = _README.partition("```python\n")[2].partition("```")[0]
_HOLD = 6000  # milliseconds that the last frame of the animation stands


def screenshots() -> None:
    """The README's own example as it runs in JupyterLab, and as it ends."""
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        jupyter(Path(folder)) as address,
    ):
        page = chromium.launch(playwright).new_page(
            viewport={"width": 1240, "height": 1000}, device_scale_factor=1.5
        )
        lab = Lab(page, address, Path(folder))
        page.add_style_tag(content=".Toastify { display: none }")  # JupyterLab's own news
        view = lab.show(_EXAMPLE).settled()
        _wait_for_stability(view)
        view.root.screenshot(path=IMAGES / "explorer.png")
        box, recorder = view.root.bounding_box(), page.context.new_cdp_session(page)
        recorded: list[dict[str, Any]] = []

        def keep(frame: dict[str, Any]) -> None:
            recorded.append(frame)
            recorder.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

        recorder.on("Page.screencastFrame", keep)
        view = lab.show(_EXAMPLE)
        view.root.locator(".som-stage:not(.som-empty)").wait_for()
        recorder.send("Page.startScreencast", {"quality": 95})
        _wait_for_stability(view.settled())
    frames = [Image.open(io.BytesIO(base64.b64decode(each["data"]))) for each in recorded]
    corners = np.array([box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]])
    first, *rest = (frame.crop(tuple(corners * frame.width / 1240)) for frame in frames)
    waits = 1000 * np.diff([each["metadata"]["timestamp"] for each in recorded])
    durations = [*waits.clip(20).astype(int).tolist(), _HOLD]
    first.save(IMAGES / "explorer.webp", save_all=True, append_images=rest, duration=durations)


def _wait_for_stability(view: Any) -> None:
    """Until the cards' word on how sure has come, and has faded in."""
    view.root.locator(".som-sureness:not(:empty)").first.wait_for()
    view.page.wait_for_timeout(1000)


def comparison() -> None:
    tables = ("hepta", "chainlink", "welfare")
    figure = Figure((2.5 * len(tables), 1.65 * (len(METHODS) + 1)), layout="constrained")
    for column, name in zip(figure.subplots(len(METHODS) + 1, len(tables)).T, tables, strict=True):
        som = sw.SOM((30, 48)).fit(sw.datasets.load(name).select_dtypes("number"))
        column[0].imshow(sw.u_matrix(som), cmap="bone_r")
        column[0].set_title(f"{name}: U-matrix", size=9)
        for ax, (method, entry) in zip(column[1:], METHODS.items(), strict=True):
            ax.imshow(entry.function(som).rgb)
            ax.set_title(method, size=9)
        for ax in column:
            ax.set_axis_off()
    figure.savefig(IMAGES / "colorings.png", dpi=100)


if __name__ == "__main__":
    comparison()
    screenshots()

"""Makes the manual's pictures: `make pictures`."""

import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import som_widget as sw
from som_widget.coloring.methods import METHODS
from tests.browser import chromium
from tests.browser.lab import Lab
from tests.browser.servers import jupyter

IMAGES = Path(__file__).parent / "images"
_WELFARE = """
import som_widget as sw
ex = sw.explore(sw.datasets.load("welfare"), name="country")
ex.map.n_clusters = 5
ex.map
"""


def screenshot() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        jupyter(Path(folder)) as address,
    ):
        page = chromium.launch(playwright).new_page(
            viewport={"width": 1240, "height": 1000}, device_scale_factor=2
        )
        view = Lab(page, address, Path(folder)).show(_WELFARE).settled()
        view.root.screenshot(path=IMAGES / "explorer.png")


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
    screenshot()

"""In real JupyterLab: the cost of a frame, the wait for the first one, and the bytes sent."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.report import at_least, at_most, conclude, print_machine
from tests.browser import chromium
from tests.browser.lab import Lab
from tests.browser.servers import jupyter

# Reading a pixel back makes the browser finish the drawing that it would otherwise put off.
_STOPWATCH = """(canvas) => {
    window.frameTimes = [];
    window.realFrame ??= requestAnimationFrame;
    window.requestAnimationFrame = (draw) => realFrame((now) => {
        const start = performance.now();
        draw(now);
        canvas.getContext("2d").getImageData(0, 0, 1, 1);
        frameTimes.push(performance.now() - start);
    });
}"""
_COUNTER = """(canvas) => {
    window.paintedAt = [];
    const [pen, status] = [canvas.getContext("2d"), document.querySelector(".som-status")];
    const clear = pen.clearRect.bind(pen);
    let last = "";
    pen.clearRect = (...box) => {
        const text = status.textContent;
        if (text.startsWith("Training") && text !== last) paintedAt.push(performance.now());
        last = text;
        clear(...box);
    };
}"""
_SETUP = """
import numpy as np, pandas as pd, som_widget as sw
rng = np.random.default_rng(0)
def table(rows):
    centers = rng.normal(0, 3, (12, 16))[rng.integers(12, size=rows)]
    return pd.DataFrame(rng.normal(centers))
named = table(20_000).assign(n=[f"row {n}" for n in range(20_000)])
"""
_MILLION = """
import time
million = table(1_000_000)
started = time.perf_counter()
sw.SOM(scale="auto").fit(million)
fit = time.perf_counter() - started
million["kind"] = rng.choice([*"abcde"], len(million))
million["who"] = [f"row {n}" for n in rng.permutation(len(million))]
"""


def frames(lab: Any, shape: tuple[int, int], lattice: str, target: float) -> None:
    code = f"ex = sw.explore(named, name='n', shape={shape}, lattice={lattice!r}).wait(); ex.map"
    view, page = lab.show(code).settled(), lab.page
    lab.run("ex.wait()")
    for gesture in ("hover", "pan", "zoom"):
        x, y = view.spot(0.3, 0.3)
        page.mouse.move(x, y)
        view.canvas.evaluate(_STOPWATCH)
        if gesture == "pan":
            page.mouse.down()
        if gesture == "zoom":
            page.keyboard.down("Control")
        for step in range(60):
            if gesture == "zoom":
                page.mouse.wheel(0, -6 if step < 30 else 6)
            else:
                page.mouse.move(x + 5 * step, y + 3 * step)
        times = page.evaluate("frameTimes")
        if gesture == "pan":
            page.mouse.up()
        page.keyboard.up("Control")
        name = f"{shape} {lattice}, {gesture} (slowest {max(times):.1f}), 90th percentile, ms"
        at_most(name, float(np.quantile(times, 0.9)), target)
    lab.run("ex.close()")


def live_training(lab: Any) -> None:
    code = "ex = sw.explore(named, shape=(50, 80), epochs=100); ex.map.playing = False; ex.map"
    view = lab.show(code)
    view.root.get_by_text("Paused").wait_for()
    view.canvas.evaluate(_COUNTER)
    view.press("Play training")
    view.settled()
    times = lab.page.evaluate("paintedAt")
    at_least("live training, frames a second", 1000 * (len(times) - 1) / np.ptp(times), 20)
    lab.run("ex.close()")


def first_paint(lab: Any) -> None:
    lab.run("X = table(5000)")
    waits = []
    for _ in range(3):
        start = time.perf_counter()
        view = lab.show("ex = sw.explore(X); ex")
        view.root.locator(".som-stage:not(.som-empty)").wait_for()
        waits.append(time.perf_counter() - start)
        lab.run("ex.wait().close()")
    at_most("5,000 rows, first paint, s", min(waits[1:]), 1)


def questions(lab: Any, view: Any) -> None:
    """From the click to the answer on the screen."""
    fit, table = lab.value("fit"), view.control("Rows")

    def timed(name: str, act: Callable[[], None], shown: Any) -> None:
        start = time.perf_counter()
        act()
        while not shown.count():  # Playwright's own waiting polls too slowly
            time.sleep(0.005)
        at_most(f"a million rows, {name}, in fits", (time.perf_counter() - start) / fit, 0.25)

    for key, words in [("3", "column 3: mean"), ("kind", "Leading level")]:
        legend = view.control("Key").get_by_text(words)
        timed(f"the layer of column {key}", partial(view.show, f"column:{key}"), legend)
    timed("the first page", partial(view.press, "Table of rows"), table.locator("tbody"))
    timed("the next page", partial(view.press, "Next rows"), view.root.get_by_text("Rows 51 to"))
    for key in ("3", "kind", "Row"):
        heading = table.get_by_role("button", name=key, exact=True)
        is_sorted = table.locator("th[aria-sort]").get_by_text(key, exact=True)
        timed(f"a page sorted by {key}", heading.click, is_sorted)


def main() -> None:
    print_machine()
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        jupyter(Path(folder)) as address,
    ):
        page = chromium.launch(playwright).new_page(viewport={"width": 1280, "height": 1000})
        received: list[int] = []
        page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda data: received.append(len(data))),
        )
        lab = Lab(page, address, Path(folder))
        lab.run(_SETUP)
        first_paint(lab)
        live_training(lab)
        for shape, lattice, target in [
            ((50, 80), "rect", 8),
            ((50, 80), "hex", 8),
            ((200, 200), "rect", 16),
        ]:
            frames(lab, shape, lattice, target)
        received.clear()
        lab.run(_MILLION)
        view = lab.show("ex = sw.explore(million, name='who'); ex").settled()
        lab.run("ex.wait()")
        questions(lab, view)
        print(f"a million rows, MB sent in all: {sum(received) / 1e6:.1f}")
        view.press("Download")
        with page.expect_download(timeout=600_000):
            view.press("All rows, as CSV")
        at_most("a million rows, the largest message, MB", max(received) / 1e6, 5)


if __name__ == "__main__":
    main()
    conclude()

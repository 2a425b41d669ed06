"""One map on a page, handled as a user would and judged by its pixels."""

import base64
import io
import json
import time

import numpy as np
from PIL import Image
from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds; a first run compiles


def pixels_of(canvas):
    """(height, width, 4), once pending frames have been drawn."""
    address = canvas.evaluate("""async (canvas) => {
        do for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        while (canvas.ariaBusy === "true");
        return canvas.toDataURL();
    }""")
    image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
    return np.asarray(image.convert("RGBA")).astype(int)


def eventually(check):
    """Repeats `check` until its assertions hold."""
    deadline = time.monotonic() + 20
    while True:
        try:
            return check()
        except AssertionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)


class MapView:
    def __init__(self, page, index=0):
        self.page = page
        self.root = page.locator(".som-widget:not(.som-starter)").nth(index)
        self.canvas = self.root.locator(".som-canvas")
        self.cards = self.root.locator(".som-region:not(.som-saved-card)")
        self.saved_cards = self.root.locator(".som-saved-card")
        self.tooltip = self.root.get_by_role("tooltip")

    def settled(self):
        expect(self.root.locator(".som-stage:not(.som-empty)")).to_be_visible(timeout=PATIENCE)
        expect(self.root.locator(".som-status")).to_be_empty(timeout=PATIENCE)
        self.pixels()
        return self

    def pixels(self):
        return pixels_of(self.canvas)[..., :3]

    def spot(self, across, down):
        """The place on the page at these shares of the canvas."""
        box = self.canvas.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def color_at(self, across, down):
        pixels = self.pixels()
        return pixels[int(down * pixels.shape[0]), int(across * pixels.shape[1])].tolist()

    def hover(self, across, down):
        self.page.mouse.move(*self.spot(across, down))
        self.pixels()

    def leave(self):
        self.page.mouse.move(0, 0)

    def click(self, across, down, shift=False):
        box = self.canvas.bounding_box()
        position = {"x": across * box["width"], "y": down * box["height"]}
        self.canvas.click(position=position, modifiers=["Shift"] if shift else [])

    def drag(self, *spots):
        self.page.mouse.move(*self.spot(*spots[0]))
        self.page.mouse.down()
        for spot in spots[1:]:
            self.page.mouse.move(*self.spot(*spot), steps=5)
        self.page.mouse.up()

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def show(self, layer):
        self.control("Show").click()
        self.root.locator(f"[role=option][data-value={json.dumps(layer)}]").click()

    def tab(self, name):
        self.root.get_by_role("tab", name=name).click()
        return self.root.get_by_role("tabpanel")

    def unfold(self, title):
        self.root.locator("summary").get_by_text(title, exact=True).click()

    def control(self, name):
        return self.root.get_by_label(name, exact=True)

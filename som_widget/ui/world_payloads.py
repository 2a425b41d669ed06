"""The world, in the form that `js/src/world/state.ts` expects."""

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.scene.world import Countries
from som_widget.scene.world_shapes import WorldShapes
from som_widget.ui.wire import Payload, as_payload


def shapes(world: WorldShapes) -> Payload:
    """All rings in one array of whole kilometers, two bytes for each."""
    rings = [(number, ring) for number, own in world.rings.items() for ring in own]
    return {
        "size": world.size.tolist(),
        "numbers": [number for number, _ in rings],
        "lengths": [len(ring) for _, ring in rings],
        "points": np.vstack([ring for _, ring in rings]).round().astype("<u2").view(np.uint8),
    }


def countries(of: Countries) -> Payload:
    return as_payload(of) | {"of_rows": None, "caption": of.caption}


def chosen(of: Countries, selection: list[int], found: Ints | None) -> Payload:
    return {"selected": of.holding(selection), "found": of.holding([] if found is None else found)}

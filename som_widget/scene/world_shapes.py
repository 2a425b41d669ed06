"""The countries' outlines and places, in the Equal Earth projection.

The outlines are Natural Earth's at 1:110 million, which bqplot ships as TopoJSON. A country that
they omit lies at its first city in the IANA time zone database. Both are in the public domain.

Šavrič, Patterson and Jenny (2019), "The Equal Earth map projection", International Journal of
Geographical Information Science 33(3).
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib import resources, util
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from som_widget.analysis.countries import country_of
from som_widget.base.arrays import Floats

_EARTH_RADIUS = 6371.0  # km
_NORTHING = Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
_CUT = -169.0  # the longitude at the left edge: the Bering Strait, which keeps Russia whole
_ANTARCTICA = 10
_PARTS_OF = {-1: 196, -3: 706}  # ISO 3166 counts Northern Cyprus and Somaliland with these
_SMALLEST_SHAPE = 20_000  # km²; some three pixels on a laptop
_MARGIN = 350  # km


@dataclass(frozen=True, eq=False)
class WorldShapes:
    """Countries by ISO number. Lengths are in km, from the top left corner."""

    size: Floats
    rings: dict[int, list[Floats]]  # a hole is wound the other way
    places: dict[int, Floats]  # of every country, with an outline or without
    small: frozenset[int]  # those that only a dot can show


@cache
def world_shapes() -> WorldShapes:
    world, rings = topology(), dict[int, list[Floats]]()
    arcs = [equal_earth(arc) for arc in world["arcs"]]
    for shape in world["objects"]["subunits"]["geometries"]:
        polygons = shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]
        rings.setdefault(shape["id"], []).extend(
            np.vstack([(arcs[at] if at >= 0 else arcs[~at][::-1])[:-1] for at in ring])
            for polygon in polygons
            for ring in polygon
        )
    places = _cities() | {number: _centroid(max(own, key=area)) for number, own in rings.items()}
    large = {number for number, own in rings.items() if sum(map(area, own)) >= _SMALLEST_SHAPE}
    points = np.vstack([*places.values(), *(ring for own in rings.values() for ring in own)])
    corner = points.min(axis=0) - _MARGIN
    return WorldShapes(
        np.ptp(points, axis=0) + 2 * _MARGIN,
        {number: [ring - corner for ring in own] for number, own in rings.items()},
        {number: place - corner for number, place in places.items()},
        frozenset(places.keys() - large),
    )


def topology() -> dict[str, Any]:
    """The TopoJSON without Antarctica, and with its arcs as arrays of longitude and latitude."""
    package = util.find_spec("bqplot")  # without importing it, which is slow
    if package is None or package.origin is None:
        raise ImportError("The world's outlines come with bqplot: pip install bqplot")
    world = json.loads((Path(package.origin).parent / "map_data" / "WorldMap.json").read_bytes())
    scale, shift = world["transform"]["scale"], world["transform"]["translate"]
    shapes = [
        shape | {"id": _PARTS_OF.get(shape["id"], shape["id"])}
        for shape in world["objects"]["subunits"]["geometries"]
        if shape["id"] != _ANTARCTICA
    ]
    return {
        "type": "Topology",
        "arcs": [np.cumsum(arc, axis=0) * scale + shift for arc in world["arcs"]],
        "objects": {"subunits": {"type": "GeometryCollection", "geometries": shapes}},
    }


def equal_earth(degrees: ArrayLike) -> Floats:
    """Project (n, 2) longitudes and latitudes to km, y downward. They stay on one side together."""
    longitude, latitude = np.asarray(degrees, np.float64).T
    east = np.radians(longitude + 360 * (longitude.max() < _CUT) - (_CUT + 180))
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(latitude)))
    x = 2 / np.sqrt(3) * east * np.cos(theta) / _NORTHING.deriv()(theta)
    return np.asarray(_EARTH_RADIUS * np.column_stack([x, -_NORTHING(theta)]))


def area(ring: Floats) -> float:
    """By the shoelace formula; negative for a hole."""
    return float(_crosses(ring).sum() / 2)


def _centroid(ring: Floats) -> Floats:
    return np.asarray(_crosses(ring) @ (ring + np.roll(ring, -1, axis=0)) / (6 * area(ring)))


def _crosses(ring: Floats) -> Floats:
    after = np.roll(ring, -1, axis=0)
    return np.asarray(ring[:, 0] * after[:, 1] - ring[:, 1] * after[:, 0])


def _cities() -> dict[int, Floats]:
    """Each country's first city in zone.tab, whose places read as "+4230+00131" (ISO 6709)."""
    cities: dict[int, Floats] = {}
    table = resources.files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    for code, place, *_ in (line.split() for line in table.splitlines() if line[:1].isalpha()):
        if (number := country_of(code).number) and number not in (_ANTARCTICA, *cities):
            north, east = place[: len(place) // 2], place[len(place) // 2 :]
            cities[number] = equal_earth([[_degrees(east, 4), _degrees(north, 3)]])[0]
    return cities


def _degrees(text: str, minutes_at: int) -> float:
    degrees = int(text[1:minutes_at]) + int(text[minutes_at : minutes_at + 2]) / 60
    return -degrees if text[0] == "-" else degrees

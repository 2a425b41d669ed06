"""Colormaps for layers of numbers. Importing matplotlib for them would delay the first picture.

Viridis and magma are by N. Smith, S. van der Walt and E. Firing; YlGnBu and YlOrRd are from
C. Brewer's ColorBrewer.
"""

from functools import cache

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.spaces import from_hex

_STOPS = {
    "light": "#ffffff #000000",
    "dark": "#000000 #ffffff",
    "terrain": "#2f6db5 #79b8d9 #6fae6a #b7cf7e #e3cf8e #b98d5c #8d6a55 #d9d2cc #ffffff",
    "viridis": (
        "#440154 #46085c #471063 #481769 #481d6f #482475 #472a7a #46307e #453781 #433d84 #414287 "
        "#3f4889 #3d4e8a #3a538b #38598c #355e8d #33638d #31688e #2e6d8e #2c718e #2a768e #297b8e "
        "#27808e #25848e #23898e #218e8d #20928c #1f978b #1e9c89 #1fa188 #21a585 #24aa83 #28ae80 "
        "#2eb37c #35b779 #3dbc74 #46c06f #50c46a #5ac864 #65cb5e #70cf57 #7cd250 #89d548 #95d840 "
        "#a2da37 #b0dd2f #bddf26 #cae11f #d8e219 #e5e419 #f1e51d #fde725"
    ),
    "magma": (
        "#000004 #02020b #050416 #090720 #0e0b2b #140e36 #1a1042 #21114e #29115a #311165 #390f6e "
        "#420f75 #4a1079 #52137c #5a167e #621980 #6a1c81 #721f81 #792282 #812581 #892881 #912b81 "
        "#992d80 #a1307e #aa337d #b2357b #ba3878 #c23b75 #ca3e72 #d2426f #d9466b #e04c67 #e75263 "
        "#ec5860 #f1605d #f4695c #f7725c #f97b5d #fb8560 #fc8e64 #fd9869 #fea16e #feaa74 #feb47b "
        "#febd82 #fec68a #fecf92 #fed89a #fde2a3 #fdebac #fcf4b6 #fcfdbf"
    ),
    "bone_r": (
        "#ffffff #f8fbfb #f1f6f6 #eaf2f2 #e4eeed #dde9e9 #d6e5e5 #cfe0e0 #c8dcdc #c1d8d8 #bbd3d3 "
        "#b4cfcf #adcaca #a6c6c6 #a2c0c2 #9dbabd #99b4b9 #95aeb5 #90a8b0 #8ca2ac #889ca7 #8396a3 "
        "#7f909f #7a8a9a #768496 #727e92 #6d788d #697289 #656c84 #606680 #5c607c #575a77 #535473 "
        "#4f4f6e #4a4a67 #464661 #42425b #3d3d55 #39394f #343449 #303043 #2c2c3d #272737 #232331 "
        "#1f1f2b #1a1a25 #16161e #111118 #0d0d12 #09090c #040406 #000000"
    ),
    "YlGnBu": ("#ffffd9 #edf8b1 #c7e9b4 #7fcdbb #41b6c4 #1d91c0 #225ea8 #253494 #081d58"),
    "YlOrRd": ("#ffffcc #ffeda0 #fed976 #feb24c #fd8d3c #fc4e2a #e31a1c #bd0026 #800026"),
}


@cache
def palette_colors(name: str) -> Floats:
    """(256, 3): the colormap in sRGB, from low to high."""
    stops = from_hex(_STOPS[name].split())
    places = np.linspace(0, len(stops) - 1, 256)
    return np.column_stack([np.interp(places, np.arange(len(stops)), each) for each in stops.T])

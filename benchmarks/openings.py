"""How contraction and plane projection open in the widget, against their functions' defaults."""

from itertools import pairwise

import numpy as np

import som_widget as sw
from benchmarks.regions import working_tables
from benchmarks.report import print_table
from som_widget.color.spaces import rgb_to_oklab
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import slider_ranges
from som_widget.coloring.richness import Richness
from som_widget.som.estimator import units_of


def largest_change(som: sw.SOM, steps: list[int]) -> float:
    """Of any unit's color from one of these counts to the next, in OKLab times 100."""
    frames = (rgb_to_oklab(sw.coloring.contraction(som, steps=count).rgb) for count in steps)
    return float(max(np.linalg.norm(b - a, axis=2).max() for a, b in pairwise(frames)))


def measures(explorer: sw.Explorer) -> list[float]:
    som, regions = explorer.som, explorer.map.regions
    contracted, planes = (
        [method.function(som), method.run(som, method.opening(True))]
        for method in (METHODS["contraction"], METHODS["plane_projection"])
    )
    richness = Richness(som.grid_, units_of(som))
    last = slider_ranges(contracted[1])["steps"][1]
    stops = sorted({0, *(round(2 ** (at / 4)) for at in range(4 * int(np.log2(last)) + 1))})
    return [
        *(each.settings["steps"] for each in contracted),
        *(richness.n_colors(each.rgb.reshape(-1, 3)[:, :2]) for each in contracted),
        largest_change(som, [0, *(2**level for level in range(41))]),
        largest_change(som, stops),
        *(sw.coloring.fidelity(som, each, clusters=regions).rows for each in contracted + planes),
    ]


def main() -> None:
    tables = {name: sw.datasets.load(name) for name in ("welfare", "wine", "digits", "hepta")}
    found = {}
    for name, table in (tables | dict(working_tables())).items():
        explorer = sw.explore(table)
        found[name] = measures(explorer)
        explorer.close()
    values = list(found.values())
    found |= {f.__name__: list(f(values, axis=0)) for f in (np.median, np.min, np.max)}
    heads = ["steps", "colors", "change", "contraction's rows", "plane's rows"]
    print_table(
        ["table", *(each for head in heads for each in (head, "widget"))],
        ([name, *own] for name, own in found.items()),
    )


if __name__ == "__main__":
    main()

"""How true of the rows the default colors are, how legible, and how stable."""

from typing import Any

import numpy as np
import pandas as pd

import som_widget as sw
from benchmarks.datasets import data_folder, labelled
from benchmarks.regions import working_tables
from benchmarks.report import at_least, at_most, conclude, print_machine, print_table
from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.color.spaces import rgb_to_oklab
from som_widget.color.vision import VISIONS, as_seen
from som_widget.coloring.result import colors_for


def share_of_mud(colors: sw.coloring.Coloring, hits: Ints) -> float:
    """The share of rows whose color is dark or olive."""
    lightness, a, b = np.moveaxis(colors.lab, -1, 0)
    is_yellow = np.abs(np.degrees(np.arctan2(b, a)) - 90) < 30
    return float(hits[lightness < np.where(is_yellow, 65, 45)].sum() / hits.sum())


def least_apart(colors: sw.coloring.Coloring, found: sw.Clusters, hits: Ints) -> float:
    """The least distance between the mean colors of two touching regions, in OKLab x 100."""
    weights = np.asarray(hits.ravel() + 1e-9, np.float64)
    means = group_means(rgb_to_oklab(colors.rgb.reshape(-1, 3)), found.units.ravel(), weights)
    a, b = found.borders["a"], found.borders["b"]
    return float(np.linalg.norm(means[a] - means[b], axis=1).min()) if len(a) else np.nan


def opened(table: Any) -> tuple[sw.SOM, sw.Clusters, sw.coloring.Coloring]:
    explorer = sw.explore(table)
    return explorer.som, explorer.map.regions, explorer.map.colors


def scores_for(
    vision: str, som: sw.SOM, regions: sw.Clusters, hits: Ints
) -> tuple[float, float, float, float, float]:
    """Of the default colors for this viewer, as this viewer sees them."""
    colors = sw.coloring.faithful(som, None, 0.4, vision, clusters=regions)
    score = sw.coloring.fidelity(som, colors, vision, clusters=regions)
    seen = colors_for(som, as_seen(colors.rgb, vision))
    apart, mud = least_apart(seen, regions, hits), share_of_mud(seen, hits)
    return score.rows, score.within, score.ciede2000, apart, mud


def measure(table: pd.DataFrame) -> pd.DataFrame:
    def of_rows(som: sw.SOM, colors: sw.coloring.Coloring) -> Floats:
        return rgb_to_oklab(colors.rgb.reshape(-1, 3))[som.predict(table)]

    som, regions, colors = opened(table)
    scores = pd.DataFrame(
        [scores_for(vision, som, regions, som.hits(table)) for vision in VISIONS],
        list(VISIONS),
        ["rows", "within", "ciede2000", "apart", "mud"],
    )
    changed = {"shuffled": table.sample(frac=1, random_state=1), "two dropped": table.iloc[2:]}
    for name, (other, _, theirs) in zip(changed, map(opened, changed.values()), strict=True):
        moves = np.linalg.norm(of_rows(other, theirs) - of_rows(som, colors), axis=1)
        scores.loc["normal", name] = np.median(moves)
    return scores


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    tables = dict(working_tables())
    working = list(tables)
    tables |= {data.name: data.table for data in (labelled(folder, "labelled") if folder else [])}
    scores = pd.concat({name: measure(table) for name, table in tables.items()})
    normal = scores.xs("normal", level=1)
    print_table(["", *normal.columns], normal.round(2).itertuples(name=None))
    for vision in VISIONS:
        own = scores.xs(vision, level=1)
        # A dichromat has two dimensions of color, not three.
        least_rows = 0.8 if vision == "normal" else 0.75
        at_least(
            f"{vision}: rows, working tables' median", own["rows"][working].median(), least_rows
        )
        at_least(f"{vision}: rows on welfare", own["rows"]["welfare"], 0.9)
        at_least(f"{vision}: within, their median", own["within"][working].median(), 0.78)
        at_least(f"{vision}: apart, least", own["apart"].min(), 8)
        at_most(f"{vision}: mud, most", own["mud"].max(), 0.05)
    at_most("a row's move when rows are shuffled, most", normal["shuffled"].max(), 1)
    at_most("a row's move when two rows are dropped, most", normal["two dropped"].max(), 6)


if __name__ == "__main__":
    main()
    conclude()

"""What an encoder does to each column, in words."""

import numpy as np

from som_widget.base.arrays import Bools, Ints
from som_widget.features.encoder import Encoder
from som_widget.features.kinds import Categories, Kind, Ordered, Vectors

_OTHERWISE = {
    "auto": "Only scaled",
    "standard": "Standardized",
    "robust": "Scaled by quartiles",
    "minmax": "Scaled by range",
    None: "As they are",
}


def treatments(encoder: Encoder) -> dict[str, list[str]]:
    """The columns under each treatment. Every column stands at least once."""
    columns, found = encoder.columns, dict[str, list[str]]()
    told = np.zeros(len(columns), bool)

    def tell(treatment: str, features: Ints | Bools | list[int]) -> None:
        places = np.unique(columns.of_features[features])
        told[places] = True
        if len(places):
            found[treatment] = [columns.label(place) for place in places]

    tell("Log scale", encoder.transforms.logged)
    tell("Ranks", list(encoder.transforms.ranked))
    if encoder.clipping is not None:
        tell("Extremes drawn in", encoder.clipping.extreme)
        tell("Nearly constant, kept quiet", encoder.clipping.quiet)
    for place, kind in columns.kinds.items():
        if words := _words_for(kind):
            found.setdefault(words[0], []).append(f"{columns.label(place)} ({words[1]})")
            told[place] = True
    rest = "By direction (cosine)" if encoder.metric == "cosine" else _OTHERWISE[encoder.scale]
    tell(rest, ~told[columns.of_features])
    for weight in np.unique(encoder.weights[encoder.weights != 1]):
        tell(f"Weight {weight:g}", encoder.weights == weight)
    return found


def brief(encoder: Encoder) -> str:
    """A few words on the treatments that a reader would not expect."""
    counts = {name: len(labels) for name, labels in treatments(encoder).items()}
    words = [
        f"{counts[name]:,} {short}"
        for name, short in [
            ("Categories", "as a category" if counts.get("Categories") == 1 else "as categories"),
            ("Log scale", "on a log scale"),
            ("Ranks", "as ranks"),
            ("Extremes drawn in", "with extremes drawn in"),
            ("Nearly constant, kept quiet", "kept quiet"),
        ]
        if name in counts
    ]
    return ", ".join(words + ["cosine"] * (encoder.metric == "cosine"))


def _words_for(kind: Kind) -> tuple[str, str] | None:
    if isinstance(kind, Categories):
        pooled = f", the {len(kind.pooled):,} rarest pooled" if kind.pooled else ""
        return "Categories", f"{len(kind.levels) + len(kind.pooled):,} levels{pooled}"
    if isinstance(kind, Ordered):
        return "Categories", f"{len(kind.levels):,} levels in order"
    return ("Vectors", f"{kind.length:,} numbers") if isinstance(kind, Vectors) else None

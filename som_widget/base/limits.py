"""Size limits, which are checked before memory is allocated. All lie far above normal use."""

MOST_UNITS = 1_000_000
MOST_FEATURES = 1_000_000
MOST_CODEBOOK_NUMBERS = 250_000_000
MOST_CELLS = 500_000_000  # of a table in a file
MOST_PADDING = 10_000_000  # empty cells that a file implies but does not hold
LONGEST_LINE = 16 * 2**20  # bytes
MOST_UPLOAD_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 4 * 2**30


def enforce(what: str, count: int, most: int, cure: str) -> None:
    """Raise a ValueError if `count` exceeds `most`. The `cure` tells the user what to do."""
    if count > most:
        raise ValueError(f"{what} would reach {count:,}, and the limit is {most:,}. {cure}")


def enforce_cells(cells: int, held: int) -> None:
    """Refuse a table of too many `cells`, or of far more than the `held` ones in its file."""
    enforce("The number of cells", cells, MOST_CELLS, "Take a sample.")
    cure = "Look for stray cells far to the right of the table, and delete them."
    enforce("The number of empty cells", cells - held, MOST_PADDING + 10 * held, cure)


def enforce_codebook(units: int, features: int) -> None:
    enforce("The number of units", units, MOST_UNITS, "Use a smaller map.")
    enforce("The number of features", features, MOST_FEATURES, "Reduce them first, as by PCA.")
    enforce("Units times features", units * features, MOST_CODEBOOK_NUMBERS, "Use fewer of either.")

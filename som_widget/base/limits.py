"""The largest things that the package takes on. All lie far above what people really bring."""

MOST_UNITS = 1_000_000
MOST_FEATURES = 1_000_000
MOST_CODEBOOK_NUMBERS = 250_000_000
MOST_CELLS = 500_000_000  # of a table in a file
LONGEST_LINE = 16 * 2**20  # characters
MOST_UPLOAD_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 4 * 2**30


def enforce(what: str, count: int, most: int, cure: str) -> None:
    if count > most:
        raise ValueError(f"{what} would be {count:,}, and the limit is {most:,}. {cure}")


def enforce_codebook(units: int, features: int) -> None:
    enforce("The number of units", units, MOST_UNITS, "Use a smaller map.")
    enforce("The number of features", features, MOST_FEATURES, "Reduce them first, as by PCA.")
    enforce("Units times features", units * features, MOST_CODEBOOK_NUMBERS, "Use fewer of either.")

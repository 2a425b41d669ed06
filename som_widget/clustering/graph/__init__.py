"""The shared-nearest-neighbor graph of the rows, and the tests that part it into groups."""

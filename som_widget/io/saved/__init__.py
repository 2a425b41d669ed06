"""Our own format: an .npz archive of a map and, for an exploration, its table and results."""

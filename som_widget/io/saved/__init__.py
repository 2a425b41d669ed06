"""Our own format: an .npz archive of a map, a table and their values."""

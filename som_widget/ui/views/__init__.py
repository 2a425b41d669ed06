"""bqplot views of the rows, in their map colors, that share the map's selection."""

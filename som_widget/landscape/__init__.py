"""Heights over the map: distances, densities, and the two combined."""

"""An outcome to draw the map for: the columns' weights, its rate at each place, and how sure."""

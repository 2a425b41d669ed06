"""Heights over the map: distances (U-matrix), densities (P-matrix), and both (U*-matrix)."""

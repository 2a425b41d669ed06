"""Low-dimensional layouts that preserve distances (MDS and its kin), and their solvers."""

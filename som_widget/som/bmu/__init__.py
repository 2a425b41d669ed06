"""Finding each row's best-matching unit (BMU): by brute force, with pruning, or by sketches."""

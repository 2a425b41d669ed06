"""Finding each row's best-matching unit (BMU): in full, pruned by bounds, or by sketches."""

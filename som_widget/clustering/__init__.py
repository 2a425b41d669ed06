"""Clusters of a map's units and rows.

`clusters` is the public interface. A `model` holds one method's hierarchy, and a `partition` is one
cut of it, or any other grouping of the units. The automatic method finds its groups in `graph/` and
draws them on the map in `nested_cuts`; `classic/` has the other methods, and `naming/` the names.
"""

"""Sample tables. Nothing is downloaded."""

from som_widget.datasets.catalog import load, names

__all__ = ["load", "names"]

"""Figures for papers, in matplotlib, with the widget's layers, views and colors."""

from som_widget.plot.figure import map

__all__ = ["map"]

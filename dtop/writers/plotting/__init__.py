"""Draws a plan."""

from dtop.writers.plotting.pictures import picture_format, save_picture
from dtop.writers.plotting.plans import plot

__all__ = ["picture_format", "plot", "save_picture"]

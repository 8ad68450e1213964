"""A problem in the plane: its aircraft and how they fly, its zones, and its projection."""

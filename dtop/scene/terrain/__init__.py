"""The ground: read from rasters, kept as a grid, and asked how high it is."""

"""From the shapes of a file to keep-out polygons."""

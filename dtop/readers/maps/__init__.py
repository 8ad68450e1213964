"""Files of shapes."""

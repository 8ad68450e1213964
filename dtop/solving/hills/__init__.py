"""A solve over terrain: the bound of level flight, and the best plan that clears the ground."""

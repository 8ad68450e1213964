"""Branch-and-price on a `Graph`."""

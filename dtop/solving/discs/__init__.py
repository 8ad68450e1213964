"""A solve with sensing radii: plans that slide within the discs, and a bound beside them."""

"""Branch-and-price at one node: the master, column generation, cuts, listing and branching."""

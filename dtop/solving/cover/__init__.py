"""Every target in the fewest flights: local search from above, and proofs from below."""

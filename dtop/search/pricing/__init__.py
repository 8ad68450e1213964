"""Finds the routes that are worth most under given duals, or proves that none is worth more."""

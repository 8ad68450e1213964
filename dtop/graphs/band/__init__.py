"""Graphs for flights that keep within a band of heights above the ground.

A span is an interval of heights above sea level. A way is a chain of legs between two passes.
"""

"""Rows and columns, and what each column is for."""

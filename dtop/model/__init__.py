"""A plan as plain data, and the check that it can be flown."""

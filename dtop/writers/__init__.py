"""Missions, maps, pictures, text and saved plans, from a plain plan."""

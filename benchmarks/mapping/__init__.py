"""Measures surveys of fields and corridors, from the missions that the command writes."""

"""Flies missions in an ArduPlane simulator, which is no part of this project."""

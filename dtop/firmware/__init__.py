"""The autopilots' parameters: those that plans depend on, their defaults, and their files."""

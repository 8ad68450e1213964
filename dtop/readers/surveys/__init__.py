"""Lines and areas as targets."""

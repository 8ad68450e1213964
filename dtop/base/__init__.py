"""What every layer uses: tolerances, limits, units, checks of values, and files."""

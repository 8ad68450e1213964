"""Branch-and-cut on the arcs between poses. Its work does not grow with the stops on a route."""

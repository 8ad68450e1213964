"""From a scene to flights and a bound: on a grid or over all headings, within the limits."""

"""A route as the items of a mission, in the formats of ground stations."""

"""Plans and bounds for problems in which the limit on a mission's items binds.

The search knows only lengths. So plans come from graphs whose legs bear a price for the items at
their stops, and each is then counted as `verify` counts it. Bounds come from the least items alone,
or from the length alone. A route is *overfull* if it has too many items.
"""

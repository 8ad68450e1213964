"""How many items a route's mission needs, so that no plan has a route that cannot be loaded.

The count is that of the route's *sparse mission*: the waypoints that its targets need (`duties`),
as few more as keep the straight legs near the track (`sparse_legs`), and the commands among them
(`counting`). The writer mostly has room for more waypoints, but can always fall back on just these.

The *least items* of a target are those that it takes on any route (`least`). Bounds rest on them.

Plans are verified against this rule, so it is part of their format: no change may raise a count.
"""

"""A bound for large problems that needs no LP, and flows from which plans can start.

It is the arc model with every row priced, so that each place is left to choose its best arc out by
itself. Any prices give a bound. Good ones are found by making each choice *soft*: an arc gets a
flow in proportion to exp(profit / heat). The prices then move to mend the rows that those flows
break, as in Sinkhorn's scaling (1967), while the heat falls.

`dtop.search.arcs.network` defines *place* and *site*. Lengths are shares of a budget. The prices
are a *potential* for each pose, a *rate* on each vehicle type's length, and one for each cut.
"""

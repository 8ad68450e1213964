"""The tuning constants of the Lagrangian relaxation. No proof rests on them."""

NEIGHBOURS = 47  # of each target; with fewer, the hub is a cheaper way round the cuts

# Heats, in mean scores. A round is one choice of arcs, some sweeps, and one search for cuts.
FIRST_HEAT = 0.12  # more moves the prices further in a round, and keeps more arcs
COOLING = 0.94  # of a round; slower gives a lower bound, and later
LAST_HEAT = 0.008  # colder gives a slightly lower bound, after more rounds
STARTING_HEAT = 0.025  # of the arcs and cuts that start the LP; more gives it more arcs
SWEEPS = 15  # of a round
MARGIN = 7.0  # heats under a place's best, within which its arcs get flow; more slows a sweep
FIRST_RATE = 0.6  # of the knapsack bound, for the fleet's budgets

# Cuts. Larger sets lower the bound a little, and take most of a round's time.
SET_SIZES = (12, 12, 12, 100)  # the most targets in a set, in one round after another

# A sketch is the same on straight legs, stopped early. It gives no bound, but a first plan.
SKETCH_HEATS = (0.2, 0.14, 0.1, 0.07, 0.05)
SKETCH_SWEEPS = 4
SKETCH_NEIGHBOURS = 20
SKETCH_SET_SIZE = 6
GUIDING_HEAT = 0.04  # from here down, the true flows lead to better plans than a sketch's

# Rounding flows to routes. More noise gives more varied routes, further from the flows.
NOISE = 0.1  # of a visit or a flow
LEAST_FOLLOWED = 0.2  # flow; a link with less is chosen by its length alone
KICKS_PER_STOP = 0.3  # of the tour; more give a better order, and fewer runs

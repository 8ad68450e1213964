"""The tuning constants of the arc model, with what each trades.

No proof rests on them: they choose where the work goes. Work is in the kernels' steps.
"""

# The arcs of the LP. More at first spare rounds of pricing, and slow the first solves.
FIRST_NEIGHBOURS = 6  # of each target, among which its first arcs are chosen
ARCS_EACH_WAY = 3  # into each pose, and out of it
ENTERING_SHARE = 0.5  # arcs for each pose in a round; more need fewer rounds, on a larger LP
LEAST_ENTERING = 20  # arcs that may enter on top of that share
GAP_SHRINK = 0.8  # share of the last gap at which arcs are fixed again; more costs more passes

# Idle rows and arcs. Keeping them longer spares finding them again, and slows each solve.
ROW_PATIENCE = 3  # solves for which a row may have no dual
ARC_PATIENCE = 20  # solves for which an arc may have a negative reduced profit
IDLE_SHARE = 0.15  # of the rows or the arcs, which may stay idle, since dropping has a cost too
FEW_IDLE = 5  # rows or arcs on top of that share

# Cuts. Weaker ones, or more in a round, tighten the bound a little and slow every solve.
LEAST_VIOLATION = 0.02  # crossings, of a subtour or a blossom cut
LEAST_EXCESS = 0.005  # budgets, of a range cut
MOST_SUBTOURS = 100  # in a round
MOST_BLOSSOMS = 20  # in a round
MOST_LATE_PATHS = 100  # in a round
MOST_PATH_STEPS = 3000  # that the search for those takes in a round; more find longer ones
FEW_CUTS = 10  # blossoms are sought only in a round with fewer other cuts
NESTED_RANGES = 6  # searches for a team's range cuts in a round, each inside the last set
BARRED_SHARE = 0.1  # of a set, left out of the next search; more gives fewer, more varied cuts
SMALL_SET = 6  # targets; up to this, the arcs inside a set are fewer than those that cross it
# Flow for each place, spread over all arcs before cuts are sought. Unvisited targets then join the
# sets near them, and the LP cannot dodge a cut through one. More hides the smaller violations.
CREEP = 0.002

# Cutting at a node stops once so many rounds have closed less than this share of the gap. What the
# only open node gains, the whole tree does. Elsewhere, branching soon does more than cuts.
PATIENCE_ALONE = (8, 0.01)
PATIENCE = (1, 0.25)
# A team's root gains little from its last rounds, and each of its branches opens new range cuts.
TEAM_PATIENCE_ALONE = (3, 0.02)
TEAM_PATIENCE = (2, 0.05)
DEPARTURES_PATIENCE = (3, 0.1)  # here the gap is the way to the next whole number of routes
WIDEST_GAP = 0.05  # share of the bound; a wider gap says more of the plan than of the cuts

# Strong branching. More of each of these gives a smaller tree, with dearer nodes.
TRIALS = 3  # splits at a node
TRIALS_NEAR_ROOT = 8  # splits
NEAR_ROOT = 3  # levels of the tree
TRIED_SETS = 2  # splits on whether a set is entered
TRIED_ENTRIES = 4  # splits on how often a set is entered
TRIAL_ITERATIONS = 40  # of the simplex, for each side
RELIABLE = 2  # losses seen on each side, after which a split is not tried again
CLEARLY_SPLIT = 0.05  # flow; a set that is nearly always entered, or never, barely moves the bound
MOST_REMEMBERED = 20_000  # splits; more take memory, and one that is forgotten needs a new row

# Diving. It goes on while the node has a share of the tree's gap.
DIVE_SHARE = 0.3  # less keeps the basis near, and more lowers the tree's bound sooner
REMOTE_GAPS = (0.015, 0.15)  # shares of the bound between which only lowering the bound counts
MOST_WORKERS = 8  # more would queue for the GIL, and each holds an LP

# Rounding a solution to routes.
STRETCH = 1.05  # of each route's part in a team; more leaves fewer targets out, and more to trim
NOISE = 0.1  # of a visit or a flow; more gives more varied routes, further from the LP's

# The simplex.
SLICE = 10_000_000  # work between two looks at the limits; each slice starts the simplex up again
LEAST_ITERATIONS = 50  # of a slice, so that it gets somewhere
# Steepest edge halves the iterations, but after each change its weights take a solve for each row.
FEW_ITERATIONS = 40  # a run of no more uses Devex weights
MANY_ROWS = 10_000  # and so does an LP of this size

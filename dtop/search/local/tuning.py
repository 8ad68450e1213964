"""The tuning constants of local search, with what each trades.

Work is in the kernels' steps. The kernels, `shortening.py` and `packing.py` have their few
constants at their tops.
"""

# Runs of annealing.
SLICE = 300_000  # work; a few milliseconds, so that a thread is soon free for a node
WORK_PER_TARGET = 1500  # of the shortest run; less gives a first plan sooner, and a poorer one
RUN_SHARE = 1 / 60  # of all work so far, added to each run; more gives deeper runs, and fewer
POOLED_RUN_SHARE = 1 / 120  # the same with a route pool, which gains more from many starts

# Their temperatures, in mean scores. A hotter run strays further from its start, and settles later.
FRESH_HEAT = 5.0  # from an empty plan
ELITE_HEAT = 1.0  # from the incumbent or a crossover
SUGGESTED_HEAT = 0.5  # from a plan that either relaxation suggests
POOLED_HEAT = 0.3  # from columns
LAST_HEAT = 0.05  # at the end of a run; colder settles, and finds less

# Where a run starts. Each chance applies if none before it was taken; what is left is a crossover.
SUGGESTED_CHANCE = 0.5  # the last plan that was suggested
POOLED_CHANCE = 0.7  # columns, once the pool has advice
GUIDED_CHANCE = 0.2  # the arc model's flows, once there are any
FRESH_CHANCE = 0.2  # an empty plan
INCUMBENT_CHANCE = 0.2  # the best plan so far

# Elite plans, which are the parents of crossovers.
MOST_ELITES = 10  # more give crossovers variety, and poorer parents
FEWEST_ELITES = 4  # before crossovers; with fewer they would keep joining the same plans
LEAST_DIFFERENCE = 0.3  # share of the legs; less fills the list with one plan's variants

# Long routes would not settle again from much heat. The arc model's flows show them the way.
LONG_ROUTE = 35  # stops; from here annealing alone leaves a poor order, and reordering pays
LONG_RUN = 2  # times the work of a run on short routes
LONG_GUIDED_CHANCE = 0.5  # of a start from the arc model's flows
LONG_INCUMBENT_CHANCE = 0.5  # else from the best plan; the rest start as short routes do
LONG_HEAT = 0.13  # mean scores, for those two starts
LONG_COOLING = 0.4  # share of their usual heat, for the rest
LONG_LAST_HEAT = 0.02  # mean scores, at the end of a run
PROMISING = 0.97  # share of the best score from which a run's plan is reordered and filled up
FILLING_SHARE = 0.3  # of the run's work, to add targets in the length that reordering has freed
FILLING_HEAT = 0.04  # mean scores; more would undo the order

# Reordering.
KICKS_PER_STOP = 0.25  # between runs; more give a better order, and fewer runs
FEWEST_REORDERED = 12  # stops; annealing orders fewer as well, and knows their headings
KICKS_AT_A_TIME = 20  # a few milliseconds

# The route pool. It keeps a route whose reduced profit is under the best by at most the sum of two
# depths. A deeper pool has more of the best plan's routes, and is slower to pack.
GAPS_DEEP = 1.2  # times the gap
SCORE_DEEP = 0.003  # times the incumbent
MOST_POOLED_STOPS = 1_000_000  # of all routes; past this, the worse half is dropped
DUAL_NOISE = 0.3  # most share of a dual; more draws plans that differ more, and are poorer
MOST_POOLED_VEHICLES = 20  # for more, a draw costs more than the run that it starts
FEWEST_PACKED = 200  # routes that a packing gets, however often it has run out of work
COMBINE_AFTER = 0.25  # share of all work between two packings; less finds their plans sooner
MOST_UNCOMBINED = 150_000_000  # work between two packings
COMBINING_SHARE = 1.0  # of the work since the last; more packs more routes, and finds fewer

# The share of local search in the work. More helps plans, and delays proofs.
SHARE_AT_64_TARGETS = 0.25  # of the exact search's work
MOST_SHARE = 1.5  # so that the bound still moves on the largest problems
# Led by the arc model, local search soon has the best plan or one near it, so its share fades.
PATIENCE = 2  # times the work up to its last gain; less speeds proofs, and risks a poorer plan
LEAST_FADE = 0.2  # of its share, that it keeps
# Windows keep labelling strong on large problems, and the arc model hardly leads there.
MOST_TIMED_SHARE = 0.8
LEAST_TIMED_FADE = 0.4
# The arc model leads a team less well, so a team has a share that does not fade.
TEAM_SHARE = 0.6  # of the exact search's work, with the arc model's counted twice
TEAM_WORK = 2_000_000_000  # the most that this share gives
# A free thread helps kernels first, and local search lags. With more lag, the best plan is later.
LAG_SHARE = 0.5  # of the work that is due
MOST_LAG = 500_000_000  # work

# Large problems. A *sweep* is one small move at each target.
FIRST_MOVES = 300_000  # of the first run; more give a better first plan, and later
WORK_PER_MOVE = 150  # A run gets one more move for so much work before it.
MOST_SWEEPS = 3000  # of a run; more give deeper runs, and fewer
LARGE_CHANCE = 0.7  # of a run by small moves once they are that long; the rest ruin and recreate
NEARLY_ALL = 0.98  # of the scores; past it length is too cheap for small moves to save any
FLOWS_CHANCE = 0.5  # of a start from the flows; the rest start from the best plan
SMALL_HEAT = 0.25  # mean scores; hotter, the routes shrink to a few clumps
HOT_SWEEPS = 300  # A shorter run starts cooler, or it would not settle.
SMALL_LAST_HEAT = 0.03
FIRST_STIFFNESS = 5.0  # of the price of length; stiffer keeps routes from trading their tails
STOPS_PER_STIFFNESS = 3  # of a route, at the end of a run; softer leaves more to trim
OFFERS = 8  # times that a run offers its plan to the incumbent, since a limit may end it
SMALL_SLICE = 40_000  # moves; a few milliseconds
SMALL_WORK = 4  # for each unit that the kernel counts, since its routes do not fit in the cache
FILLING_SWEEPS = 1000  # from here, ruin and recreate fills a promising plan up
FILLING_WORK_PER_MOVE = 10

# Their stages on straight legs.
STRAIGHT_HEATS = ((0.3, 0.2), (0.2, 0.1))  # the first and the last of each stage
STRAIGHT_SWEEPS = 6  # for each on the true legs, which is several times as dear
MOST_STRAIGHT_SWEEPS = 2000
REORDERING_SWEEPS = 500  # With fewer, Lin-Kernighan would take longer than it saves.
FIRST_STRAIGHT_SHARE = 1.1  # of the budgets, until it is measured; short legs are padded
LEAST_STRAIGHT_SHARE = 0.3  # A leg that is barred would otherwise leave no budget.
MEASURED_STOPS = 400  # from which that share is taken

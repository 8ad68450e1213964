"""The tuning constants of pricing, with what each trades.

No proof rests on them. Work is in the kernels' steps.
"""

# Beams.
COLUMNS_PER_ROUND = 30  # more save rounds, and slow the master and the centring
ENOUGH_COLUMNS = 3  # above the threshold, to stop at; fewer make cheaper rounds, and more of them
# Each beam's width, and the share of the threshold by which the one before may have fallen short.
QUICK_STAGES = ((1, 0.0), (3, 0.04), (8, 0.015), (20, 0.005))
THOROUGH_STAGES = ((1, 0.0), (2, 0.1), (8, 0.05), (24, 0.03))
THOROUGH_SHARE = 2  # times exact pricing's work; up to that, better beams spare more than they cost
BEAM_SLICES_PER_LEG = 1.5  # more keep more labels: a better beam, and a slower one
# A beam follows so many of the shortest arcs from each pose, and more for each pose of a target.
# More find routes with a long leg, and slow it.
BEAM_ARCS = 10
BEAM_ARCS_PER_POSE = 2.5
ARCS_FOR_WINDOWS = 3  # times as many again, if all poses have windows: most arcs then come too late
LENGTH_RATE = 1.5  # times what a good route earns by length; 1 finds a few routes less, and 0 half
STEERING_STEPS = 128  # of the budget, in a beam's completion bounds; more are sharper, and slower

# Exact passes.
SLICES_PER_LEG = 2.0  # more extend fewer labels that are dominated later, in smaller batches
MOST_LEGS = 64  # assumed on a route, so that close targets do not make the slices countless
BOUND_STEPS = 512  # of the budget; more give sharper bounds, in tables that miss the cache
# Share of the best reduced profit by which profits may move before the first bounds are renewed.
# More saves passes, and loosens their bounds.
DRIFT = 0.04
SWEEP_GROWTH = 3.0  # times the work of the pass before, past which a pass meets half-way instead
LEAST_SWEEP_WORK = 5_000_000  # a pass this cheap pays for itself by the bounds that it renews
FIXING_SWEEPS = 3  # each rules out fewer arcs than the last, with a larger memory
# Share of one pass's work that all passes may take, to rule out every cycle. Less relaxes the
# master for problems that do not need it, and more delays the first useful bound of those that do.
ELEMENTARY_PATIENCE = 0.4
ROUTES_SEEN = 40  # after a pass; more give more columns, and take Python's time

# Beams between exact passes.
FIRST_BEAM_WIDTH = 8  # wider spares more exact passes, and costs nearly as much as one
BEAM_WIDTHS = {1: 4, 3: 8, 6: 16}  # by the pass after which a beam may spare the passes to come
DSSR_BEAM_ARCS = 40  # the shortest from each pose; more find routes with a long leg, and slow it

# The memory of dynamic ng-routes.
TIGHT_CYCLE = 1e-3  # share of the budget; more spares laps round a cycle, and weakens dominance
NEAR_TARGETS = 4  # remembered from the start where lines are straight, and turning back is free
NEAR_FOR_WINDOWS = 1.5  # times as many again, if all have windows: labels then soon forget them
SHORT_CYCLE = 5  # legs; such cycles come back under any duals, so they are forbidden for good
ROUTES_TO_GROW_BY = 20  # after a pass; more need fewer passes, each with more labels
# The same cycles tempt under the next duals, so this pass takes over the last call's ng-sets. To
# do that sooner, before the bounds are tight, makes many more labels.
MERGING_PASS = 4

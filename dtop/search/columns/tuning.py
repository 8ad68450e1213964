"""The tuning constants of column generation, with what each trades.

No proof rests on them: they choose where the work goes. Work is in the kernels' steps.
"""

# The master.
STEPS_PER_MASTER = 7  # pricing steps; more spare the LP, and steer pricing by an older value of it
LP_COLUMNS_PER_ROW = 1.5  # each LP starts cold: more columns slow it, and fewer miss its optimum
POOL_SIZE = 1500  # columns; a larger pool spares pricing some routes, and slows every look at it
INHERITED_COLUMNS = 600  # more give a child a warmer start, and make each open node larger
PENALTY_GROWTH = 8  # factor; more takes fewer rounds, and leaves larger duals for rounding to spoil
HIGHEST_PENALTY = 1e13  # in the search's units; past this, doubles lose the scores beside it
LP_WORK_PER_ROW = 10_000  # what a solve of the master is charged
STEP_WORK = 200_000  # what the Python around one pricing step is charged

# Pricing.
NEAR_MISS = 0.007  # share under the best reduced profit to pool; more saves rounds, and slows each
FIRST_PASS_WORK = 100_000_000  # of an exact pass; less gives up on more, and wastes less on each
# Share of the cyclic routes in use that the ng-sets grow against at once, the tightest first.
# More needs fewer rounds, and remembers much that the next duals would have made needless.
FORBIDDEN_SHARE = 0.25
# With many windows, the ng-sets grow against all routes in use and so many of the best others.
COLUMNS_TO_GROW_BY = 150

# Stabilisation. The spread is how far over the master's optimum the duals lie. Wider ones are
# steadier, and find more varied columns; narrower ones give the better bound.
CENTRED_PER_ROW = 4  # columns to centre among at first; more need fewer repeats, and slow each
BRANCH_DUAL = 200.0  # in the search's units; about where a free dual of a branch comes to rest
SHARE_OF_VIOLATION = 0.3  # the spread, as a share of what the last columns gained
ROOT_VIOLATION = 0.05  # share of the incumbent, taken for that gain before the first round
NEAR_TOLERANCES = 2  # at a wider spread, an exact pass would be spent on a useless bound
# Where very many columns tie, the centre lies further out than was asked, so less is asked for.
FASTEST_CORRECTION = 0.4  # factor in one round; faster follows noise
LEAST_CORRECTION = 0.1  # factor in all; less would bring the duals back to the simplex's corners

# The tolerance is how far over the master's value the bound may stay. A wide one saves the long
# tail of column generation, and leaves a weaker bound and a rougher solution to branch on.
SHARE_OF_LEAD = 0.15  # of the master's lead over the cutoff: such a node cannot be pruned anyway
SHARE_OF_SLACK = 0.45  # of what it lacks to the cutoff: under half, so that the bound fits in
WIDEST_TOLERANCE = 4e-3  # share of the cutoff
FIRST_FINEST = 1.2e-3  # share of the cutoff; finer is asked for only when a node gets stuck
LAST_FINEST = 1e-6  # share of the cutoff; below it, central duals are no nearer than the simplex's
TIGHTENING = 5  # a larger factor needs fewer rounds to get unstuck, and overshoots further
ACCEPTED_TOLERANCES = 3  # the duals, the threshold and the chosen columns may each take one
LOOSE_ROUNDS = 3  # before tightening; the master often catches up by itself
# A long list grows steeply with all that the bound has over the master's value.
SHARP = 0.15  # share of the usual tolerance, before such a list; less takes more pricing
SHARPEST = 1e-4  # share of the cutoff, under which that tolerance is not taken

# Cuts and branches.
LEAST_VIOLATION = 0.05  # vehicles; a weaker cut slows pricing as much, and barely lowers the bound
CUTS_PER_ROUND = 10  # more need fewer rounds, and more of them turn out idle
CUTS_PER_TARGET = 2  # in one round; cuts that overlap do much the same work
MOST_CUTS = 32  # with a dual; each makes dominance weaker
ROOT_CUT_ROUNDS = 20  # many, since a round at the root serves the whole tree
NODE_CUT_ROUNDS = 3  # more lower a node's bound, and delay its branching
LEAST_PROGRESS = 0.1  # share of the gap that a round must close; with less, branching is quicker
CLEARLY_SPLIT = 0.1  # vehicles; a flow nearer to a whole number barely moves in one of its branches

# When to prove a bound, and when to list routes.
SPARE_SHARE = 0.25  # of all work, for proofs that lower a bound and close no node
# The root proves a bound after this work, and each time its work doubles. Sooner helps a run that
# is stopped early, and costs the others an exact pass at poor duals.
FIRST_BOUND_WORK = 100_000_000
NEARLY_CONVERGED = 1.5  # tolerances; listing begins once the bound can fall no more than this
GAP_SHRINK = 0.7  # listing is tried again once the gap is this share of what it was
# A list may take this share of an average node's work, within these limits. More closes more nodes
# without branching, and wastes more on those that it cannot close.
LIST_SHARE = 1.0
LEAST_LIST_WORK = 20_000_000
MOST_LIST_WORK = 500_000_000
CHEAP_LIST = 0.3  # share of the work allowed; before a longer list, sharper duals pay

# The depth of a list: how far under the bound it reaches.
FIRST_DEPTH = 0.04  # share of the best reduced profit; deeper closes more, and overruns more often
MOST_DEEPENING = 1.7  # factor from one list to the next; the estimates hold no further
LEAST_DEEPENING = 1.2  # factor; less would repeat most of the last list
FIXING_POWER = 1.5  # of the depth, by which the work of reduced-cost fixing grows
LISTING_POWER = 6  # of the depth, by which the work of listing and packing grows
CLOSING_EFFORT = 3  # times the work allowed, for a list that would close the node
# Other duals and cuts make other lists, so a long one is first tried at a share of its depth.
PROBE_DEPTH = 0.7
PROBED_WORK = 30_000_000  # from which a list counts as long
WIDEST_FIXING_GAP = 0.1  # share of the best reduced profit; wider, too few arcs go to pay for it
GUESS_DEPTHS = (1.4, 1.8, 2.5, 3.5)  # times a list's depth, to which it is searched for a plan
GUESS_SHARE = 0.5  # of the list's work, for that; more finds little else
LEAST_GUESS_WORK = 2_000_000  # however quick the list was

# Lists at the root, once the tree has stalled on a plateau.
PLATEAU_GAP = 0.75  # share of the root's first gap; with as much left in a node, it has stalled
PLATEAU_SHARE = 4  # times the work on the tree; more proves lattices sooner, and others later
PLATEAU_GROWTH = 4  # of the work allowed, from one list to the next; less repeats more of it
PLATEAU_DEEPENING = 1.5  # the least factor from one list to the next
PLATEAU_STRIDE = 1 / 8  # the least share of the gap by which a list lowers the bound
PLATEAU_FIRST_WORK = 100_000_000  # for the first list
PLATEAU_MOST_WORK = 3_000_000_000  # for any list; more takes more gigabytes
WORK_PER_BYTE = 0.3  # of the memory that is left, so that a list fits in it
PLATEAU_MASTERS = 100  # solves of the master to find the duals in; a dozen usually do

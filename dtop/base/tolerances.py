"""Every numerical tolerance, with its unit."""

import math

# A goal this close to a turning circle or a tangent counts as on it: the leg *snaps*. The distance
# is the sum of a share of the turn radius and one of the largest coordinate, for a few roundings.
SNAP_PER_RADIUS = 1e-10
SNAP_PER_COORDINATE = 2e-15
# A turn that is within this many radians of a full circle counts as no turn.
SNAP_ANGLE = 1e-11

# An interval of headings counts as wider by this many radians. A goal within the snap of a turning
# circle leaves the heading uncertain by about the snap's square root.
SECTOR_SLACK = 2e-5
# Two intervals meet, but for rounding, if their ends are within this many radians.
SAME_END = 4e-15
# To find the opposite of a pose, headings are rounded to this many steps in a full turn.
HEADING_STEPS = 2**20
# A route counts as equally long backwards if its depot legs differ by at most this share of the
# budget. A wider difference would weaken the bound, but never falsify it.
MIRROR_SLACK = 1e-6

# In a geographic problem, legs keep this many metres from a zone on top of its clearance. That
# covers the rounding of coordinates in a mission, and the bend of a straight leg on the globe.
ZONE_MARGIN = 0.5
# In the plane, the margin is the sum of two shares. The first is of the nearest zone's size, the
# clearance and the turn radius. The second is of that zone's largest coordinate.
ZONE_MARGIN_SHARE = 1e-7
ZONE_MARGIN_PER_COORDINATE = 1e-13
# Legs are checked to this share of the margin, and may come nearer by three times as much.
ZONE_PRECISION = 2.0**-10

# A route may pass its budget by this share. Proofs allow a hair more, so that a bound covers every
# route that `verify` accepts. Local search allows half, so that `verify` accepts all its routes.
BUDGET_SLACK = 1e-9
# A length over this many times the budget is too long, whatever rounding and snapping may do.
PLAINLY_OVER = 1.001
# A smaller budget is raised to this length, since the kernels divide by it.
SHORTEST_BUDGET = 1e-150

# A visit may be outside a disc by this share of its radius.
RIM_SLACK = 1e-9
# Another machine may round a projected place differently by this many metres.
SAME_PLACE = 1e-6
# A track that is beside a line by this share of its length is as short, but for rounding.
LINE_SWAY = 1e-3
# A line must be longer than this share of its coordinates and the turn radius, or rounding would
# change its direction.
SHORTEST_LINE = 1e-9
# A line may be this many metres beside the one before it, and still follow straight on.
IN_LINE = 1e-6
# A line that begins where the last one ends continues it, if it turns by fewer radians. Rounding
# a place to a latitude and a longitude turns a span of a few metres by far less.
JOINT_ANGLE = 1e-7
# A bent line has no corner where it turns by fewer radians.
LEAST_BEND = 1e-6
# The turns at two corners leave a straight of at least this share of their radius between them.
LEAST_STRAIGHT = 1e-4

# A height may pass a limit by this many metres.
HEIGHT_SLACK = 1e-6
# That slack could save at most this many metres of flight.
HEIGHT_SLACK_LENGTH = 0.01
# The edges of a cell of ground are moved by this share of it. A runway may lie right along one, and
# rounding must not decide which side it is on.
CELL_SHIFT = 1e-6

# Lengths and profits are rounded to these shares of their range. Their sums are then exact in
# any order, so ties stay ties and every kernel agrees on which routes fit.
LENGTH_GRAIN = 2.0**-44
PROFIT_GRAIN = 2.0**-51
# A label may lie before its slice of the budget by this share of a slice.
SLICE_ROUNDING = 1e-6
# A way round may be this many grains shorter than a given distance, and the triangle inequality
# still counts as kept. The budget for proofs allows four grains a leg.
TRIANGLE_ROUNDING = 3
# A length that is lowered by this share is surely no longer than it was before any rounding.
LENGTH_ROUNDING = 1e-9
# The same holds for this share, if the length is then kept in single precision.
SINGLE_ROUNDING = 1e-6
# Two chains of legs along one track may differ by this share of their length.
SAME_LENGTH = 1e-12

# With no common divisor, plans whose scores differ by less than this share count as equal.
SCORE_TIE = 1e-9
# Double precision may lose this share of a score in a bound. No smaller gain is looked for.
SCORE_ROUNDING = 1e-13
# Each sum in which a dual takes part may lose this share of it.
CANCELLATION = 2.0**-51
# A score may miss a multiple of the common divisor by this share of itself.
MULTIPLE_ROUNDING = 1e-15
# A search aims under the score that it wants by this share of the common divisor.
STEP_MARGIN = 1e-3

# The next six are in the search's units, where the highest score of a target is about a thousand.
# The LP solver may break a constraint by this much.
LP_FEASIBILITY = 1e-9
# This takes the place of `LP_FEASIBILITY` once the simplex has broken down.
RETRY_FEASIBILITY = 1e-7
# A column must have this much reduced profit to be worth another LP.
REDUCED_PROFIT = 1e-6
# For tiny score steps `REDUCED_PROFIT` is lowered, but no further than this.
LEAST_REDUCED_PROFIT = 1e-13
# A better plan is better by at least this, even at a score of 0.
LEAST_IMPROVEMENT = 1e-300
# A positive score counts as at least this, however small the scaling makes it.
LEAST_SCORE = 1e-200

# A dual of the master that is no larger than this counts as 0.
NO_DUAL = LP_FEASIBILITY / 1000
# A Cholesky pivot under this share of its diagonal entry is only rounding.
LOST_PIVOT = 1e-14

# A flow within this many vehicles of a whole number is whole.
INTEGRALITY = 1e-6
# The arc model allows more, since its rows hold only to 1e-7 each.
ARC_INTEGRALITY = 1e-5
# An arc with a flow of no more than this many vehicles is not flown.
NO_FLOW = 1e-8

# What `verify` allows.
# A stated length or score may differ from the true one by this share; a heading, by radians.
AGREEMENT = 1e-9
# A leg that is flown again may miss its goal by so many snaps.
ARRIVAL_SNAPS = 100
# A heading within this many radians of one of the grid is on the grid.
ON_GRID = 1e-6
# A route may be off a target's entry by this share of the track's size and coordinates.
ENTRY_MISS_SHARE = 10 * SNAP_PER_RADIUS
# In a geographic problem, it may be off by this many metres more.
ENTRY_MISS = 1000 * IN_LINE
# A track that serves as the lead-in of the next ends within this many radians of its heading.
ENTRY_TURN = 1e-3
# A route's heights may miss the ends of its track by this many metres.
HEIGHTS_END = 1e-3
# A counterexample leaves this share of its budget unused, so that it hangs on no rounding.
COUNTEREXAMPLE_MARGIN = 1e-6

# Along a track.
# No station lies nearer than this many metres before the end of its leg.
STATION_GAP = 1e-6
# A distance may be this many metres beyond the station that it means.
SAME_STATION = 1e-5
# No regular sample of a timeline lies nearer than this many metres to the end of the track.
SAMPLE_GAP = 1e-6
# A track that turns by fewer radians counts as straight.
LEAST_TURN = 1e-6
# A turn may pass a whole number of steps by this share of one.
STEP_ROUNDING = 1e-9
# Rounding may change a leg that is cut in two by this many metres.
CUT_LEG_ROUNDING = 1e-5
# A place so many metres beyond a target still belongs to the leg before it.
AT_TARGET = 1e-3
# A relative motion counts as at least this many square metres, so that nothing is divided by 0.
NO_MOVE = 1e-12
# Where a zone's outline turns by fewer radians, it has no corner.
LEAST_CORNER = 1e-6
# The wind must be slower than the aircraft by this share of the airspeed.
WIND_MARGIN = 1e-9
# A route that passes its budget by this share of it fits in no graph.
SURELY_OVER = 1e-8
# A bound may pass a whole number of flights by this much, and not be rounded up.
FLIGHTS_ROUNDING = 1e-7

# Missions.
# A station within this many metres along the track is a leg's end.
AT_LEG_END = 1e-6
# This many metres stand in for a leg of no length, which has no direction.
SHORTEST_LEG = 1e-9
# Two distances along a track are the same within this many metres.
SAME_DISTANCE = 1e-3
# A length or a bank may be this factor times its limit, with no warning.
UNDER_LIMIT = 1 + 1e-8


def length_grain(budget: float) -> float:
    """Return the power of two to whose multiples a graph with this budget rounds its lengths."""
    return LENGTH_GRAIN * 2.0 ** math.ceil(math.log2(budget))

"""The constants by which waypoints are placed, rehearsed and steered.

Any change here changes the missions, so fly them again (docs/flight-tests.md). A length that is
given in seconds is that time at the airspeed.
"""

import math
from itertools import product

# Placing waypoints on the track.
# Radians between the waypoints of a turn. The first cuts inside its arc by 3.4% of the radius. The
# wider ones cut deeper, and are for a mission that would have too many items.
ARC_STEPS = tuple(map(math.radians, (30, 45, 60, 90, 120)))
RETRIED_ARC_STEPS = tuple(map(math.radians, (20, 40, 25)))  # tried while a rehearsal misses
# Metres by which the legs along a line may leave its straights to save a waypoint, by arc step.
LINE_SLACKS = dict(zip(ARC_STEPS, (0.25, 0.5, 1, 1.5, 10), strict=True))
LINE_SLACKS |= dict.fromkeys(RETRIED_ARC_STEPS, LINE_SLACKS[ARC_STEPS[0]])
LEAST_STEP_SHARE = 0.25  # of the first arc step's length, between waypoints; less wastes items
MARGINS_KEPT = 0.5  # share of the track's margin, beyond the clearance, that a straight leg keeps
LOOK_AHEAD = 4  # seconds; a turn point's acceptance radius, inside which the next one should lead
CORNER_LOOK_AHEAD = 3  # seconds; likewise in a bend, which more would cut and less would overshoot
WIDEST_ACCEPTANCE = 255  # metres; ArduPlane keeps a radius in a byte
LATE_CLIMB = 60  # metres that the climb may overrun before the aircraft has to turn back
FIRST_ITEM_SHARE = 0.8  # of the distance from home at which PX4 refuses its first item
PX4_TRANSITION = 60  # metres from home to a vertical take-off's item; a transition takes about that
# Seconds for which PX4's mission pauses at the waypoint after a loiter. If PX4 skipped that at
# once, it would go on as if circling, and take the height of the next one in a step.
PX4_PAUSE = 0.3
WAY_OUT = math.radians(45)  # radians of the circle before its target, where ArduPlane leaves it

# The cost of a rehearsed flight.
MISS_COST = 4.0  # for each square metre by which a target is missed
STRAYING_COST = 0.06  # for each square metre and second off the track; more would allow misses
LINE_COST = 0.5  # likewise, along a line; more adds waypoints, and holds it no better
TOWARDS_CORNERS = 4  # metres that a bent line's cut corner is filled out; more could not be flown
CORNER_COST = 0.5  # on top of `LINE_COST`, for each of those metres; a cut is short, but the worst
BANK_COST = 1.0  # for each square degree and second of bank, from a level photo to its pass's end
BEFORE_PHOTO = 0.6  # seconds before that photo from which bank counts, for an aircraft that is late
NEAR_ZONE = 30  # metres beyond the clearance, within which straying costs more
NEAR_ZONE_FACTOR = 4  # how many times more it costs there
AREA_COST = 1.2  # for each square metre between a line and its legs; less holds it little better
PX4_AREA_COST = 0.15  # likewise for PX4, which keeps to no curve whose waypoints are on it
# For each metre that PX4 v1.17 flies further than the track. It flies turns wide, where all other
# versions cut them, and only the longer flight can pass the budget. While it would, the next cost
# is tried, which lets the others cut deeper.
DETOUR_COSTS = (18, 35, 60)
# For each second, and each square of the m/s3 by which PX4's turn changes. Without it, legs that
# zigzag rock the aircraft from one full bank to the other.
PX4_ROLL_COST = 0.25
PX4_COST_FACTOR = 1.7  # on the costs of misses, straying and bank, whose price in items is lower
PX4_MISS_COST = 6.0  # in place of `MISS_COST`, and before that factor
MISS_SECONDS = 0.8  # before and after a target, over which PX4's straying counts as its miss
WAYPOINT_COST = 4  # what a waypoint must gain to be worth its mission item

# The local search that steers. More sweeps and a longer horizon take time, and gain little.
SWEEPS = 10  # over all waypoints; by then few still change
ADDING_SWEEPS = 2  # the first sweeps, in which waypoints are added anywhere; later ones seldom gain
MOST_CHANGES = 2  # at one place in a sweep; each is judged over its own stretch, so they may cycle
HORIZON = 18  # seconds after a waypoint, by which a change to it has died away
LEAST_GAIN = 0.1  # of cost, for a change to be taken
LEAST_GAIN_SHARE = 0.002  # share of the cost that it must gain on top of that
NOTABLE_GAIN = 1  # of cost, for the waypoints near a change to be tried again
# The likeliest flight's cost up to the horizon, over which every change is tried. Under it a move
# is followed only while it gains, which is quicker, but stops at the first rise.
HIGH_COST = 100
MOST_GAINED = 0.15  # share of the later models' cost; a change that needs more is given up early

# The changes that it tries. Moves are tried both ways.
LEAST_RADIUS = 2.2  # seconds; an aircraft that is off its track would orbit a waypoint with less
RADII = (LEAST_RADIUS, 3, 4, 5, 6.5, 9)  # seconds; acceptance radii
BEND_RADII = (LEAST_RADIUS, 3, 4)  # likewise along a line; wider ones suit only one airframe
RADIUS_STEPS = (0.1, 0.35)  # seconds that are added to an acceptance radius
SHIFTS = (0.12, 0.3, 0.8, 2)  # seconds along the track
SIDE_STEPS = (0.5, 1.5, 4)  # metres to the left
# A new waypoint goes this many seconds before another, and this share of that length to the left.
ADDITIONS = ((0.4, 0), (0.4, -0.5), (0.4, 0.5), (2, 0))
ADDED_RADII = (LEAST_RADIUS, 3, 4, 6)  # seconds; its acceptance radii
LEAD_IN_ADDITIONS = ((0.4, -0.9), (0.4, -0.5), (0.4, 0.5), (0.4, 0.9))
LEAST_BEND_RADIUS = 0.6  # seconds; with less, a few metres decide when a corner counts as reached
BEND_SIDE_STEPS = (0.5, 1.5)  # as `SIDE_STEPS`, in a bend that is flown badly
BEND_ADDITIONS = ((0.2, -0.9), (0.2, -0.4), (0.2, 0.4), (0.2, 0.9))  # as `ADDITIONS`, likewise
LATE_RADII = (LEAST_BEND_RADIUS, 1.2, 1.8)  # seconds; radii of a corner after an added waypoint
PX4_ADDITIONS = tuple(product((0.6, 1.2, 2.4), (-0.5, -0.25, 0, 0.25, 0.5)))  # as `ADDITIONS`
LEAD_IN_RADII = (0, 0.4, 0.8, 1.2, 1.7)  # seconds; acceptance radii where a lead-in begins

# Its limits. Looser ones gain little, and let an aircraft that is tuned otherwise stray further.
FURTHEST_ASIDE = 15  # metres between a waypoint and the track
DEEPEST_CUT = 25  # metres between a straight leg and the track
NEAR_LEGS = FURTHEST_ASIDE + DEEPEST_CUT  # metres from the track, within which steered legs lie
# Radians between a leg and the chord of its part of the track. PX4 cannot be told when to leave a
# leg, so one that is steep and short leads it astray if it comes by a few metres aside.
STEEPEST_SLANTS = {"ardupilot": 0.8, "px4": 0.6}
# Metres between waypoints. Nearer ones give a leg whose direction is left to rounding.
LEAST_SPACINGS = {"ardupilot": 3, "px4": 10}

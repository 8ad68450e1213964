"""The constants that trade the time and memory of building graphs against what they give."""

# Legs worked out between two looks at the limits. More have less overhead, and stop later.
DEPOT_CHUNK = 20_000
ZONE_CHUNK = 100_000  # these are only straight distances
CELL_CHUNK = 20_000  # each takes some 200 bytes meanwhile

# Stops near each stop that local search looks at. More reach across gaps, and slow each step.
NEIGHBOURS = 48
# Poses. Up to this, lines get their neighbours from the true turns, which take a table of legs.
MOST_TABULATED = 1600
# Stops. Up to this, straight gaps are tabulated: quicker to read, but the table grows as a square.
MOST_GAPS_TABULATED = 2000
# Groups whose gaps to all others are held at once. More have less overhead, and take more memory.
ROWS_OF_GAPS = 128
# Poses. Past this, it pays to measure the start's legs and the end's on two threads.
MANY_POSES = 1600
# Stops with given distances. With more, to try every triangle would delay the first plan.
MOST_CLOSED = 420
# Cells with a heading. More tighten the bound, but each leg between two costs a Dubins path.
MOST_HEADED = 800

# Share of the zones' margin. Finer takes more chords, and coarser leaves more legs to Python.
FENCE_PRECISION = 1 / 32
# Turn radii from a corner to its helper poses: more than a mission's chords cut inside a turn.
HELPER_OFFSET = 0.05
# Share of the other poses. With no more poses at unscored targets than this, all are offered to
# the detours, since to pick out the useful ones costs more than it saves.
FEW_SPARE = 0.5

# Stops tried at each step of a draft. More get past more zones, and slow the step.
DRAFT_CANDIDATES = 12
# Steps of a draft, for the whole fleet. More score more, but the real search waits for them.
DRAFT_STEPS = 60
# Headings of a draft. More give shorter legs, and the work grows with their square.
DRAFT_HEADINGS = 8
# Headings of a new grid that are tried in place of each one of a route. The trade is the same.
NEAR_HEADINGS = 4

# Metres between samples of the ground under a leg. Each is the highest ground in a corridor, so
# few peaks hide between them.
GROUND_SAMPLE_STEP = 25
# Samples under one leg. More see narrower ridges on long legs, and take longer.
MOST_GROUND_SAMPLES = 200

# Turn radii, or the disc's radius if larger. A disc whose rim is this near to a good flight gets a
# pose beside it. Further offers more ways to extend the flight, on a larger graph.
NEAR_FLIGHT = 1.0
# Weaving's last temperature, as a share of its first. Lower settles better, and roams less.
COOLING = 0.05

# Stops, of least score, that are each tried as the one to leave out of a route that cannot be
# flown. More lose less score, and take longer.
MOST_STOPS_SPARED = 12
# Share of the budget that a cautious search keeps for hills. More fits sooner, and scores less.
TERRAIN_CAUTION = 0.015

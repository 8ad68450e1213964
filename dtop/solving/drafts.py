"""Two quick improvers, for when the time may end before the whole graph is built."""

import math
from collections.abc import Sequence
from functools import partial

from dtop.graphs.draft import drafts
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import Flight
from dtop.graphs.poses import Poses, thinned
from dtop.problem import scene_of
from dtop.search.graph import Columns
from dtop.search.runner import Runner
from dtop.solving.driver import Driver
from dtop.solving.graph_search import GraphSearch
from dtop.solving.settings import heading_grid
from dtop.solving.supervisor import Supervisor

# These count the legs between a depot and the stops, with each heading at both ends.
MANY_LEGS = 40_000  # From here the graph takes a noticeable moment to build.
SLOW_LEGS = 200_000  # From here local search on a fine grid takes seconds to get going.

EARLIER_PLANS = 8  # of the walk are tried, if its last is overfull; more fill a mission better
USUAL_GRID = 8  # headings of the greedy walk, where all are allowed
FINE_GRID = 25  # From so many headings, a search on fewer comes first.
COARSE_GRID = 12  # More headings give that search a better plan, and later.

# Local search on the coarse grid gets the least of these three amounts of work.
WORK_PER_SECOND = 150_000_000  # of the time limit
WORK_PER_LEG = 300  # that the fine grid has to measure
WORK_PER_STOP = 5_000_000


def walk_greedily(driver: Driver, supervisor: Supervisor) -> None:
    """Offer a greedy plan of direct legs, if the graph will be slow to build."""
    stops, settings = driver.stops, driver.settings
    scene, grid = scene_of(stops.problem), settings.grid or heading_grid(USUAL_GRID)
    is_large = len(stops) * max(len(grid), USUAL_GRID) ** 2 > MANY_LEGS
    is_hurried = settings.time_limit < math.inf and scene.zones is not None
    if scene.distances is not None or settings.method == "paper" or not (is_large or is_hurried):
        return
    plans: list[list[Flight]] = [[]]
    try:
        supervisor.call(lambda: plans.extend(drafts(stops, grid, supervisor.limits)))
    finally:
        driver.incumbent.offer_flights(plans[-1])
        if driver.incumbent.is_short_of_items:
            for plan in plans[-1 :: -max(len(plans) // EARLIER_PLANS, 1)]:
                driver.incumbent.offer_flights(plan)


def search_coarse_grid(driver: Driver, supervisor: Supervisor, grid: Sequence[float]) -> Columns:
    """Run local search on some headings of a fine grid, and return the plan that it offered.

    It returns no routes where the whole grid is quick enough, or where there is no time limit.
    """
    stops, settings = driver.stops, driver.settings
    legs = len(stops) * len(grid) ** 2
    is_slow = len(grid) >= FINE_GRID and legs > SLOW_LEGS
    if not is_slow or settings.time_limit == math.inf or settings.method == "paper":
        return []
    poses = [Poses.on_grid(len(stops), thinned(grid, COARSE_GRID))] * len(stops.vehicle_types)
    limits = supervisor.limits
    graphs = supervisor.call(partial(FleetGraphs, stops, poses, limits, both=supervisor.both))
    if graphs.instance is None:
        return []
    work = min(
        WORK_PER_SECOND * settings.time_limit, WORK_PER_LEG * legs, WORK_PER_STOP * len(stops)
    )
    context, seed = supervisor.context(graphs.instance), settings.seed
    runner = supervisor.call(partial(Runner, context, seed=seed, max_work=work, proving=False))
    search = GraphSearch(driver, runner, graphs, flyable=graphs)
    search.run(supervisor)
    supervisor.renew_limits()
    return search.plan

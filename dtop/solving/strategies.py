"""Which improvers and bounds run for the most score, in what order, and for how long.

A strategy holds no plan and no bound, and claims nothing. The driver has all of those.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from dtop.base import tolerances
from dtop.base._limits import Halted
from dtop.graphs.band.band_graph import level_relaxation, suits_band_graphs
from dtop.graphs.constrained import is_constrained
from dtop.graphs.discs import sampled_poses
from dtop.graphs.poses import Poses
from dtop.plan.circling import has_laps
from dtop.plan.plan import relative_gap
from dtop.route import Route
from dtop.solving.bounds import ALL_PLANS, NO_PLAN, Bound
from dtop.solving.constrained import ConstrainedStrategy
from dtop.solving.continuous.primal import HeadingImprover
from dtop.solving.continuous.realising import Realiser
from dtop.solving.continuous.relaxation import IntervalRelaxation
from dtop.solving.discs.primal import DiscImprover
from dtop.solving.discs.relaxation import DiscRelaxation
from dtop.solving.drafts import search_coarse_grid, walk_greedily
from dtop.solving.driver import Driver
from dtop.solving.grid import branch_and_price
from dtop.solving.hills.band import BandImprover, bound_by_climbs
from dtop.solving.hills.measuring import check_ground_is_known, with_heights
from dtop.solving.hills.no_way import notify_of_lost_stops
from dtop.solving.hills.primal import TerrainImprover
from dtop.solving.items.bounds import score_bound
from dtop.solving.items.estimates import ItemEstimates
from dtop.solving.items.filling import MissionFiller
from dtop.solving.supervisor import Supervisor

# Free headings. Work is in the steps that the search counts.
FIRST_GRID_WORK = 150_000_000  # More starts the rounds from a better plan, and later.
FIRST_RELAXATION_WORK = 400_000_000  # A round that needs more is dropped, and the next gets double.
PRIMAL_WORK_PER_PAIR = 30_000  # The improver's least round has this for each pair of stops.
MOST_PAIRS = 100**2  # With more, its rounds would keep the relaxation waiting.
PRIMAL_SHARE = 0.15  # of the relaxation's work; more helps plans, and delays the bound
PRIMAL_SHARE_IF_DROPPED = 0.8  # A proof is then far off, so plans matter more.
PRIMAL_INSTALMENTS = 5  # More split the work that is owed into shorter rounds, on more grids.
LAST_PRIMAL_ROUNDS = 10  # These follow once no interval can be split to any purpose.

# Discs. The stages end once these shares of the time limit have passed.
FIRST_DISC_PLANS_UNTIL = 0.6  # Later gives better plans, and a looser bound.
DISC_BOUND_UNTIL = 0.85  # The rest is for the plans that the relaxation suggests.

# The item limit.
FIRST_FILLING_UNTIL = 0.6  # The rest is for the bound on length.

# Terrain.
FIRST_HILL_PLAN_UNTIL = 0.3  # A first plan shows what the hills cost, and so how exact to be.
LEVEL_BOUND_UNTIL = 0.7  # The rest is for making the level plan flyable.
FEW_STOPS = 50  # Up to this, the best level plan is soon proven.
FIRST_LEVEL_GAP = 0.08  # With more stops, the first level solve ends at this gap.
LEVEL_GAP_SHARE = 1 / 3  # The second ends at this share of the score that the hills cost.

# A band of heights.
BAND_DRAFT_UNTIL = 0.2
FIRST_BAND_PLAN_UNTIL = 0.5  # It limits only the rounds after the first.
CLIMB_BOUND_UNTIL = 0.6


def maximise_score(driver: Driver, earlier: Sequence[Route]) -> None:
    """Run the strategy that suits the driver's stops, starting from routes that need not fit."""
    stops = driver.stops
    if not len(stops):
        pass  # The plain bound is the empty plan's score.
    elif is_constrained(stops.problem):
        ConstrainedStrategy(driver, earlier).run()
    elif stops.problem.flight and not (driver.incumbent.is_level or stops.stranded):
        _within_item_limit(driver, earlier)
    else:
        _within_budgets(driver, earlier)
    if stops.stranded:
        driver.bounds.append(Bound(NO_PLAN, ALL_PLANS, stranded=stops.stranded))


def _within_item_limit(driver: Driver, earlier: Sequence[Route]) -> None:
    """The bound on length holds whatever the items. Plans need more only if those bind."""
    incumbent, filler = driver.incumbent, MissionFiller(driver)
    if (by_items := score_bound(driver.stops)).value < driver.bound:
        driver.bounds.append(by_items)
    if driver.bound == NO_PLAN:
        return
    if ItemEstimates(driver.stops).is_likely_to_bind():
        driver.run(partial(filler.probe, earlier), FIRST_FILLING_UNTIL, may_run_out=True)
    if not incumbent.is_short_of_items:
        filler = MissionFiller(driver)  # This frees the graphs of the probe.
    elif filler.value_by_length >= driver.bound and not driver.stops.problem.terrain:
        driver.run(filler.improve)  # No search on length could lower the bound.
        return
    else:
        driver.run(filler.improve, FIRST_FILLING_UNTIL, may_run_out=True)
    if not (incumbent.is_short_of_items and driver.is_within_gap()):
        _within_budgets(driver, earlier)
    if incumbent.is_short_of_items and driver.goes_on():
        driver.run(filler.improve)


def _within_budgets(driver: Driver, earlier: Sequence[Route]) -> None:
    stops, grid = driver.stops, driver.settings.grid
    has_heights = stops.problem.terrain and not (driver.incumbent.is_level or stops.stranded)
    if has_heights and suits_band_graphs(stops):
        _in_the_band(driver, earlier)
    elif has_heights:
        _over_terrain(driver, earlier)
    elif stops.shapes.are_discs.any():
        _among_discs(driver, earlier)
    elif grid is None:
        driver.run(partial(_over_all_headings, driver, earlier))
    else:
        driver.run(partial(_on_grid, driver, grid, earlier))


def _on_grid(
    driver: Driver, grid: Sequence[float], earlier: Sequence[Route], supervisor: Supervisor
) -> None:
    stops = driver.stops
    walk_greedily(driver, supervisor)
    starts = [stops.columns_for(earlier)]
    if coarse_plan := search_coarse_grid(driver, supervisor, grid):
        starts.append(coarse_plan)
    poses = [Poses.on_grid(len(stops), grid)] * len(stops.vehicle_types)
    branch_and_price(driver, supervisor, poses, starts)


def _over_all_headings(driver: Driver, earlier: Sequence[Route], supervisor: Supervisor) -> None:
    """Alternate between local search and a relaxation that is refined, until the two meet."""
    realiser = Realiser(driver.incumbent)
    improver = HeadingImprover(driver, realiser, supervisor)
    relaxation = IntervalRelaxation(driver, realiser, supervisor)
    supervisor.call(partial(realiser.start_from, earlier, supervisor.limits))
    walk_greedily(driver, supervisor)
    improver.run_round(FIRST_GRID_WORK)
    least_round = PRIMAL_WORK_PER_PAIR * min(len(driver.stops) ** 2, MOST_PAIRS)
    allowed_work, owed_work, is_stuck = FIRST_RELAXATION_WORK, 0.0, False
    while not is_stuck and not driver.is_within_gap():
        spent_work, was_dropped = relaxation.solve(allowed_work)
        if driver.is_within_gap():
            break
        is_stuck = not relaxation.refine() and not was_dropped
        owed_work += spent_work * (PRIMAL_SHARE_IF_DROPPED if was_dropped else PRIMAL_SHARE)
        if is_stuck:
            owed_work += LAST_PRIMAL_ROUNDS * least_round
        if was_dropped:
            allowed_work *= 2
        while owed_work > least_round and not driver.is_within_gap():
            round_work = max(least_round, owed_work / PRIMAL_INSTALMENTS)
            improver.run_round(round_work)
            owed_work -= round_work
    with suppress(Halted, MemoryError):
        supervisor.renew_limits()
        supervisor.call(improver.shorten)


def _among_discs(driver: Driver, earlier: Sequence[Route]) -> None:
    """Searches on sampled places give only plans. The bound comes from cells of the discs."""
    improver, relaxation = DiscImprover(driver, earlier), DiscRelaxation(driver)

    def lower_the_bound(supervisor: Supervisor) -> None:
        while not driver.is_within_gap() and (plan := relaxation.refine(supervisor)) is not None:
            if not driver.is_within_gap():
                improver.run_round_from(plan, supervisor)

    driver.run(partial(walk_greedily, driver))
    if not driver.is_out_of_time:
        driver.run(relaxation.add_knapsack_bound)
    if driver.is_out_of_time or driver.bound == NO_PLAN:
        return
    driver.run(improver.run_until_stalled, FIRST_DISC_PLANS_UNTIL, may_run_out=True)
    driver.run(lower_the_bound, DISC_BOUND_UNTIL)
    driver.run(improver.run_until_stalled)
    # Either search makes a solve that ends by itself no worse than one with no radius.
    if driver.settings.grid is None:
        _search_centres(driver, improver)
    else:
        _search_samples(driver, improver, driver.settings.grid, earlier)
    if driver.is_out_of_time:
        driver.run(improver.run_to_the_limit)
    if driver.limit is None:
        driver.run(improver.shorten)


def _search_samples(
    driver: Driver, improver: DiscImprover, grid: Sequence[float], earlier: Sequence[Route]
) -> None:
    """Solve one sample of the discs after another, until the improver cannot beat its optimum."""
    stops, incumbent = driver.stops, driver.incumbent
    until = 1 if driver.settings.method == "paper" else DISC_BOUND_UNTIL
    while driver.goes_on():
        poses = sampled_poses(stops, grid, incumbent.itineraries)
        starts = [stops.columns_for(incumbent.routes or earlier)]
        driver.run(partial(branch_and_price, driver, poses=poses, starts=starts), until)
        best_on_sample = incumbent.value
        improver.polish(incumbent.itineraries)
        driver.run(improver.run_until_stalled)
        if incumbent.value <= best_on_sample:
            return


def _search_centres(driver: Driver, improver: DiscImprover) -> None:
    if driver.goes_on():
        with driver.subproblem(driver.stops.without_radii(), 1, driver.settings.gap) as centres:
            maximise_score(centres, driver.incumbent.routes)
        driver.incumbent.offer(centres.incumbent.routes)
        improver.polish(centres.incumbent.itineraries)


def _over_terrain(driver: Driver, earlier: Sequence[Route]) -> None:
    """Heights only lengthen a route, so the bound of level flight holds over any ground."""
    stops, incumbent, improver = driver.stops, driver.incumbent, TerrainImprover(driver)
    find_first_plan = partial(improver.improve, earlier, is_last=False)
    driver.run(find_first_plan, FIRST_HILL_PLAN_UNTIL, may_run_out=True)
    if level_routes := _bound_by_level_flight(driver, earlier):
        driver.run(partial(improver.improve, level_routes, is_last=True))
        level_score = incumbent.objective.value(level_routes)
        if incumbent.value < level_score * (1 - tolerances.SCORE_ROUNDING):
            check_ground_is_known(stops.problem, level_routes)


def _in_the_band(driver: Driver, earlier: Sequence[Route]) -> None:
    """Among steep hills the climbs give the better bound, and among gentle ones level flight."""
    improver, incumbent = BandImprover(driver), driver.incumbent
    driver.run(partial(TerrainImprover(driver).draft, earlier), BAND_DRAFT_UNTIL, may_run_out=True)
    if driver.is_within_gap() and not any(map(has_laps, incumbent.routes)):
        return
    driver.run(partial(improver.begin, earlier))
    driver.run(partial(improver.improve, earlier), FIRST_BAND_PLAN_UNTIL, may_run_out=True)
    if not driver.is_within_gap():
        driver.run(partial(bound_by_climbs, driver), CLIMB_BOUND_UNTIL)
    if not driver.is_within_gap():
        level_routes = _bound_by_level_flight(driver, earlier)
        driver.run(partial(improver.improve, level_routes))
    if not driver.is_subproblem:
        notify_of_lost_stops(driver.stops, improver.lost_stops)


def _bound_by_level_flight(driver: Driver, earlier: Sequence[Route]) -> Sequence[Route]:
    """Solve the problem with no heights, offer what can be flown of its plan, and return that."""
    stops, incumbent, relaxed = driver.stops, driver.incumbent, level_relaxation(driver.stops)

    def solve_level(gap: float, start: Sequence[Route]) -> Sequence[Route]:
        gap = max(gap, driver.settings.gap)
        with driver.subproblem(relaxed, LEVEL_BOUND_UNTIL, gap, is_level=True) as level:
            maximise_score(level, start)
        routes = level.incumbent.routes if level.incumbent.has_plan else ()
        return [replace(route, _problem=stops.problem) for route in routes]

    is_large = len(stops) > FEW_STOPS
    start = incumbent.routes if incumbent.has_plan and incumbent.routes else earlier
    level_routes = solve_level(FIRST_LEVEL_GAP if is_large else 0, start)
    if is_large and driver.limit is None:
        level_score = max(incumbent.objective.value(level_routes), 0)
        cost_of_hills = relative_gap(max(incumbent.value, 0), level_score)
        wanted_gap = max(LEVEL_GAP_SHARE * cost_of_hills, driver.settings.gap)
        if relative_gap(level_score, max(driver.bound, 0)) > wanted_gap:
            level_routes = solve_level(wanted_gap, level_routes) or level_routes
    incumbent.offer(with_heights(stops.problem, level_routes))
    return level_routes

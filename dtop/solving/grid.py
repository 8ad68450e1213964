"""Branch-and-price on graphs of flyable routes. It gives both a plan and a bound."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from dtop.base._limits import Halted
from dtop.errors import notify
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.poses import Poses
from dtop.search.graph import Columns
from dtop.search.local.shortening import shorter_plans
from dtop.search.runner import Runner
from dtop.solving.bounds import Scope
from dtop.solving.driver import Driver
from dtop.solving.graph_search import GraphSearch, bound_of_empty
from dtop.solving.supervisor import Supervisor

# Those who will fly a plan would rather wait a moment than fly a needless detour.
GEOGRAPHIC_THOROUGHNESS = 12  # times the usual work of shortening


def branch_and_price(
    driver: Driver, supervisor: Supervisor, poses: Sequence[Poses], starts: Sequence[Columns]
) -> None:
    """Find the best plan through these poses, which are by vehicle type, and then shorten it."""
    build = partial(FleetGraphs, driver.stops, poses, supervisor.limits, both=supervisor.both)
    if search := supervisor.call(lambda: exact_search(driver, supervisor, build())):
        run_and_shorten(search, supervisor, starts)


def run_and_shorten(search: GraphSearch, supervisor: Supervisor, starts: Sequence[Columns]) -> None:
    """Run the search from these plans, and then shorten the best that it finds."""
    search.run(supervisor, starts)
    if search.driver.settings.method != "paper":
        # The proof is done, so a limit that ends the shortening is no limit to the solve.
        with suppress(Halted, MemoryError):
            supervisor.renew_limits()
            _shorten(search, supervisor)


def exact_search(driver: Driver, supervisor: Supervisor, graphs: FleetGraphs) -> GraphSearch | None:
    """Return branch-and-price on the graphs. If they have nothing to search, add their bound."""
    settings = driver.settings
    scope = Scope.of_samples(driver.stops, settings.grid)
    if graphs.instance is None:
        driver.bounds.append(bound_of_empty(graphs, driver, scope))
        return None
    is_paper = settings.method == "paper"
    if is_paper and not graphs.instance.metric:
        notify('The published method needs the triangle inequality, so "auto" is used.')
        is_paper = False
    runner = Runner(supervisor.context(graphs.instance), paper=is_paper, seed=settings.seed)
    return GraphSearch(driver, runner, graphs, scope, flyable=graphs)


def _shorten(search: GraphSearch, supervisor: Supervisor) -> None:
    assert search.flyable is not None
    thoroughness = GEOGRAPHIC_THOROUGHNESS if search.driver.stops.geographic else 1
    instance = search.runner.context.instance
    plans: list[Columns] = []
    try:
        ever_shorter = shorter_plans(instance, search.plan, supervisor.limits, thoroughness)
        supervisor.call(lambda: plans.extend(ever_shorter))
    finally:
        if plans:
            search.driver.incumbent.offer_flights(search.flyable.fly_within_budgets(plans[-1]))

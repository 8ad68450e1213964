"""The one place that turns a driver's incumbent and bounds into a status and its claims."""

import time
import warnings
from dataclasses import asdict

from dtop.errors import InvalidPlan, notify
from dtop.plan.claims import check_claims
from dtop.plan.plan import Plan, Stats, Status
from dtop.problem import scene_of
from dtop.route import Route
from dtop.solving.driver import Driver
from dtop.solving.objectives import Claims


def sound_claims(driver: Driver) -> Claims:
    """Return the incumbent with what is proven of it.

    If a bound can be refuted, all but the plain one are discarded. The plan is never lost.
    """
    objective, routes = driver.incumbent.objective, driver.incumbent.routes
    claims = _claims(driver, routes)
    fault = objective.refutation(objective.value(routes), driver.bound)
    try:
        check_claims(plan_of(driver, claims))
    except InvalidPlan as counterexample:
        fault = fault or f"is refuted ({counterexample})"
    if fault is None:
        return claims
    if driver.incumbent.is_initial and scene_of(driver.stops.problem).zones:
        notify("The initial plan has detours that the search has not, so no proof covers it.")
    else:
        warnings.warn(
            f"internal error: the bound {fault}, so the proof is discarded. The plan is sound. "
            "Please report this, with the problem",
            RuntimeWarning,
            stacklevel=1,
        )
    del driver.bounds[1:]
    return _claims(driver, routes)._replace(is_optimal=False)


def plan_of(driver: Driver, claims: Claims) -> Plan:
    """Return all that a result holds, as of now."""
    at_roots = (bound.at_root for bound in driver.valid_bounds)
    first_root = next((at_root for at_root in at_roots if at_root is not None), claims.bound)
    seconds = time.monotonic() - driver.begun
    return Plan(
        status=_status(driver, claims),
        score=claims.score,
        bound=claims.bound,
        routes=claims.routes,
        problem=driver.stops.problem,
        stats=Stats(seconds, root_bound=max(first_root, claims.bound), **asdict(driver.effort)),
        headings=driver.settings.headings,
        unreachable=claims.unreachable,
        least_flights=claims.least_flights,
    )


def _status(driver: Driver, claims: Claims) -> Status:
    if claims.is_optimal:
        return Status.OPTIMAL
    if claims.is_infeasible:
        return Status.INFEASIBLE
    return driver.limit or Status.GAP_LIMIT


def _claims(driver: Driver, routes: tuple[Route, ...]) -> Claims:
    claims = driver.incumbent.objective.claims(routes, driver.bound)
    stranded = {target for bound in driver.valid_bounds for target in bound.stranded}
    return claims._replace(unreachable=tuple(sorted(stranded))) if stranded else claims

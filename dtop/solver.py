"""`solve` and `cover`: each checks its arguments, runs the driver, and returns its result."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from dtop.errors import InputError
from dtop.flight_profile import with_todays_model
from dtop.graphs.constrained import is_constrained
from dtop.graphs.stops import Stops
from dtop.plan.verification import check_flights
from dtop.problem import Problem, scene_of
from dtop.result import Progress, Result
from dtop.route import Route
from dtop.scene.statement import stated_ends
from dtop.solving.conclusion import plan_of, sound_claims
from dtop.solving.cover.constrained import ConstrainedCover
from dtop.solving.cover.fleets import stops_to_cover
from dtop.solving.cover.strategy import CoverStrategy
from dtop.solving.driver import Driver
from dtop.solving.guard import Report, guarded
from dtop.solving.incumbent import Incumbent
from dtop.solving.initial import initial_cover, initial_plan
from dtop.solving.objectives import FewestFlights, MostScore
from dtop.solving.separation import kept_apart, time_for_schedule
from dtop.solving.settings import Settings, settings_for
from dtop.solving.strategies import maximise_score
from dtop.solving.tidying import then_tidying


def solve(
    problem: Problem,
    *,
    headings: int | Sequence[float] | Literal["continuous"] = 8,
    time_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    memory_limit: int | None = None,
    lp: str = "scipy",
    method: str = "auto",
    seed: int = 0,
    initial: Result | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the routes that collect the most, and prove it.

    A limit or Ctrl-C ends the search early, with the best plan so far and a true bound.

    Args:
        problem: What to solve.
        headings: The headings allowed at each target, the start and the end: a count of evenly
            spaced angles from 0, the angles in radians, or "continuous" for all of them.
            Ignored at turn radius 0.
        time_limit: Wall seconds for the whole call.
        gap: Stop once `result.gap` is at most this.
        threads: The default is every usable core. At most twice as many are used, or four.
        memory_limit: Bytes for the graph, the labels, the LPs and the trees. The default is half
            of what the machine or its cgroup allows.
        lp: "scipy" or "cvxopt", for the master problem.
        method: "auto", or "paper" for the published algorithm with nothing added.
        seed: With one thread and no limit hit, the same seed gives the same routes.
        initial: An earlier result on the same targets, to start from. Its routes are flown on
            this grid, and lose targets if they then pass the budget. The result is never worse
            than those that still fit.
        progress: Called on this thread several times a second. A true return value stops the
            search.

    Raises:
        InputError: An argument cannot be used.
    """
    begun = time.monotonic()
    earlier, problem = _earlier_routes(problem, initial), _as_of_today(problem)
    settings = Settings.checked(
        headings=headings,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        memory_limit=memory_limit,
        lp=lp,
        method=method,
        seed=seed,
        progress=progress,
    )
    return _run(_search_for_score, problem, settings, earlier, begun)


def cover(problem: Problem, **keywords: Any) -> Result:
    """Visit every target in the fewest flights, and then keep those short.

    Any vehicle may fly again, so the routes are flights, in the order in which they are flown.
    The status is "optimal" if their count is proven least; `least_flights` is the bound on it.
    Targets that no flight can reach are left out, and are listed in `unreachable`. With
    times, so are those that the fleet is too busy for, and the count is then not proven.

    Args:
        problem: What to cover. Its scores and its required targets have no say.
        keywords: Those of `solve`. The `gap` is between the flights and their bound.

    Raises:
        InputError: An argument cannot be used.
    """
    begun = time.monotonic()
    earlier, settings = _earlier_routes(problem, keywords.get("initial")), settings_from(keywords)
    problem = _as_of_today(problem)
    if settings.method == "paper":
        raise InputError('cover needs method="auto": the published method does not count flights')
    return _run(_search_for_cover, problem, settings, earlier, begun)


def settings_from(keywords: Mapping[str, Any]) -> Settings:
    """Return the checked settings from some of `solve`'s keywords, with defaults for the rest."""
    defaults = solve.__kwdefaults__ or {}
    if unknown := keywords.keys() - defaults.keys():
        raise InputError(f"{min(unknown)} is not a keyword of solve")
    return Settings.checked(**{k: v for k, v in {**defaults, **keywords}.items() if k != "initial"})


def changed_settings(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords that are plain values and not the default, each in one spelling."""
    defaults = solve.__kwdefaults__ or {}
    return {
        name: float(value) if name in ("time_limit", "gap", "memory_limit") else value
        for name, value in keywords.items()
        if name not in ("initial", "progress") and value not in (defaults[name], math.inf)
    }


def _earlier_routes(problem: object, initial: object) -> Sequence[Route]:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a dtop.Problem, not {type(problem).__name__}")
    if initial is None:
        return ()
    if not (
        isinstance(initial, Result)
        and np.array_equal(stated_ends(initial.problem), stated_ends(problem))
    ):
        rule = "initial must be a dtop.Result for a problem with the same targets"
        if isinstance(problem.targets, tuple):
            rule += ". A map's lines and areas become other targets with another aircraft or budget"
        raise InputError(rule)
    return initial.routes


def _as_of_today(problem: Problem) -> Problem:
    """Return the problem under today's rules.

    One from an older saved plan follows that release's rules; see `dtop.scene.released` and
    `dtop.aircraft.autopilots`.
    """
    if problem.flight and (flight := with_todays_model(problem.flight)) is not problem.flight:
        return replace(problem, flight=flight)
    return replace(problem) if scene_of(problem).is_as_released else problem


def _run(
    search: Callable[[Problem, Settings, Sequence[Route], float], Driver],
    problem: Problem,
    settings: Settings,
    earlier: Sequence[Route],
    begun: float,
) -> Result:
    """Search, schedule and verify, all within the time limit and out of the way of Ctrl-C."""
    settings, time_limit = settings_for(problem, settings), settings.time_limit

    def job(report: Report) -> Result:
        search_limit = time_limit - time_for_schedule(problem, time_limit)
        search_settings = replace(settings, time_limit=search_limit, progress=report)
        driver = search(problem, search_settings, earlier, begun)
        claims = sound_claims(driver)
        claims = claims._replace(routes=kept_apart(driver, claims.routes, time_limit))
        check_flights(plan_of(driver, claims))
        result = Result(**vars(plan_of(driver, claims)))
        report(_last_progress(result))
        return result

    return guarded(job, settings.progress)


def _search_for_score(
    problem: Problem, settings: Settings, earlier: Sequence[Route], begun: float
) -> Driver:
    stops = Stops(problem)
    incumbent = Incumbent(stops, MostScore(stops), initial_plan(problem, earlier, settings))
    driver = Driver(incumbent, settings, begun)
    with then_tidying(driver):
        maximise_score(driver, earlier)
    return driver


def _search_for_cover(
    problem: Problem, settings: Settings, earlier: Sequence[Route], begun: float
) -> Driver:
    stops = stops_to_cover(problem, np.flatnonzero(scene_of(problem).open_to_visit).tolist())
    objective = FewestFlights(problem)
    incumbent = Incumbent(stops, objective, initial_cover(problem, earlier, settings))
    driver = Driver(incumbent, settings, begun)
    strategy = ConstrainedCover if is_constrained(problem) else CoverStrategy
    strategy(driver, objective).run(earlier)
    return driver


def _last_progress(result: Result) -> Progress:
    stats, least = result.stats, result.least_flights
    flights = len(result.routes) if least is not None and result.routes else None
    return Progress(stats.seconds, result.score, result.bound, stats.nodes, flights, least)

"""`solve`: checks its arguments, runs the stages, and makes a result of what they found."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np

from dtop.errors import InputError
from dtop.geometry.heights.schedule import scheduled
from dtop.geometry.stops import Stops
from dtop.model.verification import verify
from dtop.problem import Problem, scene_of
from dtop.result import Progress, Result, Stats, Status
from dtop.scene.statement import stated_ends
from dtop.solving.hills.stages import HillSolve
from dtop.solving.level import solve_level
from dtop.solving.settings import Settings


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
        threads: The default is every usable core.
        memory_limit: Bytes for the graph, the labels, the LPs and the trees. The default is half
            of what the machine or its cgroup allows.
        lp: "scipy" or "cvxopt", for the master problem.
        method: "auto", or "paper" for the published algorithm with nothing added.
        seed: With one thread and no limit hit, the same seed gives the same routes.
        initial: An earlier result on the same targets, to start from. Its routes are flown on
            this grid, and lose targets if they then pass the budget.
        progress: Called on this thread several times a second. A true return value stops the
            search.

    Raises:
        InputError: An argument cannot be used.
    """
    begun = time.monotonic()
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a dtop.Problem, not {type(problem).__name__}")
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
    if initial is not None and not (
        isinstance(initial, Result)
        and np.array_equal(stated_ends(initial.problem), stated_ends(problem))
    ):
        raise InputError("initial must be a dtop.Result for a problem with the same targets")
    result = _solve(Stops(problem), settings, initial, begun)
    verify(result)
    if progress is not None and result.status is not Status.INTERRUPTED:
        progress(Progress(result.stats.seconds, result.score, result.bound, result.stats.nodes))
    return result


def settings_from(keywords: Mapping[str, Any]) -> Settings:
    """Some of `solve`'s keywords, checked, with the defaults of the rest."""
    defaults = solve.__kwdefaults__ or {}
    if unknown := keywords.keys() - defaults.keys():
        raise InputError(f"{min(unknown)} is not a keyword of solve")
    return Settings.checked(**{k: v for k, v in {**defaults, **keywords}.items() if k != "initial"})


def changed_settings(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of these keywords that are plain values and not the default, in one spelling."""
    defaults = solve.__kwdefaults__ or {}
    return {
        name: float(value) if name in ("time_limit", "gap", "memory_limit") else value
        for name, value in keywords.items()
        if name not in ("initial", "progress") and value not in (defaults[name], math.inf)
    }


def _solve(stops: Stops, settings: Settings, initial: Result | None, begun: float) -> Result:
    problem, earlier = stops.problem, initial.routes if initial else ()
    turning = any(aircraft.turn_radius for aircraft in scene_of(problem).fleet)
    headings = settings.headings if turning else ()
    settings = replace(settings, headings=headings)
    if problem.terrain is None:
        status, outcome, routes, effort = solve_level(stops, settings, earlier, begun)
    else:
        status, outcome, routes, effort = HillSolve(stops, settings, begun).attempt(earlier)
    routes = scheduled(problem, routes)
    score = math.fsum(problem.scores[[target for route in routes for target in route.targets]])
    outcome = outcome.plus(stops.free_score).checked_against(
        score, math.fsum(stops.scores) + stops.free_score
    )
    if outcome.proven:
        status = Status.INFEASIBLE if outcome.flights is None else Status.OPTIMAL
    stats = Stats(seconds=time.monotonic() - begun, root_bound=outcome.root_bound, **asdict(effort))
    stranded = tuple(outcome.stranded)
    return Result(status, score, outcome.bound, routes, problem, stats, headings, stranded)

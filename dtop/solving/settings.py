"""The keywords of `solve`, validated once."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal, Self

from dtop.base import checks, machine
from dtop.errors import InputError, mention
from dtop.plan.plan import CONTINUOUS, Progress
from dtop.problem import Problem, scene_of

MAX_HEADINGS = 360
MAX_THREADS = 1024
# More threads than these only queue for the cores, and keep the one that watches the time waiting.
THREADS_PER_CORE = 2
FEW_THREADS = 4  # These are allowed on any machine.
FREE_GRID = 16  # headings for a heuristic, when all are allowed; more fit more routes, but slowly
LP_BACKENDS = ("scipy", "cvxopt")
METHODS = ("auto", "paper")


@dataclass(frozen=True)
class Settings:
    headings: tuple[float, ...] | Literal["continuous"]
    time_limit: float
    gap: float
    threads: int
    memory_limit: int
    lp: str
    method: str
    seed: int
    progress: Callable[[Progress], object] | None

    @property
    def grid(self) -> tuple[float, ...] | None:
        """The headings to try, or None for all. With no turns, any one heading will do."""
        return None if self.headings == CONTINUOUS else self.headings or (0.0,)

    @property
    def heuristic_grid(self) -> tuple[float, ...]:
        """The headings for a heuristic that needs a grid."""
        return self.grid or heading_grid(FREE_GRID)

    @classmethod
    def checked(
        cls,
        *,
        headings: object,
        time_limit: object,
        gap: object,
        threads: object,
        memory_limit: object,
        lp: object,
        method: object,
        seed: object,
        progress: Callable[[Progress], object] | None,
    ) -> Self:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be callable, not {reprlib.repr(progress)}")
        continuous = isinstance(headings, str) and headings == CONTINUOUS
        if continuous and method == "paper":
            raise InputError('headings="continuous" needs method="auto": the paper uses a grid')
        cores = machine.usable_cores()
        threads = cores if threads is None else threads
        threads = checks.whole_number("threads", threads, 1, MAX_THREADS)
        memory_limit = machine.safe_memory() if memory_limit is None else memory_limit
        return cls(
            headings=CONTINUOUS if continuous else heading_grid(headings),
            time_limit=math.inf if time_limit is None else _limit("time_limit", time_limit),
            gap=checks.number("gap", gap, 0, 1),
            threads=min(threads, max(THREADS_PER_CORE * cores, FEW_THREADS)),
            memory_limit=int(min(_limit("memory_limit", memory_limit, least=1), 2**62)),
            lp=checks.choice("lp", lp, LP_BACKENDS),
            method=checks.choice("method", method, METHODS),
            seed=checks.whole_number("seed", seed, -math.inf) % 2**63,
            progress=progress,
        )


def settings_for(problem: Problem, settings: Settings) -> Settings:
    """Return the settings as they apply to this problem, or refuse those that cannot.

    With no turns there are no headings. But in a disc, "continuous" frees the place too.
    """
    scene = scene_of(problem)
    frees_places = settings.grid is None and scene.shapes.collected_in_passing.any()
    if not (frees_places or any(aircraft.turn_radius for aircraft in scene.fleet)):
        return replace(settings, headings=())
    if settings.grid is None and (problem.keep_out or problem.keep_in or any(problem.wind or ())):
        raise InputError(
            'headings="continuous" cannot prove a bound in wind or round keep-out zones: '
            "use a grid, such as headings=16"
        )
    if settings.grid is None and (scene.is_timed or scene.has_groups):
        cause = "time windows or a deadline" if scene.is_timed else "groups"
        raise InputError(
            f'headings="continuous" cannot go with {cause}, since its search seeks only the '
            "shortest way through fixed places: use a grid, such as headings=16"
        )
    if settings.grid is None and scene.shapes.are_passed_level.any():
        raise InputError(
            f'headings="continuous" cannot prove a bound with {mention("wings_level")}: '
            "use a grid, such as headings=16"
        )
    return settings


def heading_grid(headings: object) -> tuple[float, ...]:
    """Return the angles that a count of headings, or a sequence of them, stands for."""
    if isinstance(headings, str | bool) or headings is None:
        raise InputError(
            f'headings must be a count, a sequence of angles or "continuous", not {headings!r}'
        )
    if isinstance(headings, Real):
        count = checks.whole_number("headings", headings, 1, MAX_HEADINGS)
        return tuple(math.tau * i / count for i in range(count))
    angles = checks.array("headings", headings)
    if angles.ndim != 1 or not 1 <= len(angles) <= MAX_HEADINGS:
        raise InputError(f"headings must be a flat sequence of 1 to {MAX_HEADINGS} angles")
    checks.heading("headings", max(angles.tolist(), key=abs))
    return tuple(dict.fromkeys(angles.tolist()))


def _limit(name: str, value: object, least: float = 0) -> float:
    if isinstance(value, float) and value == math.inf:
        return value
    return checks.number(name, value, least)

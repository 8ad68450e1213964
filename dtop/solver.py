"""`solve`: builds the graph, runs the search on a pool of threads, and watches the limits."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np

from dtop._limits import Halted, Limits
from dtop.errors import InputError
from dtop.geometry import Geometry, targets_in_range
from dtop.problem import Problem
from dtop.result import Progress, Result, Stats, Status
from dtop.search.context import Context
from dtop.search.incumbent import Incumbent, common_step
from dtop.search.lp import backend_named
from dtop.search.runner import Runner
from dtop.settings import Settings
from dtop.verification import verify

POLL_SECONDS = 0.05
LINGER_SECONDS = 0.2
FIRST_PLAN_SECONDS = 0.2  # even the shortest time limit allows this long for some plan


def solve(
    problem: Problem,
    *,
    headings: int | Sequence[float] = 8,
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
            spaced angles from 0, or the angles in radians. Ignored at turn radius 0.
        time_limit: Wall seconds for the whole call.
        gap: Stop once `result.gap` is at most this.
        threads: The default is every usable core.
        memory_limit: Bytes for the graph, the labels and the tree. The default is half of what
            the machine or its cgroup allows.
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
        isinstance(initial, Result) and np.array_equal(initial.problem.targets, problem.targets)
    ):
        raise InputError("initial must be a dtop.Result for a problem with the same targets")
    result = _Solve(problem, settings, initial, begun).run()
    verify(result)
    return result


class _Solve:
    """The calling thread only waits and reports, so Ctrl-C cannot catch the search half-way."""

    def __init__(
        self, problem: Problem, settings: Settings, initial: Result | None, begun: float
    ) -> None:
        self._initial = initial
        self._problem, self._settings, self._begun = problem, settings, begun
        self._deadline = begun + settings.time_limit
        self._headings = settings.headings if problem.turn_radius else ()
        self._backend = backend_named(settings.lp)
        self._limits = Limits(settings.memory_limit)
        self._total = math.fsum(problem.scores[targets_in_range(problem)])
        self._geometry: Geometry | None = None
        self._runner: Runner | None = None

    def run(self) -> Result:
        pool = ThreadPoolExecutor(self._settings.threads, thread_name_prefix="dtop")
        tasks: list[Future[None]] = []
        try:
            tasks.append(pool.submit(self._prepare))
            self._watch(tasks, max(self._deadline, self._begun + FIRST_PLAN_SECONDS))
            if self._runner is not None:
                tasks += [pool.submit(self._runner.work, i) for i in range(self._settings.threads)]
                self._watch(tasks, self._deadline)
            status = Status.GAP_LIMIT
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        except MemoryError:
            status = Status.MEMORY_LIMIT
        except Halted:
            status = Status.TIME_LIMIT
        finally:
            self._limits.halt()
            _shut_down(pool, tasks)
        result = self._result(status)
        if self._settings.progress is not None and status is not Status.INTERRUPTED:
            stats = result.stats
            self._settings.progress(
                Progress(stats.seconds, result.score, result.bound, stats.nodes)
            )
        return result

    def _prepare(self) -> None:
        settings = self._settings
        self._geometry = Geometry(self._problem, self._headings, self._limits)
        if self._geometry.graph is None:
            self._total = 0.0
            return
        graph, paper = self._geometry.graph, settings.method == "paper"
        incumbent = Incumbent(graph, 0 if paper else common_step(graph.scores), settings.gap)
        context = Context(graph, incumbent, self._limits, self._backend, self._deadline)
        self._runner = Runner(context, paper=paper, seed=settings.seed)
        if self._initial is not None:
            incumbent.offer(self._geometry.adopt(self._initial.routes))
        self._runner.find_first_plan()

    def _watch(self, tasks: list[Future[None]], deadline: float) -> None:
        while True:
            left = deadline - time.monotonic()
            done, running = wait(tasks, max(min(left, POLL_SECONDS), 0.001), FIRST_EXCEPTION)
            for task in done:
                task.result()
            if not running or (self._runner is not None and self._runner.is_close_enough()):
                return
            if time.monotonic() >= deadline:
                raise Halted
            if self._settings.progress is not None and self._settings.progress(self._progress()):
                raise KeyboardInterrupt

    def _progress(self) -> Progress:
        seconds = time.monotonic() - self._begun
        if self._runner is None:
            return Progress(seconds, 0.0, self._total, 0)
        score, bound = self._runner.standing()
        return Progress(
            seconds, self._unscaled(score), self._unscaled(bound), self._runner.tree.processed
        )

    def _unscaled(self, score: float) -> float:
        assert self._geometry is not None
        return math.ldexp(score, -self._geometry.score_exponent)

    def _result(self, unproven: Status) -> Result:
        runner, geometry = self._runner, self._geometry
        if runner is None or geometry is None:
            stats = Stats(time.monotonic() - self._begun, 0, self._total, 0, 0, 0)
            status = unproven if self._total else Status.OPTIMAL
            return Result(status, 0.0, self._total, (), self._problem, stats, self._headings)
        # A thread may still be running, so this is one view: the plan is at least `reached`.
        incumbent = runner.context.incumbent
        reached, ceiling = runner.standing()
        plan = sorted(incumbent.routes, key=runner.context.graph.score, reverse=True)
        routes = tuple(geometry.fly(vehicle, visits) for vehicle, visits in enumerate(plan))
        score = math.fsum(self._problem.scores[[t for route in routes for t in route.targets]])
        proven = ceiling <= reached
        bound = score if proven else max(self._unscaled(ceiling), score)
        stats = Stats(
            seconds=time.monotonic() - self._begun,
            nodes=runner.tree.processed,
            root_bound=max(self._unscaled(incumbent.round_down(runner.tree.root.bound)), bound),
            columns=sum(worker.columns for worker in runner.workers),
            labels=sum(worker.labels for worker in runner.workers),
            max_concurrent_nodes=runner.tree.max_running,
        )
        status = Status.OPTIMAL if proven else unproven
        return Result(status, score, bound, routes, self._problem, stats, self._headings)


def _shut_down(pool: ThreadPoolExecutor, tasks: list[Future[None]]) -> None:
    """A thread inside a long LP cannot be stopped, so it is left to end by itself."""
    # The threads are about to stop, so a second Ctrl-C is no reason to lose the plan.
    with suppress(KeyboardInterrupt):
        _, running = wait(tasks, LINGER_SECONDS)
        pool.shutdown(wait=not running, cancel_futures=True)

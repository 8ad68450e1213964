"""Local search on whole plans, run a slice at a time on whichever thread has time."""

import math
import random
from collections import deque
from collections.abc import Iterator

from dtop.search.context import Context
from dtop.search.graph import Column, Plan, visited
from dtop.search.local._local_search import LocalSearch
from dtop.search.local.elites import Elites
from dtop.search.prices import Prices

SLICE = 300_000  # work; a few milliseconds, so that a thread is soon free for a node
WORK_PER_TARGET = 1500  # of the shortest run; less gives a first plan sooner, and a poorer one
RUN_SHARE = 1 / 60  # of all work so far, added to each run: deeper runs, and fewer starts

# Temperatures, in mean scores. A hotter run strays further from its start, and settles later.
HOT, WARM, MILD, COLD = 5.0, 1.0, 0.5, 0.05
FEWEST_ELITES = 4  # before crossovers; with fewer they would keep joining the same plans
SUGGESTED, FRESH, INCUMBENT = 0.7, 0.2, 0.2  # how often a run starts from each; else a crossover

SHARE_AT_64_TARGETS = 0.25  # of the exact search's work; more helps plans and delays proofs
MOST_SHARE = 6.0  # so that the bound still moves on the largest problems


class Improver:
    """Runs of annealing that grow longer, from scratch, from the master, or from two elites."""

    def __init__(self, context: Context, seed: int) -> None:
        self._context, self._instance = context, context.instance
        self._random = random.Random(seed)
        self._paused: deque[Iterator[None]] = deque()
        self._suggested: deque[Plan] = deque(maxlen=1)
        self._elites = Elites()
        self._poses = self._instance.poses / len(self._instance.scores)
        self._due = 0.0
        self.work = 0
        self.work_at_last_gain = 0

    @property
    def plans(self) -> list[Plan]:
        """Good plans that differ from one another, the best first."""
        return [elite.routes for elite in self._elites.members]

    @property
    def routes(self) -> list[Column]:
        return [route for plan in self.plans for route in plan]

    def suggest(self, plan: Plan) -> None:
        self._suggested.append(plan)

    def is_behind(self, exact_work: float, lead: float) -> bool:
        """Its share of the work is larger the less likely a proof is."""
        self._due = max(self._due, self._share() * exact_work)
        return self.work < lead * self._due

    def _share(self) -> float:
        stops = max((len(route.visits) for route in self._context.incumbent.routes), default=1)
        size = (len(self._instance.scores) / 64) ** 1.5 * (self._poses / 6) ** 0.5
        return min(SHARE_AT_64_TARGETS * max(size * min(stops / 15, 1) ** 2, 0.5), MOST_SHARE)

    def step(self) -> None:
        try:
            runs = self._paused.pop()
        except IndexError:
            runs = self._runs()
        next(runs)
        self._paused.append(runs)

    def _runs(self) -> Iterator[None]:
        instance, incumbent = self._instance, self._context.incumbent
        seed = self._random.getrandbits(64)
        search = LocalSearch(instance.vehicle_graphs, seed, self._context.limits)
        search.set_prices(Prices.plain(instance.scores, instance.reachable), instance.required)
        unit = float(instance.scores[instance.reachable].mean()) or instance.top_score
        least = WORK_PER_TARGET * int(instance.reachable.sum()) * self._poses**0.7
        while True:
            start, heat = self._next_start()
            search.load(instance.by_vehicle(start))
            work = least + RUN_SHARE * self.work
            slices = math.ceil(work / SLICE)
            cooling = (COLD / heat) ** (1 / slices)
            for left in reversed(range(slices)):
                try:
                    search.anneal(int(work / slices), unit * heat, unit * heat * cooling)
                finally:
                    if search.best_worth > incumbent.score and incumbent.offer(
                        instance.plan_of(search.best_routes)
                    ):
                        self.work_at_last_gain = self.work
                heat *= cooling
                self.work += int(work / slices)
                if not left:
                    self._elites.admit(search.best_worth, instance.plan_of(search.best_routes))
                yield

    def _next_start(self) -> tuple[Plan, float]:
        draw, elites = self._random.random, self._elites.members
        if draw() < SUGGESTED:
            try:
                return self._suggested.pop(), MILD
            except IndexError:
                pass
        if len(elites) < FEWEST_ELITES or draw() < FRESH:
            return [], HOT * self._random.choice([0.3, 1, 2])
        heat = WARM * 2 ** self._random.uniform(-2, 1.5)
        if draw() < INCUMBENT:
            return self._context.incumbent.routes, heat
        one, other = self._random.sample(elites, 2)
        return self._cross(one.routes, other.routes), heat

    def _cross(self, one: Plan, other: Plan) -> Plan:
        """Some routes of one plan, and the best of what that leaves of the other's."""
        plan = self._random.sample(one, self._random.randint(1, max(len(one) - 1, 1)))
        taken = set(visited(plan))
        rest = [Column(kind, tuple(t for t in visits if t not in taken)) for kind, visits in other]
        rest.sort(key=lambda route: self._instance.score([route]), reverse=True)
        # Routes past the size of the fleet are dropped when the plan is loaded.
        return plan + rest

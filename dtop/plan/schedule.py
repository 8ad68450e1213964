"""Launch delays and height layers that keep a team apart.

A round is a set of routes that may be in the air together. A layer is one of a few heights at which
a route may fly between its passes, and a slot is a route's layer with its launch time. A passage is
a flight with its errors in place and time; see `encounters.Passage`.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, takewhile
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Terminal
from dtop.base._limits import Halted
from dtop.base.arrays import Flags, Floats
from dtop.plan.encounters import (
    Passage,
    are_level,
    meeting_delays,
    near_samples,
    separation_timeline,
)
from dtop.plan.envelope import with_heights
from dtop.plan.layers import in_layer
from dtop.plan.plan import rounds_of
from dtop.plan.route_checks import is_within_budget
from dtop.plan.sortie import planned_sortie
from dtop.plan.timeline import Timeline
from dtop.problem import Problem, scene_of
from dtop.route import Route

MOST_LAYERS = 4  # heights that a route may fly at; more may save waiting, but take longer to try
# A schedule costs the seconds until its last launch, and these seconds on top.
LAYER_COST = 30  # for each aircraft and layer, since a camera would rather be at its altitude
TRANSIT_LAYER_COST = 2  # the same for a route of passes alone, whose layer costs only some battery
WAITING_COST = 0.1  # for each aircraft and second of its delay
DRIFT_STEP = 25  # metres between the lines that stand for a climb in a crosswind
BEAM_WORK = 1_000_000  # look-ups in a beam search; more give a large team a wider beam
WIDEST_BEAM = 2000  # schedules; enough to try every one for four aircraft
COST_DIGITS = 6  # decimals of a cost, so that the order of a sum breaks no tie


class _Slot(NamedTuple):
    """The layer and the launch time that one route gets."""

    route: int  # its index in the round
    layer: int  # 0 is the lowest
    launch: int  # seconds


def scheduled(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Return the routes with the best launches and layers, however long it takes to find them.

    Without a separation they are returned as they are.
    """
    schedule = Schedule(problem, routes)
    schedule.place(lambda: True)
    schedule.improve(lambda: True)
    return schedule.routes


class Schedule:
    """Launches and layers for each round of a plan. They are safe once `place` has run."""

    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._routes = routes
        self._rounds: list[tuple[Sequence[int], _Round]] = []  # each with its routes' indices
        if problem.flight and (separation := problem.flight.separation):
            self._rounds = [
                (together, _Round(problem, [routes[i] for i in together], separation))
                for together in rounds_of(routes)
                if len(together) > 1
            ]

    @property
    def routes(self) -> tuple[Route, ...]:
        """Return the routes in their order, with the best launches and layers so far."""
        timed = dict(enumerate(self._routes))
        for together, round_ in self._rounds:
            timed |= zip(together, round_.routes(), strict=True)
        return tuple(timed.values())

    def place(self, has_time: Callable[[], bool]) -> bool:
        """Make a first schedule. Return whether there was the time to let all flights overlap."""
        are_whole = [round_.place(has_time) for _, round_ in self._rounds]
        return all(are_whole)

    def improve(self, has_time: Callable[[], bool]) -> None:
        """Look for a schedule with less waiting, until `has_time` returns False."""
        with suppress(Halted):
            for _, round_ in self._rounds:
                round_.improve(has_time)


class _Round:
    """The routes that may be in the air together, and the best slots found for them."""

    def __init__(
        self, problem: Problem, routes: Sequence[Route], separation: tuple[float, float]
    ) -> None:
        self._problem, self._separation = problem, separation
        self._model = scene_of(problem).fleet[0].model  # A team has one autopilot.
        # Options and passages are listed by route and then by layer. `improve` adds higher layers.
        self._options = [
            [with_heights(problem, route) if problem.terrain else replace(route, heights=())]
            for route in routes
        ]
        across = separation[0]
        self._passages = [[widened_passage(problem, route, across)] for (route,) in self._options]
        self._slots = frozenset[_Slot]()

    def routes(self) -> list[Route]:
        """Return the routes in their order, each in its slot's layer and with its launch time."""
        return [
            replace(self._options[slot.route][slot.layer], launch=float(slot.launch))
            for slot in sorted(self._slots)
        ]

    def place(self, has_time: Callable[[], bool]) -> bool:
        """Launch each as soon as is safe, or with no time left, once the others are down.

        Return whether the time lasted.
        """
        passages = [layers[0] for layers in self._passages]
        slots, is_whole = list[_Slot](), True
        delays = _Delays(self._passages, self._separation, self._model.launch_error)
        # If the short flights go first, none has to overtake another to land.
        for route in sorted(range(len(passages)), key=lambda route: passages[route].latest[-1]):
            try:
                for slot in slots:
                    _halt_if_late(has_time)
                    delays.measure(slot.route, route)
                launch = delays.first_launch(route, 0, slots)
            except Halted:
                all_down = max(slot.launch + passages[slot.route].latest[-1] for slot in slots)
                launch, is_whole = math.floor(all_down) + self._model.launch_error + 1, False
            slots.append(_Slot(route, 0, launch))
        self._slots = frozenset(slots)
        return is_whole

    def improve(self, has_time: Callable[[], bool]) -> None:
        """Try layers and other orders of launch. Raise `Halted` if the time ends too soon."""
        problem, count = self._problem, len(self._options)
        across = self._separation[0]
        for options, passages in zip(self._options, self._passages, strict=True):
            _halt_if_late(has_time)
            options += higher_layers(problem, options[0], count)
            passages += [widened_passage(problem, route, across) for route in options[1:]]
        delays = _Delays(self._passages, self._separation, self._model.launch_error)
        for pair in combinations(range(count), 2):
            _halt_if_late(has_time)
            delays.measure(*pair)
        cost = partial(_cost, [layer_cost(problem, options[0]) for options in self._options])
        searched = _best_slots(delays, list(map(len, self._options)), cost, has_time)
        self._slots = min(searched, self._slots, key=cost)


def _halt_if_late(has_time: Callable[[], bool]) -> None:
    if not has_time():
        raise Halted


def higher_layers(problem: Problem, route: Route, team: int) -> list[Route]:
    """Return the route in each higher layer that its budget and the ceiling leave room for.

    The layers keep the problem's separation. `team` aircraft need no more layers than they are.
    """
    assert problem.flight is not None
    assert problem.flight.separation is not None
    step = problem.flight.separation[1] + 2 * scene_of(problem).fleet[0].model.height_error
    layers = [route]
    for layer in range(1, min(team, MOST_LAYERS)):
        higher = in_layer(problem, route, layer, step)
        if higher == layers[-1] or not is_within_budget(problem, higher):
            break
        layers.append(higher)
    return layers[1:]


def widened_passage(problem: Problem, route: Route, across: float) -> Passage:
    """Return the route's passage, widened by every error that its flight model allows for.

    `across` is the separation over the ground, which sets the step between samples.
    """
    sortie = planned_sortie(problem, route)
    timeline = separation_timeline(sortie, across)
    exact, seconds, heights = Passage.along(timeline), timeline.seconds, timeline.heights
    model = timeline.model
    # The aircraft may have the height that is planned for a little earlier or later.
    lags = model.height_lag * np.array([-1, -0.5, 0.5, 1])
    shifted = [np.interp(seconds + lag, seconds, heights) for lag in lags]
    highest = np.maximum.reduce([exact.highest, *shifted])
    highest[: timeline.cruise.start] = heights[timeline.cruise.start] + model.overshoot
    assert sortie.aircraft.climb is not None
    points, samples = _points_with_drift(sortie.aircraft.climb, timeline)
    return Passage(
        points,
        exact.slack + model.straying,
        np.minimum.reduce([exact.lowest, *shifted])[samples] - model.height_error,
        highest[samples] + model.height_error,
        exact.earliest[samples] * (1 - model.time_error) - model.launch_error,
        exact.latest[samples] * (1 + model.time_error) + model.launch_error,
    )


def _points_with_drift(climb: Terminal, timeline: Timeline) -> tuple[Floats, list[int]]:
    """Return the points that a crosswind may blow the climb to, and then the timeline's points.

    The second value has, for each of them, the timeline's sample whose height and time it shares.
    """
    line = timeline.points[: timeline.cruise.start + 1]
    drift = climb.drift_at(np.hypot(*(line - climb.ground).T))
    count = math.ceil(np.abs(drift).max() / DRIFT_STEP - 0.5)
    aside = drift[:, None] * (-math.sin(climb.bearing), math.cos(climb.bearing))
    blown = [line + aside * (step + 1) / count for step in range(count)]
    samples = [*range(len(line))] * count + [*range(len(timeline.points))]
    return np.vstack([*blown, timeline.points]), samples


class _Delays:
    """The delays between two launches that are unsafe, for each two routes and their layers.

    Each set of delays is an integer. Its bit `_zero + d` is set if the second route must not be
    launched d whole seconds after the first, where d may be negative.
    """

    def __init__(
        self, passages: list[list[Passage]], separation: tuple[float, float], launch_error: int
    ) -> None:
        longest = max(passage.latest[-1] for layers in passages for passage in layers)
        self._zero: int = math.ceil(longest) + 2 * launch_error
        self._passages, self._separation = passages, separation
        self._bits: dict[tuple[int, int, int, int], int] = {}

    def measure(self, first: int, second: int) -> None:
        """Find the unsafe delays of two routes, in all their layers."""
        first_layers, second_layers = self._passages[first], self._passages[second]
        across, up = self._separation
        unsafe = np.zeros((len(first_layers), len(second_layers), 2 * self._zero + 1), bool)
        # The layers of a route differ in nothing but their heights and times.
        for near in near_samples(first_layers[0], second_layers[0], across):
            first_spans = [passage.spans(near[0]) for passage in first_layers]
            second_spans = [passage.spans(near[1]) for passage in second_layers]
            for i, j in np.ndindex(unsafe.shape[:2]):
                close = are_level(first_spans[i], second_spans[j], up)
                least, most = meeting_delays(first_spans[i], second_spans[j])
                unsafe[i, j] |= self._flags_between(least[close], most[close])
        for i, j in np.ndindex(unsafe.shape[:2]):
            self._bits[first, i, second, j] = _as_bits(unsafe[i, j])
            self._bits[second, j, first, i] = _as_bits(unsafe[i, j, ::-1])

    def _flags_between(self, least: Floats, most: Floats) -> Flags:
        """Return for each whole delay, from `-_zero` up, whether it is in any of these ranges."""
        size = 2 * self._zero + 2
        beginnings = np.bincount(np.ceil(least).astype(int) + self._zero, minlength=size)
        endings = np.bincount(np.floor(most).astype(int) + 1 + self._zero, minlength=size)
        return np.asarray((beginnings - endings).cumsum()[:-1] > 0)

    def first_launch(self, route: int, layer: int, others: Sequence[_Slot]) -> int:
        """Return the first whole second from 0 at which a launch is safe from the other slots."""
        unsafe = 0
        for other in others:
            unsafe |= self._bits[other.route, other.layer, route, layer] << other.launch
        unsafe >>= self._zero
        return (~unsafe & (unsafe + 1)).bit_length() - 1  # the lowest bit that is not set


def _as_bits(flags: Flags) -> int:
    """Return the integer whose bit i is flag i."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _best_slots(
    delays: _Delays,
    layers: Sequence[int],
    cost: Callable[[frozenset[_Slot]], tuple[float, list[_Slot]]],
    has_time: Callable[[], bool],
) -> frozenset[_Slot]:
    """Return the cheapest schedule that a beam search finds over the orders and the layers.

    Each aircraft in turn gets the first launch that is safe from those before. `layers` has each
    route's number of layers. With no time left, only the best schedule so far is completed.
    """
    width = min(max(BEAM_WORK // (len(layers) ** 2 * sum(layers)), 1), WIDEST_BEAM)
    beam = [frozenset[_Slot]()]
    for _ in layers:
        grown = {
            slots | {_Slot(route, layer, delays.first_launch(route, layer, [*slots]))}
            for slots in chain(beam[:1], takewhile(lambda _: has_time(), beam[1:]))
            for route in set(range(len(layers))) - {slot.route for slot in slots}
            for layer in range(layers[route])
        }
        beam = sorted(grown, key=cost)[: width if has_time() else 1]
    return beam[0]


def layer_cost(problem: Problem, route: Route) -> float:
    """Return the seconds that each layer of this route counts for."""
    has_only_passes = scene_of(problem).shapes.at(list(route.targets)).have_tracks.all()
    return TRANSIT_LAYER_COST if has_only_passes else LAYER_COST


def _cost(layer_costs: Sequence[float], slots: frozenset[_Slot]) -> tuple[float, list[_Slot]]:
    """Return a key that sorts schedules by their cost, and breaks ties the same way each time."""
    penalties = sum(
        layer_costs[route] * layer + WAITING_COST * launch for route, layer, launch in slots
    )
    return round(max(slot.launch for slot in slots) + penalties, COST_DIGITS), sorted(slots)

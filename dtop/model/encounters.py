"""When two aircraft could come too close, if each may run early or late."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.model.sortie import Sortie
from dtop.model.timeline import Timeline, timeline_of

EARLY = 0.95  # of the planned time since the launch; late is as much slower
STEP_SHARE = 0.1  # of the separation over the ground, between samples
LEAST_STEP, MOST_STEP = 10, 50  # metres
MOST_PAIRS = 4_000_000  # of samples, at one time

Pairs = tuple[NDArray[np.intp], NDArray[np.intp]]


class Passage(NamedTuple):
    """A flight as samples. Each stands for the way from the one before to the one after."""

    points: Floats
    slack: float  # no part of the flight is further from its sample
    lowest: Floats
    highest: Floats
    earliest: Floats  # seconds after its own launch
    latest: Floats

    @classmethod
    def along(cls, timeline: Timeline) -> Self:
        seconds = np.pad(timeline.seconds - timeline.seconds[0], 1, "edge")
        heights = np.lib.stride_tricks.sliding_window_view(np.pad(timeline.heights, 1, "edge"), 3)
        slack = float(np.hypot(*np.diff(timeline.points, axis=0).T).max()) / 2
        times = EARLY * seconds[:-2], seconds[2:] / EARLY
        return cls(timeline.points, slack, heights.min(axis=1), heights.max(axis=1), *times)


def timeline_for(sortie: Sortie, across: float) -> Timeline:
    """Fine enough for this separation over the ground."""
    return timeline_of(sortie, min(max(LEAST_STEP, STEP_SHARE * across), MOST_STEP))


def near_samples(one: Passage, other: Passage, across: float) -> Iterator[Pairs]:
    """Those of the one and of the other that may be under `across` apart over the ground."""
    from scipy.spatial import KDTree

    tree, reach = KDTree(other.points), across + one.slack + other.slack
    count = max(MOST_PAIRS // len(other.points), 1)
    for first in range(0, len(one.points), count):
        part = KDTree(one.points[first : first + count])
        pairs = part.sparse_distance_matrix(tree, reach, output_type="ndarray")
        yield pairs["i"] + first, pairs["j"]


def unsafe_delays(
    one: Passage, other: Passage, near: Pairs, up: float
) -> tuple[Pairs, Floats, Floats]:
    """The near samples that are under `up` apart in height too.

    With them, the least and the most delay of the other's launch at which they could meet there.
    """
    i, j = near
    gaps = np.maximum(one.lowest[i] - other.highest[j], other.lowest[j] - one.highest[i])
    i, j = i[close := gaps < up - tolerances.HEIGHT_SLACK], j[close]
    return (i, j), one.earliest[i] - other.latest[j], one.latest[i] - other.earliest[j]


def first_conflict(one: Timeline, other: Timeline, separation: tuple[float, float]) -> int | None:
    """The first sample of the one at which the two may lose their separation."""
    passages, delay = (Passage.along(one), Passage.along(other)), other.seconds[0] - one.seconds[0]
    for near in near_samples(*passages, separation[0]):
        (samples, _), least, most = unsafe_delays(*passages, near, separation[1])
        if len(met := samples[(least <= delay) & (delay <= most)]):
            return int(met.min())
    return None


def least_distance(one: Timeline, other: Timeline) -> float:
    """In space, while both are in the air and on time."""
    moments = np.union1d(one.seconds, other.seconds)
    first, last = max(one.seconds[0], other.seconds[0]), min(one.seconds[-1], other.seconds[-1])
    if not len(moments := moments[(first <= moments) & (moments <= last)]):
        return math.inf
    here, there = (
        np.array([np.interp(moments, own.seconds, axis) for axis in (*own.points.T, own.heights)])
        for own in (one, other)
    )
    apart = here - there
    steps = np.diff(apart, append=apart[:, -1:])
    shares = -(apart * steps).sum(axis=0) / np.maximum((steps**2).sum(axis=0), 1e-12)
    return float(np.linalg.norm(apart + shares.clip(0, 1) * steps, axis=0).min())

"""Brute force with windows, sensors and groups: every order, on every choice of poses.

It shares no reasoning with the search. A route is launched as late as no window or deadline
forbids, and is then simply flown.
"""

import math
from typing import NamedTuple

import numpy as np

import dtop
from tests.oracles import pose_legs, vehicle_settings

SLACK = 1 + 5e-10


class Way(NamedTuple):
    """A route on fixed poses. Its times count from the launch, with no waits."""

    targets: tuple
    starts: tuple  # of each service
    seconds: float


def windows_of(problem):
    count = len(problem.targets)
    rows = [(0, math.inf)] * count if problem.time_windows is None else problem.time_windows
    return [tuple(row) for row in rows], math.inf if problem.deadline is None else problem.deadline


def landing(way, windows, launch, slack=SLACK):
    """Infinite if it is late somewhere."""
    delay = launch
    for target, start in zip(way.targets, way.starts, strict=True):
        delay = max(delay, windows[target][0] - start)
        if delay + start > windows[target][1] * slack:
            return math.inf
    return delay + way.seconds


def soonest_landing(way, windows, deadline, endurance, ready=0, slack=SLACK):
    """Infinite if no launch from `ready` on keeps the windows, the deadline and the budget."""
    end = landing(way, windows, ready, slack)
    if end == math.inf or end > deadline * slack:
        return math.inf
    # A later launch ends no sooner, so this is the first that the budget could allow.
    launch = max(ready, end - endurance)
    fits = way.seconds <= endurance * slack and landing(way, windows, launch, slack) <= end * slack
    return end if fits else math.inf


def legs_of(problem, headings, vehicle):
    if problem.distances is None:
        return pose_legs(problem, headings, vehicle)
    count, carries = len(problem.targets), vehicle_settings(problem)[vehicle].carries or ()
    order = [*range(1, count + 1), 0, count + 1]
    legs = problem.distances[np.ix_(order, order)]
    for target, needs in enumerate(problem.needs or ()):
        legs[:, target] += 0 if set(needs) <= set(carries) else math.inf
    return legs, [0] * len(legs), [slice(i, i + 1) for i in range(len(legs))]


def timely_ways(problem, headings, vehicle):
    setup, count = vehicle_settings(problem)[vehicle], len(problem.targets)
    legs, tracks, part = legs_of(problem, headings, vehicle)
    legs, tracks = legs / setup.speed, np.divide(tracks, setup.speed)
    homeward = np.zeros(len(legs)) if setup.end is dtop.ANYWHERE else legs[:, part[-1]].min(axis=1)
    service = np.zeros(count) if problem.service_times is None else problem.service_times
    limits = *windows_of(problem), setup.budget / setup.speed
    # Only a table can make the way home shorter through another target.
    is_metric = problem.distances is None
    open_ways, ways = [(Way((), (), 0.0), legs[part[count]].min(axis=0))], []
    while open_ways:
        way, onward = open_ways.pop()
        for target in set(range(count)) - set(way.targets):
            for pose in range(part[target].start, part[target].stop):
                left = way.seconds + onward[pose]
                if left == math.inf:
                    continue
                targets, starts = (*way.targets, target), (*way.starts, left - tracks[pose])
                longer = Way(targets, starts, left + service[target])
                if longer.seconds > limits[2] * SLACK:
                    continue
                whole = longer._replace(seconds=longer.seconds + homeward[pose])
                if fits := soonest_landing(whole, *limits) < math.inf:
                    ways.append(whole)
                if fits or (not is_metric and soonest_landing(longer, *limits) < math.inf):
                    open_ways.append((longer, legs[pose]))
    return ways


def group_bits(problem):
    """A bit for each target, shared within a group."""
    labels = problem.groups or [None] * len(problem.targets)
    return [1 << (t if g is None else labels.index(g)) for t, g in enumerate(labels)]


def mask_of(way, bits):
    """None if it visits a group twice."""
    visited = {bits[target] for target in way.targets}
    return sum(visited) if len(visited) == len(way.targets) else None


def best_timed_score(problem, headings):
    """None if no plan visits the required targets."""
    bits, covered, known = group_bits(problem), {0}, {}
    required = sum({bits[target] for target in problem.required})
    barred = {t for t, bit in enumerate(bits) if bit & required} - set(problem.required)
    for vehicle, setup in enumerate(vehicle_settings(problem)):
        if repr(setup) not in known:
            ways = timely_ways(problem, headings, vehicle)
            masks = {mask_of(way, bits) for way in ways if barred.isdisjoint(way.targets)}
            known[repr(setup)] = masks - {None}
        covered |= {done | m for done in covered for m in known[repr(setup)] if not done & m}
    scores = dict(zip(bits, problem.scores, strict=True))
    plans = (mask for mask in covered if mask & required == required)
    return max(
        (math.fsum(s for b, s in scores.items() if mask & b) for mask in plans), default=None
    )


def best_timed_cover(problem, headings):
    """The most groups that the fleet can visit in turn, and the fewest flights for so many."""
    bits, limits, plans = group_bits(problem), windows_of(problem), {0: 0}
    swap = problem.day.battery_swap if problem.day else 0
    for vehicle, setup in enumerate(vehicle_settings(problem)):
        ways = [(mask_of(way, bits), way) for way in timely_ways(problem, headings, vehicle)]
        days, ready_by_mask, flights = {0: 0}, {0: 0.0}, 0
        while ready_by_mask:
            earlier, ready_by_mask, flights = ready_by_mask, {}, flights + 1
            for done, ready in earlier.items():
                for mask, way in ways:
                    if mask is not None and not mask & done:
                        end = soonest_landing(way, *limits, setup.budget / setup.speed, ready)
                        if end + swap < ready_by_mask.get(done | mask, math.inf):
                            ready_by_mask[done | mask] = end + swap
                            days.setdefault(done | mask, flights)
        for done, before in list(plans.items()):
            for mask, flights in days.items():
                if not mask & done:
                    plans[done | mask] = min(before + flights, plans.get(done | mask, math.inf))
    groups, flights = max((mask.bit_count(), -flights) for mask, flights in plans.items())
    return groups, -flights

"""Which passes keep clear of the zones, and how detours can follow those that curve."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.clearance import all_keep_clear
from dtop.aircraft.track import Track
from dtop.base.arrays import Flags, Floats
from dtop.targets.passes import Passes

if TYPE_CHECKING:
    from dtop.world.zones import Zones


def are_clear(passes: Passes, zones: "Zones", aircraft: Aircraft) -> Flags:
    """Return which passes keep clear of the zones from their arrival to their exit."""
    is_clear, runs = np.ones(len(passes.owner), bool), passes.are_runs
    lines = np.stack([passes.arrivals[runs, :2], passes.exits[runs, :2]], axis=1)
    is_clear[runs] = ~zones.comes_within(lines, zones.distance)
    for row in np.flatnonzero(passes.curves).tolist():
        is_clear[row] = all_keep_clear(zones, aircraft.flyer, passes.chain(row).poses)
    return is_clear


def stepping_stones(
    passes: Passes,
    straight_ons: Iterable[tuple[int, int]],
    aircraft: Aircraft,
    is_clear: Callable[[Floats, Floats], bool],
) -> Floats:
    """Return poses on the curved passes, by which a detour can go wherever those do.

    A route that leaves a line out must be no longer than one that flies it, or the search could
    lose the optimum. Among zones, the line's own track may be the only short way. With these poses
    there is a chain of clear legs that is no longer: from the pass's arrival to its entry, and
    from there to its exit and to the arrival of each pass that follows straight on.
    """

    def between(poses: Floats) -> Iterator[Floats]:
        if len(poses) > 2 and not is_clear(poses[0], poses[-1]):
            middle = len(poses) // 2
            yield poses[middle]
            yield from between(poses[: middle + 1])
            yield from between(poses[middle:])

    stones = [np.zeros((0, 3))]
    for row in np.flatnonzero(passes.curves).tolist():
        poses, entry, *_ = passes.chain(row)
        stones += [poses[entry], *between(poses[: entry + 1]), *between(poses[entry:])]
    for tail, head in straight_ons:
        if passes.curves[tail]:
            poses, entry, *_ = passes.chain(tail)
            track = Track(aircraft.flyer, np.vstack([poses[entry:], passes.entries[head, :3]]))
            is_before = track.distances < track.length - passes.lead_ins[head]
            stones += between(np.vstack([track.poses[is_before], passes.arrivals[head, :3]]))
    # Most entries are the exits of other passes, which detours pass anyway.
    known = set(map(tuple, passes.exits[:, :3].tolist()))
    new = [
        pose for pose in dict.fromkeys(map(tuple, np.vstack(stones).tolist())) if pose not in known
    ]
    return np.reshape(new, (-1, 3))

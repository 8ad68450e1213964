"""The passes of a graph, each with the heights at which it can be flown."""

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import have_room, loiter_at
from dtop.base.arrays import Floats
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.open_cells import MARGIN
from dtop.graphs.band.spans import NO_HEIGHT, LegBands, Spans
from dtop.graphs.stops import Stops
from dtop.problem import scene_of
from dtop.targets.passes import Passes


def exit_spans(stops: Stops, aircraft: Aircraft, passes: Passes) -> Spans:
    """Return for each pass the heights at its exit, at which any loiter there keeps the band."""
    scene, exits = scene_of(stops.problem), passes.exits[:, :3]
    ground, seconds = scene.ground, stops.service_times[passes.owner]
    assert ground is not None
    spans = ground.band_at(exits[:, :2])
    for row in np.flatnonzero(seconds).tolist():
        spans[row] = loiter_at(aircraft, scene.zones, ground, exits[row], seconds[row]).band(ground)
    is_open = have_room(aircraft, scene.zones, exits, seconds) & np.isfinite(spans).all(axis=1)
    return np.where(is_open[:, None], np.add(spans, (MARGIN, -MARGIN)), NO_HEIGHT)


def track_bands(lattice: Lattice, passes: Passes, at_exits: Spans) -> LegBands:
    """Return each pass as one leg, from its arrival to its exit, where it keeps to `at_exits`."""
    bands = LegBands.staying(at_exits)
    for row in np.flatnonzero(passes.are_runs).tolist():
        bands.rows[row] = chain_band(lattice, passes.chain(row).poses).then(bands.at([row])).rows
    return bands


def chain_band(lattice: Lattice, poses: Floats) -> LegBands:
    """Return the legs through these poses as a single one."""
    legs = LegBands(lattice.legs.measure(poses[:-1], poses[1:], lattice.limits))
    whole = legs.at([0])
    for leg in range(1, len(legs.rows)):
        whole = whole.then(legs.at([leg]))
    return whole

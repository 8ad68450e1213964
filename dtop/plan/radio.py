"""How far a flight goes from its launch point, and when the terrain hides it from there."""

import math
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.plan.moments import Spans, moments_of
from dtop.plan.sortie import Sortie
from dtop.world.terrain.ground import Ground

ANTENNA_HEIGHT = 2  # metres above the ground at the launch point
# A cell is as high as its highest pixel, so on a slope the nearest would seem to be a wall.
NEAREST_CELLS = 3  # round the launch point, which hide nothing
BATCH = 200  # lines of sight at a time; more take more memory
RADIO_EARTH = 4 / 3 * 6_371_000  # metres; the air bends radio waves as if this were its radius


class Radio(NamedTuple):
    """What a link to the launch point has to bear."""

    furthest: float  # metres in a straight line
    hidden: Spans
    hidden_share: float  # of the cruise's time


def radio_of(sortie: Sortie) -> Radio:
    """Return the figures of a sortie with a climb. Without terrain, nothing hides it."""
    moments, home, ground = moments_of(sortie), np.array(sortie.aircraft.home), sortie.scene.ground
    apart = np.hypot(*(moments.points - home).T)
    furthest = np.hypot(apart, moments.heights - sortie.home_height).max()
    if touchdown := sortie.aircraft.destination:
        furthest = max(furthest, math.dist(home, touchdown))
    if ground is None:
        return Radio(float(furthest), [], 0)
    places = np.column_stack([moments.points, moments.heights])
    batches = np.array_split(places, math.ceil(len(places) / BATCH))
    is_hidden = np.concatenate([_are_hidden(batch, home, ground) for batch in batches])
    steps = np.diff(moments.seconds)
    share = steps[is_hidden[1:]].sum() / (steps.sum() or 1)
    return Radio(float(furthest), moments.spans(is_hidden), float(share))


def _are_hidden(places: Floats, home: Floats, ground: Ground) -> Flags:
    """Return for which rows of (x, y, height) known ground lies across the line of sight."""
    offsets, cell = places[:, :2] - home, ground.terrain.cell
    lengths = np.hypot(*offsets.T)[:, None]
    shares = np.linspace(0, 1, math.ceil(lengths.max() / cell) + 1)
    under = ground.under(home + shares[:, None] * offsets[:, None])
    antenna, runs = float(ground.under(home[None])[0]) + ANTENNA_HEIGHT, lengths * shares
    bulge = runs * (lengths - runs) / (2 * RADIO_EARTH)
    sight = antenna + (places[:, 2:] - antenna) * shares - bulge
    is_in_the_way = np.isfinite(under) & (under > sight) & (runs > NEAREST_CELLS * cell)
    return np.asarray(is_in_the_way.any(axis=1))

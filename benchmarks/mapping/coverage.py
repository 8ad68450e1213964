"""Which ground some missions map, judged on a grid of sample points with NumPy alone.

Ground is covered if it lies within half the asked line spacing abeam of a leg that is flown at the
asked altitude, with photos at the asked spacing or closer. Where two such legs meet, the aircraft
turns, so the wedge outside the corner is abeam too. Nothing beyond the ends of a run is.
"""

import math
from itertools import pairwise

import numpy as np

SAMPLES = 150_000  # for one site, roughly
GRID_TURN = np.exp(0.4636j)  # The grid is turned, so that its rows follow no strip.
ZONE_MARGIN = 90  # metres round a zone in which the ground does not count
ROUNDING = 0.02  # metres; positions and spacings are rounded in the files
ALTITUDE_SLACK = 0.5  # metres; a planner may round the altitude
LEAST_PART = 0.005  # of a field; a flight that alone maps less has no part in it
CORNER_MISS = 15  # metres between two runs that meet at a corner of one line
RUN_OUT = 100  # metres that a camera may run on past the end of its line


def abeam(points, polyline, reach):
    """Return which points are within `reach` to the side of a polyline. They are sorted by x."""
    is_near = np.zeros(len(points), bool)
    polyline = polyline[np.append(True, np.diff(polyline) != 0)]
    eastings, spans = np.ascontiguousarray(points.real), np.diff(polyline)
    for leg, (start, end) in enumerate(pairwise(polyline)):
        west, east = sorted((start.real, end.real))
        band = slice(*np.searchsorted(eastings, (west - reach, east + reach)))
        offsets, length = points[band] - start, abs(end - start)
        turned = offsets * length / spans[leg]  # along the leg, and to its left
        is_near[band] |= (turned.real >= 0) & (turned.real <= length) & (abs(turned.imag) <= reach)
        if leg:
            is_in_wedge = (turned.real <= 0) & ((offsets / spans[leg - 1]).real >= 0)
            is_near[band] |= is_in_wedge & (abs(offsets) <= reach)
    return is_near


def distances_to(points, polyline):
    """Return the distance from each point to the nearest point of a polyline."""
    least = np.abs(points - polyline[0])
    for start, end in pairwise(polyline):
        if start != end:
            shares = ((points - start) / (end - start)).real.clip(0, 1)
            least = np.minimum(least, np.abs(points - start - shares * (end - start)))
    return least


def inside(points, rings):
    """Return which points are inside an odd number of the rings."""
    is_inside = np.zeros(len(points), bool)
    for ring in rings:
        for start, end in zip(ring, np.roll(ring, -1), strict=True):
            straddles = (start.imag > points.imag) != (end.imag > points.imag)
            is_left = ((points - start) * np.conj(end - start)).imag > 0
            is_inside ^= straddles & (is_left == (end.imag > start.imag))
    return is_inside


def _grid_near(groups, reach, step):
    """Return the grid's points in a box round each group of points, once each and sorted by x."""
    cells = []
    for group in groups:
        turned = np.asarray(group) / GRID_TURN
        columns, rows = (
            np.arange(math.floor((axis.min() - reach) / step), (axis.max() + reach) / step + 1)
            for axis in (turned.real, turned.imag)
        )
        cells.append(np.add.outer(columns, 1j * rows).ravel())
    return np.sort(np.unique(np.concatenate(cells)) * step * GRID_TURN)


def field_samples(fields):
    """Return the sample points of each field, on one grid."""
    area = sum(abs((np.conj(rings[0]) * np.roll(rings[0], -1)).imag.sum()) / 2 for rings in fields)
    grids = [_grid_near(rings[:1], 0, math.sqrt(area / SAMPLES)) for rings in fields]
    return [grid[inside(grid, rings)] for grid, rings in zip(grids, fields, strict=True)]


def corridor_samples(centre_line, width):
    distances = np.append(0, np.abs(np.diff(centre_line)).cumsum())
    stations = np.interp(np.arange(0, distances[-1] + width, width), distances, centre_line)
    grid = _grid_near(stations[:, None], width, math.sqrt(distances[-1] * width / SAMPLES))
    return grid[abeam(grid, centre_line, width / 2)]


def counted_ground(site):
    """Return the sample points of each field, or of the corridor, that are far from the masts."""
    parts = (
        field_samples(site.fields)
        if site.fields
        else [corridor_samples(site.centre_line, site.width)]
    )
    for centre, radius in site.masts:
        parts = [points[abs(points - centre) > radius + ZONE_MARGIN] for points in parts]
    return parts


def mapped_by(mission, points, altitude, line_spacing, photo_spacing):
    """Return which points a mission covers."""
    is_level = abs(mission.heights - altitude) <= ALTITUDE_SLACK
    is_firing = (mission.triggers > 0) & (mission.triggers <= photo_spacing + ROUNDING)
    is_mapped = np.zeros(len(points), bool)
    for run in mission.runs(is_firing & is_level[:-1] & is_level[1:]):
        is_mapped |= abeam(points, run, line_spacing / 2 + ROUNDING)
    return is_mapped


def flights_sharing(mapped):
    """Return how many flights have a part in a field, given a row of `mapped_by` for each."""
    is_sole = mapped & (mapped.sum(axis=0) == 1)
    return int((is_sole.sum(axis=1) > LEAST_PART * mapped.shape[1]).sum())


def stretches(mission):
    """Return in how many unbroken stretches a mission takes photos.

    A run that begins where the one before it ended, as after a loop at a corner, continues it.
    """
    runs = mission.runs()
    breaks = 0
    for before, after in pairwise(runs):
        back = np.append(0, np.abs(np.diff(before[::-1])).cumsum())
        tail = np.interp(np.linspace(0, RUN_OUT, 21), back, before[::-1])
        breaks += distances_to(after[:1], tail)[0] > CORNER_MISS
    return int(breaks) + bool(runs)

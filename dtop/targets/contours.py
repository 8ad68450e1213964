"""Finds the directions in which the ground of an area changes least."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dtop.base.arrays import Floats
from dtop.world.terrain.grid import FINEST_CELL
from dtop.world.terrain.ground import Ground

if TYPE_CHECKING:
    from shapely import Polygon

SAMPLES = 60  # places along each side of the area's box at which the slope is measured
SLOPE_CELLS = 4  # to each side of a place; over fewer, the rounding of heights is a slope too
SAME_SLOPE = 0.002  # rise over run; among directions that are as level, the shortest survey wins


def level_directions(area: "Polygon", ground: Ground, directions: Floats) -> Floats:
    """Return the direction with the least root-mean-square slope, and any of these as good.

    On a plain that is all of them, and likewise if the ground is unknown.
    """
    import shapely

    west, south, east, north = area.bounds
    grid = np.meshgrid(np.linspace(west, east, SAMPLES), np.linspace(south, north, SAMPLES))
    places = np.reshape(grid, (2, -1)).T
    places = np.vstack([places[shapely.contains_xy(area, *places.T)], area.centroid.coords])
    run = SLOPE_CELLS * max(ground.terrain.cell, FINEST_CELL)
    ahead, behind = (ground.under(places[:, None] + side * run * np.eye(2)) for side in (1, -1))
    is_known = np.isfinite(ahead + behind).all(axis=1)
    if not is_known.any():
        return directions
    gradients = (ahead[is_known] - behind[is_known]) / (2 * run)
    moments = gradients.T @ gradients / len(gradients)
    along_x, along_y = np.linalg.eigh(moments).eigenvectors[:, 0]
    directions = np.append(directions, math.atan2(along_y, along_x) % math.pi)
    steps = np.column_stack([np.cos(directions), np.sin(directions)])
    slopes = np.sqrt(((steps @ moments) * steps).sum(axis=1).clip(0))
    return np.asarray(directions[slopes <= slopes[-1] + SAME_SLOPE])

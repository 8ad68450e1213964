"""Corrects the rasters' numbers into the surface that an aircraft must clear.

A site is a launch or landing point, held as (x, y, height). A void is ground with no value, and a
fill is a number that stands for a void without being declared. Each kind of `Assumption` that is
recorded here is explained in `dtop.world.terrain.assumptions`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.places import Point
from dtop.readers.rasters.blocks import Heights
from dtop.readers.rasters.mosaic import Mosaic
from dtop.readers.rasters.seams import seams
from dtop.terrain_files import LOWEST
from dtop.world.terrain import fill_values
from dtop.world.terrain.assumptions import Assumption
from dtop.world.terrain.grid import MISSING, Terrain

AWASH = 1  # metres by which a site may be under the water, and go unremarked
AIRFIELD = np.mgrid[-50:51:10, -50:51:10].reshape(2, -1).T  # metres from a site to ground round it
LEVEL = 3  # metres by which that ground may vary, and still give a height to a site in a void
LOWEST_POLDER = -10  # metres; lower dry land is rare enough to ask about
HIGHEST_TOWN = 5000  # metres; a higher launch point is likelier to be in feet


class Corrections:
    """A terrain that is being corrected, with a record of what that assumes."""

    def __init__(self, terrain: Terrain, mosaic: Mosaic, water_level: float | None) -> None:
        self._terrain, self._mosaic, self._water_level = terrain, mosaic, water_level
        self._heights, self._sites = terrain.heights.copy(), terrain.sites.copy()
        self._is_seam = np.zeros(terrain.heights.shape, bool)
        # Of the steps between rasters, only the greatest is reported.
        self._assumptions = sorted(mosaic.steps, key=lambda step: step.height)[-1:]

    def applied(self, launches: Sequence[Point]) -> Terrain:
        """Return the corrected terrain. A site whose height stays unknown has NaN for it."""
        self._mend_voids()
        self._mend_sites()
        self._review_unit()
        level = self._sea_level(launches) if self._water_level is None else self._water_level
        flats = self._doubtful_flats(launches)
        self._review_shore(level, flats)
        self._review_flats(level, flats)
        self._flood_cells(level)
        self._flood_sites(level)
        self._heights.flags.writeable = self._sites.flags.writeable = False
        corrected = replace(self._terrain, heights=self._heights, sites=self._sites)
        return replace(corrected, assumptions=tuple(self._assumptions), lows=self._lows(level))

    def _lows(self, level: float) -> Heights | None:
        """Return any lowest ground of the cells, with the water and the mended voids."""
        if (lows := self._terrain.lows) is None:
            return None
        lows = np.minimum(np.maximum(lows, max(math.floor(level), LOWEST)), self._heights)
        if self._water_level is not None:  # Its voids are water, even beside ground in one cell.
            lows[self._terrain.heights == MISSING] = math.floor(level)
        lows.flags.writeable = False
        return lows

    def _mend_voids(self) -> None:
        """Mark the undeclared voids as missing, and fill the narrow voids from their neighbours.

        Both are recorded as assumptions, but a fill only if the user gave no water level.
        """
        heights = self._heights
        is_fill = fill_values.undeclared_voids(heights)
        heights[is_fill] = MISSING
        for is_seam, neighbours in seams(heights >= MISSING, self._mosaic, self._terrain.cell):
            heights[is_seam] = neighbours
            self._is_seam |= is_seam
        if self._is_seam.any():
            self._record("seam", self._is_seam, 0)
        if self._water_level is None:
            self._review_fill(is_fill & ~self._is_seam)

    def _review_fill(self, is_fill: Flags) -> None:
        """Record a fill that could pass for a height, or else terrain that is 0 throughout."""
        values = self._terrain.heights
        if (is_plausible := is_fill & (values >= LOWEST)).any():
            value = values[is_plausible].max()
            self._record("fill", is_plausible & (values == value), value)
        elif (values == 0).any() and not values[values < MISSING].any():
            self._record("blank", values == 0, 0)

    def _mend_sites(self) -> None:
        """Give a height to each site in a void, if that is on water or in level ground.

        Any other site in a void gets NaN. A site at or below 0 in a cell of much higher ground
        counts as in a void.
        """
        for site in self._sites:
            x, y, height = site.tolist()
            cell_height = self._terrain.look_up(site[:2], self._heights)
            is_in_a_pit = height <= 0 and fill_values.CLIFF < cell_height <= MISSING
            if height >= LOWEST and not is_in_a_pit:
                continue
            around = self._terrain.look_up(site[:2] + AIRFIELD, self._heights)
            water = self._water_level
            if water is not None and (cell_height == MISSING or cell_height <= math.ceil(water)):
                site[2] = -math.inf  # `_flood_sites` raises it to the water level.
            elif around.max() < MISSING and around.min() >= 0 and np.ptp(around) <= LEVEL:
                # The lowest is safe, since a launch from higher than planned only adds clearance.
                site[2] = around.min()
                self._assumptions.append(Assumption("airfield", x, y, float(around.min())))
            else:
                site[2] = math.nan

    def _review_unit(self) -> None:
        """Record the first site that is so high that heights with no unit may be in feet."""
        files = self._terrain.files
        if self._mosaic.has_unstated_unit and files and files.unit is None:
            for x, y, height in self._sites[self._sites[:, 2] > HIGHEST_TOWN][:1].tolist():
                self._assumptions.append(Assumption("feet", x, y, height))

    def _sea_level(self, launches: Sequence[Point]) -> float:
        """Return 0, or the height of a lower launch point, which shows that land so low is dry.

        A launch point below LOWEST_POLDER is recorded as an assumption.
        """
        launch_sites = (site for site in self._sites.tolist() if tuple(site[:2]) in launches)
        below = [site for site in launch_sites if site[2] < 0]
        if not below:
            return 0
        x, y, height = min(below, key=lambda site: site[2])
        if height < LOWEST_POLDER:
            self._assumptions.append(Assumption("sunken", x, y, -height))
        return float(height)

    def _doubtful_flats(self, launches: Sequence[Point]) -> Flags:
        """Return the level blocks above 0 that would lower the flight, if they are a fill value."""
        heights, cells_a_pixel = self._heights, self._mosaic.pixel_sides.max() / self._terrain.cell
        under, on_top = fill_values.walled_flats(heights, float(cells_a_pixel))
        launch_heights = self._terrain.look_up(np.reshape(launches, (-1, 2)), heights)
        is_as_launch = np.isin(heights, launch_heights)
        # A launch point that is read too low lifts the whole flight, and one too high lowers it.
        return np.where(is_as_launch, on_top & np.isin(heights, fill_values.HIGH_FILLS), under)

    def _review_shore(self, level: float, flats: Flags) -> None:
        """Record the highest step up from water, if it is more than a bank and so may be a gap."""
        heights, surface = self._heights, math.ceil(level)
        is_wet = (heights <= min(surface, 0)) | (flats & (heights < level - AWASH))
        if (heights <= 0).any():
            is_wet |= fill_values.possible_fills(heights)
        if self._water_level is not None:
            is_wet |= heights == MISSING
        if not is_wet.any():
            return
        highest = self._mosaic.highest
        steps = fill_values.highest_beside(highest) - np.maximum(highest, surface).astype(np.int32)
        if (step := steps[is_wet].max()) > fill_values.BANK:
            self._record("shore", is_wet & (steps == step), step)

    def _review_flats(self, level: float, flats: Flags) -> None:
        """Record the commonest height among the doubtful flats that are not taken for water."""
        heights = self._heights
        if self._water_level is not None:
            flats = flats & (heights > level + AWASH)
        if flats.any():
            value = np.bincount(heights[flats]).argmax()
            self._record("flat", flats & (heights == value), float(value))

    def _flood_cells(self, level: float) -> None:
        """Raise the cells below the water to its level, and voids too if the user gave a level.

        What is taken for water is recorded as an assumption.
        """
        heights, surface = self._heights, math.ceil(level)
        if self._water_level is not None:
            self._assumptions.append(Assumption("water", 0.0, 0.0, level))
            # A cell that is partly a void keeps the ground that it has.
            np.copyto(heights, self._mosaic.highest, where=heights == MISSING)
        elif heights.min() < surface:
            is_deepest = heights == heights.min()
            self._record("sea", is_deepest, level)
            if self._mosaic.is_on_ellipsoid:
                self._record("ellipsoid", is_deepest, level)
        elif level == heights.min() == 0 and (zeros := fill_values.possible_fills(heights)).any():
            self._record("zeros", zeros, 0)
        np.maximum(heights, surface, out=heights)

    def _flood_sites(self, level: float) -> None:
        """Raise the sites below the water to its level, and record those that were well below."""
        heights: Floats = self._sites[:, 2]
        for x, y, _ in self._sites[heights < level - AWASH].tolist():
            self._assumptions.append(Assumption("afloat", x, y, level))
        np.maximum(heights, level, out=heights)

    def _record(self, kind: str, cells: Flags, height: float) -> None:
        """Record an assumption at the one of these cells that is nearest to the start."""
        centres = self._terrain.centres(cells)
        x, y = centres[np.hypot(*centres.T).argmin()].tolist()
        self._assumptions.append(Assumption(kind, x, y, float(height)))

"""A problem in the plane, with every default filled in."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats, Indices
from dtop.scene.band_obstacles import obstacles
from dtop.scene.demands import Demands
from dtop.scene.distances import Distances
from dtop.scene.timetable import Timetable
from dtop.targets.shapes import Shapes
from dtop.world.projection import Projection
from dtop.world.terrain.ground import Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones


class VehicleType(NamedTuple):
    """An aircraft, and the indices of all the vehicles that fly just like it."""

    aircraft: Aircraft
    vehicles: "range | list[int]"


class Reach(NamedTuple):
    """Flags by target. Each says that one vehicle passes its test, and all those before it."""

    in_range: Flags
    sensed: Flags  # It carries the sensors.
    in_time: Flags  # It may keep the window and the deadline.
    flying_types: list[VehicleType]  # those that pass all tests for some target


@dataclass(frozen=True, eq=False)
class Scene:
    """What the solver and the checks work from: targets, aircraft, zones and ground in a plane."""

    projection: Projection | None  # None unless the problem is geographic
    shapes: Shapes  # the targets
    service_times: Floats  # seconds, by target
    fleet: tuple[Aircraft, ...]  # by vehicle, or one for all
    vehicles: int  # how many there are
    zones: "Zones | None"
    distances: Distances | None
    bare_fleet: tuple[Aircraft, ...]  # as `fleet`, without their climbs and approaches
    ground: Ground | None
    timetable: Timetable | None
    demands: Demands
    is_as_released: bool = False  # see `dtop.scene.released`

    @cached_property
    def points(self) -> Floats:
        """Return the centre (x, y) of each target, which for a line is its middle."""
        return self.shapes.centres

    @cached_property
    def is_placed(self) -> bool:
        """Return whether the targets have positions, which a problem with distances may lack."""
        return self.distances is None or bool(self.points.any())

    @property
    def has_band(self) -> bool:
        """Return whether flights keep under a `max_height` above terrain."""
        return self.ground is not None and self.ground.max_height is not None

    @property
    def is_timed(self) -> bool:
        """Return whether windows or a deadline limit the plans."""
        return self.timetable is not None and self.timetable.binds

    @property
    def has_groups(self) -> bool:
        """Return whether some targets are alternatives to one another."""
        return bool(self.demands.have_alternatives.any())

    def aircraft(self, vehicle: int) -> Aircraft:
        """Return the aircraft of the vehicle with this index, with any climb and approach."""
        return self.fleet[vehicle if len(self.fleet) > 1 else 0]

    def bare_aircraft(self, vehicle: int) -> Aircraft:
        """Return a vehicle's aircraft as it was before it got its climb and its approach."""
        return self.bare_fleet[vehicle if len(self.fleet) > 1 else 0]

    @cached_property
    def vehicle_types(self) -> list[VehicleType]:
        """Return the vehicles in groups that can fly the same routes at the same cost."""
        if len(self.fleet) == 1:
            return [VehicleType(self.fleet[0], range(self.vehicles))]
        is_speed_relevant = self.service_times.any() or self.timetable is not None
        groups: dict[Aircraft, list[int]] = {}
        for vehicle, aircraft in enumerate(self.fleet):
            # Speed matters only through times and the drift.
            key = aircraft if is_speed_relevant else replace(aircraft, speed=None)
            groups.setdefault(key, []).append(vehicle)
        return [VehicleType(self.fleet[vehicles[0]], vehicles) for vehicles in groups.values()]

    def _in_range_of(self, aircraft: Aircraft) -> Flags:
        """Return which targets may be within the budget, by a lower bound on any flight to them."""
        if (table := self.distances) is None:
            over_hills = partial(_least_over_hills, aircraft, self.ground) if self.ground else None
            least = self.shapes.least_flights(aircraft, over_hills)
        else:
            least = table.least_from_start + (table.least_to_end if aircraft.end else 0)
        least += aircraft.service(self.service_times)
        # Rounding lets each leg fall a little short of its goal; see `Aircraft.snap`.
        least -= aircraft.snaps * aircraft.snap(self.points)
        return least / (1 + 2 * tolerances.BUDGET_SLACK) <= aircraft.budget

    def _in_time_for(self, aircraft: Aircraft) -> Flags:
        """Return which targets may be served within their windows and the deadline."""
        if self.timetable is None:
            return np.ones(len(self.points), bool)
        if (table := self.distances) is None:
            # A level pass ends beyond its point, but is no shortcut from there.
            ends = self.shapes.ends.swapaxes(0, 1)
            rounding = aircraft.snaps * aircraft.snap(self.points)
            before = np.minimum(*map(aircraft.outward, ends)) - rounding
            after = np.minimum(*map(aircraft.homeward, ends)) - rounding
        else:
            before, after = table.least_from_start, table.least_to_end * bool(aircraft.end)
        after = after + aircraft.service(self.service_times)
        return self.timetable.may_be_met(aircraft, (before, after))

    @cached_property
    def reach(self) -> Reach:
        """Return which targets the fleet may serve, by each test that needs no search."""
        in_range, sensed, in_time = np.zeros((3, len(self.points)), bool)
        flying = []
        for vehicle_type in self.vehicle_types:
            aircraft = vehicle_type.aircraft
            in_range |= (able := self._in_range_of(aircraft))
            sensed |= (able := able & self.demands.sensed_by(aircraft))
            in_time |= (able := able & self._in_time_for(aircraft))
            if able.any():
                flying.append(vehicle_type)
        return Reach(in_range, sensed, in_time, flying)

    @property
    def in_range(self) -> Flags:
        """Return which targets some vehicle may reach. No plan can have any of the others."""
        return self.reach.in_range

    @property
    def flying_types(self) -> list[VehicleType]:
        """Return the vehicle types that may serve some target."""
        return self.reach.flying_types

    @cached_property
    def in_zones(self) -> Flags:
        """Return which targets are in range, but closed off by the zones."""
        inside = np.zeros(len(self.points), bool)
        if self.zones is not None:
            inside[self.in_range] = self.shapes.at(self.in_range).closed_by(self.zones)
        return inside

    @cached_property
    def band_obstacles(self) -> Indices:
        """Return the `Obstacle` that keeps each target out of the band, if nothing else bars it."""
        found, asked = np.zeros(len(self.points), np.intc), self.reach.in_time & ~self.in_zones
        if self.ground and self.has_band and asked.any():
            fleet = [vehicle_type.aircraft for vehicle_type in self.flying_types]
            found[asked] = obstacles(self.shapes.at(asked), fleet, self.ground)
        return found

    @property
    def open_to_visit(self) -> Flags:
        """Return which targets are in `reach`, in no zone and in the band, as a new array."""
        return self.reach.in_time & ~np.logical_or(self.in_zones, self.band_obstacles)


def _least_over_hills(aircraft: Aircraft, ground: Ground, points: Floats) -> Floats:
    """Return a lower bound on the length of any flight over each point.

    No flight is lower at a point than its least height, or steeper than the aircraft's slopes.

    Unknown ground counts as needing no climb.
    """
    assert aircraft.climb is not None
    heights = np.nan_to_num(ground.least_heights(points), posinf=-np.inf)
    rise = np.maximum(heights - aircraft.climb.top, 0)
    fall = np.maximum(heights - aircraft.approach.top, 0) if aircraft.approach else 0
    out = np.maximum(aircraft.outward(points), rise / aircraft.slopes.up)
    home = np.maximum(aircraft.homeward(points), fall / aircraft.slopes.down)
    length = np.hypot(out, rise) + np.hypot(home, fall) - tolerances.HEIGHT_SLACK_LENGTH
    return np.asarray(
        length + aircraft.climb_cost * (rise - tolerances.HEIGHT_SLACK_LENGTH).clip(0)
    )

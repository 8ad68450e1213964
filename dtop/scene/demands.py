"""What the targets ask of a plan besides a visit: a sensor, or just one visit to a group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Indices
from dtop.scene.statement import Statement
from dtop.vehicle import Vehicle


@dataclass(frozen=True, eq=False)
class Demands:
    """The sensors and the group of each target. Sensors are named in lower case."""

    sensor_sets: tuple[frozenset[str], ...]  # those that differ, beginning with the empty one
    sensor_set_of: Indices  # by target
    group_of: Indices  # by target: the first target of its group, which may be itself alone

    @cached_property
    def need_sensors(self) -> Flags:
        """Return, by target, whether it needs any sensor."""
        return self.sensor_set_of > 0

    @cached_property
    def have_alternatives(self) -> Flags:
        """Return, by target, whether its group has another."""
        return np.asarray(np.bincount(self.group_of)[self.group_of] > 1)

    def sensors_for(self, target: int) -> frozenset[str]:
        return self.sensor_sets[int(self.sensor_set_of[target])]

    def sensed_by(self, aircraft: Aircraft) -> Flags:
        """Return, by target, whether the aircraft carries all that it needs."""
        is_carried = np.array([names <= aircraft.sensors for names in self.sensor_sets])
        return is_carried[self.sensor_set_of]

    def useful_sensors(self, vehicle: Vehicle) -> frozenset[str]:
        """Return the vehicle's sensors that some target needs. No others tell vehicles apart."""
        carried = {name.casefold() for name in vehicle.carries or ()}
        return frozenset[str]().union(*self.sensor_sets) & carried

    def in_groups_of(self, targets: list[int]) -> Flags:
        """Return, by target, whether it is one of these or is in a group with one."""
        is_among = np.zeros(len(self.group_of), bool)  # by group
        is_among[self.group_of[targets]] = True
        return is_among[self.group_of]


def demands_of(problem: Statement) -> Demands:
    count = len(problem.targets)
    numbers, sensor_set_of = {frozenset[str](): 0}, np.zeros(count, np.intc)
    for target, names in enumerate(problem.needs or ()):
        sensors = frozenset(name.casefold() for name in names)
        sensor_set_of[target] = numbers.setdefault(sensors, len(numbers))
    firsts, group_of = dict[object, int](), np.arange(count, dtype=np.intc)
    for target, label in enumerate(problem.groups or ()):
        if label is not None:
            group_of[target] = firsts.setdefault(label, target)
    return Demands(tuple(numbers), sensor_set_of, group_of)

"""What an operator should know about the photos of a mission: where they look, and what they miss.

The camera is taken to be fixed, and to look straight down when the wings are level.
"""

import math
from collections.abc import Iterator

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.units import GRAVITY
from dtop.base.wording import counted, distance
from dtop.errors import mention
from dtop.plan.sortie import Sortie
from dtop.writers.missions.findings import NOTABLE_BANK
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.px4_photos import earliest_switch, photo_lead
from dtop.writers.missions.waypoints import Waypoint
from dtop.writers.names import named

SETTLING = 2  # seconds after a planned turn, in which the aircraft is still rolling out of it
ROLLING = 1  # seconds that it takes to roll, so that a shorter turn does not get its full bank
BANK_SAMPLES = 5  # for each `ROLLING` seconds
IN_PICTURE = 0.5  # share of the altitude that a camera with a 24 mm lens sees ahead
NOTABLE_OFFSET = 2  # metres between a line and the legs along it; about what autopilots hold it to


def photo_warnings(mission: Mission) -> Iterator[str]:
    """Yield warnings of photos that are not level, and of legs that leave their lines."""
    if mission.sortie.level_passes:
        yield from _level_pass_warnings(mission)
    else:
        yield from _banked_photo_warnings(mission)
    yield from _early_photo_warnings(mission)
    yield from _thinned_line_warnings(mission)


def _banked_photo_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the plan has photos of points or discs in a turn, or just after one."""
    sortie = mission.sortie
    photos = [step for step in mission.steps if isinstance(step, Waypoint) and step.has_photo]
    if not (photos and sortie.aircraft.turn_radius):
        return
    distances = np.array([photo.distance for photo in photos])
    banks = _planned_banks(sortie, distances)
    if not (count := np.count_nonzero(banks > math.radians(NOTABLE_BANK))):
        return
    ground: Floats | float = sortie.home_height
    if sortie.scene.ground:
        ground = sortie.scene.ground.under(sortie.track.at(distances)[:, :2])
    aside = (sortie.heights.at(distances) - ground) * np.tan(banks)
    without = f", and no {mention('sensing_radius')}" if sortie.scene.shapes.radii.any() else ""
    yield (
        f"{count:,} of its {counted(len(photos), 'photo')} of points would be taken in a turn or "
        f"just after one, at up to {math.degrees(banks.max()):.0f} degrees of bank, where the "
        f"camera looks {distance(round(aside.max()))} aside. For level photos, solve with "
        f"{mention('wings_level')} 3s{without}."
    )


def _early_photo_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if PX4 takes photos so early that their points may be out of the picture."""
    has_photos = any(isinstance(step, Waypoint) and step.has_photo for step in mission.steps)
    lead = photo_lead(mission.sortie, mission.profile)
    if has_photos and lead > IN_PICTURE * mission.profile.altitude:
        radius = math.ceil(earliest_switch(mission.sortie, mission.profile))
        yield (
            f"PX4 may take each photo {distance(round(lead))} before its point, which may then be "
            f"out of the picture. Set NAV_ACC_RAD to {radius}, and solve with {mention('params')} "
            f"and {mention('wings_level')}."
        )


def _planned_banks(sortie: Sortie, distances: Floats) -> Floats:
    """Return the steepest bank, in radians, at each track distance or while it settles before."""
    speed, track = sortie.aircraft.cruise_speed, sortie.track
    seconds = np.arange(-(SETTLING + ROLLING / 2), ROLLING / 2 + 1e-9, ROLLING / BANK_SAMPLES)
    around = np.add.outer(distances, speed * seconds).clip(0, track.distances[-1])
    samples, rows = np.unique(around, return_inverse=True)
    headings = np.unwrap(track.at(samples)[:, 2][rows.reshape(around.shape)])
    rates = np.abs(headings[:, BANK_SAMPLES:] - headings[:, :-BANK_SAMPLES]) / ROLLING
    return np.asarray(np.arctan(rates.max(axis=1) * speed / GRAVITY))


def _level_pass_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if a likely rehearsed flight is still banked over any point."""
    banks = mission.findings.photo_banks if mission.findings else {}
    if banked := [target for target, bank in banks.items() if bank > NOTABLE_BANK]:
        yield (
            f"the aircraft may still be banked by up to {max(banks.values()):.0f} degrees over "
            f"{named(mission.problem, banked)}. Plan with a longer {mention('wings_level')}, or "
            "with wider turns."
        )


def _thinned_line_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the legs along any line had to leave it, for want of waypoints."""
    targets, lines = mission.sortie.route.targets, mission.sortie.lines
    worst, begin = dict[int, float](), 0.0
    for waypoint in (step for step in mission.steps if isinstance(step, Waypoint)):
        if waypoint.off_line > NOTABLE_OFFSET:
            for visit, line in lines.items():
                if line.entry < waypoint.distance and begin < line.exit:
                    worst[targets[visit]] = max(worst.get(targets[visit], 0), waypoint.off_line)
        begin = waypoint.distance
    if worst:
        yield (
            f"to save items, its legs lie up to {distance(max(worst.values()))} from the pass "
            f"along {named(mission.problem, list(worst))}, so the photos may miss some ground. "
            f"Raise {mention('max_items')}, or share the lines among more flights."
        )

"""What a summary says of a plan that counts the whole flight, from ground to ground."""

from collections.abc import Iterator, Sequence

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import have_room
from dtop.base.wording import counted, distance
from dtop.flight_profile import lands
from dtop.plan.plan import CONTINUOUS, Plan
from dtop.problem import scene_of
from dtop.route import stays_of
from dtop.writers.missions.autopilots import AUTOPILOTS
from dtop.writers.names import compass, either, named
from dtop.writers.safety.battery import cost_notes


def flight_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on what the budgets cover. A plan with no `flight` has none.

    They also name the targets that have no room for a loiter, and the autopilot.
    """
    problem, scene = result.problem, scene_of(result.problem)
    if problem.flight is None:
        return
    if cramped := _without_room_to_loiter(result):
        listed = f"{counted(len(cramped), 'target')} ({named(problem, cramped)})"
        yield f"No room for a loiter beside a zone, and left out: {listed}."
    if not (flying := [scene.aircraft(route.vehicle) for route in result.routes]):
        return
    climbs = [aircraft.climb for aircraft in flying if aircraft.climb]
    launches = either(compass(problem, climb.bearing, climb.ground) for climb in climbs)
    tops = either(distance(climb.top - climb.stages[0].height) for climb in climbs)
    parts = [f"the climb to {tops} heading {launches}"]
    if scene.ground:
        parts.append("every climb and descent on the way")
    if any(stays_of(scene, route).any() for route in result.routes):
        parts.append("loiters in whole circles")
    # An approach's bearing points away from the runway, against the direction of flight.
    approaches = [aircraft.approach for aircraft in flying if aircraft.approach]
    landings = either(compass(problem, end.bearing + np.pi, end.ground) for end in approaches)
    ending = f"the landing heading {landings}" if lands(problem.flight) else "no landing"
    reserve = "" if problem.reserve else " No reserve is kept."
    yield f"The budgets cover {', '.join(parts)} and {ending}.{reserve}"
    title = AUTOPILOTS[problem.flight.autopilot].title
    own = ", with the aircraft's own parameters" if problem.flight.params else ""
    yield f"Missions are written for {title}{own}."
    yield from _widened_turns(flying, title)
    yield from cost_notes(problem)


def _widened_turns(fleet: Sequence[Aircraft], title: str) -> Iterator[str]:
    """Yield a line if any turns are wider than was asked for, for the autopilot to follow."""
    if widened := [aircraft for aircraft in fleet if aircraft.asked_radius]:
        asked = either(distance(aircraft.asked_radius or 0) for aircraft in widened)
        radii = either(distance(aircraft.turn_radius) for aircraft in widened)
        where = " in this wind" if widened[0].wind_share else ""
        yield (
            f"Turns are widened from a radius of {asked} to {radii}, since {title} would stray "
            f"from tighter ones{where}. The proof is for the wider turns."
        )


def _without_room_to_loiter(result: Plan) -> list[int]:
    """Return the points at which the zones leave no vehicle room to loiter, on any grid heading.

    Only points with a service time count, and only those that are in range and in no zone.
    """
    scene = scene_of(result.problem)
    if scene.zones is None or result.headings == CONTINUOUS:
        return []
    is_open = scene.open_to_visit & scene.shapes.at_centres
    targets = np.flatnonzero(is_open & (scene.service_times > 0))
    for aircraft, _ in scene.flying_types:
        for heading in result.headings:
            poses = np.column_stack([scene.points[targets], np.full(len(targets), heading)])
            fits = have_room(aircraft, scene.zones, poses, scene.service_times[targets])
            targets = targets[~fits]
    return list(targets.tolist())

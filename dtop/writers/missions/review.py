"""What an operator should know about a mission before loading it."""

from collections.abc import Iterator

from dtop.base.wording import counted, distance
from dtop.problem import Problem, scene_of
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.profile import Profile
from dtop.writers.names import target_name, vehicle_name

MOST_ITEMS = {"px4": 500, "ardupilot": 720}
PX4_STEEPEST_SLOPE = 5  # degrees, by default


def report(problem: Problem, mission: Mission) -> str:
    budget = scene_of(problem).aircraft(mission.route.vehicle).budget
    return (
        f"vehicle {vehicle_name(problem, mission.route.vehicle)}, "
        f"{counted(len(mission.items), 'item')}, "
        f"{distance(mission.length)} in all, budget {distance(budget)}"
    )


def profile_warnings(profile: Profile) -> Iterator[str]:
    if profile.landing_heading is None:
        consequence = {
            "px4": "PX4 refuses such a mission by default",
            "ardupilot": "ArduPlane accepts that",
        }
        yield (
            f"There is no landing, since no landing heading was given. "
            f"{consequence[profile.autopilot]}."
        )
    elif profile.autopilot == "px4" and profile.glide_slope > PX4_STEEPEST_SLOPE:
        yield f"PX4 refuses a glide slope over {PX4_STEEPEST_SLOPE} degrees by default."


def mission_warnings(problem: Problem, mission: Mission, profile: Profile) -> Iterator[str]:
    budget = scene_of(problem).aircraft(mission.route.vehicle).budget
    if mission.length > budget:
        cause = "take-off" if profile.landing_heading is None else "take-off and landing"
        yield (
            f"with {cause} it is {distance(mission.length)}, which is over the budget of "
            f"{distance(budget)}. Plan again with {distance(mission.length - budget)} less."
        )
    if len(mission.items) > (most := MOST_ITEMS[profile.autopilot]):
        yield f"it has {len(mission.items):,} items, and the autopilot may refuse over {most}."
    scene, route = scene_of(problem), mission.route
    # An aircraft that cannot hover spends its service time in a circle round the target.
    circle = scene.aircraft(route.vehicle).turn_radius
    for target in (t for t in route.targets if scene.service_times[t]):
        if scene.zones and scene.zones.covers(scene.points[[target]], circle)[0]:
            yield f"the loiter round {target_name(problem, target)} reaches into a keep-out zone."
    if mission.climb_overshoot > 1:
        yield (
            f"the climb may go straight on for {distance(mission.climb_overshoot)} past the "
            "take-off point. That stretch is off the route, and is not checked against zones."
        )

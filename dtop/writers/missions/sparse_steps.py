"""The steps of the sparse mission, whose items the plan has counted."""

from dtop.flight_profile import FlightProfile
from dtop.plan.items.counting import sparse_mission
from dtop.plan.items.duties import Duty
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.waypoints import TIGHTEST_ACCEPTANCE, Step, Waypoint, acceptance_radius


def sparse_steps(sortie: Sortie, profile: FlightProfile) -> list[Step]:
    """Return the waypoints of the sparse mission, each followed by any loiter that begins there."""
    distances, duties = sparse_mission(sortie, profile)
    arrivals, loiters = sortie.track.distances[sortie.visits], sortie.loiters
    usual_radius = acceptance_radius(tuning.LOOK_AHEAD * sortie.aircraft.cruise_speed)
    points = (sortie.track.at(distances)[:, :2] @ (1, 1j)).tolist()
    along_lines = duties.are_along_lines(distances).tolist()
    steps: list[Step] = []
    for distance, point, is_along_line in zip(distances.tolist(), points, along_lines, strict=True):
        duty = duties.by_distance.get(distance, Duty())
        least_radius = tuning.LATE_CLIMB if distance == 0 and not duty.is_target else 0
        is_exact = duty.is_target or (duty.begins_lead_in and distance > 0)
        waypoint = Waypoint(
            point,
            TIGHTEST_ACCEPTANCE if is_exact else max(usual_radius, least_radius),
            distance,
            is_target=duty.is_target,
            is_fixed=is_along_line or distance in duties.by_distance,
            least_radius=least_radius,
            is_along_line=is_along_line,
            begins_lead_in=duty.begins_lead_in,
            has_photo=duty.has_photo,
            camera=None if duty.photo_spacing is None else duty.photo_spacing > 0,
        )
        steps += [waypoint, *(loiters[visit] for visit in loiters if arrivals[visit] == distance)]
    return steps

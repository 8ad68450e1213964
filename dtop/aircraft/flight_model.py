"""All that a plan assumes about how the autopilot flies.

`dtop.aircraft.autopilots` chooses the model of a flight, and says why a released one is fixed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dtop.flight_profile import FlightProfile, low_altitude, steepest_descent

GLIDE_MARGIN = 1.02  # factor on the final approach's run, so that no rounding makes it too steep


class Slopes(NamedTuple):
    """The steepest climb and descent that a route may have, in metres of height a metre of run."""

    up: float
    down: float


class Straight(NamedTuple):
    """A climb or a final approach, as far as its time depends on it."""

    run: float  # metres over the ground
    speed: float  # the cruising airspeed, in m/s
    headwind: float  # m/s, by which the speed over the ground is less than that
    base: float  # the runway's height above sea level


@dataclass(frozen=True)
class FlightModel:
    """An autopilot's figures, and the rules by which it climbs, circles and lands.

    The defaults and the methods are those of the first version, which has ArduPlane's for any
    autopilot. Later models are subclasses. In all methods, `speed` is the cruising airspeed in m/s,
    and a run is a distance as seen from above, in metres.
    """

    usual_speed: float = 18  # m/s, for a plan that has no speed

    # The climb and the approach, as the plane of ArduPlane's simulator flies them.
    launch_delay: float = 1  # seconds that the launch adds to the climb
    climb_speed: float = 24  # m/s through the air, at full power
    levelling_run: float = 150  # metres beyond the climb itself, to settle at the airspeed
    landing_speed: float = 17  # m/s over the ground on the final approach, whatever the headwind
    flare_run: float = 35  # metres by which the touchdown is short
    descent_lead: float = 0  # metres before the final approach, at which a descent is to end

    # The vertical take-off and landing, as that simulator's quadplane flies them.
    hover_climb: float = 2.5  # m/s
    transition_run: float = 300  # metres beyond the climb itself, to settle at the airspeed
    transition_delay: float = 2.5  # seconds that the transition adds
    braking_seconds: float = 15  # at the airspeed; this sets the final approach's run
    braking_delay: float = 20  # seconds that slowing and settling add to that
    descent_lag: float = 10  # metres by which the hovering begins too high, after a descent
    hover_sink: float = 1.5  # m/s

    # ArduPlane settles outside the circle that it is given, by this times its acceleration inward.
    plane_skid: float = 2.4  # square seconds
    quadplane_skid: float = 1.0  # square seconds
    checks_loiter_centres: bool = False  # It refuses a mission with one in a fenced zone.

    # The rest are dtop's allowances. More of each is safer or truer, but costs range or time.
    usual_loiter_radius: float = 80  # metres, for a plan that has no turn radius
    lap_widening: float = 1.15  # turn radii; lap after lap at 1 would leave nothing to correct with
    lead_in_seconds: float = 4  # straight before a line, to settle after a turn
    slope_share: float = 0.95  # of the aircraft's slopes; a mission cuts turns, and so is steeper
    shortest_dip: float = 20  # seconds at the bottom of a dip; it cuts across a sharper one
    least_corridor: float = 30  # metres to each side of the track, within which it stays
    corridor_seconds: float = 1.2  # at the airspeed, if that is wider

    # A separation is verified for flights that take from this share of their planned time to its
    # reciprocal.
    early_share: float = 0.95
    # A schedule allows each aircraft these errors too, since none flies just as planned.
    straying: float = 25  # metres over the ground
    height_error: float = 5  # metres
    height_lag: float = 3  # seconds by which a change of height may lead or lag
    overshoot: float = 15  # metres above the end of the climb, at any time before it
    launch_error: int = 3  # whole seconds by which a launch may be early or late
    time_error: float = 0.01  # share of the time flown, since a mission cuts its turns

    def climb_angle(self, profile: FlightProfile, speed: float) -> float:
        """Return the take-off's angle through the air, in degrees, which is the one asked for."""
        return profile.climb_angle

    def climb_times(self, climb: Straight, rise: float) -> list[tuple[float, float]]:
        """Return the run and the seconds of each place where a take-off changes its speed.

        The last is the end of the climb. This is for a take-off that is not vertical.
        """
        forward = max(climb.speed, self.climb_speed) - climb.headwind
        return [(climb.run, climb.run / forward + self.launch_delay)]

    def climb_drift(self, crosswind: float, seconds: float) -> float:
        """Return the metres by which a crosswind, in m/s, takes so long a climb off its line.

        ArduPlane holds only its heading until it has its height, wherever the take-off item lies.
        """
        return crosswind * seconds

    def climb_rate(self, profile: FlightProfile) -> float:
        """Return the fastest climb after the take-off, in m/s."""
        return profile.climb_rate

    def glide_slope(self, profile: FlightProfile) -> float:
        """Return the steepest final approach, in degrees."""
        return profile.glide_slope

    def descent_angle(self, profile: FlightProfile, speed: float) -> float:
        """Return the steepest descent of a route, in degrees."""
        return steepest_descent(profile)

    def approach_angle(self, profile: FlightProfile, speed: float) -> float:
        """Return the degrees of the descent from the route to the final approach."""
        return self.descent_angle(profile, speed)

    def slopes(self, profile: FlightProfile, speed: float) -> Slopes:
        """Return the steepest slopes that a route may have between its climb and its approach."""
        at_climb_rate = math.asin(min(self.climb_rate(profile) / speed, 1))
        up = min(math.radians(self.climb_angle(profile, speed)), at_climb_rate)
        down = math.radians(self.descent_angle(profile, speed))
        return Slopes(self.slope_share * math.tan(up), self.slope_share * math.tan(down))

    def final_run(self, profile: FlightProfile, speed: float) -> float:
        """Return the run over the ground from the top of the final approach to the touchdown."""
        if profile.vtol:
            return speed * self.braking_seconds
        slope = math.tan(math.radians(self.glide_slope(profile)))
        return GLIDE_MARGIN * low_altitude(profile) / slope

    def glide_seconds(self, glide: Straight) -> float:
        """Return the time of a final approach, for a landing that is not vertical."""
        return max(glide.run - self.flare_run, 0) / self.landing_speed

    def least_turn_radius(self, speed: float, wind_share: float) -> float:
        """Return the tightest turn that the autopilot follows. A tighter one is widened to it."""
        return 0

    def skid(self, radius: float, speed: float, *, vtol: bool) -> float:
        """Return by how many metres a circle flown at this radius is wider than the one given."""
        return (self.quadplane_skid if vtol else self.plane_skid) * speed**2 / radius

    def flown_radius(self, given: float, speed: float) -> float:
        """Return the radius that a plane flies when it is given this one: the inverse of `skid`."""
        return given / 2 + math.sqrt(given**2 / 4 + self.plane_skid * speed**2)

    def lead_in(self, speed: float) -> float:
        """Return the straight run over the ground that comes before each line."""
        return self.lead_in_seconds * speed

    def corridor(self, speed: float) -> float:
        """Return how many metres to each side of a track the ground counts."""
        return max(self.least_corridor, self.corridor_seconds * speed)

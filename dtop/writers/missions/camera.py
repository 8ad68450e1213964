"""From where to where the camera runs along a sortie, and how often it fires."""

from typing import NamedTuple

from dtop.flight_profile import FlightProfile
from dtop.plan.photo_spacing import photo_spacing
from dtop.plan.sortie import Sortie
from dtop.problem import Problem

PX4_RUN_OUT = 2.5  # seconds; it takes a waypoint as reached up to 2.2 s early, whatever its radius
SHORTEST_PAUSE = 3  # metres; the camera runs on through a shorter gap between lines


class TriggerRun(NamedTuple):
    """A stretch of the track along which the camera fires at one spacing."""

    start: float  # the distance along the track
    stop: float
    spacing: float  # metres over the ground between photos


def trigger_runs(problem: Problem, sortie: Sortie, profile: FlightProfile) -> list[TriggerRun]:
    """Return the camera's runs, in flying order.

    A run covers one line, or several with hardly a gap. For PX4 it goes on a little past the line's
    end. Where the spacing changes with no pause, one run stops just where the next starts.
    """
    run_out = PX4_RUN_OUT * sortie.aircraft.cruise_speed if profile.autopilot == "px4" else 0
    run_out /= 1 - sortie.aircraft.wind_share  # No headwind may shorten it over the ground.
    runs: list[TriggerRun] = []
    for visit, line in sortie.lines.items():
        target, start = sortie.route.targets[visit], line.entry
        spacing = photo_spacing(problem, profile, sortie.aircraft, target)
        if runs and line.entry < runs[-1].stop + SHORTEST_PAUSE:
            if runs[-1].spacing == spacing:
                start = runs.pop().start
            else:
                runs[-1] = runs[-1]._replace(stop=line.entry)
        stop = min(line.exit + run_out, float(sortie.track.distances[-1]))
        runs.append(TriggerRun(start, stop, spacing))
    return runs


def camera_runs(sortie: Sortie, profile: FlightProfile) -> list[tuple[float, float]]:
    """Return the distances along the track at which the camera starts and stops, for each run."""
    return [run[:2] for run in trigger_runs(sortie.route._problem, sortie, profile)]

"""What people are told of a plan's times: the clock, the windows, and what each has to spare."""

import datetime
import math
from collections.abc import Iterator, Sequence

import numpy as np

from dtop.base.units import DAY
from dtop.base.wording import clock, counted, printable
from dtop.plan.plan import Plan, is_cover
from dtop.plan.time_checks import landing_of, time_to_spare
from dtop.plan.titles import route_title
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.writers.names import named, target_name

MOST_WINDOWS_SHOWN = 60  # rows of the summary's table, before the rest are counted


def start_of_day(problem: Problem) -> float | None:
    """Return the seconds from midnight to time 0, or None if the problem has no clock."""
    start = problem.day.start_time if problem.day else None
    if not isinstance(start, datetime.time | datetime.datetime):
        return None
    return 3600 * start.hour + 60 * start.minute + start.second


def time_text(problem: Problem, seconds: float) -> str:
    """Return a time from time 0 as on the problem's clock, or with no clock as a duration."""
    if (start := start_of_day(problem)) is None:
        return clock(seconds)
    days, rest = divmod(round(min(start + seconds, 1e15)), DAY)
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"{text} +{days}d" if days else text


def time_cell(problem: Problem, seconds: float) -> str:
    """Return a time on the problem's clock as a spreadsheet takes it, with any date."""
    start = problem.day.start_time if problem.day else None
    if isinstance(start, datetime.datetime) and seconds < 1000 * DAY:
        return (start + datetime.timedelta(seconds=round(seconds))).isoformat(" ", "seconds")
    whole = round(min((start_of_day(problem) or 0) + seconds, 1e15))
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def window_text(problem: Problem, target: int) -> str:
    """Return words such as "09:00 to 10:30" or "by 10:30", or "" if the target has no window."""
    timetable = scene_of(problem).timetable
    if timetable is None or not timetable.have_windows[target]:
        return ""
    earliest, latest = timetable.earliest[target], timetable.latest[target]
    first, last = (time_text(problem, end) for end in (earliest, latest))
    if start_of_day(problem) is not None:
        first, last = first.removesuffix(":00"), last.removesuffix(":00")
    if latest == math.inf:
        return f"from {first}"
    return f"{first} to {last}" if earliest else f"by {last}"


def spare_texts(route: Route) -> list[str]:
    """Return, by visit, by how much it may be early and late, such as "-1:30 +12:00"."""
    texts = []
    for since, until in zip(*time_to_spare(route), strict=True):
        ends = (("-", since), ("+", until))
        texts.append(" ".join(sign + clock(spare) for sign, spare in ends if spare < math.inf))
    return texts


def window_rows(result: Plan) -> list[Sequence[str]]:
    """Return the titles and a row for each visit with a window or a wait. There may be none."""
    problem, rows = result.problem, list[Sequence[str]]()
    if not scene_of(problem).is_timed:
        return []
    for index, route in enumerate(result.routes):
        waits = route.waits or [0.0] * len(route.targets)
        visits = zip(route.targets, route.arrivals or (), spare_texts(route), waits, strict=True)
        flown_by = printable(route_title(result, index)).removeprefix("flight ")
        for target, arrival, spare, wait in visits:
            if (window := window_text(problem, target)) or wait:
                name = printable(target_name(problem, target))
                times = time_text(problem, arrival), spare, clock(wait) if wait else ""
                rows.append((flown_by.removeprefix("vehicle "), window, *times, name))
    flyer = "flight" if is_cover(result) else "vehicle"
    titles = flyer, "window", "arrival", "to spare", "then waits", "target"
    return [titles, *rows] if rows else []


def time_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on the clock, the swaps, the waits, and times that are tight."""
    problem, timetable = result.problem, scene_of(result.problem).timetable
    if timetable is None or not result.routes:
        return
    if timetable.deadline < math.inf:
        last = max(map(landing_of, result.routes))
        spare, deadline = max(timetable.deadline - last, 0), time_text(problem, timetable.deadline)
        yield f"All are back {clock(spare)} before the deadline, {deadline}."
    if len({route.vehicle for route in result.routes}) < len(result.routes):
        yield f"Each aircraft has {clock(timetable.battery_swap)} or more between two flights."
    if problem.flight and timetable.binds:
        yield "Missions do not read the clock: launch each at its time, and the waits follow."
        for index, route in enumerate(result.routes):
            title = printable(route_title(result, index))
            yield from (f"On {title}, {warning}" for warning in time_warnings(route))


def time_warnings(route: Route) -> Iterator[str]:
    """Yield a warning of the times that a flight could miss by running early or late."""
    problem, scene = route._problem, scene_of(route._problem)
    if scene.timetable is None or not scene.is_timed:
        return
    model = scene.aircraft(route.vehicle).model
    errors = model.launch_error + model.time_error * (np.array(route.arrivals) - route.launch)
    spare = np.minimum(*time_to_spare(route))
    if tight := np.array(route.targets)[spare < errors].tolist():
        yield (
            f"{counted(len(tight), 'window')} may be missed, with as little as "
            f"{clock(spare.min())} to spare: {named(problem, tight)}. A flight may run "
            f"{model.time_error:.0%} early or late."
        )
    error = model.launch_error + model.time_error * (landing_of(route) - route.launch)
    if (left := scene.timetable.deadline - landing_of(route)) < error:
        yield f"the deadline may be missed, with {clock(max(left, 0))} to spare."

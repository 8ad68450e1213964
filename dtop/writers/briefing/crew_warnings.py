"""The warnings of a plan's missions, worded for a crew that sees flights and no file names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from dtop.base.wording import printable
from dtop.errors import InputError
from dtop.plan.plan import Plan
from dtop.plan.titles import route_title
from dtop.writers.missions.mission_set import MissionSet


def crew_warnings(result: Plan, missions: MissionSet, suffixes: Sequence[str]) -> list[str]:
    """Return each warning once, with the flights that it is about, for these mission formats."""
    routes_by_warning: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index in range(len(result.routes)):
        for warning in missions.flight_warnings(index):
            routes_by_warning["", warning].append(index)
        for suffix in suffixes:
            for warning in _fence_warnings(missions, index, suffix):
                routes_by_warning[f", as {suffix}", warning].append(index)
    return missions.team_warnings() + [
        f"{_flight_titles(result, indices)}{as_format}: {warning}"
        for (as_format, warning), indices in routes_by_warning.items()
    ]


def _fence_warnings(missions: MissionSet, index: int, suffix: str) -> Iterator[str]:
    """Yield the warnings on a mission's fence, or the reason why it can have none."""
    try:
        yield from missions.fence_warnings(index, suffix)
    except InputError as fault:
        yield str(fault)


def _flight_titles(result: Plan, indices: Sequence[int]) -> str:
    """Return the names of these flights, to begin a sentence."""
    if len(indices) == len(result.routes) > 1:
        return "Every flight"
    titles = printable(", ".join(route_title(result, index) for index in indices))
    return titles[0].upper() + titles[1:]

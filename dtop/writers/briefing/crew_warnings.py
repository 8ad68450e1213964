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
        for format_and_warning in _own_warnings(missions, index, suffixes):
            routes_by_warning[format_and_warning].append(index)
    return missions.team_warnings() + [
        f"{_flight_titles(result, indices)}{as_format}: {warning}"
        for (as_format, warning), indices in routes_by_warning.items()
    ]


def sheet_warnings(missions: MissionSet, index: int, suffixes: Sequence[str]) -> list[str]:
    """Return the warnings about one flight alone, each once, as sentences."""
    warnings = (warning for _, warning in _own_warnings(missions, index, suffixes))
    return [warning[0].upper() + warning[1:] for warning in dict.fromkeys(warnings)]


def _own_warnings(
    missions: MissionSet, index: int, suffixes: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yield each warning about one flight, after any words on the format that it holds for."""
    for warning in missions.flight_warnings(index):
        yield "", warning
    for suffix in suffixes:
        for warning in _fence_warnings(missions, index, suffix):
            yield f", as {suffix}", warning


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

"""The summary's lines on the safety of all flights together. The page has each flight's own."""

from collections.abc import Iterator

from dtop.plan.plan import Plan
from dtop.plan.sortie import planned_sortie
from dtop.writers.safety.ceiling import ceiling_warnings
from dtop.writers.safety.radio import radio_notes
from dtop.writers.safety.way_home import way_home_notes
from dtop.writers.safety.wind import wind_notes


def safety_notes(result: Plan) -> Iterator[str]:
    """Yield the lines, for a plan that has routes and a flight profile."""
    if result.problem.flight is None or not result.routes:
        return
    sorties = [planned_sortie(result.problem, route) for route in result.routes]
    yield from wind_notes(sorties, result.problem.flight)
    for warning in ceiling_warnings(sorties):
        yield f"Take care: {warning[0].lower()}{warning[1:]}"
    yield from radio_notes(result, sorties)
    yield from way_home_notes(result, sorties)

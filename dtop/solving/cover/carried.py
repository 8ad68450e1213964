"""Discs that lie on lines. A cover flies every line, so it gets them for nothing."""

from collections import defaultdict
from collections.abc import Sequence

from dtop.graphs.flights import routes_of
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.passing import discs_on_lines, flights_with_passed_discs
from dtop.graphs.stops import Stops
from dtop.route import Route
from dtop.scene.scene import Scene
from dtop.solving.hills.measuring import measure_over_ground


def carriers_of_discs(scene: Scene) -> dict[int, set[int]]:
    """Return the open lines that collect each open disc, for the discs that have any."""
    carriers, is_open = defaultdict[int, set[int]](set), scene.open_to_visit
    for disc, line in zip(*discs_on_lines(scene.shapes, scene.service_times), strict=True):
        # The line's aircraft may lack a sensor that the disc needs.
        if is_open[disc] and is_open[line] and not scene.demands.need_sensors[disc]:
            carriers[int(disc)].add(int(line))
    return dict(carriers)


def with_carried_discs(stops: Stops, routes: Sequence[Route]) -> Sequence[Route]:
    """Return the same tracks, with a visit to each of these discs that one passes through."""
    flights = [Itinerary.of_route(stops, route).flight for route in routes]
    fuller = flights_with_passed_discs(stops, flights)
    if stops.problem.terrain is None:
        return routes_of(stops, fuller)
    # More visits move the points at which the heights are checked, so a flight may no longer fit.
    remeasured = (measure_over_ground(stops, flight) for flight in fuller)
    return [
        measured.route if measured.route and measured.fits else route
        for measured, route in zip(remeasured, routes, strict=True)
    ]

"""The visits of a plan, and their table."""

import csv
import io
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from dtop.base.wording import amount, as_cell, for_spreadsheets
from dtop.model.plan import Plan
from dtop.model.sortie import planned_sortie
from dtop.problem import scene_of
from dtop.route import leg_lengths, target_positions
from dtop.scene.statement import stated_ends
from dtop.writers.names import target_name, vehicle_name


class Visit(NamedTuple):
    vehicle: int
    order: int  # from 1
    target: int
    distance: float  # flown so far, through the air
    arrival: float | None  # seconds after the team's first launch
    stay: float  # seconds
    launch: float
    altitude: float | None  # above sea level, in a plan with a flight


def visits_of(result: Plan) -> Iterator[Visit]:
    scene = scene_of(result.problem)
    for route in result.routes:
        aircraft = scene.aircraft(route.vehicle)
        speed, stays = aircraft.speed, aircraft.stays(scene.service_times[list(route.targets)])
        climb = aircraft.climb
        served = climb.seconds - climb.length / aircraft.cruise_speed if climb else 0.0
        to_poses = [0.0, *accumulate(leg_lengths(result.problem, route))]
        distances = [float(to_poses[position]) for position in target_positions(route)]
        heights = planned_sortie(result.problem, route).heights if climb else None
        for order, (target, flown) in enumerate(zip(route.targets, distances, strict=True), 1):
            slant, altitude, stay = 0.0, None, float(stays[order - 1])
            if climb and heights:
                along = flown - climb.length
                slant, altitude = float(heights.slant(along)), float(heights.at(along))
            arrival = speed and route.launch + (flown + slant) / speed + served
            yield Visit(route.vehicle, order, target, flown, arrival, stay, route.launch, altitude)
            served += stay


def titles(*, geographic: bool, flown: bool) -> list[str]:
    position = ("latitude", "longitude") if geographic else ("x", "y")
    times = ("arrival_seconds", "service_seconds", *("launch_seconds", "altitude") * flown)
    return ["vehicle", "order", "target", "name", *position, "score", "distance", *times]


def visits_table(result: Plan) -> str:
    problem, scene, text = result.problem, scene_of(result.problem), io.StringIO()
    table, places = csv.writer(text), stated_ends(problem)[:, 0]
    table.writerow(titles(geographic=scene.projection is not None, flown=bool(problem.flight)))
    for visit in visits_of(result):
        table.writerow(
            [
                as_cell(vehicle_name(problem, visit.vehicle)),
                visit.order,
                visit.target,
                as_cell(target_name(problem, visit.target)),
                *(places[visit.target].tolist() if scene.is_placed else ("", "")),
                amount(problem.scores[visit.target]),
                amount(visit.distance),
                "" if visit.arrival is None else amount(visit.arrival),
                amount(visit.stay),
                *(
                    ()
                    if visit.altitude is None
                    else (amount(visit.launch), f"{visit.altitude:.1f}")
                ),
            ]
        )
    return for_spreadsheets(text.getvalue())

"""What every kind of target promises, and how far a new kind gets with its class alone."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import dtop
from dtop.aircraft.runs import Runs
from dtop.graphs.cells import cell_relaxations
from dtop.graphs.stops import Stops
from dtop.plan.visits import visits_of
from dtop.problem import scene_of
from dtop.targets import shapes as shapes_module
from dtop.targets.passes import Passes
from dtop.targets.point import Points
from dtop.targets.shapes import KINDS
from tests.missions import PLANE, placed, profile

TARGETS = [dtop.Line((3, 0), (8, 1)), (5, 4), (2, 6), dtop.Line((9, 7), (9, 3)), (0, 5), (7, 8)]
RADII = [2, 1, 0, 0, 0.5, 0]
GRID = [0, math.pi / 2, math.pi, 1.5 * math.pi]


@pytest.fixture(params=[None, (0.3, -0.2)], ids=["calm", "wind"])
def problem(request):
    setup = {"start": (0, 0), "budget": 80, "turn_radius": 1, "speed": 1, "wind": request.param}
    return dtop.Problem(TARGETS, sensing_radius=RADII, **setup)


def passes_on_grid(scene):
    offered = [(t, *point, heading, 0) for t, point in enumerate(scene.points) for heading in GRID]
    return scene.shapes.passes(scene.aircraft(0), np.array(offered))


def test_each_target_has_its_kind_and_all_kinds_of_a_plane_are_here(problem):
    shapes = scene_of(problem).shapes
    names = [shapes.kind(target).__name__ for target in range(len(TARGETS))]
    assert names == ["Lines", "Discs", "Points", "Lines", "Discs", "Points"]
    assert [type(kind) for kind in shapes.by_kind] == list(KINDS[:3])
    assert shapes.radii.tolist() == [0, 1, 0, 0, 0.5, 0]
    assert [shapes.at(some).noun for some in ([0, 3], [0, 1], [1, 2], [])] == [
        "line",
        *["target"] * 3,
    ]


def test_every_pass_collects_its_target_and_is_flown_as_it_was_offered(problem):
    scene = scene_of(problem)
    passes = passes_on_grid(scene)
    assert np.bincount(passes.owner).tolist() == [2, 4, 4, 2, 4, 4]
    assert (np.diff(passes.owner) >= 0).all()
    shapes, aircraft, visits = scene.shapes.at(passes.owner), scene.aircraft(0), passes.exits[:, :3]
    assert (shapes.misses(aircraft, visits) <= shapes.reaches()).all()
    assert (shapes.misses(aircraft, np.add(visits, (0.8, -0.8, 0))) > shapes.reaches()).all()
    assert (passes.are_runs == shapes.have_tracks).all()
    for flown, offered in zip(shapes.flown(aircraft, visits)[1:], passes[1:], strict=True):
        assert np.array_equal(flown, offered)


def test_no_pass_is_shorter_than_the_least_flight(problem):
    scene = scene_of(problem)
    aircraft, passes = scene.aircraft(0), passes_on_grid(scene)
    ways = aircraft.outward(passes.entries) + passes.lengths + aircraft.homeward(passes.exits)
    shortest = np.minimum.reduceat(ways, np.searchsorted(passes.owner, range(len(TARGETS))))
    least, can_move = scene.shapes.least_flights(aircraft), scene.shapes.reaches() > 0
    assert least[~can_move] == pytest.approx(shortest[~can_move])
    assert (least[can_move] < shortest[can_move]).all()


def test_every_target_has_an_outline_and_cells(problem):
    dots, circles, segments = scene_of(problem).shapes.outlines()
    assert dots.targets.tolist() == [1, 2, 4, 5]
    assert (circles.targets.tolist(), circles.radii.tolist()) == ([1, 4], [1, 0.5])
    assert (segments.targets.tolist(), segments.ends[1].tolist()) == ([0, 3], [[9, 7], [9, 3]])
    (relaxation,) = cell_relaxations(stops := Stops(problem), 4, GRID)
    assert all(relaxation.fits((stop,)) for stop in range(len(stops)))


def test_a_visit_runs_from_its_entry_to_its_exit():
    targets = [dtop.Line((8, 0), (3, 0)), (10, 0)]
    setup = {"start": (0, 0), "end": (12, 0), "budget": 20, "turn_radius": 1, "speed": 2}
    line, point = visits_of(dtop.solve(dtop.Problem(targets, service_times=[1, 0], **setup)))
    assert (line.kind.noun, [*line.entry], [*line.exit]) == ("line", [3, 0], [8, 0])
    assert (line.stretch, line.distance, line.arrival) == ((3, 3, 8), 3, 1.5)
    assert [*point.entry] == [*point.exit] == [10, 0]
    assert (point.order, point.stretch, point.distance, point.arrival) == (2, (10,) * 3, 10, 6)


class Crossings(Points):
    """Points that are crossed by a straight track of 100 m, on any heading that is offered."""

    noun, has_track, is_line, is_at_centre = "crossing", True, True, False

    def passes(self, aircraft, offered):
        runs = self._runs(aircraft, offered[:, 1:3], offered[:, 3])
        return Passes.along(aircraft, offered[:, 0].astype(np.intc), runs)

    def flown(self, aircraft, visits):
        runs = self._runs(aircraft, self.ends[:, 0], visits[:, 2])
        return Passes.along(aircraft, self.targets, runs)

    def reaches(self):
        return np.full(len(self.targets), 50 + 1e-9)

    @staticmethod
    def _runs(aircraft, centres, headings):
        halves = 50 * np.column_stack([np.cos(headings), np.sin(headings)])
        return Runs.along(aircraft, centres - halves, centres + halves)


def test_a_new_kind_is_solved_checked_and_written(monkeypatch, tmp_path):
    """Show that the search on a grid, the checks and the missions go by the class alone.

    The kind takes over every target, and its length is a constant. So this shows nothing of
    stating, saving or reading it, of mixing it with other kinds, of free headings, or of a turn
    radius of 0. `dtop.targets` lists what those need.
    """
    monkeypatch.setattr(shapes_module, "KINDS", (*KINDS, Crossings))
    centres = np.array([(900, 300), (700, -600), (-500, 400)])
    result = dtop.solve(placed(centres, flight=profile()), headings=4, threads=1)
    dtop.verify(result)
    assert "3 of 3 crossings" in str(result)
    visits = list(visits_of(result))
    for visit in visits:
        assert math.dist(visit.entry, visit.exit) == pytest.approx(100)
        assert (visit.entry + visit.exit) / 2 == pytest.approx(centres[visit.target], abs=1e-3)

    for name in ("visits.csv", "map.geojson", "mission.plan"):
        result.export(tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "visits.csv").read_text().splitlines()))
    assert [int(row["target"]) for row in rows] == [visit.target for visit in visits]
    items = json.loads((tmp_path / "mission.plan").read_text())["mission"]["items"]
    waypoints = PLANE.to_plane([item["params"][4:6] for item in items if item["command"] == 16])
    for end in (end for visit in visits for end in (visit.entry, visit.exit)):
        assert np.hypot(*(waypoints - end).T).min() < 0.01

    skipping = replace(result.routes[0], detours=())
    with pytest.raises(dtop.InvalidPlan, match=r"the crossing that is target \d"):
        dtop.verify(replace(result, routes=(skipping,)))

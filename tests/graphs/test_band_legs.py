"""The kernels of the band, against the stations and the slopes that `verify` applies."""

import numpy as np
import pytest

from dtop.aircraft.heights import Stations, envelope
from dtop.aircraft.track import Track
from dtop.base._limits import Limits
from dtop.graphs.band.band_passes import chain_band
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.searcher import Searcher
from dtop.graphs.band.spans import ANY_HEIGHT, LegBands, are_open
from dtop.problem import scene_of
from tests.hills import hill, raster_of
from tests.missions import disc, placed, profile

ROUNDING = 0.2  # metres; the kernels keep a little more than that of both sides of the band
ZONE = disc((-300, 1100), 150, 7)


@pytest.fixture(scope="module", params=[None, (4, -3)], ids=["calm", "wind"])
def scene(request, tmp_path_factory):
    raster = raster_of(tmp_path_factory.mktemp("hills"), hill(300, 1400, 260, 450))
    flight = profile(50, autopilot="ardupilot", approach_altitude=30, max_height=120)
    setup = {"flight": flight, "terrain": raster, "wind": request.param, "budget": 20_000}
    return scene_of(placed([(300, 1400)], [ZONE], **setup))


@pytest.fixture(scope="module")
def lattice(scene):
    return Lattice(scene.fleet[0], scene.ground, scene.zones, Limits(10**9))


def room(scene, poses, first=ANY_HEIGHT, last=ANY_HEIGHT):
    """Return the least metres between the lowest profile and the ceiling; negative if over it."""
    aircraft = scene.fleet[0]
    stations = Stations.along(Track(aircraft.flyer, poses))
    points = stations.poses[:, :2]
    least, greatest = scene.ground.least_heights(points), scene.ground.greatest_heights(points)
    for station, (low, high) in ((0, first), (-1, last)):
        least[station], greatest[station] = max(least[station], low), min(greatest[station], high)
    return (greatest - envelope(stations.runs, least, aircraft.slopes)).min()


def random_poses(rng, count):
    return rng.uniform((0, 500, 0), (900, 1500, 2 * np.pi), (count, 3))


def test_a_leg_is_open_at_just_the_heights_that_can_be_flown(scene, lattice):
    rng, verdicts = np.random.default_rng(0), []
    starts = random_poses(rng, 600)
    goals = starts + rng.uniform((-200, -200, -1), (200, 200, 1), starts.shape)
    legs = LegBands(lattice.legs.measure(starts, goals, lattice.limits))
    firsts, lasts = (
        scene.ground.least_heights(poses[:, :2]) + rng.uniform(0, 40, len(poses))
        for poses in (starts, goals)
    )
    ends = legs.onward(np.column_stack([firsts, firsts]))
    for start, goal, first, last, (low, high) in zip(
        starts, goals, firsts, lasts, ends, strict=True
    ):
        poses = np.array([start, goal])
        if scene.zones.gap(Track(scene.fleet[0].flyer, poses).sample(5)[:, :2]) < 5:
            continue
        verdicts.append(low <= last <= high)
        if verdicts[-1]:
            assert room(scene, poses, (first, first), (last, last)) >= -1e-3
        else:
            margin = (-ROUNDING, ROUNDING)
            nudged = (np.repeat(h + step, 2) for h in (first, last) for step in margin)
            low_first, high_first, low_last, high_last = nudged
            rooms = (
                room(scene, poses, low_first, high_last),
                room(scene, poses, high_first, low_last),
            )
            assert min(*rooms, room(scene, poses) - ROUNDING) < 0
    assert 50 < sum(verdicts) < len(verdicts) - 50


@pytest.mark.parametrize("is_backward", [False, True])
def test_every_way_of_the_search_can_be_flown_and_straightened(scene, lattice, is_backward):
    goals, origin = random_poses(np.random.default_rng(1), 30), np.array([(-900.0, 700, 0.3)])
    height = np.repeat(scene.ground.least_heights(origin[:, :2]) + 20, 2)
    searcher = Searcher(lattice, lattice.arrays(goals, is_backward=is_backward))
    seeds = lattice.seeds(origin, height, is_backward=is_backward)
    found = searcher.arrivals(seeds, ANY_HEIGHT, np.full(30, 9000), at_all_heights=False)
    assert len(set(found["goal"])) >= 25
    order, lengths = -1 if is_backward else 1, []
    for arrival in found[-60:]:
        way = np.vstack([origin, searcher.trace(arrival["label"])[1], goals[arrival["goal"]]])[
            ::order
        ]
        spans = np.tile(ANY_HEIGHT, (len(way), 1))
        spans[[0, -1]] = (height, np.repeat(arrival["heights"].mean(), 2))[::order]
        straighter = way[lattice.legs.straighten(way, spans, np.zeros(len(way), np.uint8))]
        for poses in (way, straighter):
            track = Track(scene.fleet[0].flyer, poses)
            assert room(scene, poses, spans[0], spans[-1]) >= -1e-3
            assert scene.zones.gap(track.sample(2)[:, :2]) > 0
            lengths.append(track.length)
        assert lengths[-2] <= arrival["cost"] + 0.1
        assert len(straighter) < len(way) / 2
        assert are_open(chain_band(lattice, straighter).onward(spans[0])).all()
    assert sum(lengths[1::2]) < sum(lengths[::2])

"""A fence fits its autopilot, closes all that the zones close, and leaves the flight open."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.writers.missions.fences import build_fence
from tests.commands import run
from tests.generators import generators
from tests.missions import PLANE, disc, exported, placed, points_of, profile
from tests.proofs import fewer

LOOP = np.vstack([disc((900, 0), -900, 40), (0, 0)])


def blob(rng, centre, size):
    """Return a random star-shaped ring, with corners that point in and out."""
    count = rng.integers(3, 120)
    return centre + disc((0, 0), size, count) * rng.uniform(0.5, 1, (count, 1))


def shape(latlon):
    return shapely.Polygon(PLANE.to_plane(latlon))


def open_part(inside, outside):
    """Return the area of the plane that these inclusion and exclusion rings leave open."""
    allowed = shapely.box(-9e3, -9e3, 9e3, 9e3) if inside is None else shape(inside)
    return allowed.difference(shapely.union_all([shape(ring) for ring in outside]))


@fewer
@given(generators, st.sampled_from([47, 64, 76]), st.booleans())
def test_any_zones(rng, most, is_bounded):
    flight = shapely.LineString(LOOP)
    count = rng.choice([1, 5, 60])
    zones = [blob(rng, rng.uniform(-1500, 3000, 2), rng.uniform(30, 500)) for _ in range(count)]
    zones = [zone for zone in zones if shapely.Polygon(zone).distance(flight) > 40]
    areas = [blob(rng, (900, 0), 4000)] if is_bounded else []
    problem = placed([(5, 5)], zones, areas)
    fence = build_fence(problem, PLANE.to_latlon(LOOP), 15, most)
    rings = [ring for ring in (fence.inside, *fence.outside) if ring is not None]
    assert sum(map(len, rings)) <= most
    assert all(shape(ring).is_valid and not shape(ring).exterior.is_ccw for ring in rings)
    assert (fence.inside is not None) == (is_bounded or fence.is_corridor)
    opened = open_part(fence.inside, fence.outside)
    assert opened.covers(flight.buffer(14))
    allowed = open_part(problem.keep_in[0] if is_bounded else None, problem.keep_out)
    assert opened.buffer(-0.5).difference(allowed).is_empty  # long edges bend in the plane


def test_an_outline_of_very_many_points_is_smoothed_first():
    zone = disc((900, 0), 800, 40_000) + np.random.default_rng(0).uniform(
        -0.05, 0.05, (40_000, 1)
    ) * disc((0, 0), 8, 40_000)
    problem = placed([(5, 5)], [zone])
    fence = build_fence(problem, PLANE.to_latlon(LOOP), 15, 64)
    (ring,) = fence.outside
    assert len(ring) <= 64
    assert shape(ring).covers(shapely.Polygon(zone))
    assert shape(ring).distance(shapely.LineString(LOOP)) > 15


@pytest.mark.parametrize(("autopilot", "most"), [("px4", 63), ("ardupilot", 76)])
def test_a_plan_file_has_the_area_as_its_inclusion_fence(autopilot, most, tmp_path):
    zones, area = [disc((400, 500), 200, 90)], disc((0, 0), 1500, 90)
    problem = placed([(900, 800)], zones, [area], clearance=20, flight=profile(autopilot=autopilot))
    upload, said = exported(dtop.solve(problem), tmp_path / "m.plan")
    inside, outside = (points_of(upload.fence, [command]) for command in (5001, 5002))
    assert len(inside) + len(outside) == most
    assert shapely.Polygon(area).buffer(0.1).covers(shapely.Polygon(inside))
    assert shapely.Polygon(outside).buffer(0.1).covers(shapely.Polygon(zones[0]))
    assert shapely.Polygon(inside, [outside]).covers(shapely.LineString(points_of(upload.mission)))
    assert ("small boards take 47" in said) == (autopilot == "ardupilot")


def test_zones_that_no_fence_can_hold_are_refused_and_the_plan_is_kept(folder):
    """The route winds between posts, and each bend takes corners of its own."""
    targets = [(600 + 200 * i, 120 * (-1) ** i) for i in range(45)]
    posts = [disc((x, y / 2), 20, 4) for x, y in targets]
    rows = "".join(f"{lat},{lon}\n" for lat, lon in PLANE.to_latlon(targets))
    (folder / "targets.csv").write_text(f"lat,lon\n{rows}")
    texts = (shapely.Polygon(PLANE.to_latlon(post)[:, ::-1]).wkt for post in posts)
    (folder / "posts.csv").write_text("wkt\n" + "".join(f'"{text}"\n' for text in texts))
    refused = run(
        "solve targets.csv --start 46.4105,7.1035 --end anywhere --budget 30km --turn-radius 30 "
        "--headings 90, --altitude 30 --keep-out posts.csv -o m.plan"
    )
    assert refused.exit_code == 2
    assert "m.plan: the zones have 180 corners, and no fence of at most 63" in refused.stderr
    assert not (folder / "m.plan").exists()
    assert dtop.load(folder / "m.plan.json").score == 45

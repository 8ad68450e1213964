"""Made-up hills round a level airfield at HOME, and days of flying among them."""

from dataclasses import replace

import numpy as np

import dtop
from tests.missions import HOME, PLANE, disc, placed, profile
from tests.rasters import write_raster

FIELD = 1000  # metres above sea level
HALF_WIDTH = 3600


def hill(east, north, height, width):
    return lambda x, y: height * np.exp(-((x - east) ** 2 + (y - north) ** 2) / (2 * width**2))


def ground_of(*hills):
    """They fade out along the runway, which lies east and west."""

    def height_of(x, y):
        from_runway = np.hypot(np.maximum(np.abs(x) - 1200, 0), y)
        return FIELD + sum(height_at(x, y) for height_at in hills) * np.clip(
            from_runway / 700 - 0.25, 0, 1
        )

    return height_of


def raster_of(folder, *hills, cell=20, **options):
    return write_raster(folder / "hills.tif", ground_of(*hills), HOME, HALF_WIDTH, cell, **options)


def random_day(seed, folder):
    """With the path of its raster. The seed also chooses which options it has."""
    rng = np.random.default_rng(seed)

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    hills = [
        hill(*rng.uniform(-2200, 2200, 2), rng.uniform(-120, 420), rng.uniform(200, 700))
        for _ in range(5)
    ]
    crs = str(rng.choice(["EPSG:32632", "EPSG:4326", "EPSG:2056"]))
    raster = raster_of(folder, *hills, cell=rng.choice([15, 30]), crs=crs)
    count = rng.integers(8, 16)
    fleet = [
        dtop.Vehicle(
            budget=rng.uniform(7000, 13000),
            speed=(speed := rng.uniform(15, 25)),
            turn_radius=speed**2 / rng.uniform(4, 6),
        )
        for _ in range(rng.integers(2, 4))
    ]
    flight = profile(
        rng.uniform(40, 100),
        autopilot=str(rng.choice(["px4", "ardupilot"], p=[0.6, 0.4])),
        approach_altitude=30,
        climb_angle=rng.uniform(7, 15),
        climb_rate=rng.uniform(2.5, 5),
        descent_angle=rng.uniform(6, 10),
        vtol=bool(rng.random() < 0.2),
        max_altitude=sometimes(0.3, FIELD + rng.uniform(300, 450)),
        separation=(rng.uniform(30, 150), rng.uniform(10, 30)),
    )
    centres = rng.uniform(600, 1500, (2, 2)) * rng.choice([-1, 1], (2, 2))
    problem = placed(
        rng.uniform(-2000, 2000, (count, 2)),
        sometimes(0.5, [disc(centre, rng.uniform(100, 300), 6) for centre in centres]) or (),
        scores=rng.integers(1, 10, count),
        vehicles=sometimes(0.6, fleet) or 3,
        wind=sometimes(0.6, tuple(rng.uniform(-4, 4, 2))),
        service_times=sometimes(0.4, rng.choice([0, 0, 10, 70], count)),
        clearance=20,
        flight=flight,
        terrain=raster,
    )
    return problem, raster


def band_day(seed, folder):
    """A `random_day` under a max_height, with lines, and at times with discs or level photos."""
    day, raster = random_day(seed, folder)
    rng = np.random.default_rng([seed, 1])
    starts = rng.uniform(-1800, 1800, (rng.integers(0, 5), 2))
    ends = starts + rng.uniform(-400, 400, starts.shape)
    lines = [dtop.Line(*PLANE.to_latlon(pair)) for pair in zip(starts, ends, strict=True)]
    has_discs, has_level_photos = rng.random(2) < 0.2
    has_discs &= not has_level_photos
    flight = replace(
        day.flight,
        max_height=day.flight.altitude + rng.uniform(45, 90),
        height_rule=str(rng.choice(["vertical", "nearest"], p=[0.75, 0.25])),
        wings_level=2 if has_level_photos else None,
        climb_cost=rng.choice([0, 0, 4]),
    )
    stays = day.service_times
    problem = replace(
        day,
        targets=[*day.targets, *lines],
        scores=np.append(day.scores, rng.integers(1, 10, len(lines))),
        service_times=None if stays is None else np.append(stays, np.zeros(len(lines))),
        sensing_radius=60 if has_discs else None,
        flight=flight,
    )
    return problem, raster

"""Made-up corridors: 3 to 25 km long, and 1 to 5 line spacings wide.

A meander is the sine-generated curve of Langbein and Leopold, whose heading swings as a sine of the
distance along it. A second, longer swing keeps it from repeating.
"""

import math

import numpy as np
import shapely

from .sites import Mast, Site, random_day

# For each kind of meander, the range of its tightest radius in metres, and of its swing in radians.
MEANDERS = {
    "gentle": ((500, 1500), (0.2, 0.6)),
    "winding": ((180, 500), (0.6, 1.1)),
    "tight": ((70, 180), (0.9, 1.4)),
}
KINDS = ("gentle", "winding", "tight", "cornered", "winding")  # taken in turn
GPS_ERROR = 1.5  # metres each way, as a standard deviation


def corridor(number, seed=0):
    """Return the corridor of this number in this seed's set."""
    rng = np.random.default_rng([seed, 2, number])
    day, kind = random_day(rng), KINDS[number % len(KINDS)]
    length = math.exp(rng.uniform(math.log(3000), math.log(25_000)))
    is_noisy, is_exact = rng.random() < 0.3, rng.random() < 0.3
    spacings = int(rng.integers(1, 6)) if is_exact else rng.uniform(1, 5)
    width = math.floor(100 * spacings * day.camera.line_spacing) / 100
    while True:
        step = rng.uniform(10, 20) if is_noisy else rng.uniform(20, 50)
        line = _cornered(rng, length) if kind == "cornered" else _meander(rng, kind, length, step)
        if shapely.LineString(np.column_stack([line.real, line.imag])).is_simple:
            break
    if is_noisy:
        line = _as_logged(rng, line, step)
    launch = _along(line, rng.uniform(0.25, 0.75)) + rng.uniform(150, 700) * _direction(rng)
    line = (line - launch) * _direction(rng)
    masts = []
    for _ in range(100 if rng.random() < 0.35 else 0):
        centre = _along(line, rng.uniform(0.05, 0.95)) + rng.uniform(0, width) * _direction(rng)
        if day.is_clear_of_runway(mast := Mast(complex(centre), int(rng.integers(3, 13)) * 5)):
            masts = [mast]
    # A battery must reach the far end and come back, in the wind, with some kilometres to spare.
    least_range = 2.4 * np.abs(line).max() / (1 - (day.wind_speed / day.speed) ** 2) + 6000
    minutes = max(int(rng.choice([30, 45, 60])), math.ceil(least_range / 0.8 / day.speed / 60))
    traits = f"{kind}{', noisy' * is_noisy}, {length / 1000:.1f} km, {spacings:.3g} spacings"
    return Site(f"corridor-{number}", traits, day, minutes, tuple(masts), (), line, width)


def _direction(rng):
    return np.exp(1j * rng.uniform(0, math.tau))


def _distances(line):
    return np.append(0, np.abs(np.diff(line)).cumsum())


def _along(line, shares):
    distances = _distances(line)
    return np.interp(shares * distances[-1], distances, line)


def _meander(rng, kind, length, step):
    radius, swing = (rng.uniform(*limits) for limits in MEANDERS[kind])
    phases = np.arange(0, length, step) / (radius * swing)
    headings = swing * np.sin(phases + rng.uniform(0, math.tau))
    headings += 0.4 * swing * np.sin(phases / rng.uniform(2.5, 6) + rng.uniform(0, math.tau))
    return np.append(0, (step * np.exp(1j * headings)).cumsum())


def _cornered(rng, length):
    """Return straight spans, as of a power line. A third of its corners turn by 45° to 110°."""
    spans = rng.uniform(250, 900, max(4, round(length / 575)))
    headings = [0.0]
    for _ in spans[1:]:
        turn = math.radians(rng.uniform(45, 110) if rng.random() < 1 / 3 else rng.uniform(0, 20))
        # It turns back once it heads far off its course, so that it does not curl up.
        side = -np.sign(headings[-1]) if abs(headings[-1]) > 0.7 else rng.choice([-1, 1])
        headings.append(headings[-1] + side * turn)
    return np.append(0, (spans * length / spans.sum() * np.exp(1j * np.array(headings))).cumsum())


def _as_logged(rng, line, step):
    """Return the line as a receiver logs it: a fix every `step`, with an error that wanders."""
    fixes = _along(line, np.linspace(0, 1, round(_distances(line)[-1] / step)))
    white = rng.normal(0, GPS_ERROR, (len(fixes) + 3, 2)) @ (1, 1j)
    return fixes + np.convolve(white, np.full(4, 0.5), "valid")

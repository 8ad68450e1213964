"""What a summary says of a survey: the camera, the photos, and the ground that is covered."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.cameras import Camera
from dtop.base.wording import counted, distance
from dtop.errors import mention
from dtop.plan.camera_settings import NOTABLE_OVERLAP, THIN_OVERLAP
from dtop.plan.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.writers.mapping.photos import NO_LINE, Photos, photos_of
from dtop.writers.names import size_in, spread

NOTABLE_CRAB = math.radians(5)  # A smaller turn of the photos takes about 1% off their overlap.
SHARE_STEPS = 1000  # A share is told in tenths of a percent.


def mapping_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on the photos and on the areas, as far as the plan has them."""
    problem, profile = result.problem, result.problem.flight
    if profile and (profile.camera_model or scene_of(problem).shapes.any_has_track):
        photos = photos_of(result)
        if photos.camera and sum(photos.counts):
            yield from _camera_notes(problem, photos, photos.camera)
        elif sum(photos.counts):
            yield f"Photos: {_count_text(photos)}."
        visited = [target for route in result.routes for target in route.targets]
        has_points = not scene_of(problem).shapes.have_tracks[visited].all()
        if photos.camera and has_points and not profile.camera:
            which = "of the points" if sum(photos.counts) else ""
            taken = f"The missions take no photos {which}".rstrip()
            yield f"{taken}; {mention('camera')} takes one at each point."
    if problem.areas and result.routes:
        yield from _coverage_notes(result)


def _count_text(photos: Photos) -> str:
    """Return how many photos there are, and how far apart those along lines are."""
    count, spacings = f"{sum(photos.counts):,}", photos.spacings[photos.spacings > 0]
    if not len(spacings):
        return count
    return f"{count}, {spread(spacings, distance)} apart along the lines"


def _camera_notes(problem: Problem, photos: Photos, camera: Camera) -> Iterator[str]:
    """Yield the lines on the GSD and the overlaps, each with its range over the flights."""
    is_in_run = (photos.lines != NO_LINE) & (photos.spacings > 0)
    # PX4's photos of the turn after a line are not what the survey is for.
    heights = photos.heights[is_in_run | (photos.spacings == 0)]
    heights = heights if len(heights) else photos.heights
    over = "the ground" if problem.terrain else "the launch point"
    altitudes = spread(heights, "{:,.0f} m".format)
    gsds = spread(100 * camera.gsd(1) * heights, _centimetres)
    median = _centimetres(100 * camera.gsd(float(np.median(heights))))
    typical = f", and {median} at the median" if problem.terrain and " to " in gsds else ""
    yield f"Camera: {camera.title}, {altitudes} above {over}, for a GSD of {gsds}{typical}."

    across, along = np.outer(camera.footprint(1), photos.heights[is_in_run])
    line_spacings = np.zeros(len(problem.targets))
    for area in problem.areas:
        line_spacings[list(area.lines)] = area.line_spacing if len(area.lines) > 1 else 0
    spacings, apart = photos.spacings[is_in_run], line_spacings[photos.lines[is_in_run]]
    overlaps = {"front": 1 - spacings / along, "side": (1 - apart / across)[apart > 0]}
    told = [f"{spread(shares, _percent)} {way}" for way, shares in overlaps.items() if len(shares)]
    overlap = f" Overlap: {', '.join(told)}." if told else ""
    yield f"Photos: {_count_text(photos)}.{overlap}"

    if (crab_angles := photos.crab_angles[is_in_run]).max(initial=0) >= NOTABLE_CRAB:
        # Each photo then lies ahead of the last, and also to one side of it.
        ahead, aside = spacings * np.cos(crab_angles), spacings * np.sin(crab_angles)
        shared = (1 - ahead / along).clip(0) * (1 - aside / across).clip(0)
        yield (
            f"The wind turns photos by up to {math.degrees(crab_angles.max()):.0f}° from their "
            f"lines. The least front overlap is then {_percent(shared.min())}."
        )
    for way, gaps in (("front", "along"), ("side", "between")):
        if (overlaps[way] < 0).any():
            yield f"Take care: the photos leave gaps {gaps} the lines."
        elif (100 * overlaps[way] < getattr(THIN_OVERLAP, way) - NOTABLE_OVERLAP).any():
            yield f"Take care: with so little {way} overlap, the photos may not join into a map."


def _centimetres(length: float) -> str:
    return f"{length:.2f} cm" if length < 9.995 else f"{length:,.0f} cm"


def _percent(share: float) -> str:
    """Return an overlap in whole percent. Photos that do not meet have none, and none have all."""
    return f"{min(max(share, 0), 0.99):.0%}"


def _coverage_notes(result: Plan) -> Iterator[str]:
    """Yield a line on the share of the areas that is covered, and on what is missed and why."""
    # Shapely is slow to load, and most problems never need it.
    from dtop.writers.mapping.coverage import Cause, coverage_of

    problem, coverages = result.problem, coverage_of(result)
    if not coverages:
        return
    sizes: Floats = np.array(
        [(c.ground.area, c.missed.area, c.half_covered.area) for c in coverages]
    )
    whole, missed, half_covered = sizes.sum(axis=0).tolist()
    where = f" in {counted(len(coverages), 'area')}" if len(coverages) > 1 else ""
    share = _share_text(missed + half_covered, whole)
    line = f"Covered: {share} of {size_in(problem, whole)}{where}."
    if half_covered:
        line += f" In only one direction of the cross grid: {size_in(problem, half_covered)}."
    by_cause = Counter[Cause]()
    for coverage in coverages:
        by_cause.update(coverage.causes)
    words = {
        Cause.ZONE: "at zones" if problem.keep_out or problem.keep_in else "at ground too high",
        Cause.RANGE: "out of reach",
        Cause.NOT_FLOWN: "along lines that are not flown",
        Cause.NO_LINE: "abeam of no line",
    }
    losses = [f"{size_in(problem, size)} {words[cause]}" for cause, size in by_cause.most_common()]
    yield f"{line} Missed: {', '.join(losses)}." if losses else line


def _share_text(lacking: float, whole: float) -> str:
    """Return the share that is not lacking. It is 100% only if nothing is."""
    steps = round(SHARE_STEPS * (1 - lacking / whole))
    return f"{max(min(steps, SHARE_STEPS - 1), 0) / SHARE_STEPS:.1%}" if lacking else "100%"

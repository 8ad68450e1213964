"""Runs the command as a survey pilot would, and measures the missions that it writes.

python -m benchmarks.mapping farms|corridors|river|power-line|five-fields|all

Each site keeps its files, its command and its output in a folder of its own. The exit status is 1
if a measure misses its limit.
"""

import argparse
import resource
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dtop

from . import coverage
from .baseline import in_order
from .corridors import corridor
from .farms import farm
from .missions import MOST_ITEMS, read_missions
from .picture import draw
from .sites import Plane

SITES = 20  # in each set
LEAST_COVERED, LEAST_SAVED = 0.99, 0.10
INPUTS = Path(__file__).parents[2] / "tests" / "mapping_inputs"
HOME = (52, 10.5)
AIRCRAFT = (
    "--start 52,10.5 --speed 18 --bank-angle 30 --budget 45min --reserve 20% --altitude 102 "
    "--landing-heading 250 --autopilot ardupilot --cover"
)


class Timing(NamedTuple):
    wall: float
    cpu: float


class Failed(Exception):
    """The command ended with an error."""


def run(folder, words, log="log.txt"):
    """Run dtop in a folder, and keep the command and what it printed there."""
    before, begun = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    command = [sys.executable, "-m", "dtop", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    wall, after = time.monotonic() - begun, resource.getrusage(resource.RUSAGE_CHILDREN)
    (folder / log).write_text(f"dtop {shlex.join(words)}\n{done.stdout}{done.stderr}")
    if done.returncode:
        raise Failed(f"{folder / log}: {done.stderr.strip().splitlines()[-1:]}")
    return Timing(wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def fresh_folder(name, arguments):
    folder = arguments.out / f"seed-{arguments.seed}" / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def solve(folder, words, plane, arguments):
    """Return the missions of a solve, and its timing."""
    limits = ["--time-limit", str(arguments.seconds), *shlex.split(arguments.options)]
    timing = run(folder, [*words, *limits, "-q", "-o", "plan.json", "-o", "flight.plan"])
    return read_missions(folder / "flight.plan", plane), timing


def flying(missions):
    return sum(mission.length for mission in missions) / 1000


def describe(missions, autopilot, timing):
    """Return the figures that every site reports, and whether each mission would load."""
    items, most = max((mission.items for mission in missions), default=0), MOST_ITEMS[autopilot]
    text = f"{flying(missions):.1f} km in {len(missions)} flights, {items} of {most} items"
    return f"{text}, {timing.wall:.1f} s ({timing.cpu:.1f} s of CPU)", items <= most


def survey(site, arguments):
    """Return the share covered, the flying, that of the baseline, and whether all missions load."""
    folder, camera = fresh_folder(site.name, arguments), site.day.camera
    words = site.write(folder, arguments.by_hand)
    missions, timing = solve(folder, words, site.plane, arguments)
    if not missions:
        raise Failed(f"{folder}: no mission was written")
    asked = camera.altitude, camera.line_spacing, camera.photo_spacing
    ground = coverage.counted_ground(site)
    mapped = [
        np.array([coverage.mapped_by(mission, points, *asked) for mission in missions])
        for points in ground
    ]
    is_covered = np.concatenate([rows.any(axis=0) for rows in mapped])
    missed = np.concatenate(ground)[~is_covered]
    text, loads = describe(missions, site.day.autopilot, timing)
    gaps = [
        coverage.distances_to(np.array([centre]), mission.points)[0] - radius
        for centre, radius in site.masts
        for mission in missions
    ]
    if gaps and min(gaps) < site.day.clearance - coverage.ROUNDING:
        raise Failed(f"{folder}: a mission passes {min(gaps):.1f} m from a mast")
    baseline = []
    if site.fields:
        text += f"; {sum(coverage.flights_sharing(rows) > 1 for rows in mapped)} of "
        text += f"{len(mapped)} fields shared"
        in_order(dtop.load(folder / "plan.json")).save(folder / "in_order.json")
        run(folder, ["export", "in_order.json", "-o", "in_order.plan"], "in_order.txt")
        baseline = read_missions(folder / "in_order.plan", site.plane)
        text += f"; in order {flying(baseline):.1f} km in {len(baseline)} flights, so "
        text += f"{1 - flying(missions) / flying(baseline):.1%} less"
    else:
        text += f"; stretches {[coverage.stretches(mission) for mission in missions]}"
    wind = f"wind {site.day.wind_speed} m/s, {site.day.autopilot}, {len(site.masts)} masts"
    print(f"{site.name} ({site.traits}; {wind})\n  {is_covered.mean():.2%} covered; {text}")
    if arguments.pictures:
        draw(folder / "missions.png", site, missions, missed)
        if baseline:
            draw(folder / "in_order.png", site, baseline, missed[:0])
    return is_covered.mean(), flying(missions), flying(baseline), loads


def made_up(generator, arguments):
    numbers, rows = arguments.only or range(SITES), []
    for number in numbers:
        try:
            rows.append(survey(generator(number, arguments.seed), arguments))
        except Failed as failure:
            print(f"FAILED {failure}")
    if not rows:
        return False
    covered, flown, baseline, loads = np.transpose(rows)
    print(
        f"{len(rows)} of {len(numbers)} ran. Least covered {covered.min():.2%}; "
        f"{(covered >= LEAST_COVERED).sum()} reach 99%, and {(covered >= 0.999).sum()} 99.9%. "
        f"{int(loads.sum())} are within the item limit. {flown.sum():.1f} km in all."
    )
    is_met = len(rows) == len(numbers) and covered.min() >= LEAST_COVERED and loads.all()
    if not baseline.any():
        return is_met
    saved = 1 - flown.sum() / baseline.sum()
    print(f"In order they take {baseline.sum():.1f} km, so dtop flies {saved:.1%} less.")
    return is_met and saved >= LEAST_SAVED


def from_files(name, options, arguments):
    """Survey the files that `options` names. Return the missions, the timing and if they load."""
    folder, words = fresh_folder(name, arguments), f"solve {options} {AIRCRAFT}".split()
    for file in (word for word in words if word.endswith(".geojson")):
        shutil.copy(INPUTS / file, folder)
    missions, timing = solve(folder, words, Plane(*HOME), arguments)
    text, loads = describe(missions, "ardupilot", timing)
    left_out = len(dtop.load(folder / "plan.json").unreachable)
    counts = [coverage.stretches(mission) for mission in missions]
    print(f"{name}: {text}; stretches {counts}; {left_out} lines left out")
    return missions, timing, loads and not left_out


def river(arguments):
    missions, _, is_sound = from_files("river", "river.geojson --lines", arguments)
    return is_sound and flying(missions) <= 50


def power_line(arguments):
    options = "powerline.geojson --corridor 80 --line-spacing 42"
    missions, _, is_sound = from_files("power-line", options, arguments)
    return is_sound and flying(missions) <= 62


def five_fields(arguments):
    options = "five-fields.geojson --line-spacing 42 --keep-out five-fields-mast.geojson"
    _, timing, is_sound = from_files("five-fields", f"{options} --clearance 20", arguments)
    return is_sound and timing.wall <= 10


MEASURES = {
    "river": river,
    "power-line": power_line,
    "five-fields": five_fields,
    "farms": lambda arguments: made_up(farm, arguments),
    "corridors": lambda arguments: made_up(corridor, arguments),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("name", choices=[*MEASURES, "all"])
    add("--seed", type=int, default=0, help="of the made-up sites")
    add("--only", type=int, nargs="+", metavar="N", help="these sites, counted from 0")
    add("--seconds", type=float, default=10, help="the time limit of each solve")
    add("--options", default="", help="more for each solve, as in --options='--threads 1'")
    add("--by-hand", action="store_true", help="give the altitude and spacings, not the camera")
    add("--pictures", action="store_true", help="draw the missions and the ground that they miss")
    add("--out", type=Path, default=Path("out/mapping"))
    arguments, missed = parser.parse_args(), []
    for name in MEASURES if arguments.name == "all" else [arguments.name]:
        try:
            is_met = MEASURES[name](arguments)
        except Failed as failure:
            print(f"FAILED {failure}")
            is_met = False
        if not is_met:
            missed.append(name)
    if missed:
        sys.exit(f"Short of the limit: {', '.join(missed)}")


if __name__ == "__main__":
    main()

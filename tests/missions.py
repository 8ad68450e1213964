"""What the tests of whole flights and of missions share. Places are metres from HOME."""

import re
import warnings

import numpy as np

import dtop
from benchmarks.flights.uploads import read_upload
from dtop.world.projection import Projection

HOME = dtop.LatLon(46.4105, 7.1035)
PLANE = Projection(HOME)
EAST = 0.0


def placed(targets, keep_out=(), keep_in=(), **keywords):
    """Return a geographic problem whose targets and zones are given in metres from HOME."""
    setup = {"start": HOME, "budget": 9000, "turn_radius": 70, "speed": 18, "start_heading": EAST}
    zones = {"keep_out": keep_out, "keep_in": keep_in}
    zones = {name: [PLANE.to_latlon(ring) for ring in rings] for name, rings in zones.items()}
    return dtop.Problem(PLANE.to_latlon(targets), **setup | zones | keywords)


def profile(altitude=50, **keywords):
    """Return a flight profile that lands eastward, unless told otherwise."""
    return dtop.FlightProfile(altitude, **{"landing_heading": EAST} | keywords)


def disc(centre, radius, corners):
    """Return the corners of a regular polygon."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def written(result, path, **keywords):
    """Export a plan, and return the paths and all warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        paths = result.export(path, **keywords)
    return paths, " ".join(str(warning.message) for warning in caught)


def exported(result, path, **keywords):
    """Export a plan, and return its first mission as an upload, and all warnings as one text."""
    paths, said = written(result, path, **keywords)
    return read_upload(paths[0]), said


def apart_from_banked_photos(said):
    """Return the text of an export's warnings, without those on banked and on early photos."""
    said = re.sub(r"\S+ PX4 may take each photo .*? --wings-level\.", "", said)
    banked = r"\S+ \d+ of its \d+ photos of points would be taken in a turn .*? 3s(, and no \S+)?\."
    return re.sub(banked, "", said).strip()


def apart_from_heights_and_returns(said):
    """Return the text of an export's warnings, without those on 120 m and on the way home.

    Most plans among hills or zones have those, and they have tests of their own.
    """
    height = (
        r"The plan flies up to \S+ m above the [a-z ]+, and most operators may not .*? a limit\."
    )
    zone = r"a straight return would cross a zone .*? steer round it[^.]*\."
    ground = r"a return could meet the ground\. To clear it, .*? more\.( From [^.]* sure to do\.)?"
    way_home = rf"\S+ from [\d:, ando t]+ after its launch, ({zone}|{ground})"
    return re.sub(f"(Warning: )?({height}|{way_home})", "", said).strip()


def points_of(rows, commands=(16,)):
    """Return the (x, y) places of the rows with these commands; by default, of the waypoints."""
    return PLANE.to_plane([row.parameters[4:6] for row in rows if row.command in commands])

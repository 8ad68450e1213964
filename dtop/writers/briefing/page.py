"""Puts the texts, the data and the scripts into one file."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib import metadata, resources
from pathlib import Path
from string import Template
from typing import Any

from dtop.plan.plan import Plan
from dtop.writers.briefing import features, ground, panels, tables
from dtop.writers.briefing.base_maps import BASE_MAPS, BaseMap
from dtop.writers.briefing.crew import Crew
from dtop.writers.briefing.flights import first_moment, is_timed, replays_of, round_spans
from dtop.writers.briefing.map_frame import frame_for
from dtop.writers.briefing.relief import relief_of
from dtop.writers.briefing.sheets import crew_sheets
from dtop.writers.briefing.tracks import flight_data, height_limits
from dtop.writers.mapping.coverage import coverage_of
from dtop.writers.mapping.photos import footprints_of
from dtop.writers.plotting import check_placed
from dtop.writers.sketch import Sketch
from dtop.writers.summary import headline, setting
from dtop.writers.times import start_of_day

# These are BokehJS. Each file begins with its licence, which the page thereby keeps.
LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")
STYLES = ("page", "map", "player", "tables", "sheets", "screens")
# The scripts share one scope, and run in this order.
SCRIPTS = (
    *("wording", "rounds", "flights", "drawing", "camera", "gestures", "tiles", "labels"),
    *("shapes", "ground", "map", "aircraft", "tooltip", "heights", "player", "tables", "main"),
)


def head_and_body(result: Plan, warnings: Sequence[str], crew: Crew) -> str:
    """Return the page's HTML from <head> to </body>, with all its data and scripts inside."""
    problem = result.problem
    check_placed(problem)
    replays, sketch = replays_of(result), Sketch(result)
    frame = frame_for(problem, [replay.points for replay in replays])
    base_maps = BASE_MAPS if frame.is_mercator else ()
    relief = relief_of(problem.terrain, frame) if problem.terrain else None
    coverages, photos = coverage_of(result), footprints_of(result)
    data = {
        "view": frame.view,
        "isGeographic": frame.projection is not None,
        "world": frame.world,
        "baseMaps": [base_map._asdict() for base_map in base_maps],
        "relief": relief._asdict() if relief else None,
        "zones": features.zones(problem, frame),
        "areas": ground.areas(coverages, frame),
        "photos": ground.footprints(photos, frame) if photos else None,
        "depots": features.depots(problem, frame),
        "targets": features.targets(result, sketch, frame),
        "lines": features.lines(sketch, frame),
        "surveys": features.surveys(problem, frame),
        "discs": features.circles(sketch, frame),
        "rounds": round_spans(replays),
        "flights": [flight_data(problem, replay, frame, len(replays)) for replay in replays],
        "isTimed": is_timed(result),
        "firstMoment": first_moment(result),
        "startOfDay": start_of_day(problem),
        "limits": height_limits(problem),
    }
    library, script = _bokeh_script(), "\n".join(_asset(f"{name}.js") for name in SCRIPTS)
    warning_list, notes = panels.warnings_and_notes(result, warnings)
    return Template(_asset("page.html")).substitute(
        policy=_security_policy([library, script], base_maps),
        style="".join(_asset(f"{name}.css") for name in STYLES),
        title=escape(headline(result)),
        score=panels.heading(result),
        setting=escape(setting(result)),
        key=panels.map_key(sketch, relief, coverages, has_zones=bool(data["zones"])),
        footprints=panels.footprint_switch(photos),
        vehicles=tables.flights_table(result, replays),
        warnings=warning_list,
        sheets=crew_sheets(result, crew, has_warnings=bool(warning_list)),
        notes=notes,
        visits=tables.visits_table(result, sketch, replays),
        ground=panels.level_ground_note(problem),
        data=_inert_json(data),
        library=library,
        script=script,
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")


def _bokeh_script() -> str:
    """Return BokehJS, read from the files of Bokeh's wheel. None of Bokeh's Python runs."""
    wheel = metadata.distribution("bokeh")
    files = (wheel.locate_file(f"bokeh/server/static/js/{name}") for name in LIBRARY)
    return "\n".join(Path(str(file)).read_text("utf-8") for file in files)


def _inert_json(data: dict[str, Any]) -> str:
    """Return the data as JSON with "<" escaped, so that no name can end the element it is in."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _security_policy(scripts: Iterable[str], base_maps: Iterable[BaseMap]) -> str:
    """Return the Content Security Policy that lets only these scripts run, and only tiles load."""
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    sources = {
        "default-src": ["'none'"],
        "script-src": [f"'sha256-{digest.decode()}'" for digest in digests],
        "style-src": ["'unsafe-inline'"],  # Bokeh writes its styles as it draws
        "img-src": ["data:", *(base_map.server for base_map in base_maps)],
        "base-uri": ["'none'"],
        "form-action": ["'none'"],
    }
    return "; ".join(" ".join([kind, *allowed]) for kind, allowed in sources.items())

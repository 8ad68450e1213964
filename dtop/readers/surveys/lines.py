"""Turns the lines of a map into the passes that fly along them."""

import math
from collections.abc import Mapping
from itertools import islice

import numpy as np

from dtop.aircraft.corners import Polyline, as_rows
from dtop.area import Area
from dtop.base.wording import counted, distance, first_of
from dtop.errors import InputError, mention, notify
from dtop.places import Line
from dtop.readers.surveys.chains import Link, chains_of, lengths_by_feature, vertices_of
from dtop.readers.surveys.figures import MAX_LINES, Figure
from dtop.readers.surveys.laid import LaidTargets
from dtop.readers.surveys.overlaps import review_lines
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.surveys.site import SurveySite
from dtop.targets.centreline import USUAL_TOLERANCE
from dtop.targets.corridor import Corridor
from dtop.targets.line_passes import LineLayout, LinePasses
from dtop.targets.simplification import distances_along

LEAST_BLOCKED = 1  # metres of a line that are worth a notice, if the zones cost them
# A line gets a notice if it has so many breaks, and their loops add this share of its length.
MANY_BREAKS = 10
LOOP_SHARE = 0.3
MOST_CORRIDORS = 4  # The summary describes no more.


def lay_lines(
    figures: Mapping[int, Figure], site: SurveySite, settings: SurveySettings
) -> tuple[list[LaidTargets], tuple[str, ...]]:
    """Return the targets of each line, and the summary's sentences about them."""
    drawn = {index: figure for index, figure in figures.items() if figure.lines}
    if not drawn:
        return [], ()
    spans = site.projection.to_plane(np.vstack([figure.spans for figure in drawn.values()]))
    review_lines(spans, [figure.place for figure in drawn.values() for _ in figure.lengths])
    surveyor = _Surveyor(site, settings)
    chains = chains_of(drawn, site.projection, surveyor.layout.can_round)
    laid = [surveyor.lay(chain, drawn[chain[0].feature].place) for chain in chains]
    return laid, surveyor.account(len(drawn))


class _Surveyor:
    """Lays out one line after another, and keeps count of what they became."""

    def __init__(self, site: SurveySite, settings: SurveySettings) -> None:
        self._projection, self._settings = site.projection, settings
        given = settings.line_tolerance
        self._tolerance = USUAL_TOLERANCE if given is None else given
        self.layout = LineLayout(
            site.fleet, site.cruising, site.zones, self._tolerance, site.most_items
        )
        self._loop = math.tau * site.typical.turn_radius + site.typical.lead_in  # at each break
        self._passes: list[LinePasses] = []
        self._corridors: list[Corridor] = []
        self._piece_count, self._span_count = 0, 0.0

    def lay(self, chain: list[Link], place: str) -> LaidTargets:
        """Return the targets of a chain of lines. `place` names it in messages."""
        if kept := self._as_exported(chain[0]):
            return kept
        vertices, areas = vertices_of(chain), []
        if corridor := self._corridor(place, chain[0].drawn.width, len(vertices) - 1):
            may_tighten = self._settings.line_tolerance is None
            passes = self.layout.along_corridor(vertices, corridor, may_tighten)
            areas.append(self._area(corridor, vertices, range(len(passes.pieces))))
            self._corridors.append(corridor)
        else:
            passes = self.layout.along_line(vertices)
        self._passes.append(passes)
        self._count(place, len(passes.pieces), 0)
        self._review(place, passes)
        lengths = lengths_by_feature(chain, passes.pieces)
        return LaidTargets(self._targets(passes.pieces, chain), lengths, areas)

    def _review(self, place: str, passes: LinePasses) -> None:
        """Give a notice if the zones or the bends cost much."""
        if passes.blocked >= LEAST_BLOCKED:
            cause = "where it meets a zone or has no room to turn"
            notify(f"{place}: {distance(passes.blocked)} of this line is not flown, {cause}.")
        loops = passes.breaks * self._loop
        if passes.breaks >= MANY_BREAKS and loops > LOOP_SHARE * passes.length:
            notify(
                f"{place}: this line bends too tightly for the aircraft in {passes.breaks:,} "
                f"places, whose loops may add {distance(loops)} to its {distance(passes.length)}. "
                f"Give a wider {mention('line_tolerance')}, or plan with tighter turns."
            )

    def account(self, features: int) -> tuple[str, ...]:
        """Return the summary's sentences about all that was laid out, from so many features."""
        pieces = [piece for passes in self._passes for piece in passes.pieces]
        length = distance(sum(passes.length for passes in self._passes))
        noun = "piece" if any(len(piece) > 2 for piece in pieces) else "span"
        counts = f"{counted(features, 'line')} as {counted(len(pieces), noun)}, {length} in all"
        is_fitted = self._corridors or noun == "piece"
        within = f", flown within {distance(self._tolerance)}" if is_fitted else ""
        sentences = [f"Lines: {counts}{within}."]
        if breaks := sum(passes.breaks for passes in self._passes):
            corners = counted(breaks, "corner")
            advice = f"A wider {mention('line_tolerance')} would break fewer."
            sentences.append(f"Too sharp to fly through, and so broken: {corners}. {advice}")
        if self._corridors:
            described = list(dict.fromkeys(map(_corridor_words, self._corridors)))
            sentences.append(f"Corridors: {first_of(described, MOST_CORRIDORS)}.")
        if swerves := sum(passes.swerves for passes in self._passes):
            sentences.append(f"Passes bend round a zone in {counted(swerves, 'place')}.")
        return tuple(sentences)

    def _as_exported(self, link: Link) -> LaidTargets | None:
        """Return a bent line that dtop exported just as it was, if it can still be flown so.

        To fit it again would move it, and part it from the pieces before and after it.
        """
        (feature, line, vertices), settings = link, self._settings
        tolerance = line.exported_tolerance
        is_restated = settings.corridor or settings.line_tolerance is not None
        if tolerance is None or is_restated or len(line.vertices) == 2:
            return None
        if not self.layout.can_fly_whole(vertices, tolerance):
            return None
        self._passes.append(LinePasses([vertices], 0, 0))
        first, *via, last = line.vertices.tolist()
        target = Line(first, last, via=tuple(via), tolerance=tolerance)
        return LaidTargets([target], {feature: distances_along(vertices)[-1:]}, [])

    def _corridor(self, place: str, stated_width: float, spans: int) -> Corridor | None:
        """Return the corridor that a line is the centre of, or None if it is flown once."""
        width, spacing = stated_width or self._settings.corridor, self._settings.line_spacing
        if not width:
            return None
        if spacing is None:
            if not stated_width:
                remedy = f"{mention('line_spacing')}, or {mention('camera_model')}"
                raise InputError(f"{mention('corridor')} needs {remedy}", field="corridor")
            advice = f"{mention('line_spacing')} covers its width of {distance(width)}."
            notify(f"{place}: only the centre line of this corridor is a target. {advice}")
            return None
        self._count(place, 0, max(width / spacing, 1) * spans)
        return Corridor(width, spacing)

    def _count(self, place: str, pieces: int, spans: float) -> None:
        """Count more pieces, or more spans of corridors' passes, and refuse too many of either."""
        self._piece_count += pieces
        self._span_count += spans
        if max(self._piece_count, self._span_count) > MAX_LINES:
            noun = "corridor" if spans else "line"
            raise InputError(
                f"{place}: this {noun} makes more than the limit of {MAX_LINES:,} lines"
            )

    def _targets(self, pieces: list[Polyline], chain: list[Link]) -> list[Line]:
        """Return the pieces in (lat, lon). A vertex that is the file's keeps its very digits."""
        stated = np.vstack([link.drawn.vertices for link in chain])
        points = self._projection.to_plane(stated) @ (1, 1j)
        known = dict(zip(points.tolist(), stated.tolist(), strict=True))
        vertices = np.concatenate(pieces)
        computed = self._projection.to_latlon(as_rows(vertices)).tolist()
        latlon = (
            known.get(key, place) for key, place in zip(vertices.tolist(), computed, strict=True)
        )
        targets = []
        for piece in pieces:
            first, *via, last = islice(latlon, len(piece))
            tolerance = max(self._tolerance, self.layout.deepest_cut(piece)) if via else None
            targets.append(Line(first, last, via=tuple(via), tolerance=tolerance))
        return targets

    def _area(self, corridor: Corridor, centre: Polyline, lines: range) -> Area:
        polygon = corridor.outline(centre)
        outline, *holes = (
            tuple(map(tuple, self._projection.to_latlon(ring.coords[:-1]).tolist()))
            for ring in (polygon.exterior, *polygon.interiors)
        )
        return Area(outline, tuple(lines), corridor.spacing, tuple(holes))


def _corridor_words(corridor: Corridor) -> str:
    """Return words such as "80 m wide in 2 passes, 41 m apart"."""
    if corridor.pass_count == 1:
        return f"{distance(corridor.width)} wide in 1 pass"
    gap = distance(corridor.offsets[1] - corridor.offsets[0])
    return f"{distance(corridor.width)} wide in {corridor.pass_count:,} passes, {gap} apart"

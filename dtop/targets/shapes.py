"""The targets of a problem in the plane, of all kinds together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats, Indices, Objects, Selection
from dtop.targets.centreline import Centreline
from dtop.targets.disc import Discs
from dtop.targets.kind import OverHills, TargetKind
from dtop.targets.level_point import LevelPoints
from dtop.targets.line import Lines
from dtop.targets.outlines import Marks, Outlines
from dtop.targets.passes import Passes
from dtop.targets.point import Points

if TYPE_CHECKING:
    from dtop.world.zones import Zones

# A target is of the last of these that recognises it.
KINDS: tuple[type[TargetKind], ...] = (Points, Discs, Lines, LevelPoints)
NO_POSES = np.zeros((0, 5))

Table = TypeVar("Table", Marks, Passes)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Targets of any kinds. Arrays have a row for each target, and those returned are new.

    Each question goes to the kinds that are present, and their answers are put in the targets'
    order. `TargetKind` says what each one means.
    """

    ends: Floats  # (n, 2, 2): the two ends of a line, or any other target's centre twice
    radii: Floats  # the sensing radius; 0 unless the target is collected in passing
    kinds: Indices  # into `KINDS`
    centrelines: Objects  # a `Centreline` for a line that bends or continues another, or else None
    wings_level: float  # seconds of straight flight before the photo of a point; 0 for none

    @classmethod
    def of(
        cls,
        ends: Floats,
        radii: Floats | None,
        centrelines: Sequence[Centreline | None] | Objects | None = None,
        wings_level: float = 0,
    ) -> Self:
        """Return these targets, each with its kind. None stands for no radius, or no centreline.

        A target that is not collected in passing, such as a line, gets the radius 0.
        """
        radii = np.zeros(len(ends)) if radii is None else radii
        lines = (
            np.empty(len(ends), object) if centrelines is None else np.array(centrelines, object)
        )
        shapes = cls(ends, radii, np.zeros(len(ends), np.intc), lines, wings_level)
        for index, kind in enumerate(KINDS):
            shapes.kinds[kind.recognise(ends, radii, wings_level)] = index
        return replace(shapes, radii=radii * shapes.collected_in_passing)

    def at(self, targets: Selection) -> "Shapes":
        """Return just these targets, numbered from 0 in this order."""
        ends, radii, kinds = self.ends[targets], self.radii[targets], self.kinds[targets]
        return Shapes(ends, radii, kinds, self.centrelines[targets], self.wings_level)

    def without_radii(self) -> "Shapes":
        """Return the same targets, with each disc shrunk to its centre."""
        return Shapes.of(self.ends, None, self.centrelines, self.wings_level)

    def vertices(self, target: int) -> Floats:
        """Return the (x, y) rows of a line from its first end to its last, or a centre twice."""
        line: Centreline | None = self.centrelines[target]
        return line.rows if line else self.ends[target]

    def kind(self, target: int) -> type[TargetKind]:
        return KINDS[int(self.kinds[target])]

    @cached_property
    def by_kind(self) -> list[TargetKind]:
        """Return the targets of each kind that is present."""
        present = []
        for index, kind in enumerate(KINDS):
            if len(targets := np.flatnonzero(self.kinds == index).astype(np.intc)):
                # Most problems have one kind, and then nothing needs to be copied.
                shapes = self if len(targets) == len(self.kinds) else self.at(targets)
                figures = shapes.ends, shapes.radii, shapes.centrelines, self.wings_level
                present.append(kind(targets, *figures))
        return present

    @property
    def noun(self) -> str:
        """Return the word that all these targets share, or else "target"."""
        nouns = {kind.noun for kind in self.by_kind}
        return nouns.pop() if len(nouns) == 1 else TargetKind.noun

    @property
    def at_centres(self) -> Flags:
        """Return which targets are visited by a single pose at their centre."""
        return self._where(lambda kind: kind.is_at_centre)

    @property
    def have_tracks(self) -> Flags:
        """Return which targets are flown along, from an entry to an exit."""
        return self._where(lambda kind: kind.has_track)

    @property
    def any_has_track(self) -> bool:
        return any(kind.has_track for kind in self.by_kind)

    @property
    def collected_in_passing(self) -> Flags:
        """Return which targets any flight collects that comes within their radius."""
        return self._where(lambda kind: kind.is_collected_in_passing)

    @property
    def are_discs(self) -> Flags:
        """Return which targets are discs, for the algorithms that are made for those alone."""
        return self._where(lambda kind: kind is Discs)

    @property
    def are_lines(self) -> Flags:
        """Return which targets are lines. What holds for any track should use `have_tracks`."""
        return self._where(lambda kind: kind.is_line)

    @property
    def are_passed_level(self) -> Flags:
        """Return which targets are points with a straight track over them."""
        return self._where(lambda kind: kind.has_track and not kind.is_line)

    @property
    def centres(self) -> Floats:
        """Return the (x, y) of each target. For a line, that is halfway along it."""
        centres = self.ends[:, 0] + (self.ends[:, 1] - self.ends[:, 0]) / 2
        for target in self.bent:
            centres[target] = self.centrelines[target].middle
        return centres

    @cached_property
    def bent(self) -> list[int]:
        """Return the lines that have corners."""
        lines = np.flatnonzero(self.centrelines).tolist() if self.any_has_track else []
        return [line for line in lines if len(self.centrelines[line].vertices) > 2]

    @property
    def cuts(self) -> Floats:
        """Return how far each line's track may be from its vertices' polyline, and else 0."""
        cuts = np.zeros(len(self.kinds))
        cuts[self.bent] = [self.centrelines[line].cut for line in self.bent]
        return cuts

    @property
    def inner_poses(self) -> Indices:
        """Return the most poses that the pass through each target has before its exit."""
        counts = 2 * self.have_tracks.astype(np.intc)
        for line in np.flatnonzero(self.centrelines).tolist() if self.any_has_track else []:
            counts[line] = self.centrelines[line].most_poses
        return counts

    def passes(self, aircraft: Aircraft, offered: Floats = NO_POSES) -> Passes:
        """Return the ways through the targets, sorted by target.

        `offered` has rows of (target, x, y, heading, width) to try. With none, the only passes are
        those that a target's geometry fixes.
        """
        kinds, parts = self.kinds[offered[:, 0].astype(int)], [Passes.at(NO_POSES)]
        for kind in self.by_kind:
            parts.append(kind.passes(aircraft, offered[kinds == KINDS.index(type(kind))]))
        return _merged(parts)

    def flown(self, aircraft: Aircraft, visits: Floats) -> Passes:
        """Return how each target is flown, if a route collects it at this (x, y, heading)."""
        parts = [kind.flown(aircraft, visits[kind.targets]) for kind in self.by_kind]
        return parts[0] if len(parts) == 1 else _merged([Passes.at(NO_POSES), *parts])

    def misses(self, aircraft: Aircraft, visits: Floats) -> Floats:
        """Return how far each (x, y, heading) is from collecting its target. See `reaches`."""
        return self._gather(lambda kind: kind.misses(aircraft, visits[kind.targets]))

    def reaches(self) -> Floats:
        """Return the greatest miss that still collects each target, with room for rounding."""
        return self._gather(lambda kind: kind.reaches())

    def least_flights(self, aircraft: Aircraft, over_hills: OverHills = None) -> Floats:
        """Return a lower bound on the length of any route through each target, without service."""
        return self._gather(lambda kind: kind.least_flights(aircraft, over_hills))

    def closed_by(self, zones: "Zones") -> Flags:
        """Return which targets the zones leave no way to collect."""
        return self._gather(lambda kind: kind.closed_by(zones)).astype(bool)

    def outlines(self) -> Outlines:
        """Return the marks that show the targets, sorted by target."""
        drawn = [kind.outlines() for kind in self.by_kind]
        if len(drawn) == 1:
            return drawn[0]
        return Outlines(*map(_merged, zip(Outlines(), *drawn, strict=True)))

    @property
    def outline(self) -> Floats:
        """Return rows of (x, y) whose convex hull holds every target."""
        dots, circles, segments = self.outlines()
        square = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        boxes = circles.ends[:, :1] + circles.radii[:, None, None] * square
        return np.vstack([dots.ends[:, 0], segments.ends.reshape(-1, 2), boxes.reshape(-1, 2)])

    def meetings(self, distances: Floats, *, surely: bool = False) -> tuple[Indices, Indices]:
        """Return the pairs of a target with no track and a line whose track may come near it.

        `distances` says for each target how near its centre the track must come. With `surely`,
        it does so however the corners are rounded. The result has the first targets of all pairs,
        and then the second ones.
        """
        targets = np.flatnonzero(~self.have_tracks)
        if not (len(targets) and self.any_has_track):
            return np.zeros(0, np.intc), np.zeros(0, np.intc)
        import shapely  # It is slow to load, and most problems never need it.

        lines, ends, _ = self.outlines().segments
        spans = np.asarray(shapely.linestrings(ends))
        centres = np.asarray(shapely.points(self.ends[targets, 0]))
        leeways = (-1 if surely else 1) * self.cuts[lines]
        limits = distances[targets]
        near, met = shapely.STRtree(spans).query(centres, "dwithin", limits + max(leeways.max(), 0))
        is_met = shapely.distance(centres[near], spans[met]) <= limits[near] + leeways[met]
        pairs = np.unique(np.array([targets[near], lines[met]], np.intc)[:, is_met], axis=1)
        return pairs[0], pairs[1]

    def _where(self, holds: Callable[[type[TargetKind]], bool]) -> Flags:
        """Return which targets are of a kind for which this holds."""
        return np.array([holds(kind) for kind in KINDS]).take(self.kinds)

    def _gather(self, ask: Callable[[TargetKind], Floats | Flags]) -> Floats:
        """Ask each kind for a value for each of its targets, and return all values in order."""
        values = np.empty(len(self.kinds))
        for kind in self.by_kind:
            values[kind.targets] = ask(kind)
        return values


def _merged(parts: Sequence[Table]) -> Table:
    """Return the rows of all parts, sorted stably by their first column, which is the target."""
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return type(parts[0])(*(column[order] for column in columns))

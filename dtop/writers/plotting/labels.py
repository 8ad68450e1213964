"""Texts beside their points, where they cover no track, no target and no other text."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from dtop.base.arrays import Floats

# All lengths on paper are in points, of which an inch has 72.
# A label tries these directions from its point, in this order.
SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
LEADS = (0, 7, 14)  # points by which a label may stand off; it then gets a leader line
TRACK_ROOM = 1.5  # points kept free to each side of a line
TEXT_ROOM = 1.5  # points kept free round a label
LARGEST_GRID = 4000  # squares of one point along each side, which bounds the memory
TEXT_STYLE: dict[str, Any] = {"ha": "center", "va": "center_baseline", "parse_math": False}
GROUND_SHARE = 0.6  # of a text's width, that its ground must have; a text is far wider than high
BACKING = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
LEAD_STYLE = {"arrowstyle": "-", "color": "0.35", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 1}


class Label(NamedTuple):
    """A text to draw, with the places that it may stand by and its looks."""

    text: str
    points: Floats  # it may stand by any of these, the first if it can
    gap: float  # points between it and its point, such as the radius of a dot
    font: dict[str, Any]  # `FontProperties`' keywords
    style: dict[str, Any]  # `Text`'s keywords
    may_stand_off: bool = True
    # A centre and a width in the plane. If the text fits there, it lies on what is drawn.
    ground: tuple[Floats, float] | None = None


class LabelSpace:
    """A grid over a drawing, which records the squares that a new label must not cover."""

    def __init__(self, ax: Axes) -> None:
        ax.figure.figure.draw_without_rendering()
        self._ax, self._scale = ax, 72 / ax.figure.dpi
        frame = ax.get_window_extent()
        self._corner, size = frame.min, (np.array(frame.size) * self._scale).clip(1, LARGEST_GRID)
        self._taken = np.zeros(size.astype(int), bool)
        for artist in (*ax.texts, *ax.artists):
            low, high = (artist.get_window_extent().get_points() - self._corner) * self._scale
            if np.isfinite([low, high]).all():
                # What is drawn already, such as the scale bar, keeps 4 points clear.
                self._take(low - 4, high + 4)

    def take_line(self, points: Floats) -> None:
        """Keep labels off the line through these points of the plane."""
        corners = self._on_paper(points)
        along = np.r_[0, np.hypot(*np.diff(corners, axis=0).T).cumsum()]
        # There is a sample for each point on paper, up to a million.
        steps = np.linspace(0, along[-1], int(min(along[-1], 1e6)) + 2)
        samples = np.column_stack([np.interp(steps, along, axis) for axis in corners.T])
        self._take_discs(samples, TRACK_ROOM)

    def take_dots(self, points: Floats, radii: Floats | float) -> None:
        """Keep labels off dots at these points of the plane. Their radii are in points."""
        radii = np.broadcast_to(np.round(radii), len(points))
        for radius in np.unique(radii):
            self._take_discs(self._on_paper(points[radii == radius]), radius)

    def draw(self, label: Label) -> None:
        """Draw the label at the first free place, or leave it out if it fits nowhere.

        The place is then taken, so earlier labels have the first choice.
        """
        font = FontProperties(**label.font)
        with warnings.catch_warnings(action="ignore"):  # `font_families` reports missing glyphs.
            width = text_to_path.get_text_width_height_descent(label.text, font, ismath=False)[0]
        # The width gets 6% to spare, and a box round the text adds 4 points.
        size = np.array([1.06 * width, font.get_size_in_points()])
        if "bbox" in label.style:
            size += 4
        if label.ground and self._lay_on_ground(label, font, size):
            return
        for point, offset, lead in self._candidates(label, size):
            centre = self._on_paper(point) + offset
            low, high = centre - size / 2, centre + size / 2
            if self._is_free(low, high):
                self._take(low - TEXT_ROOM, high + TEXT_ROOM)
                self._annotate(label, font, point, offset, size if lead else None)
                return

    def _lay_on_ground(self, label: Label, font: FontProperties, size: Floats) -> bool:
        """Draw the label on its ground if that is wide enough, and return whether it was."""
        assert label.ground is not None
        point, width = label.ground
        centre, beside = self._on_paper(point + np.array([(0, 0), (width, 0)]))
        if beside[0] - centre[0] < GROUND_SHARE * size[0]:
            return False
        self._take(centre - size / 2 - TEXT_ROOM, centre + size / 2 + TEXT_ROOM)
        backed = label._replace(style={"bbox": BACKING, **label.style})
        self._annotate(backed, font, point, np.zeros(2), None)
        return True

    def _candidates(self, label: Label, size: Floats) -> Iterator[tuple[Floats, Floats, float]]:
        """Yield the places to try, best first: a point, the label's offset, and the lead."""
        for lead in LEADS if label.may_stand_off else LEADS[:1]:
            for point in label.points:
                for side in np.array(SIDES):
                    yield point, side * (size / 2 + (label.gap + lead) / np.hypot(*side) + 1), lead

    def _annotate(
        self, label: Label, font: FontProperties, point: Floats, offset: Floats, size: Floats | None
    ) -> None:
        """Draw the label at this offset, with a line back to its point if `size` is given."""
        where: dict[str, Any] = {"textcoords": "offset points", "in_layout": False}
        style = {"fontproperties": font, "zorder": 6, **TEXT_STYLE, **label.style}
        self._ax.annotate(label.text, tuple(point), tuple(offset), **where, **style)
        if size is not None:
            end = offset - np.sign(offset) * size / 2
            line = dict(LEAD_STYLE)
            self._ax.annotate("", tuple(point), tuple(end), arrowprops=line, zorder=2, **where)
            # Twelve samples along the leader line keep later labels off it.
            for share in np.linspace(0, 1, 12):
                on_leader = self._on_paper(point) + share * end
                self._take(on_leader, on_leader)

    def _on_paper(self, points: Floats) -> Floats:
        """Return points of the plane in points on paper, from the axes' lower left corner."""
        return np.asarray((self._ax.transData.transform(points) - self._corner) * self._scale)

    def _is_free(self, low: Floats, high: Floats) -> bool:
        """Return whether the box between two corners is within the axes, and covers nothing."""
        is_inside = (low >= 0).all() and (high < self._taken.shape).all()
        return bool(is_inside and not self._taken[_box(low, high)].any())

    def _take(self, low: Floats, high: Floats) -> None:
        """Mark the box between two corners as taken."""
        self._taken[_box(low.clip(0), high.clip(0))] = True

    def _take_discs(self, centres: Floats, radius: float) -> None:
        """Mark the squares within `radius` of each centre on paper as taken."""
        steps = np.arange(-radius, radius + 0.1)
        offsets = np.array([(x, y) for x in steps for y in steps if x * x + y * y <= radius**2 + 1])
        cells = np.unique(centres.round(0), axis=0)[:, None] + offsets
        cells = cells[((cells >= 0) & (cells < self._taken.shape)).all(axis=2)].astype(int)
        self._taken[cells[:, 0], cells[:, 1]] = True


def _box(low: Floats, high: Floats) -> tuple[slice, slice]:
    """Return the slices of the grid that the box between two corners touches."""
    return slice(int(low[0]), int(high[0]) + 1), slice(int(low[1]), int(high[1]) + 1)

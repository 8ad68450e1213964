"""Names beside their targets, where they fit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from dtop.base.arrays import Floats
from dtop.base.wording import printable

MOST_TRIED = 200
LONGEST_NAME = 28
CORNERS = ((1, 1), (-1, 1), (1, -1), (-1, -1))


def draw_names(ax: Axes, names: Sequence[str], points: Floats, sizes: Floats) -> None:
    """Earlier names go first. One that would cover another, or a target, is left out.

    Each takes the side that the tracks cross least.
    """
    if not any(names):
        return
    ax.figure.figure.draw_without_rendering()
    dots, frame = ax.transData.transform(points), ax.get_window_extent()
    tracks = ax.transData.transform(np.vstack([line.get_xydata() for line in ax.lines]))
    taken: list[Bbox] = []
    for name, point, size in zip(names[:MOST_TRIED], points, sizes, strict=False):
        text = printable(name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…")
        offset = 1 + size**0.5 * 0.4
        label = ax.annotate(
            text,
            tuple(point),
            xytext=(0, 0),
            textcoords="offset points",
            fontsize=7,
            color="0.2",
            parse_math=False,
            in_layout=False,
        )
        fitting: list[tuple[int, int, tuple[int, int]]] = []
        for corner in CORNERS:
            box = _place(label, corner, offset)
            inside = frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
            if inside and not box.count_overlaps(taken) and not box.count_contains(dots):
                fitting.append((box.count_contains(tracks), len(fitting), corner))
        if fitting:
            taken.append(_place(label, min(fitting)[-1], offset).padded(1))
        else:
            label.remove()


def _place(label: Annotation, corner: tuple[int, int], offset: float) -> Bbox:
    east, north = corner
    label.set_position((east * offset, north * offset))
    label.set(ha="left" if east > 0 else "right", va="bottom" if north > 0 else "top")
    return label.get_window_extent()

"""Joins the lines of a map that continue each other, as a road's segments do."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dtop.aircraft.corners import Polyline, as_rows
from dtop.base.arrays import Floats
from dtop.graphs.joints import joints_of
from dtop.readers.surveys.figures import DrawnLine, Figure
from dtop.targets.simplification import distances_along
from dtop.world.projection import Projection

SAMPLES_PER_PIECE = 40  # More share a piece among its features more exactly.


class Link(NamedTuple):
    """One line of a map, in the plane."""

    feature: int
    drawn: DrawnLine
    vertices: Polyline  # in the direction of its chain


def chains_of(
    figures: Mapping[int, Figure], projection: Projection, can_round: Callable[[Polyline], bool]
) -> Iterator[list[Link]]:
    """Yield the runs of lines that meet end to end, at corners for which `can_round` holds.

    Lines of different widths stay apart, and so do those that dtop exported.
    """
    drawn = [(index, line) for index, figure in figures.items() for line in figure.lines]
    points = projection.to_plane(np.vstack([line.vertices for _, line in drawn])) @ (1, 1j)
    lines = np.split(points, np.cumsum([len(line.vertices) for _, line in drawn])[:-1])
    ends = np.array([as_rows(line[[0, -1]]) for line in lines])
    joints = joints_of(ends)
    is_kept = (joints.ends == ends).all(axis=(1, 2))
    links = [
        Link(*source, line if is_forward else line[::-1])
        for source, line, is_forward in zip(drawn, lines, is_kept, strict=True)
    ]

    def continues(earlier: Link, later: Link) -> bool:
        is_exported = {earlier.drawn.exported_tolerance, later.drawn.exported_tolerance} != {None}
        corner = np.append(earlier.vertices[-2:], later.vertices[1])
        return earlier.drawn.width == later.drawn.width and not is_exported and can_round(corner)

    pairs = joints.inner_pairs.tolist()
    successors = {line: later for line, later in pairs if continues(links[line], links[later])}
    for line in sorted(set(range(len(links))) - set(successors.values())):
        chain = [line]
        while chain[-1] in successors:
            chain.append(successors[chain[-1]])
        if len(chain) == 1:
            yield [Link(*drawn[line], lines[line])]
        else:
            yield [links[i] for i in chain]


def vertices_of(chain: list[Link]) -> Polyline:
    """Return the chain as one line."""
    return np.concatenate([chain[0].vertices, *(link.vertices[1:] for link in chain[1:])])


def lengths_by_feature(chain: list[Link], pieces: list[Polyline]) -> dict[int, Floats]:
    """Return for each feature of the chain the metres of each piece that lie along it.

    One that the zones have left with none goes to the nearest piece, so that it is still a target.
    """
    lengths = np.array([distances_along(piece)[-1] for piece in pieces])
    features = np.array([link.feature for link in chain])
    if (features == features[0]).all():
        return {chain[0].feature: lengths}
    import shapely

    links, shapes = (
        np.array([shapely.LineString(as_rows(line)) for line in lines])
        for lines in ([link.vertices for link in chain], pieces)
    )
    shares = (np.arange(SAMPLES_PER_PIECE) + 0.5) / SAMPLES_PER_PIECE
    samples = shapely.line_interpolate_point(shapes[:, None], shares, normalized=True)
    nearest = features[shapely.STRtree(links).nearest(samples.ravel())].reshape(samples.shape)
    by_feature = {}
    for feature in dict.fromkeys(features.tolist()):
        by_feature[feature] = lengths * (nearest == feature).mean(axis=1)
        if not by_feature[feature].any():
            link = links[(features == feature).argmax()]
            by_feature[feature][shapely.distance(shapes, link).argmin()] = link.length
    return by_feature

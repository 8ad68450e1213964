"""Rows that every plan keeps, and the search for those that a solution breaks."""

from itertools import pairwise

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Indices
from dtop.search.arcs._forms import Form
from dtop.search.arcs._overlong import OverlongSets
from dtop.search.arcs._separation import Separator
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Links, Solution
from dtop.search.graph import Column

LEAST_VIOLATION = 0.02
SMALL_SET = 6  # targets; up to this, the arcs inside a set are fewer than those that cross it
MOST_CUTS = 100
RANGE_SCALE = 4.0
LEAST_EXCESS = 0.005  # budgets
POSE_CREEP, RANGE_CREEP, BANDS, BARRED, POSE_VIOLATION = 0, 1, 3, 0.2, 0.1
USE = {"blossom": 10, "range": 1, "pose": 10}


def subtour(network: ArcNetwork, targets: Indices, anchor: int) -> Form:
    """A route that visits the anchor enters any set round it, and leaves it again."""
    poses = network.poses_at(targets)
    if len(targets) > SMALL_SET:
        return Form([(poses, 1, 0)], [anchor], [-2], lower=0, around=targets)
    others = targets[targets != anchor].tolist()
    return Form([(poses, 0, 1)], others, [-1] * len(others), upper=0, around=targets)


def pose_subtour(network: ArcNetwork, poses: Indices, anchor: int) -> Form:
    """Likewise for a set of poses that has all of the anchor's.

    A folded arc stands for both directions, so it has the mean of the cut and its mirror image.
    """
    return Form([(poses, 0.5, 0), (network.mirror[poses], 0.5, 0)], [anchor], [-2], lower=0)


def blossom(network: ArcNetwork, handle: Indices, teeth: Indices) -> Form:
    """Routes cross a set an even number of times. So if all of an odd number of links out of it
    are flown, then so is another."""
    terms = [(network.poses_at(tooth), 0, -2) for tooth in teeth]
    return Form([(network.poses_at(handle), 1, 0), *terms], lower=1 - len(teeth))


def in_range(network: ArcNetwork, kind: int, targets: Indices) -> Form:
    """Each stretch of a route inside a set fits in a budget, with the ways there and back."""
    poses = network.poses_at(targets)
    return Form([(poses[network.kind[poses] == kind], RANGE_SCALE, 0)], upper=0, is_range=True)


def not_flown(network: ArcNetwork, route: Column) -> Form:
    """No vehicle of the kind flies just these targets in this order, or in its reverse.

    A route to one target alone has two links to the depot, so each link between targets must
    weigh more than the two that its absence can add.
    """
    kind, visits = route

    def link(one: int, other: int, weight: int) -> tuple[Indices, int, int]:
        return np.append(*(network.poses_of_site(kind, t) for t in (one, other))), 0, weight

    depot_links = [link(end, network.targets, 1) for end in {visits[0], visits[-1]}]
    return Form(
        [*depot_links, *(link(*leg, 3) for leg in pairwise(visits))], upper=3 * len(visits) - 2
    )


class Cuts:
    def __init__(self, network: ArcNetwork, limits: Limits) -> None:
        self._network, self._separator = network, Separator(limits)
        self._overlong = OverlongSets(network, limits)
        self._round_trips = [graph.round_trips for graph in network.instance.graphs]
        self._each_its_own = np.arange(network.targets + 1, dtype=np.intc)
        # For sets of poses: each target's are together, and the depots share the last node.
        self._first_node = network.first_at_place[: network.targets + 1]
        nodes = np.minimum(np.argsort(network.poses_by_place), self._first_node[-1])
        self._node_of = nodes.astype(np.intc)

    @property
    def work(self) -> int:
        return (self._separator.work + self._overlong.work) // 2

    def violated_by(self, solution: Solution) -> list[Form]:
        cuts = self.subtours(solution)
        if USE["range"]:
            cuts += self.ranges(solution)
        if len(cuts) < USE["blossom"]:
            cuts += self.blossoms(solution)
        if len(cuts) < USE["pose"] and self._first_node[-1] > self._network.targets:
            cuts += self.pose_subtours(solution)
        return cuts

    def subtours(self, solution: Solution) -> list[Form]:
        links = solution.links if solution.is_whole else solution.spread_links
        needs = 2 * solution.visits[: self._network.targets]
        found = self._separator.subtours(links, self._each_its_own, needs, LEAST_VIOLATION, True)
        found.sort(key=lambda cut: -cut[0])
        return [subtour(self._network, targets, anchor) for _, anchor, targets in found[:MOST_CUTS]]

    def pose_subtours(self, solution: Solution) -> list[Form]:
        network, arcs, node_of = self._network, solution.arcs, self._node_of
        flows = solution.flows
        if POSE_CREEP:
            arcs, flows = solution.offered, solution.spread
        tails, heads = (node_of[np.append(e, network.mirror[e])] for e in (arcs.tails, arcs.heads))
        links = Links.summed(tails, heads, np.tile(flows / 2, 2))
        needs = 2 * solution.visits[: network.targets]
        found = self._separator.subtours(links, self._first_node, needs, POSE_VIOLATION, False)
        found.sort(key=lambda cut: (-round(cut[0], 3), len(cut[2])))
        cuts, covered = [], np.zeros(len(node_of), bool)
        for _, anchor, nodes in found:
            if not covered[self._first_node[anchor] : self._first_node[anchor + 1]].all():
                cuts.append(pose_subtour(network, network.poses_by_place[nodes], anchor))
                covered[nodes] = True
        return cuts

    def blossoms(self, solution: Solution) -> list[Form]:
        links = solution.links
        found = self._separator.blossoms(links, self._network.targets, LEAST_VIOLATION)
        found.sort(key=lambda cut: (-round(cut[0], 3), len(cut[1])))
        ends = np.column_stack([links.ones, links.others])
        once = {teeth.tobytes(): (handle, teeth) for _, handle, teeth in reversed(found[:20])}
        return [blossom(self._network, handle, ends[teeth]) for handle, teeth in once.values()]

    def ranges(self, solution: Solution) -> list[Form]:
        network, overlong, cuts = self._network, self._overlong, []
        for kind in range(network.kinds):
            own = network.kind[solution.offered.tails] == kind
            flows = solution.offered_flows[own]
            overlong.load(
                solution.offered.chosen(own), solution.spread[own] if RANGE_CREEP else flows
            )
            for _ in range(BANDS):
                sets = [
                    part for part in overlong.parts() if overlong.excess(part, flows) > LEAST_EXCESS
                ]
                if not sets:
                    break
                for targets in sets:
                    cuts.append(in_range(network, kind, targets))
                    nearest = targets[np.argsort(self._round_trips[kind][targets], kind="stable")]
                    overlong.bar(nearest[: 1 + int(BARRED * len(targets))])
        return cuts

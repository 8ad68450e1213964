"""The graphs of all vehicle types, as the one network that the arc model is written on."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from dtop.base.arrays import Flags, Floats, Indices
from dtop.search.graph import Graph, Instance


class ArcNetwork:
    """The poses of all vehicle types in one numbering, with what each belongs to.

    A *place* is a target, or a vehicle type's depot: its start as a tail, and its end as a head. A
    *node* is the same, except that all depots are one. A *site* is a place in the graph of one
    vehicle type. Poses are numbered through all sites, and a depot has one. Lengths are shares of
    the vehicle type's budget.

    Where routes can be flown backwards, an arc and its mirror image are one *folded* arc. That
    halves the model, and spares the search each plan's twin. A folded arc is as short as the
    shorter of the two, so no route that fits is lost.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, graphs = instance, instance.graphs
        self.targets, self.vehicle_types = len(instance.scores), len(graphs)
        self.places = self.targets + self.vehicle_types
        self.is_team = len(instance.vehicle_types) > 1
        sizes = np.concatenate([[*np.diff(graph.first_pose), 1] for graph in graphs])
        self.first_pose: Indices = np.append(0, sizes.cumsum()).astype(np.intc)  # by site
        self.offsets = self.first_pose[:: self.targets + 1]  # by vehicle type: its first pose
        self._first_sites = np.arange(self.vehicle_types, dtype=np.intc) * (self.targets + 1)
        self.folded: Flags = np.array([graph.mirror is not None for graph in graphs])

        # The rest are by pose.
        self.site: Indices = np.arange(len(sizes), dtype=np.intc).repeat(sizes)
        self.vehicle_type, self.node = np.divmod(self.site, self.targets + 1)
        self.place = np.where(self.node == self.targets, self.node + self.vehicle_type, self.node)
        mirrors = [self.offsets[index] + _mirror(graph) for index, graph in enumerate(graphs)]
        self.mirror: Indices = np.concatenate(mirrors).astype(np.intc)
        self.from_start, self.to_end = self._shares((g.from_start, g.to_end) for g in graphs)
        least_ways = ((graph.least_from_start, graph.least_to_end) for graph in graphs)
        self.least_from_start, self.least_to_end = self._shares(least_ways)
        self.balance_row, self.balance_sign = self._balances()
        self.balances = int(self.balance_row.max()) + 1

    def _shares(self, lengths: Iterable[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
        """Return, by pose, the ways from the start and to the end as shares of the budget.

        `lengths` has those two arrays for each vehicle type. A depot gets 0. A folded pose gets the
        shorter of its way out and its mirror image's way home.
        """
        by_type = zip(lengths, self.instance.graphs, strict=True)
        shares = [np.pad(ways, ((0, 0), (0, 1))) / graph.budget for ways, graph in by_type]
        outward, homeward = np.hstack(shares)
        folded = self.folded[self.vehicle_type]
        either = np.minimum(outward, homeward[self.mirror])
        return np.where(folded, either, outward), np.where(folded, either[self.mirror], homeward)

    def _balances(self) -> tuple[Indices, Floats]:
        """Return, by pose, its balance row and its sign there. A depot has the sign 0.

        The row says that as much leaves the pose as enters it. Mirror images share a row, with
        opposite signs.
        """
        poses = np.arange(len(self.site))
        signs = np.where(self.folded[self.vehicle_type], np.sign(self.mirror - poses), 1.0)
        signs[self.node == self.targets] = 0
        rows = np.cumsum(signs > 0) - 1
        return np.where(signs < 0, rows[self.mirror], rows).astype(np.intc), signs

    @cached_property
    def windows(self) -> Floats | None:
        """Return (opens, closes) by pose, as lengths, if there are any. A depot's mean nothing."""
        graphs = self.instance.graphs
        by_type = [graph.tight_windows(graph.windows.deadline) for graph in graphs if graph.windows]
        return np.vstack([np.pad(rows, ((0, 1), (0, 0))) for rows in by_type]) if by_type else None

    @cached_property
    def scores(self) -> Floats:
        """Return the score of each place, which is 0 for a depot."""
        return np.append(self.instance.scores, np.zeros(self.vehicle_types))

    @cached_property
    def visit_limits(self) -> Floats:
        """Return a row of the least visits to each place, and a row of the most.

        A depot's visits are its departures.
        """
        least = np.append(self.instance.required, np.zeros(self.vehicle_types))
        return np.array([least, np.append(self.instance.reachable, self.instance.vehicles)])

    def sites_at(self, targets: Indices) -> Indices:
        """Return the sites of these targets, for every vehicle type."""
        if self.vehicle_types == 1:
            return targets
        return np.add.outer(self._first_sites, targets).ravel()

    def sites_of(self, vehicle_type: int, nodes: Sequence[int] | Indices) -> Indices:
        """Return one vehicle type's sites for these nodes, which may include its depot."""
        sites: Indices = np.array(nodes, np.intc) + self._first_sites[vehicle_type]
        return sites


def _mirror(graph: Graph) -> Indices:
    """Return the opposite of each pose, and last of the depot. Unfolded, each is its own."""
    poses = len(graph.owner)
    return np.append(np.arange(poses) if graph.mirror is None else graph.mirror, poses)

"""How much work the arc model gets for each unit of column generation's: the *ratio*.

The stops on a route say roughly which of the two is the stronger. But a lattice favours labelling,
and clusters defeat it, so once each has had a trial, the one with the smaller gap gets more.
"""

import math

from dtop.search.graph import Instance

# The stops at which the two get equal shares of the trial. One vehicle's arc model is exact, and a
# team's lets routes borrow length from one another.
EVEN_STOPS_ALONE = 28
EVEN_STOPS_IN_TEAM = 36
STEEPNESS = 6  # the power of the stops by which the shares change
HOPELESS_STOPS = 1.5  # times the even stops; labelling gets nothing from there on
MANY_POSES = 1500  # past this, labelling's tables alone take longer than the arc model's root
HUGE_POSES = 3000  # past this, they take gigabytes and a proof is remote, so they wait
WORK_PER_ARC = 25  # work, to measure an arc and sort it into those tables
LP_WORK_PER_CUBED_POSE = 0.0005  # a second at 8,000 poses; less starts a hopeless LP sooner

HEAD_START = 100_000_000  # work of column generation on short routes; most proofs need no more
TRIAL = 150_000_000  # work of column generation, which by then has a bound if one is to come soon
# The share of the bound that is taken for the arc model's gap until its root is done. Less starts
# it sooner, and slows hard problems with short routes.
USUAL_ARC_GAP = 0.04
EVEN_GAPS = 2.0  # column generation's gap may be this many times wider, since it falls in leaps
GAP_POWER = 1.5  # higher backs the leader harder, and is slower to notice a change
# Both always get some work, which limits what a wrong guess can cost.
LEAST_RATIO = 0.05
MOST_RATIO = 20.0


def first_ratio(instance: Instance, stops: int) -> float:
    """Return the ratio for the trial, given the most `stops` on a route of the best plan.

    It is infinite if the routes are so long that labelling should get nothing.
    """
    even = EVEN_STOPS_ALONE if len(instance.vehicle_types) == 1 else EVEN_STOPS_IN_TEAM
    if stops >= HOPELESS_STOPS * even:
        return math.inf
    ratio = max(float((stops / even) ** STEEPNESS), LEAST_RATIO)
    return ratio * _size_penalty(MANY_POSES, instance)


def work_before_networks(instance: Instance) -> float:
    """Return the work that column generation is charged before it may build its arc tables.

    The other searches get their share of that first, and may make the tables needless.
    """
    return WORK_PER_ARC * instance.poses**2 * _size_penalty(HUGE_POSES, instance)


def work_before_lp(instance: Instance) -> float:
    """Return the work that local search does on a large problem before the arc model's first LP.

    That LP takes about as long to beat the Lagrangian bound, and its tables grow as a square.
    """
    return LP_WORK_PER_CUBED_POSE * instance.poses**3


def _size_penalty(poses: int, instance: Instance) -> float:
    """Return 1 for a graph of up to `poses` poses, and else the cube of its ratio to that."""
    return max(instance.poses / poses, 1) ** 3


def head_start(ratio: float) -> float:
    """Return the work that column generation does before the arc model gets any."""
    return HEAD_START * max(1 - ratio, 0) ** 2


def ratio_by_gaps(first: float, column_gap: float, arc_gap: float) -> float:
    """Return the ratio after the trial, which favours the relaxation with the smaller gap.

    `first` is the ratio of the trial. A gap is a bound less the best score.
    """
    ratio = (max(column_gap, 0) / max(EVEN_GAPS * arc_gap, 1e-100)) ** GAP_POWER
    return min(max(float(ratio), LEAST_RATIO), MOST_RATIO * max(first, 1))

"""Slow, plain answers to compare with. They share no code with the search."""

import cmath
import math
from functools import cache, lru_cache, reduce
from itertools import combinations, pairwise
from operator import or_
from types import SimpleNamespace

import numpy as np
import shapely
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

import dtop
from dtop.aircraft._flyer import Flyer
from dtop.graphs.detours import helper_poses
from dtop.problem import scene_of


def vehicle_settings(problem):
    fleet = problem.vehicles
    return [
        SimpleNamespace(
            **{k: getattr(problem, k, 0) if v is None else v for k, v in vars(setup).items()}
        )
        for setup in ([dtop.Vehicle()] * fleet if isinstance(fleet, int) else fleet)
    ]


def leg_table(problem, vehicle, poses):
    """Between all poses, round the zones if there are any."""
    setup = vehicle_settings(problem)[vehicle]
    flyer = Flyer(setup.turn_radius, *np.divide(problem.wind or (0, 0), setup.speed or 1))
    count, scene = len(poses), scene_of(problem)
    if problem.keep_out:
        poses = np.vstack([poses, helper_poses(scene.aircraft(vehicle), scene.zones, setup.budget)])
    pairs = poses.repeat(len(poses), axis=0), np.tile(poses, (len(poses), 1))
    legs = flyer.lengths(*pairs)
    if not problem.keep_out:
        return legs.reshape(count, count)
    area = shapely.union_all([shapely.Polygon(polygon) for polygon in problem.keep_out])
    shares = np.linspace(0, 1, 200 if setup.turn_radius else 2)
    tracks = [flyer.sample(*leg, shares * n)[:, :2] for *leg, n in zip(*pairs, legs, strict=True)]
    shapely.prepare(area)
    legs[shapely.dwithin(area, shapely.linestrings(np.array(tracks)), problem.clearance)] = np.inf
    graph = csgraph_from_dense(legs.reshape(len(poses), -1), null_value=np.inf)
    return shortest_path(graph)[:count, :count]


def ways_through(problem, setup, target, angles):
    """Each is a pose to arrive at, one to leave from, and the length between them."""
    if not isinstance(line := problem.targets[target], dtop.Line):
        return [((*line, angle), (*line, angle), 0) for angle in angles]
    ways, drift = [], complex(*(problem.wind or (0, 0))) / (setup.speed or 1)
    for first, last in ((line.a, line.b), (line.b, line.a)):
        span = complex(*last) - complex(*first)
        # The air distance t solves |span - drift * t| = t.
        length = max(
            np.roots(
                [
                    abs(drift) ** 2 - 1,
                    -2 * (span / drift).real * abs(drift) ** 2 if drift else 0,
                    abs(span) ** 2,
                ]
            ).real
        )
        nose = cmath.phase(span - drift * length)
        ways.append(((*first, nose), (*last, nose), length))
    shape = shapely.LineString([line.a, line.b])
    is_closed = any(
        shape.distance(shapely.Polygon(z)) <= problem.clearance for z in problem.keep_out
    )
    return [(a, b, math.inf if is_closed else length) for a, b, length in ways]


def pose_legs(problem, headings, vehicle, places=None):
    """The legs between all ways, each with the track at its end; those tracks; and the rows of each
    target, the start and the end. A target whose sensors the vehicle lacks has no leg to it.

    `places` gives more poses, by vehicle and target.
    """
    setup, count = vehicle_settings(problem)[vehicle], len(problem.targets)
    angles = [math.tau * i / headings for i in range(headings if setup.turn_radius else 1)]
    groups = [ways_through(problem, setup, target, angles) for target in range(count)]
    for target, poses in (places[vehicle] if places else {}).items():
        groups[target] += [(pose, pose, 0) for pose in poses]
    for point, fixed in ((setup.start, problem.start_heading), (setup.end, problem.end_heading)):
        if point is not dtop.ANYWHERE:
            groups.append(
                [((*point, a), (*point, a), 0) for a in (angles if fixed is None else [fixed])]
            )
    part = [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, groups)]))]
    arrivals, exits, lengths = zip(*(way for group in groups for way in group), strict=True)
    poses, rows = np.unique([*arrivals, *exits], axis=0, return_inverse=True)
    arriving, leaving = rows.reshape(2, -1)
    legs = leg_table(problem, vehicle, poses)[np.ix_(leaving, arriving)] + lengths
    for target, needs in enumerate(problem.needs or ()):
        if not set(needs) <= set(setup.carries or ()):
            legs[:, part[target]] = math.inf
    return legs, lengths, part


def route_lengths(problem, headings, vehicle=0, places=None):
    """The least length of each set of targets, as a bit mask, that fits the budget."""
    setup, count = vehicle_settings(problem)[vehicle], len(problem.targets)
    legs, _, part = pose_legs(problem, headings, vehicle, places)
    service = (
        np.zeros(count) if problem.service_times is None else setup.speed * problem.service_times
    )
    homeward = np.zeros(len(legs)) if setup.end is dtop.ANYWHERE else legs[:, part[-1]].min(axis=1)
    budget = setup.budget * (1 + 5e-10)
    layer = {(1 << t, t): legs[part[count], part[t]].min(axis=0) + service[t] for t in range(count)}
    best = {}
    while layer:
        longer = {}
        for (mask, last), lengths in layer.items():
            if lengths.min() > budget:
                continue
            whole = (lengths + homeward[part[last]]).min()
            if whole <= budget:
                best[mask] = min(whole, best.get(mask, math.inf))
            for target in range(count):
                if not mask >> target & 1:
                    key = (mask | 1 << target, target)
                    onward = (lengths[:, None] + legs[part[last], part[target]]).min(axis=0)
                    longer[key] = np.minimum(onward + service[target], longer.get(key, math.inf))
        layer = longer
    return best


def fewest_flights(problem, headings, places=None):
    """The count, and the targets that no flight reaches."""
    fleet = {repr(setup): vehicle for vehicle, setup in enumerate(vehicle_settings(problem))}
    masks = {m for v in fleet.values() for m in route_lengths(problem, headings, v, places)}
    return least_partition(masks, len(problem.targets))


def least_partition(masks, count):
    """None for the count, if those that can be visited cannot all be visited once."""
    everything = reduce(or_, masks, 0)
    lost = tuple(t for t in range(count) if not everything >> t & 1)
    covered = {0}
    for flights in range(count + 1):
        if everything in covered:
            return flights, lost
        covered |= {done | mask for done in covered for mask in masks if not done & mask}
    return None, lost


def best_score(problem, headings, places=None):
    """None if no plan visits the required targets."""
    covered, known = {0}, {}
    for vehicle, setup in enumerate(vehicle_settings(problem)):
        if repr(setup) not in known:
            known[repr(setup)] = list(route_lengths(problem, headings, vehicle, places))
        masks = known[repr(setup)]
        covered |= {done | mask for done in covered for mask in masks if not done & mask}
    required = sum(1 << target for target in problem.required)
    return max(
        (
            math.fsum(score for t, score in enumerate(problem.scores) if mask >> t & 1)
            for mask in covered
            if mask & required == required
        ),
        default=None,
    )


@lru_cache(maxsize=1)
def graph_routes(graph):
    """Every order of distinct targets that fits the budget."""
    first = graph.first_pose
    part = [slice(a, b) for a, b in pairwise(first)]
    legs = cache(graph.legs.between)
    found = []
    open_routes = [((t,), graph.from_start[poses]) for t, poses in enumerate(part)]
    while open_routes:
        route, lengths = open_routes.pop()
        whole = (lengths + graph.to_end[part[route[-1]]]).min()
        if whole > 1.001 * graph.budget:
            continue
        if whole <= graph.budget:
            found.append(route)
        open_routes += [
            ((*route, t), (lengths[:, None] + legs(route[-1], t)).min(axis=0))
            for t in range(len(part))
            if t not in route
        ]
    return found


def worth(prices, route):
    total = sum(prices.profits[t] for t in route)
    for row, weight in enumerate(prices.weights):
        total += weight * (sum(int(prices.members[t, row]) for t in route) // 2)
    if prices.connections is not None:
        total += sum(prices.connections[leg] for leg in pairwise(route))
    return total


def legal_worths(graph, prices):
    """The worth of each route that keeps to the allowed targets and connections."""
    return {
        route: worth(prices, route)
        for route in graph_routes(graph)
        if all(prices.allowed[t] for t in route)
        and (prices.connectable is None or all(prices.connectable[leg] for leg in pairwise(route)))
    }


def plans(routes, vehicles):
    """Every choice of routes that share no target."""
    for size in range(vehicles + 1):
        for plan in combinations(routes, size):
            if len({t for route in plan for t in route}) == sum(map(len, plan)):
                yield plan

"""Plans from lists of routes and from fractional solutions."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.search.columns._packing import Catalogue, Packer
from dtop.search.columns.auto import AutoWorker
from dtop.search.graph import Column, visited
from tests.generators import (
    context_of,
    generators,
    limits,
)
from tests.oracles import plans


@given(generators, st.sampled_from([8, 100, 200]))
def test_the_packer_finds_the_best_plan(rng, bits):
    targets = rng.choice(bits, 8, replace=False)
    vehicles = rng.integers(1, 3, rng.integers(1, 4)) + np.array([rng.integers(2)])
    sets = {
        tuple(sorted(rng.choice(targets, rng.integers(1, 5), replace=False))) for _ in range(12)
    }
    routes = [Column(int(rng.integers(len(vehicles))), visits) for visits in sorted(sets)]
    scores, duals = rng.integers(1, 20, bits) * 1.0, np.zeros(bits)
    duals[targets] = rng.integers(0, rng.choice([12, 40]), 8)
    required = set(routes[0].visits[: rng.integers(2)])
    worths = {route: (scores - duals)[list(route.visits)].sum() for route in routes}
    ceilings = np.zeros(len(vehicles))
    np.maximum.at(ceilings, [route.kind for route in routes], list(worths.values()))
    losses = {route: ceilings[route.kind] - worths[route] for route in routes}
    routes.sort(key=losses.get)
    masks = np.zeros((len(routes), (bits + 63) // 64), np.uint64)
    for i, route in enumerate(routes):
        for target in route.visits:
            masks[i, target // 64] |= np.uint64(1 << int(target % 64))

    def score(plan):
        visits, flying = visited(plan), np.bincount([r.kind for r in plan], minlength=len(vehicles))
        legal = len(visits) == len(set(visits)) and required <= set(visits)
        return scores[visits].sum() if legal and (flying <= vehicles).all() else -1

    by_visits = {route.visits: route for route in routes}
    best = max(score([by_visits[v] for v in plan]) for plan in plans(sets, min(vehicles.sum(), 8)))
    kinds = np.array([route.kind for route in routes], np.intc)
    catalogue = Catalogue(masks, np.array(sorted(losses.values())), kinds, scores, limits())
    settings = {"ceilings": ceilings, "bound": duals.sum() + vehicles @ ceilings, "step": 0.9}
    duals[list(required)] = np.inf
    for cutoff, parts in product((0.5, best - 0.5), (1, 2)):
        found = []
        for part in range(parts):
            packer = Packer(catalogue, duals)
            share = {"part": part, "parts": parts, "max_work": 10**9}
            packer.search(vehicles.tolist(), cutoff=cutoff, to_beat=0, **share, **settings)
            found += [score([routes[i] for i in packer.best])] if packer.best else []
        assert min(found) > 0
        assert max(found) == best


def test_sets_that_are_split_between_kinds_are_matched(problem):
    fleet = [dtop.Vehicle(budget=15), dtop.Vehicle(budget=16)]
    context = context_of(replace(problem, vehicles=fleet), 4)
    split = [Column(0, (0, 1)), Column(0, (2,)), Column(1, (1, 0))]
    AutoWorker(context, None, np.inf, None).round(SimpleNamespace(routes=split))
    assert sorted(context.incumbent.routes) == [Column(0, (2,)), Column(1, (1, 0))]

"""Local search with windows keeps them, and carries nothing over from one start to the next."""

import numpy as np
import pytest

import dtop
from dtop.search.local.kernels import kernel_for
from tests.generators import context_of

TARGETS = 12


def row_in_time_order():
    """Each target opens as a route along the row gets there, and closes before the next."""
    places = np.arange(1, TARGETS + 1)
    return dtop.Problem(
        np.column_stack([places, np.zeros(TARGETS)]),
        start=(0, 0),
        budget=3 * TARGETS,
        speed=1,
        turn_radius=0,
        time_windows=np.column_stack([places, places + 0.5]),
    )


@pytest.mark.parametrize("required", [False, True])
def test_the_targets_that_a_late_start_loses_are_offered_again(required):
    context = context_of(row_in_time_order(), 1)
    instance = context.instance
    search = kernel_for(instance.vehicle_graphs, 0, context.limits)
    search.set_profits(instance.scores, required=np.full(TARGETS, required))
    in_order = tuple(np.argsort(instance.graphs[0].windows.by_pose[:, 0]).tolist())
    for start in (in_order[::-1], ()):
        search.load([start])
        search.anneal(200_000, 1, 0.1)
        assert search.best_routes == [in_order]

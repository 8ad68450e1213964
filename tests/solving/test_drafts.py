"""Plans from before the graph is built."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given

import dtop
from dtop.base._limits import Halted
from dtop.solving import drafts
from tests.generators import OPTIONS, generators, scattered_problem, small_problem, with_options
from tests.proofs import assert_proves, few

LARGE = scattered_problem(700)


def stopped_before(name):
    return patch(f"dtop.solving.{name}", side_effect=Halted)


@few
@given(generators)
@pytest.mark.parametrize("coarse_grid", [1, 2])
def test_drafts_are_valid_and_leave_the_proof_alone(coarse_grid, rng):
    problem, headings = small_problem(rng, budget=(15, 30))
    problem = with_options(rng, problem, rng.choice(OPTIONS, 2))
    best = dtop.solve(problem, headings=headings)
    always = {"MANY_LEGS": 0, "SLOW_LEGS": 0, "FINE_GRID": 0, "COARSE_GRID": coarse_grid}
    with patch.multiple(drafts, **always):
        with stopped_before("grid.FleetGraphs"):
            draft = dtop.solve(problem, headings=headings, time_limit=600)
        expected = None if best.status == "infeasible" else best.score
        assert_proves(problem, headings, expected, time_limit=600)
    assert draft.score <= best.score + 1e-9 <= draft.bound + 2e-9


@pytest.mark.parametrize(
    ("stage", "radius", "headings"),
    [
        ("grid.FleetGraphs", None, 8),
        ("continuous.primal.FleetGraphs", None, "continuous"),
        ("discs.primal.DiscImprover._run_round", 0.2, 8),
    ],
)
def test_a_large_problem_has_a_plan_before_its_graph(stage, radius, headings):
    disc_bound = stopped_before("discs.relaxation.DiscRelaxation.refine")
    with stopped_before(stage), stopped_before("grid.exact_search"), disc_bound:
        result = dtop.solve(replace(LARGE, sensing_radius=radius), headings=headings)
    assert result.status == "time_limit"
    assert sum(len(route.targets) for route in result.routes) > 30


def test_a_fine_grid_is_first_searched_on_some_of_its_headings():
    problem = scattered_problem(60)
    with stopped_before("grid.FleetGraphs"):
        greedy = dtop.solve(problem, headings=72)
        coarse = dtop.solve(problem, headings=72, time_limit=600)
    assert 0 < greedy.score < coarse.score < coarse.bound


def test_the_graph_of_many_targets_needs_no_table_of_their_pairs():
    problem = scattered_problem(6000, budget=400)
    with stopped_before("grid.FleetGraphs"):
        greedy = dtop.solve(problem, headings=2)

    def has_passed_the_draft(progress):
        return progress.score > greedy.score

    memory = 6000**2 * 2
    result = dtop.solve(problem, headings=2, memory_limit=memory, progress=has_passed_the_draft)
    assert result.score > greedy.score > 0

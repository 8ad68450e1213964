"""Windows, deadlines, sensors and groups against brute force, with each exact search alone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.search.arcs import cuts
from dtop.search.pricing import tuning
from tests.generators import (
    OPTIONS,
    TERMS,
    generators,
    small_problem,
    some_options,
    tangled_problem,
    with_distances,
    with_lines,
    with_options,
    with_terms,
)
from tests.proofs import arcs_alone, few, fewer, without
from tests.timed_oracle import best_timed_score


def assert_proves(problem, headings, **keywords):
    result = dtop.solve(problem, headings=headings, **{"threads": 1, **keywords})
    if (expected := best_timed_score(problem, headings)) is None:
        assert (result.status, result.routes) == ("infeasible", ())
    else:
        assert result.status == "optimal"
        assert result.score == result.bound == pytest.approx(expected, rel=1e-12, abs=0)
    return result


def some_terms(rng):
    return [name for name in TERMS if rng.random() < 0.5] or ["windows"]


def timed_problem(rng, terms=None, options=()):
    """The tangled ones have short routes, so that more targets can be tried in every order."""
    if options or rng.random() < 0.5:
        problem, headings = small_problem(rng, (4, 6), (9, 20))
    else:
        problem, headings = tangled_problem(rng)
    if "lines" in options:
        problem = with_lines(rng, problem)
    problem = with_options(rng, problem, options)
    if "distances" in options:
        problem = with_distances(rng, problem)
    return with_terms(rng, problem, terms or some_terms(rng)), min(headings, 3)


@given(generators, st.sampled_from([1, 2]))
@pytest.mark.parametrize("method", ["auto", "paper"])
def test_the_whole_solver_matches_brute_force(method, rng, threads):
    assert_proves(*timed_problem(rng), method=method, threads=threads)


@fewer
@given(generators)
@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("search", [without, arcs_alone])
def test_each_search_alone_matches_brute_force_under_each_term(search, term, rng):
    with search():
        assert_proves(*timed_problem(rng, [term]))


@few
@given(generators)
@pytest.mark.parametrize("option", [*OPTIONS, "lines", "distances", "several"])
@pytest.mark.parametrize("search", [without, arcs_alone])
def test_each_search_alone_matches_brute_force_with_the_older_options(search, option, rng):
    options = [option]
    if option == "several":
        options = [*some_options(rng), "lines"]
    elif option == "distances":
        options += [name for name in ("required", "service", "anywhere") if rng.random() < 0.4]
    with search():
        assert_proves(*timed_problem(rng, options=options))


@fewer
@given(generators)
@pytest.mark.parametrize(
    "parts",
    [
        ("heuristics",),
        ("cuts",),
        ("listing", "plateau"),
        ("listing", "plateau", "narrowing", "cuts"),
    ],
    ids="-".join,
)
def test_each_part_of_column_generation_is_exact_with_windows(parts, rng):
    problem, headings = tangled_problem(rng)
    with without(*parts), pytest.MonkeyPatch.context() as patch:
        if rng.random() < 0.5:  # Every pass after the first then meets half-way.
            patch.setattr(tuning, "SWEEP_GROWTH", 0)
        assert_proves(with_terms(rng, problem, ["windows", *some_terms(rng)]), headings)


def test_cuts_against_late_paths_spare_the_arc_model_nodes(monkeypatch):
    def nodes():
        rngs = map(np.random.default_rng, range(25))
        problems = [
            with_terms(rng, small_problem(rng, (7, 7), (18, 24))[0], ["windows"]) for rng in rngs
        ]
        with arcs_alone():
            return sum(assert_proves(replace(p, turn_radius=0), 1).stats.nodes for p in problems)

    with_cuts = nodes()
    monkeypatch.setattr(cuts.Cuts, "late_paths", lambda *_: [])
    assert with_cuts < nodes()

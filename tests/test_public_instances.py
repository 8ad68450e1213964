"""A quick sample of the public instances. `benchmarks/public_sets.py` runs them all."""

import csv

import numpy as np
import pytest

import dtop
from benchmarks.public_sets import SUITES, conflicts
from benchmarks.reference import dubins_runs, oplib_runs, straight_runs
from benchmarks.surveys import DISC_INSTANCE, DISC_SCORES
from dtop.writers.saved_plan import document_of
from tests.proofs import arcs_alone


@pytest.mark.parametrize(("folder", "count"), [("chao", 387), ("dang", 82), ("op", 89)])
def test_every_file_reads(data, folder, count):
    problems = [dtop.read(path) for path in (data / folder).glob("*.txt")]
    assert len(problems) == count
    assert all(len(problem.targets) >= 19 and problem.budget > 0 for problem in problems)


def test_one_vehicle_files_end_at_their_second_point(data):
    problem = dtop.read(data / "op" / "chao_set_64_1_15.txt")
    assert (problem.start, problem.end, len(problem.targets)) == ((0, -7), (0, 7), 62)
    assert dtop.solve(problem).score == 96


def test_degenerate_legs(data):
    with (data / "dubins_cases.csv").open() as file:
        rows = [list(map(float, row[1:])) for row in list(csv.reader(file))[1:]]
    lengths = [dtop.dubins_length(row[:3], row[3:6], row[6]) for row in rows]
    assert lengths == pytest.approx([row[7] for row in rows], abs=1e-7)


@pytest.mark.parametrize(("name", "stride"), [("dubins", 23), ("paper", 13), ("straight", 17)])
def test_a_sample_agrees_with_the_tables(data, name, stride):
    suite = SUITES[name]
    for run in [run for run in suite.runs() if run.best_known < 1200][::stride]:
        record = document_of(dtop.solve(run.problem(), **suite.keywords(run)))
        assert (run.name, record["status"], record["score"]) == (
            run.name,
            "optimal",
            run.best_known,
        )
        assert not conflicts(run, record, suite)


def test_the_fifty_corrections(data):
    closed = [run for run in dubins_runs() if run.paper_status == "optimal"]
    corrected = [run for run in closed if run.paper_score != run.best_known]
    assert len(corrected) == 50
    for run in corrected:
        assert run.solve().score == run.best_known > run.paper_score


def test_each_oplib_layout_reads(data):
    runs = oplib_runs()
    assert len(runs) == 192
    for run in runs:
        if "gen2" in run.name:
            assert 0 < run.best_known < run.problem().scores.sum()


@pytest.mark.parametrize("name", ["gr48", "eil51"])
def test_the_arc_model_alone_proves_the_published_oplib_scores(data, name):
    (run,) = [run for run in oplib_runs() if run.instance == f"{name}-gen2-50"]
    with arcs_alone():
        result = run.solve(threads=1)
    assert (result.status, result.score) == ("optimal", run.best_known)


@pytest.mark.parametrize("name", ["p1.2.f:0", "p2.2.c:0", "p3.2.t:0", "p2.3.h:2", "p1.2.f:4"])
def test_the_arc_model_alone_proves_the_optima_of_teams(data, name):
    (run,) = [run for run in dubins_runs() + straight_runs("chao") if run.name == name]
    with arcs_alone():
        result = run.solve(threads=1)
    assert (result.status, result.score) == ("optimal", run.best_known)


@pytest.mark.parametrize(("turn", "sensing", "published"), DISC_SCORES)
def test_discs_reach_the_published_scores(data, turn, sensing, published):
    problem = dtop.read(data / "op" / DISC_INSTANCE, turn_radius=turn, sensing_radius=sensing)
    result = dtop.solve(problem, progress=lambda now: now.score >= published)
    track = result.routes[0].sample(0.002)[:, :2]
    gaps = np.linalg.norm(problem.targets[:, None] - track, axis=2).min(axis=1)
    assert problem.scores[gaps <= sensing + 1e-8].sum() >= result.score >= published
    assert np.hypot(*np.diff(track, axis=0).T).sum() <= 60 + 1e-6

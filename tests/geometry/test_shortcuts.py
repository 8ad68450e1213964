"""Legs in a row that each snap, where the one leg between their ends does not."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import dtop
from dtop.geometry import _sectors
from dtop.geometry._shortcuts import Shortcuts
from dtop.scene._flyer import Flyer
from tests.generators import generators

many = settings(max_examples=5 * settings.default.max_examples)
SNAP = 1e-10
NO_JUMP = 1e-6  # turn radii; next to half a circle, a miss may count a hundredfold
FAR_ZONE = [(9, 9), (10, 9), (9, 10)]


def on_circle(first):
    angles = np.radians(first + 60 * np.arange(5))
    points = (0.7 * np.column_stack([np.cos(angles), np.sin(angles)])).round(10)
    problem = dtop.Problem(points[1:4], start=points[0], end=points[4], budget=3, turn_radius=0.7)
    return problem, {"start_heading": angles[0] + np.pi / 2, "end_heading": angles[4] + np.pi / 2}


@pytest.mark.parametrize("first", [-90, 30, 90, 210])
@pytest.mark.parametrize("scores", [[1, 1, 1], [0, 3, 0], [0, 0, 3], [3, 0, 0]], ids=str)
def test_points_on_a_turning_circle(first, scores):
    problem, fixed = on_circle(first)
    problem = replace(problem, scores=scores)
    for changes, keywords in (
        ({}, {"headings": 6}),
        ({}, {"headings": 6, "method": "paper"}),
        ({"keep_out": [FAR_ZONE]}, {"headings": 6}),
    ):
        result = dtop.solve(replace(problem, **changes), **keywords)
        assert (result.status, result.score) == ("optimal", 3)
    # Over all headings no plan passes a target without a score, but the bound allows for one.
    result = dtop.solve(replace(problem, **fixed), headings="continuous")
    assert result.bound == 3
    assert result.score == 3 or scores == [0, 3, 0]


def snapped_chain(rng):
    """Poses along up to three pieces, each displaced from the last by under a snap."""
    drift = rng.uniform(-0.6, 0.6, 2) * (rng.random() < 0.4)
    turn, pose = rng.choice([-1, 1]), np.array([0, 0, rng.uniform(0, 7)])
    poses, push = [pose], rng.normal(size=2)
    for piece in range(rng.integers(1, 4)):
        straight = piece == 1 and rng.random() < 0.3
        length = rng.choice([rng.uniform(0, 4), math.pi + 10 ** rng.uniform(-7, -1), 1e-5, 1e-9])
        for part in rng.dirichlet(np.ones(3)) * length:
            before = np.exp(1j * pose[2])
            after = before * np.exp(1j * turn * part * (not straight))
            step = part * before if straight else -1j * turn * (after - before)
            moved = np.array([step.real, step.imag]) + drift * part
            moved += 0.9 * SNAP * push / np.hypot(*push)
            pose = np.array([*(pose[:2] + moved), np.angle(after)])
            poses.append(pose)
        turn = -turn
    return Flyer(1, *drift, snaps=2 * len(poses)), np.array(poses)


@many
@given(generators)
def test_no_chain_of_snapped_legs_is_far_under_the_floor(rng):
    flyer, poses = snapped_chain(rng)
    flown = flyer.lengths(poses[:-1], poses[1:]).sum() + NO_JUMP
    assert flyer.floor(poses[0], poses[-1]) <= flown
    if not flyer.drift_x:
        widths = rng.choice([0, 1e-3, 0.5], 2)
        sectors = np.column_stack([poses[[0, -1]], widths])
        sectors[:, 2] -= widths * rng.integers(2, size=2)
        assert _sectors.way_lengths(sectors[:1], sectors[1:], 1, flyer.snaps) <= flown


@given(generators)
def test_a_shortcut_is_flown_as_long_as_it_says_and_keeps_the_triangle_inequality(rng):
    flyer, poses = snapped_chain(rng)
    shortcuts = Shortcuts(flyer, poses[:, :2], poses[:, 2])
    (length,) = shortcuts.lengths(poses[:1], poses[-1:])
    way = np.array([poses[0], *shortcuts.between(poses[0], poses[-1]), poses[-1]])
    plain = Flyer(1, flyer.drift_x, flyer.drift_y)
    assert length == pytest.approx(plain.lengths(way[:-1], way[1:]).sum(), rel=1e-14, abs=0)
    chain = sum(plain.lengths(a[None], b[None])[0] for a, b in pairwise(poses))
    assert length <= chain + NO_JUMP


def test_a_leg_that_is_no_near_miss_is_at_its_floor():
    legs = np.random.default_rng(0).uniform(-3, 3, (2000, 2, 3))
    legs = np.vstack([legs, (legs / (1, 1, np.pi / 2)).round() * (1, 1, np.pi / 2)])
    for flyer in (Flyer(1, snaps=200), Flyer(1, 0.3, 0.1, snaps=200)):
        floors = [flyer.floor(*leg) for leg in legs]
        assert (floors == flyer.lengths(legs[:, 0], legs[:, 1])).mean() > 0.995

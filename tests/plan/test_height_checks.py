"""`verify` finds a plan whose heights or launches were changed."""

from dataclasses import replace

import numpy as np
import pytest

import dtop
from dtop.problem import as_keywords
from tests.hills import FIELD, hill, raster_of
from tests.missions import placed, profile


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    raster = raster_of(tmp_path_factory.mktemp("hill"), hill(0, 2000, 150, 300))
    flight = profile(autopilot="ardupilot", climb_rate=3, separation=(50, 15))
    return dtop.solve(
        placed([(0, 2000), (0, -3000)], scores=[2, 1], vehicles=2, flight=flight, terrain=raster)
    )


def with_first_route(plan, **changes):
    return replace(plan, routes=(replace(plan.routes[0], **changes), *plan.routes[1:]))


def inner(change):
    """Return a function that applies the change to all knots but the two ends."""
    return lambda knots: np.vstack([knots[0], change(knots[1:-1]), knots[-1]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda knots: knots[:0], "has no heights"),
        (lambda knots: knots[[0, -1]], "at 46.4.* is under its altitude above the ground"),
        (inner(lambda k: np.minimum(k, (np.inf, FIELD + 200))), "is under its altitude"),
        (inner(lambda k: k + np.array([0, 1]) * (k[:, 1:] > FIELD + 150) * 40), "too steeply"),
        (lambda knots: knots + np.array([0, 5]), "joins the climb at"),
        (lambda knots: np.vstack([knots[:-1], knots[-1] + (0, 1)]), "joins the approach at"),
        (lambda knots: knots[:-1], "must run in order"),
        (inner(lambda k: k[::-1]), "must run in order"),
        (inner(lambda k: k * (1, np.nan)), "must be pairs"),
    ],
)
def test_changed_heights(plan, change, message):
    knots = tuple(map(tuple, change(np.array(plan.routes[0].heights)).tolist()))
    with pytest.raises(dtop.InvalidPlan, match=message):
        dtop.verify(with_first_route(plan, heights=knots))


def under(plan, **changes):
    """Return the same routes as a plan for a problem with these changes."""
    problem = dtop.Problem(**as_keywords(plan.problem) | changes)
    return replace(
        plan, problem=problem, routes=[replace(r, _problem=problem) for r in plan.routes]
    )


def test_the_slant_of_the_slopes_counts_against_the_budget(plan):
    alone = replace(plan, routes=plan.routes[:1], score=2, status=dtop.Status.GAP_LIMIT)
    dtop.verify(under(alone, budget=plan.routes[0].length + 100))
    with pytest.raises(dtop.InvalidPlan, match="for its slopes, is over the budget"):
        dtop.verify(under(alone, budget=plan.routes[0].length + 25))


def test_a_loiter_must_clear_the_ground_under_its_whole_circle(tmp_path):
    raster = raster_of(tmp_path, hill(0, 1690, 80, 12), cell=10)
    problem = placed([(0, 2000)], flight=profile(autopilot="ardupilot"), terrain=raster)
    passing = dtop.solve(problem, headings=[np.pi])
    staying = dtop.solve(replace(problem, service_times=55), headings=[np.pi])
    dtop.verify(staying)
    with pytest.raises(dtop.InvalidPlan, match="under its altitude"):
        dtop.verify(under(passing, service_times=55))


def test_launches_that_lose_the_separation(plan):
    together = replace(plan, routes=[replace(route, launch=0) for route in plan.routes])
    with pytest.raises(
        dtop.InvalidPlan, match=r"0 and 1 may lose their separation at 46.41050,7.10350"
    ):
        dtop.verify(together)
    with pytest.raises(dtop.InvalidPlan, match="the launch cannot be at -1"):
        dtop.verify(with_first_route(plan, launch=-1))


def test_a_landing_that_is_safe_only_on_time_is_refused(plan):
    """The one lands 12 s after the other, and 5% of their flights is more than that."""
    short, long = sorted(plan.routes, key=lambda route: route.duration)

    def landing_after(seconds):
        launch = long.duration - short.duration + seconds
        return replace(plan, routes=[replace(long, launch=0), replace(short, launch=launch)])

    dtop.verify(landing_after(0.06 * (long.duration + short.duration) + 8))
    with pytest.raises(dtop.InvalidPlan, match="may lose their separation"):
        dtop.verify(landing_after(12))


def test_heights_need_a_flight_and_keep_under_its_ceiling(result):
    with pytest.raises(dtop.InvalidPlan, match="has no flight"):
        dtop.verify(with_first_route(result, heights=((0, 0), (1, 0))))
    level = dtop.solve(placed([(2000, 0)], flight=profile(max_altitude=60)))
    first, last = (
        150 + 50 / np.tan(np.radians(15)),
        level.routes[0].length - 51 / np.tan(np.radians(5)),
    )
    dtop.verify(with_first_route(level, heights=((first, 50), (2000, 60), (last, 50))))
    with pytest.raises(dtop.InvalidPlan, match=r"over the max_altitude, by 0\.99"):
        dtop.verify(with_first_route(level, heights=((first, 50), (2000, 61), (last, 50))))

import json
import math
import os
import pickle
import pickletools
from dataclasses import replace
from pathlib import Path

import pytest

import dtop
from dtop.writers.saved_plan import dumps

PLANS = Path(__file__).parents[1] / "plans"


def test_a_plan_comes_back_whole(problem, tmp_path):
    names = ["Zürich", "=1+1", 'a "b"\n', "\ud800", "<e>"]
    result = dtop.solve(replace(problem, names=names, scores=problem.scores / 3))
    result.save(tmp_path / "plan.json")
    assert dtop.load(tmp_path / "plan.json") == result
    text = (tmp_path / "plan.json").read_text()
    (tmp_path / "resaved.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert dtop.load(tmp_path / "resaved.json") == result


def test_format_1_still_opens():
    """This file must never be written again: it stands for the plans that users have saved."""
    result = dtop.load(PLANS / "format-1.json")
    dtop.verify(result)
    stated = json.loads((PLANS / "format-1.json").read_text())
    assert (result.status, result.score, result.bound) == ("optimal", 45, 45)
    assert result.problem == dtop.Problem(**stated["problem"])
    assert result.problem.names == ("mast", "weir", "Großer Hof")
    assert [list(r.headings) for r in result.routes] == [r["headings"] for r in stated["routes"]]
    assert (len(result.headings), result.stats.labels) == (6, stated["stats"]["labels"])


def test_a_failed_save_leaves_the_old_file_and_no_litter(result, tmp_path, monkeypatch):
    path = tmp_path / "plan.json"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*plan\.json"):
        result.save(path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_saving_keeps_links_and_permissions(result, tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.touch(0o600)
    link.symlink_to(real)
    result.save(link)
    assert link.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o600
    assert dtop.load(real) == result


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda plan: plan.update(format_version=12), "upgrade dtop"),
        (lambda plan: plan.pop("format"), "not a plan saved by dtop"),
        (lambda plan: plan.pop("bound"), "bound is missing"),
        (lambda plan: plan.update(status="perfect"), "status must be"),
        (lambda plan: plan.update(score=float("nan")), "score must be a finite"),
        (lambda plan: plan.update(routes=3), "routes must be a list"),
        (lambda plan: plan["routes"].append([]), r"routes\[2\] must be an object"),
        (
            lambda plan: plan["routes"][0].update(targets=[0.5]),
            r"routes\[0\].targets must be a whole",
        ),
        (lambda plan: plan["problem"].update(budget="far"), "budget must be a number"),
        (lambda plan: plan["stats"].pop("nodes"), "stats.nodes is missing"),
    ],
)
def test_damage_is_named(result, tmp_path, damage, message):
    path = tmp_path / "plan.json"
    result.save(path)
    plan = json.loads(path.read_text())
    damage(plan)
    path.write_text(json.dumps(plan))
    with pytest.raises(dtop.InputError, match=rf"plan\.json: .*{message}"):
        dtop.load(path)


@pytest.mark.parametrize("text", ['{"format": "dtop-pl', "[" * 100_000, "[]", "9" * 5000], ids=len)
def test_other_files_are_refused(tmp_path, text):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(dtop.InputError, match=r"plan\.json"):
        dtop.load(tmp_path / "plan.json")


KINDS = ("geographic", "everything", "continuous", "infeasible")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_plan_in_format_2_still_opens_whole(kind):
    """These files must never be written again either."""
    path = PLANS / f"format-2-{kind}.json"
    result, stated = dtop.load(path), json.loads(path.read_text())
    dtop.verify(result)
    again = json.loads(dumps(result))
    for route, stated_route in zip(again.pop("routes"), stated.pop("routes"), strict=True):
        assert route.items() >= stated_route.items()
    assert again.pop("problem").items() >= stated.pop("problem").items()
    assert again.items() >= {**stated, "format_version": again["format_version"]}.items()


def test_a_releases_pickles_open_and_are_written_under_the_same_names():
    def names(pickled):
        return {name for code, name, _ in pickletools.genops(pickled) if code.name == "GLOBAL"}

    released = (PLANS / "release.pickle").read_bytes()
    everything, geographic, progress, anywhere, *errors = objects = pickle.loads(released)
    assert everything == dtop.load(PLANS / "format-2-everything.json")
    assert geographic == dtop.load(PLANS / "format-2-geographic.json")
    assert (progress, anywhere) == (dtop.Progress(1, 2, 3, 4), dtop.ANYWHERE)
    assert list(map(type, errors)) == [dtop.InputError, dtop.InvalidPlan, dtop.Notice]
    ours = {name for name in names(pickle.dumps(objects, 0)) if name.startswith("dtop")}
    assert ours == {name for name in names(released) if name.startswith("dtop")}


def test_format_3_opens_whole(tmp_path):
    result = dtop.load(PLANS / "format-3-distances.json")
    dtop.verify(result)
    assert result.problem.distances[1].tolist() == [math.inf, 0, 2.5, 1, 90]
    assert (result.score, result.routes[0].targets, result.routes[0].length) == (5, (0, 1), 6.5)
    result.save(tmp_path / "again.json")
    assert dtop.load(tmp_path / "again.json") == result


@pytest.mark.parametrize(
    "kind",
    [
        *("4-runway", "4-vtol", "5-terrain", "5-layers", "6-shapes", "6-cover", "7-discs"),
        *("8-mapping", "11-times"),
    ],
)
def test_a_plan_with_a_flight_opens_whole(kind):
    """It also pins the climb, the loiters, the corridor and all else that verifies a plan."""
    path = PLANS / f"format-{kind}.json"
    result, stated = dtop.load(path), json.loads(path.read_text())
    dtop.verify(result)
    again = json.loads(dumps(result))
    durations = [[route.pop("duration") for route in plan["routes"]] for plan in (again, stated)]
    assert again == stated
    assert durations[0] == pytest.approx(durations[1])


def test_a_plan_without_distances_is_saved_as_older_releases_read_it(result, tmp_path):
    result.save(tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    assert document["format_version"] == 2
    assert "distances" not in document["problem"]


def test_a_plan_whose_track_is_damaged_prints_and_says_so():
    result = dtop.load(PLANS / "format-5-terrain.json")
    route = replace(result.routes[0], headings=result.routes[0].headings[1:])
    assert "The plan is damaged: vehicle" in str(replace(result, routes=(route,)))


def older_plans(source, tmp_path):
    """A plan with an open launch and one with discs, both made by a release."""
    plans = [dtop.load(PLANS / f"format-{kind}.json") for kind in ("4-open-launch", "6-sampled")]
    if source == "saved again":
        for index, plan in enumerate(plans):
            plan.save(tmp_path / f"{index}.json")
        return [dtop.load(tmp_path / f"{index}.json") for index in range(2)]
    if source == "pickled again":
        return pickle.loads(pickle.dumps(plans))
    return (
        pickle.loads((PLANS / "release-6.pickle").read_bytes())[:2] if source == "pickle" else plans
    )


@pytest.mark.parametrize("source", ["file", "pickle", "saved again", "pickled again"])
def test_older_plans_keep_their_launch_and_the_scope_of_their_bound(source, tmp_path):
    launched, sampled = older_plans(source, tmp_path)
    dtop.verify(launched)
    dtop.verify(sampled)
    assert "heading 298 and the landing heading 118" in str(launched)
    assert "Score 31: optimal on the sampled places" in str(sampled)


def test_an_older_route_that_was_pickled_alone_keeps_its_launch():
    plan, _, route = pickle.loads((PLANS / "release-6.pickle").read_bytes())
    assert route._problem is not plan.problem
    assert route.sample(50).tolist() == plan.routes[0].sample(50).tolist()


def test_the_problem_of_an_older_plan_is_solved_like_a_new_one(tmp_path):
    for old, version in zip(older_plans("file", tmp_path), (9, 7), strict=True):
        result = dtop.solve(old.problem, headings=4, threads=1)
        assert result.routes == dtop.solve(replace(old.problem), headings=4, threads=1).routes
        result.save(tmp_path / "new.json")
        assert json.loads((tmp_path / "new.json").read_text())["format_version"] == version
        for copy in (dtop.load(tmp_path / "new.json"), pickle.loads(pickle.dumps(result))):
            dtop.verify(copy)
            assert str(copy) == str(result)
            assert "sampled" not in str(copy)

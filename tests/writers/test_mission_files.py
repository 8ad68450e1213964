"""A team's missions are replaced together, and take the earlier ones with them."""

import json
import os
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path

import pytest

from tests.missions import written
from tests.writers.briefings import solved, survey
from tests.writers.surveys import sorties

pytestmark = [
    pytest.mark.usefixtures("empty_folder"),
    pytest.mark.filterwarnings("ignore::dtop.Notice"),
]
FORMATS = pytest.mark.parametrize("suffix", [".plan", ".waypoints"])


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@cache
def team_of(size):
    return solved(replace(survey().problem, vehicles=size))


@FORMATS
@pytest.mark.parametrize(
    ("earlier", "later", "stems"),
    [
        (survey, lambda: team_of(2), ["m-1", "m-2"]),
        (survey, lambda: team_of(1), ["m"]),
        (lambda: team_of(1), survey, ["m-1", "m-2", "m-3"]),
        (sorties, lambda: sorties(flights=2), ["m-1", "m-2"]),
        (sorties, lambda: sorties(flights=1), ["m"]),
    ],
    ids=["smaller team", "one aircraft", "now a team", "fewer flights", "one flight"],
)
def test_no_earlier_mission_stays(earlier, later, stems, suffix):
    (*_, last) = earlier().export(f"m{suffix}")
    _, said = written(later(), f"m{suffix}")
    has_fences = suffix == ".waypoints" and later().problem.keep_out
    endings = ["-fence.txt", suffix] if has_fences else [suffix]
    assert sorted(contents()) == [stem + ending for stem in stems for ending in endings]
    assert f"{last} was a mission of an earlier plan, and is removed." in said


@FORMATS
def test_only_dtops_missions_under_these_names_are_removed(suffix):
    mission = survey().export(f"m{suffix}")[0].read_text()
    resaved = (
        json.dumps(json.loads(mission)) if suffix == ".plan" else mission.replace("00\t", "\t")
    )
    Path(f"m-4{suffix}").write_text(resaved)
    Path(f"m-5{suffix}").write_text("QGC WPL 110\n")
    Path(f"m-6{suffix}").write_bytes(b"\xff\0")
    survey().save(f"m-7{suffix}")
    Path(f"m-8{suffix}").mkdir()
    os.mkfifo(f"m-9{suffix}")
    for stem in ("m-0", "m-04", "m-2027", "m-4-1", "m-east", "mm-4", "kept"):
        Path(stem + suffix).write_text(mission)
    Path(f"m-10{suffix}").symlink_to(f"kept{suffix}")
    before = set(Path().iterdir())
    _, said = written(team_of(2), f"m{suffix}")
    fence = {"m-3-fence"} if suffix == ".waypoints" else set()
    assert {path.stem for path in before - set(Path().iterdir())} == {"m-3", "m-10", *fence}
    assert said.count("is left from before") == 6


@pytest.mark.parametrize(("old", "new"), [(".plan", ".waypoints"), (".waypoints", ".plan")])
def test_a_larger_team_in_the_other_format_is_named_and_kept(old, new):
    survey().export(f"m{old}")
    before = contents()
    assert "left from before" not in written(survey(), f"m{new}")[1]
    _, said = written(team_of(2), f"m{new}")
    assert f"m-3{old} is left from before" in said
    assert before.items() <= contents().items()


def test_a_team_of_hundreds_is_removed_whole():
    mission = survey().export("m.plan")[0].read_text()
    for number in range(4, 400, 3):
        Path(f"m-{number}.plan").write_text(mission)
    team_of(1).export("m.plan")
    assert list(contents()) == ["m.plan"]


def test_a_link_to_an_earlier_name_is_written_through():
    team_of(1).export("m.plan")
    Path("m-1.plan").symlink_to("m.plan")
    first, _ = team_of(2).export("m.plan")
    assert (first.is_symlink(), json.loads(first.read_text())["fileType"]) == (True, "Plan")


@pytest.mark.parametrize("fault", [OSError(5, "Input/output error"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("step", ["fsync", "rename", "replace"])
@pytest.mark.parametrize("failing_call", [0, 1])
def test_a_fault_at_any_step_leaves_all_as_it_was(fault, step, failing_call, monkeypatch):
    survey().export("m.plan", altitude=70)
    Path("m-1.plan").unlink()
    before, working, calls = contents(), getattr(os, step), count()

    def failing(*arguments):
        if next(calls) == failing_call:
            raise fault
        return working(*arguments)

    monkeypatch.setattr(os, step, failing)
    with pytest.raises(type(fault)):
        team_of(2).export("m.plan")
    assert contents() == before


def test_old_and_new_missions_are_never_there_at_once(monkeypatch):
    """So even a power cut cannot mix two plans."""
    survey().export("m.plan", altitude=70)
    old, move, seen = set(contents().values()), os.replace, []

    def replace_and_look(*arguments):
        move(*arguments)
        seen.append([path.read_bytes() in old for path in Path().glob("m*.plan")])

    monkeypatch.setattr(os, "replace", replace_and_look)
    team_of(2).export("m.plan")
    assert seen == [[False], [False, False]]


@pytest.mark.parametrize(
    "obstruct", [Path.mkdir, lambda path: path.symlink_to("/dev/full")], ids=["folder", "full"]
)
def test_one_name_that_takes_no_mission_stops_them_all(obstruct):
    team_of(2).export("m.plan", altitude=70)
    obstruct(Path("m-3.plan"))
    before = contents()
    with pytest.raises(OSError, match=r"m-3\.plan"):
        survey().export("m.plan")
    assert contents() == before


def test_new_missions_keep_the_permissions_of_the_old():
    survey().export("m.plan")[1].chmod(0o640)
    assert survey().export("m.plan")[1].stat().st_mode & 0o777 == 0o640

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import dtop
from dtop.base import machine
from dtop.campaign import many, venues
from dtop.campaign.journal import Journal
from dtop.job import problems
from dtop.readers.zones.keep_out import ZONE_READERS
from tests.commands import COMMAND, run
from tests.generators import scattered_problem

pytestmark = pytest.mark.usefixtures("folder")
BATCH = "batch valley.txt --turn-radius 1,2 --headings 2 --budget 20,25 -o runs.jsonl --jobs 1"
LONG = "batch valley.txt --turn-radius 1 --headings 2,3,4 --budget 30,33,36,39,42,45 --threads 1"


def records(name="runs.jsonl"):
    return [json.loads(line) for line in Path(name).read_text().splitlines()]


def wait_for_lines(name, count, process):
    while not Path(name).exists() or Path(name).read_bytes().count(b"\n") < count:
        assert process.poll() is None
        time.sleep(0.005)


class Fatal:
    """Kills the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_bad_problem_or_a_dead_worker_costs_that_run_alone(problem):
    problems = [problem, Fatal(), replace(problem, budget=9), "none", problem]
    outcomes = dict(dtop.solve_many(iter(problems), headings=6))
    assert [outcomes[i].score for i in (0, 2, 4)] == [
        dtop.solve(problem, headings=6).score,
        20,
        outcomes[0].score,
    ]
    assert "died, with status 9" in str(outcomes[1])
    assert isinstance(outcomes[3], dtop.InputError)


def test_any_executor_will_do_and_is_left_open(problem):
    with ThreadPoolExecutor(2) as pool:
        assert sorted(index for index, _ in dtop.solve_many([problem] * 3, pool)) == [0, 1, 2]
        assert pool.submit(int).result() == 0
    assert isinstance(next(dtop.solve_many([problem], pool))[1], RuntimeError)


def test_runs_on_the_callers_executor_share_the_memory(problem, monkeypatch):
    monkeypatch.setattr(many, "solve", lambda _, **keywords: keywords["memory_limit"])
    monkeypatch.setattr(machine, "safe_memory", lambda: 6000)
    monkeypatch.setattr(machine, "usable_cores", lambda: 12)
    with ThreadPoolExecutor(3) as pool:
        unsized = SimpleNamespace(submit=pool.submit)
        assert next(dtop.solve_many([problem], pool))[1] == 2000
        assert next(dtop.solve_many([problem], pool, memory_limit=7))[1] == 7
        assert next(dtop.solve_many([problem], unsized))[1] == 500
        assert next(dtop.solve_many([problem], unsized, threads=2))[1] == 1000


@pytest.mark.parametrize("keywords", [{"heading": 3}, {"gap": 7}, {"executor": 3}], ids=str)
def test_a_fault_in_every_run_is_raised_at_once(problem, keywords):
    with pytest.raises(dtop.InputError, match=next(iter(keywords))):
        dtop.solve_many([problem], **keywords)


def test_leaving_early_ends_the_runs(problem):
    outcomes = dtop.solve_many([problem, scattered_problem(300, budget=400)])
    assert next(outcomes)[0] == 0
    outcomes.close()


def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(
        "import dtop\nproblem = dtop.read('valley.txt', budget=20)\n"
        "print([result.status.value for _, result in dtop.solve_many([problem])])"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "['optimal']\n"


def test_cores_and_memory_are_shared_out(monkeypatch):
    monkeypatch.setattr(venues.machine, "usable_cores", lambda: 8)
    monkeypatch.setattr(venues.machine, "safe_memory", lambda: 800)
    for arguments, shares in (((99,), (1, 100)), ((2,), (4, 400)), ((99, None, 2), (2, 200))):
        with venues.local(*arguments) as venue:
            assert (venue.threads, venues.memory_share(venue.runs_at_once, 1)) == shares


def test_only_what_is_missing_is_done():
    first = run(f"{BATCH} --csv table.csv")
    assert (first.exit_code, len(records())) == (0, 4)
    assert "4 runs: 4 optimal" in first.stdout
    table = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [row["turn_radius"] + row["budget"] for row in table] == ["120", "125", "220", "225"]
    Path("one.json").write_text(Path("runs.jsonl").read_text().splitlines()[0])
    dtop.verify(dtop.load("one.json"))

    Path("moved.txt").write_text(Path("valley.txt").read_text() + "# the same\n")
    again = run(BATCH.replace("valley", "moved").replace("1,2", "1.0,2m") + " --seed 0")
    assert "4 runs, 0 to do" in again.stderr
    whole = Path("runs.jsonl").read_bytes()
    Path("runs.jsonl").write_bytes(whole[:-50])
    assert "6 runs, 3 to do" in run(BATCH.replace("20,25", "20,25,26")).stderr
    assert len({record["key"] for record in records()}) == len(records()) == 6
    assert (
        "1 to do"
        in run(
            "batch valley.txt --budget 20 --turn-radius 1 --headings 2 --gap 0.1 -o runs.jsonl"
        ).stderr
    )


def test_a_bad_file_is_recorded_once_and_can_be_tried_again():
    line = "batch missing.txt valley.txt --budget 20 -o runs.jsonl"
    for _ in range(2):
        outcome = run(line)
        assert (outcome.exit_code, [r["status"] for r in records()]) == (1, ["error", "optimal"])
    assert "missing.txt: cannot be read" in outcome.stdout
    assert "1 to do" in run(f"{line} --retry-failed").stderr
    assert [record["status"] for record in records()] == ["optimal", "error"]


@pytest.mark.parametrize(
    "content",
    [b"notes", b"notes\n", b'{"a": 1}\n', b'{"campaign_version": 1, "key"\n{"camp', b"\xff\xfe{\0"],
)
def test_a_file_that_is_not_ours_is_left_alone(content):
    Path("runs.jsonl").write_bytes(content)
    outcome = run(BATCH)
    assert (outcome.exit_code, Path("runs.jsonl").read_bytes()) == (2, content)
    assert "line 1: this is no run of a dtop campaign" in outcome.stderr


@pytest.mark.parametrize("ending", [b"", b"\n{", b"\n\0\0\0", b'\r\n{"campaign_version": 1, "k'])
def test_a_torn_end_is_repaired(ending):
    with Journal(Path("runs.jsonl")) as journal:
        journal.add("a", {"status": "error", "error": "?"})
        assert "another campaign" in run(BATCH).stderr
    Path("runs.jsonl").write_bytes(Path("runs.jsonl").read_bytes()[:-1] + ending)
    with Journal(Path("runs.jsonl")) as journal:
        journal.add("b", {"status": "error", "error": "?"})
    assert [record["key"] for record in records()] == ["a", "b"]


def test_a_saved_campaign_still_resumes_and_a_newer_one_is_refused():
    """The file must never be written again: it stands for the campaigns that users have saved."""
    saved = (Path(__file__).parents[1] / "plans" / "campaign-1.jsonl").read_text()
    Path("small.txt").write_text("16 2\n0 0 0\n8 0 0\n2 3 10\n5 1 20\n6 6 15\n")
    line = "batch small.txt --turn-radius 1 --headings 4,continuous --time-limit 60 -o runs.jsonl"
    Path("runs.jsonl").write_text(saved)
    assert "2 runs, 0 to do" in run(line).stderr
    Path("runs.jsonl").write_text(saved.replace('"campaign_version": 1', '"campaign_version": 2'))
    assert "upgrade dtop" in run(line).stderr


def test_a_released_campaign_on_a_field_resumes_while_its_rows_are_the_same():
    tests = Path(__file__).parents[1]
    shutil.copy(tests / "plans" / "campaign-1-field.jsonl", "runs.jsonl")
    shutil.copy(tests / "mapping_inputs" / "field.geojson", ".")
    line = "batch field.geojson --start 47,8 --turn-radius 50 --headings 2 --jobs 1 -o runs.jsonl"
    assert "2 runs, 0 to do" in run(f"{line} --line-spacing 40 --budget 9km,12km").stderr
    for change in ("41 --budget 9km", "40 --budget 8km", "40 --budget 9km --seed 1"):
        assert "1 to do" in run(f"{line} --line-spacing {change}").stderr


def test_after_sigkill_each_run_is_there_exactly_once():
    line = f"{LONG} -q -o runs.jsonl"
    with subprocess.Popen([*COMMAND, *line.split()], stderr=subprocess.PIPE) as process:
        wait_for_lines("runs.jsonl", 3, process)
        process.send_signal(signal.SIGKILL)
        process.stderr.read()  # it ends once the workers, which share it, have gone too
    assert Path("runs.jsonl").read_bytes().count(b"\n") < 18
    assert run(line).exit_code == 0
    assert len({json.dumps(record["run"]) for record in records()}) == len(records()) == 18


@pytest.mark.parametrize(("zones", "status"), [("zones.geojson", "optimal"), ("none.kml", "error")])
def test_the_fleet_and_the_zones_are_read_once(zones, status, monkeypatch):
    opened = []

    def counted(reader, path, *arguments, **keywords):
        opened.append(path.name)
        return reader(path, *arguments, **keywords)

    monkeypatch.setattr(problems, "read_fleet", partial(counted, problems.read_fleet))
    for name, reader in ZONE_READERS.items():
        monkeypatch.setitem(ZONE_READERS, name, partial(counted, reader))
    run(
        f"batch orchards.csv --start 46.4105,7.1035 --fleet fleet.csv --keep-out {zones} "
        "--budget 3km,4km,5km --headings 2 --jobs 1 -o runs.jsonl"
    )
    assert opened == ["fleet.csv", zones]
    assert {record["status"] for record in records()} == {status}

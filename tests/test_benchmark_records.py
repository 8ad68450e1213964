import pytest

from benchmarks.public_sets import SUITES, conflicts, report_gains_over_grids
from benchmarks.records import Records
from benchmarks.reference import Run


def test_a_benchmark_resumes_and_repeats_only_a_torn_run(tmp_path):
    path = tmp_path / "runs.jsonl"
    Records(path).get("done", lambda: {"score": 1})
    path.write_text(path.read_text() + '{"run": "torn", "sco')
    assert Records(path).get("done", pytest.fail)["score"] == 1
    assert Records(path).get("torn", lambda: {"score": 2})["score"] == 2
    assert Records(path).get("torn", pytest.fail)["score"] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bound": 95}, "under the known"),
        ({"score": 105}, "over the known"),
        ({"stats": {"root_bound": 101}}, "root"),
    ],
)
def test_results_that_contradict_the_tables_are_reported(change, message):
    run = Run("chao", "p2.2.a", 4, best_known=100, upper_bound=100, paper_root_bound=102.5)
    record = {"score": 100, "bound": 100, "stats": {"root_bound": 102.5}}
    assert not conflicts(run, record, SUITES["paper"])
    assert message in conflicts(run, record | change, SUITES["paper"])[0]


def test_a_gain_over_a_grid_counts_only_the_instances_that_were_run(monkeypatch, capsys):
    optima = [("a", 2, 0), ("a", 4, 10), ("b", 2, 0), ("b", 4, 30), ("not run", 4, 99)]
    grid_runs = [Run("chao", *optimum) for optimum in optima]
    monkeypatch.setattr("benchmarks.public_sets.dubins_runs", lambda: grid_runs)
    report_gains_over_grids([(Run("chao", name, "continuous", 0), {"score": 25}) for name in "ab"])
    assert capsys.readouterr().out == "gain over 4 headings: 25.0%\n"

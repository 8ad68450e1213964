"""Many solves in one process. `make soak` runs these; `make test` leaves them out."""

import gc
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import dtop
from tests.generators import OPTIONS, small_problem, tangled_problem, with_options

pytestmark = pytest.mark.soak


def cases(count):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        problem, headings = (tangled_problem if seed % 3 == 0 else small_problem)(rng)
        problem = with_options(rng, problem, [option for option in OPTIONS if rng.random() < 0.2])
        free = seed % 10 == 1 and not (problem.wind or problem.keep_out)
        yield problem, "continuous" if free else headings


def verdict(case, threads):
    result = dtop.solve(case[0], headings=case[1], threads=threads)
    return result.status, round(result.score, 9)


def resident_bytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def test_results_hold_with_many_solves_at_once_on_many_threads():
    some = list(cases(100))
    expected = [verdict(case, 1) for case in some]
    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(verdict, some * 3, [4] * 300)) == expected * 3


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")
def test_memory_stays_flat_over_thousands_in_a_row():
    some, sizes = list(cases(100)), []
    expected = [verdict(case, 2) for case in some]
    for _ in range(20):
        assert [verdict(case, 2) for case in some] == expected
        sizes.append(resident_bytes())
    print("resident MB:", [size >> 20 for size in sizes])
    assert min(sizes[-3:]) - max(sizes[:3]) < 8 * 2**20
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("dtop")]

"""Sharing a job with an idle thread."""

import threading

import pytest

from dtop.search.fork_join import ForkJoin


def test_fork_join_shares_a_job_and_passes_on_its_error():
    fork_join, posted, taken = ForkJoin(), threading.Event(), threading.Event()
    assert fork_join.both(lambda: 1, lambda: 2) == (1, 2)
    assert not fork_join.help()

    def fail():
        taken.set()
        raise KeyError(threading.current_thread().name)

    helper = threading.Thread(target=lambda: posted.wait() and fork_join.help(), name="helper")
    helper.start()
    with pytest.raises(KeyError, match="helper"):
        fork_join.both(lambda: (posted.set(), taken.wait()), fail)
    helper.join()

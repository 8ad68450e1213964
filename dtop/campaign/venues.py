"""Where runs take place, and each run's share of the cores and the memory there."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass

from dtop.base import machine
from dtop.campaign.processes import ProcessPool
from dtop.errors import InputError

CONNECT_SECONDS = 20


@dataclass(frozen=True)
class Venue:
    executor: Executor
    threads: int = 1  # for each run, unless it says otherwise
    runs_at_once: int | None = None  # on one machine, if that is known
    window: int = 2000  # runs handed over at one time


@contextmanager
def local(runs: int | None, jobs: int | None = None, threads: int | None = None) -> Iterator[Venue]:
    """By default there is a job for each `threads` cores, and no more jobs than runs."""
    cores = machine.usable_cores()
    jobs = max(min(jobs or cores // (threads or 1), runs or 2**31), 1)
    with ProcessPool(jobs) as pool:
        yield Venue(pool, max(cores // jobs, 1), jobs, window=2 * jobs)


def given(executor: Executor) -> AbstractContextManager[Venue]:
    """The caller's, which is left open. The standard pools know their size."""
    return nullcontext(Venue(executor, runs_at_once=getattr(executor, "_max_workers", None)))


@contextmanager
def cluster(address: str) -> Iterator[Venue]:
    """A Dask scheduler that is running already."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: run `pip install distributed`") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with closing(client):
        yield Venue(client.get_executor(pure=False))


def memory_share(runs_at_once: int | None, threads: int) -> int:
    """Asked where the run takes place, since a cluster's workers may join at any time."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # this is no Dask worker
            worker = distributed.get_worker()
            if limit := worker.memory_manager.memory_limit:
                return int(limit // worker.state.nthreads // 2)
    return machine.safe_memory() // (runs_at_once or max(machine.usable_cores() // threads, 1))

"""Runs one function over many sites: here, over all cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from analytics.errors import InputError
from analytics.progress import report, stepwise, stop_listening

Item = TypeVar("Item")
Result = TypeVar("Result")

# A forked worker is ready at once; a spawned one must import everything first.
_FEWEST_TO_FORK = 3
_FEWEST_TO_SPAWN = 24
# Each worker has one item in hand and one waiting.
_ITEMS_A_WORKER = 2
# Results come in order. Behind a slow item the other workers go on, until there are this many items for each.
_MOST_AHEAD_A_WORKER = 6
# How often a wait reports progress, which is also when it can be cancelled.
_POLL_SECONDS = 0.5
_CONNECT_SECONDS = 10
# How long a cluster may be without a worker. One that was lost is usually restarted within this.
_NO_WORKERS_SECONDS = 30
# Windows can wait on only so many processes at once, and refuses a larger pool.
_MOST_ON_WINDOWS = 61

# What `map_nearby` is running, for its forked workers to find.
_INHERITED: list[Callable[[Any], Any]] = []


@dataclass(frozen=True)
class Workers:
    """By default the work stays in this process. `cores` of 0 means all of them."""

    cores: int = 1
    scheduler: str | None = None

    def map(
        self,
        work: Callable[[Any], Result],
        items: Sequence[Item],
        prepare: Callable[[Item], Any],
        label: Callable[[Item], str] = str,
    ) -> Iterator[Result]:
        """Yield `work(prepare(item))` for each item, in order.

        `prepare` runs here and `work` anywhere. Only a few items are prepared at a time, which bounds the memory.
        """
        with self._executor(len(items)) as (executor, width, watch):
            if executor is None:
                yield from (work(prepare(item)) for item in stepwise(items, label))
                return
            running: deque[Future] = deque()
            waiting = deque(items)
            try:
                for done, item in enumerate(items):
                    while True:
                        while waiting and _has_room(running, width):
                            running.append(executor.submit(work, prepare(waiting.popleft())))
                        report(done / len(items), label(item))
                        unfinished = [future for future in running if not future.done()]
                        if running[0].done():
                            break
                        if not wait(unfinished, _POLL_SECONDS, FIRST_COMPLETED).done:
                            watch()
                    yield running.popleft().result()
            except BrokenProcessPool:
                raise InputError("A worker process was stopped, perhaps for lack of memory. Try --cores 1.") from None
            finally:
                for future in running:
                    future.cancel()

    def map_nearby(
        self, work: Callable[[Any], Result], items: Sequence[Item], prepare: Callable[[Item], Any] = lambda item: item
    ) -> Iterator[Result]:
        """As `map`, where `work` holds too much to be sent to a worker.

        Forked workers inherit it. Where there can be none, the work stays in this process. Only `prepare` may
        use the workspace, since a database connection does not survive a fork.
        """
        if not _can_fork():
            yield from map(work, map(prepare, items))
            return
        _INHERITED.append(work)
        try:
            yield from Workers(self.cores).map(_inherited_work, items, prepare)
        finally:
            _INHERITED.pop()

    @contextmanager
    def _executor(self, items: int) -> Iterator[tuple[Executor | None, int, Callable[[], object]]]:
        """Yield the executor, how many items it works on at once, and what to call when none has finished lately."""
        forks = _can_fork()
        cores = min(items, self.cores or _available_cores())
        if sys.platform == "win32":
            cores = min(cores, _MOST_ON_WINDOWS)
        if self.scheduler and items:
            with _dask_client(self.scheduler) as client:
                watch = partial(_wait_for_workers, client, self.scheduler)
                yield client.get_executor(pure=False), max(2, watch()), watch
        elif cores > 1 and items >= (_FEWEST_TO_FORK if forks else _FEWEST_TO_SPAWN):
            pool = ProcessPoolExecutor(cores, multiprocessing.get_context("fork" if forks else "spawn"), _start_worker)
            try:
                yield pool, cores, lambda: None
            finally:
                pool.shutdown(wait=forks, cancel_futures=True)
        else:
            yield None, 1, lambda: None


def _has_room(running: Sequence[Future], width: int) -> bool:
    unfinished = sum(not future.done() for future in running)
    return unfinished < _ITEMS_A_WORKER * width and len(running) < _MOST_AHEAD_A_WORKER * width


def _can_fork() -> bool:
    # Forking is safe only while this is the one Python thread, as on the command line.
    return sys.platform == "linux" and threading.active_count() == 1


def _inherited_work(item: Any) -> Any:
    return _INHERITED[-1](item)


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    stop_listening()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def _wait_for_workers(client: Any, address: str) -> int:
    """Return how many threads the cluster has, once it has any."""
    give_up = time.monotonic() + _NO_WORKERS_SECONDS
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > give_up:
            raise InputError(
                f"The Dask scheduler at {address} has had no workers for {_NO_WORKERS_SECONDS} seconds. "
                f"Start one with `dask worker {address}`, or leave out --scheduler."
            )
        report(0, "Waiting: the Dask scheduler has no workers")
        time.sleep(_POLL_SECONDS)
    return threads


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install Lanewatch with its `cluster` extra.") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None

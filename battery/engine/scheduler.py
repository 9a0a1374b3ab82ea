"""A pool of threads in which each test takes its jobs in order, while slow tests lag behind fast ones."""

import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self


@dataclass(eq=False)
class _Batch:
    unfinished: int
    background: bool


class _Job(NamedTuple):
    key: Hashable
    run: Callable[[], None]
    batch: _Batch


class Scheduler:
    """Jobs with the same key run one at a time, in the order given.

    The caller counts as one of the threads, and runs jobs while it waits. A further thread that only read would
    compete for the same cores.
    """

    def __init__(self, threads: int) -> None:
        self._waiting: list[_Job] = []
        self._busy: set[Hashable] = set()
        self._batches: list[_Batch] = []
        self._error: BaseException | None = None
        self._closed = False
        self._changed = threading.Condition()
        self._workers = [threading.Thread(target=self._work_while, args=(lambda: True,)) for _ in range(threads - 1)]
        for worker in self._workers:
            worker.start()

    @property
    def has_workers(self) -> bool:
        return bool(self._workers)

    def submit(self, jobs: Iterable[tuple[Hashable, Callable[[], None]]], background: bool = False) -> None:
        """A `background` submission holds up only a wait for everything."""
        listed = list(jobs)
        batch = _Batch(len(listed), background)
        with self._changed:
            if self._workers and not background:
                self._batches.append(batch)
            self._waiting.extend(_Job(key, run, batch) for key, run in listed)
            self._changed.notify_all()

    def wait(self, leaving: int = 0) -> None:
        """Return once all but the latest `leaving` submissions are finished. Raises what a job raised."""
        if leaving and self._workers:
            # A long background job here would stop the reading, and so starve the other threads.
            self._work_while(lambda: self._unfinished_batches() > leaving, background=False)
        else:
            self._work_while(lambda: bool(self._waiting or self._busy))
        if self._error is not None:
            raise self._error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker in self._workers:
            worker.join()

    def _unfinished_batches(self) -> int:
        while self._batches and not self._batches[0].unfinished:
            del self._batches[0]
        return len(self._batches)

    def _work_while(self, wanted: Callable[[], bool], background: bool = True) -> None:
        while job := self._take(wanted, background):
            try:
                job.run()
            except BaseException as error:
                self._error = error
            with self._changed:
                self._busy.remove(job.key)
                job.batch.unfinished -= 1
                self._changed.notify_all()
            del job  # or its block would stay in memory while this thread is idle

    def _take(self, wanted: Callable[[], bool], background: bool) -> _Job | None:
        with self._changed:
            while not self._closed and self._error is None and wanted():
                held = set(self._busy)
                for index, job in enumerate(self._waiting):
                    if job.batch.background and not background:
                        held.add(job.key)
                    elif job.key not in held:
                        self._busy.add(job.key)
                        return self._waiting.pop(index)
                self._changed.wait()
        return None

"""A pool of threads in which each test takes its jobs in order, while slow tests lag behind fast ones."""

import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Self


@dataclass(eq=False)
class _Batch:
    unfinished: int


class Scheduler:
    """Jobs with the same key run one at a time, in the order given. With one thread, jobs run inside `submit`."""

    def __init__(self, threads: int) -> None:
        self._waiting: list[tuple[Hashable, Callable[[], None], _Batch]] = []
        self._busy: set[Hashable] = set()
        self._batches: list[_Batch] = []
        self._error: BaseException | None = None
        self._closed = False
        lock = threading.RLock()
        self._work_arrived = threading.Condition(lock)
        self._batch_finished = threading.Condition(lock)
        self._workers = [threading.Thread(target=self._work, daemon=True) for _ in range(threads if threads > 1 else 0)]
        for worker in self._workers:
            worker.start()

    def submit(self, jobs: Iterable[tuple[Hashable, Callable[[], None]]], background: bool = False) -> None:
        """A `background` submission holds up only a wait for everything."""
        listed = list(jobs)
        if not self._workers:
            for _, job in listed:
                job()
            return
        batch = _Batch(len(listed))
        with self._work_arrived:
            if not background:
                self._batches.append(batch)
            self._waiting.extend((key, job, batch) for key, job in listed)
            self._work_arrived.notify_all()

    def wait(self, leaving: int = 0) -> None:
        """Block until all but the latest `leaving` submissions are finished. Raises what a job raised."""
        with self._batch_finished:
            while self._error is None and self._behind(leaving):
                self._batch_finished.wait()
            if self._error is not None:
                raise self._error

    def _behind(self, leaving: int) -> bool:
        while self._batches and not self._batches[0].unfinished:
            del self._batches[0]
        return len(self._batches) > leaving if leaving else bool(self._waiting or self._busy)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._work_arrived:
            self._closed = True
            self._work_arrived.notify_all()
        for worker in self._workers:
            worker.join()

    def _work(self) -> None:
        while taken := self._take():
            key, job, batch = taken
            try:
                job()
            except BaseException as error:
                self._error = error
            with self._work_arrived:
                self._busy.remove(key)
                batch.unfinished -= 1
                self._work_arrived.notify()
                if not batch.unfinished or self._error:
                    self._batch_finished.notify()
            del taken, job  # or its block would stay in memory while this thread is idle

    def _take(self) -> tuple[Hashable, Callable[[], None], _Batch] | None:
        with self._work_arrived:
            while not self._closed:
                for index, (key, _, _) in enumerate(self._waiting):
                    if key not in self._busy:
                        self._busy.add(key)
                        return self._waiting.pop(index)
                self._work_arrived.wait()
        return None

"""Hands jobs to threads or a cluster, and gives back each run as it finishes."""

import os
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from queue import Empty, SimpleQueue

from battery.campaign import cluster
from battery.campaign.checkpoints import Checkpoint
from battery.campaign.collisions import split_collisions
from battery.campaign.isolation import perform_safely
from battery.campaign.jobs import Job, Origin
from battery.campaign.orders import Halt, Order
from battery.collisions.plan import CollisionSuite
from battery.engine.machine import release_free_memory
from reports.record import Run


def dispatch(
    jobs: list[Job],
    checkpoints: Mapping[Job, Checkpoint],
    threads: int,
    scheduler: str | None,
    notify: Callable[[str], None],
    collisions: CollisionSuite | None = None,
) -> Generator[tuple[Job, Run], None, None]:
    """Closing the generator ends the runs that are under way. Runs of `collisions` take turns at the memory."""
    if not jobs:
        return
    halt, finished = Halt(), SimpleQueue[tuple[Order, Future, bool]]()
    away: set[Future] = set()
    with ExitStack() as stack:
        workers = threads if collisions else min(threads, len(jobs))
        remote = stack.enter_context(cluster.connect(scheduler, workers, notify)) if scheduler else None
        if remote and collisions:
            split = [job for job in jobs if job.travels and job.seed is not None and not job.sampler]
            jobs = [job for job in jobs if job not in split]
            for job in split:
                yield job, split_collisions(job, collisions, remote, notify)
            remote = None
        one_by_one = collisions is not None
        pool = ThreadPoolExecutor(threads)
        in_turn = ThreadPoolExecutor(1)  # a user's objects may share state, and samplers hold the GIL
        for executor in (pool, in_turn):
            stack.callback(executor.shutdown, cancel_futures=True)
        stack.callback(halt.request)

        def start(order: Order, afar: bool) -> None:
            if remote and afar:
                future = remote.submit(replace(order, threads=1))
                away.add(future)
            elif order.job.origin is Origin.PIPE and not one_by_one:
                future = _in_background(order, halt)
            else:
                alone = one_by_one or order.job.origin is Origin.OBJECT or order.job.sampler
                future = (in_turn if alone else pool).submit(perform_safely, order, halt)
            future.add_done_callback(lambda done: finished.put((order, done, afar)))

        share = threads if one_by_one else max(1, threads // max(1, sum(not job.sampler for job in jobs)))
        samplers_done = threading.Event()
        stack.callback(samplers_done.set)
        if threads > 1 and not remote and any(job.sampler for job in jobs):
            pool.submit(samplers_done.wait)  # their thread counts as one of `threads`, which bounds the memory
        for job in jobs:
            order = Order(job, share, checkpoints.get(job), os.getcwd())
            start(order, afar=remote is not None and job.travels)
        in_turn.submit(samplers_done.set)
        left = len(jobs)
        while left:
            try:
                order, future, afar = finished.get(timeout=cluster.WATCH_SECONDS)
            except Empty:
                if remote and away:
                    remote.watch()
                continue
            away.discard(future)
            document = remote.result(order, future) if remote and afar else future.result()
            if document is None:
                notify(f"A worker does not have the same {order.job.source}, so that runs on this machine.")
                start(order, afar=False)
            else:
                left -= 1
                if not order.job.sampler:  # those are many and small
                    release_free_memory()
                yield order.job, Run.from_dict(document)


def _in_background(order: Order, halt: Halt) -> Future:
    """A pipe may never deliver, or not until another is read, so it gets a thread that nothing waits for."""
    future: Future = Future()

    def work() -> None:
        try:
            future.set_result(perform_safely(order, halt))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future

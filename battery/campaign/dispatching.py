"""Hands jobs to threads or a cluster, and gives back each run as it finishes."""

import os
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from queue import SimpleQueue

from battery.campaign import cluster
from battery.campaign.checkpoints import Checkpoint
from battery.campaign.isolation import perform_safely
from battery.campaign.jobs import Job, Origin
from battery.campaign.performing import Halt, Order
from reports.record import Run


def dispatch(
    jobs: list[Job],
    checkpoints: Mapping[Job, Checkpoint],
    threads: int,
    scheduler: str | None,
    notify: Callable[[str], None],
) -> Generator[tuple[Job, Run], None, None]:
    """Closing the generator ends the runs that are under way."""
    if not jobs:
        return
    halt, finished = Halt(), SimpleQueue[tuple[Order, Future, bool]]()
    with ExitStack() as stack:
        remote = stack.enter_context(cluster.connect(scheduler, min(threads, len(jobs)), notify)) if scheduler else None
        pool = ThreadPoolExecutor(threads)
        in_turn = ThreadPoolExecutor(1)  # a user's objects may share state
        for executor in (pool, in_turn):
            stack.callback(executor.shutdown, cancel_futures=True)
        stack.callback(halt.request)

        def start(order: Order, afar: bool) -> None:
            if remote and afar:
                future = remote.submit(replace(order, threads=1))
            else:
                future = (in_turn if order.job.origin is Origin.OBJECT else pool).submit(perform_safely, order, halt)
            future.add_done_callback(lambda done: finished.put((order, done, afar)))

        for job in jobs:
            order = Order(job, max(1, threads // len(jobs)), checkpoints.get(job), os.getcwd())
            start(order, afar=remote is not None and job.travels)
        left = len(jobs)
        while left:
            order, future, afar = finished.get()
            document = remote.result(order, future) if remote and afar else future.result()
            if document is None:
                notify(f"A worker does not have the same {order.job.source}, so that runs on this machine.")
                start(order, afar=False)
            else:
                left -= 1
                yield order.job, Run.from_dict(document)

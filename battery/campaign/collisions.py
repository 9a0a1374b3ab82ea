"""The suite `collisions` on a cluster: every worker makes the whole stream, and keeps a range of its own."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from battery.campaign import fingerprints
from battery.campaign.cluster import Cluster
from battery.campaign.jobs import Job, Origin
from battery.campaign.orders import Halt, open_job
from battery.collisions.judgement import judged_run
from battery.collisions.local import describe_generator, forecast, plan_for
from battery.collisions.plan import CollisionSuite, Part, check_free, check_memory
from battery.collisions.search import Search
from battery.collisions.table import Count, combined
from battery.data.stream import Stream
from battery.errors import InputError
from battery.shells import command_line
from reports.record import Run

_TIMED_VALUES = 2**16


def split_collisions(job: Job, suite: CollisionSuite, remote: Cluster, notify: Callable[[str], None]) -> Run:
    """The memory is for each worker. They run to the end, and their counts are then judged look by look."""
    with open_job(job) as stream:
        hosts = remote.hosts()
        plan, pace = plan_for(stream, suite, job.options.max_bytes, len(hosts)), _seconds_per_value(stream)
        notify(forecast(stream, plan, pace, 1))
        began, machines = time.perf_counter(), list(hosts.values())
        tasks = {
            worker: (job, os.getcwd(), part, plan.looks, suite.memory, machines.count(host))
            for (worker, host), part in zip(hosts.items(), plan.parts, strict=True)
        }
        counts, heads = zip(*remote.on_each(_search_part, tasks), strict=True)
        if len(set(heads)) > 1:
            raise InputError(f"{stream.name} gave the workers different values, so their counts cannot be joined.")
        run = judged_run(stream, suite, plan, map(combined, zip(*counts, strict=False)), job.options.alpha)
    run.input["head_digest"] = heads[0]
    describe_generator(run, stream, pace * run.values)
    command = f"{job.command} {command_line(['--scheduler', remote.address, '--threads', str(len(hosts))])}"
    source = job.title if job.label else run.source
    return replace(run, source=source, seconds=round(time.perf_counter() - began, 3), command=command)


def _seconds_per_value(stream: Stream) -> float:
    block = np.empty(_TIMED_VALUES, stream.dtype)
    stream.fill(block)  # may include compiling
    began = time.perf_counter()
    stream.fill(block)
    return (time.perf_counter() - began) / len(block)


def _search_part(
    halt: Halt, job: Job, folder: str, part: Part, looks: tuple[int, ...], memory: int, neighbours: int
) -> tuple[list[Count], str]:
    check_memory(memory, neighbours)
    check_free(part.table_bytes)
    if job.origin is Origin.CODE:
        if fingerprints.of_code(job.source, folder) != job.fingerprint:
            raise InputError(f"A worker does not have the same {job.source}. Put it at the same path on every machine.")
        if fingerprints.is_path(job.source):
            job = replace(job, source=os.path.join(folder, os.path.expanduser(job.source)))
    with open_job(job) as stream:
        search = Search(stream, part, 1, halt.check)
        return list(search.counts(looks)), search.head_digest

"""`compare`: many sources and seeds through one suite, to a record and a report."""

import logging
import numbers
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from battery.audit_options import AuditOptions
from battery.campaign import fingerprints, planning
from battery.campaign.folder import REPORT_FILES, CampaignFolder
from battery.campaign.gate import REQUIRED, required_jobs
from battery.campaign.jobs import Job, Origin, unknown_fingerprint
from battery.campaign.workers import dispatch
from battery.collisions.plan import CollisionSuite, check_memory
from battery.data.options import ReadOptions
from battery.engine.machine import available_cores
from battery.engine.plan import Suite
from battery.errors import InputError
from battery.grouping import open_groups
from battery.opening import read_claim
from battery.quantities import parse_bytes
from battery.sources.handover import for_client
from battery.sources.seeds import seed_has_no_effect
from battery.suites.catalogue import find_suite, with_parameters
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED
from reports.errors import RecordError
from reports.files import FilePath
from reports.record import Record, Run
from rng_battery_quiet import insulated

MOST_SEEDS = 100_000

_log = logging.getLogger("battery")


@insulated
def compare(
    sources: Any = None,
    suite: str = "quick",
    *,
    commands: Iterable[str | Sequence[str]] = (),
    seed: int | None = None,
    seeds: int = 1,
    alpha: float = DEFAULT_ALPHA,
    tests: str | Iterable[str] | None = None,
    max_bytes: int | str | None = None,
    max_time: float | str | None = None,
    allow_linear: bool = False,
    keep_going: bool = False,
    reverse_bits: bool = False,
    memory: int | str | None = None,
    state_words: int | None = None,
    init: str | None = None,
    require: str | Iterable[str] = (),
    samplers: bool | None = None,
    out: FilePath | None = None,
    fresh: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    title: str | None = None,
    author: str | None = None,
    client: str | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    notify: Callable[[str], None] = _log.info,
    **read_options: Any,
) -> Record:
    """Audit several sources alike, each on `seeds` consecutive seeds from `seed`.

    `sources` is a list of whatever `audit` takes, or a dict that names them. Left out, it is every registered generator
    that needs no parameters, and the table of samplers is added unless `samplers` is False. Each of `commands` is one
    more source. One that crashes or cannot be read gives a run with the verdict "error". `alpha` holds for each run.
    `require` names the sources that are under test, the others being references: JUnit XML fails only on those.

    With `out`, the report is written to that folder and each run is saved there as it finishes: the same call resumes,
    unless `fresh` is set. `scheduler` is the address of a Dask scheduler, or "local". `progress` is called with the
    runs finished and the runs in all, and `notify` with sentences on what was reused or has changed. The other keywords
    are those of `audit`.

    >>> [run.verdict for run in compare(["randu", "pcg64"]).runs]
    ['fail', 'pass']
    """
    reading = ReadOptions(**read_options)
    if reading.dist is not None:
        read_claim(reading.dist)  # a mistake in it is told before any run
    if not isinstance(suite, str):
        raise InputError("compare takes a suite by its name, such as 'quick' or 'nist(sequences=100)'.")
    suite = str(with_parameters(suite, memory=None if memory is None else parse_bytes(memory)))
    switches = {"allow_linear": allow_linear, "keep_going": keep_going, "reverse_bits": reverse_bits}
    options = AuditOptions.checked(suite, alpha, tests, max_bytes, max_time, **switches)
    workers = options.settings(threads).threads or available_cores()
    tests_run = _checked_suite(options)
    seed_range = _seed_range(seed, seeds)
    named = planning.labelled(sources)
    programs = [commands] if isinstance(commands, str) else list(commands)
    programs += [] if reading.command is None else [reading.command]
    by_default = not named and not programs
    if by_default and sources is not None:
        raise InputError("The list of sources is empty. Leave it out to compare every registered generator.")
    listed = planning.default_sources() if by_default else named
    jobs = planning.plan(listed, programs, options, seed_range, reading, state_words, init)
    jobs = [each for job in jobs for each in _under_claim(job, reading)]
    required = required_jobs([require] if isinstance(require, str) else require, jobs)
    faults = [job.fault for job in jobs if job.fault]
    if len(faults) == len(jobs):
        raise InputError("\n".join(faults))
    if seed is not None and not faults and all(job.seed != seed and job.name != "os" for job in jobs):
        raise InputError(seed_has_no_effect("any of these sources", ["A command takes it as {seed}."] * bool(programs)))
    collisions = tests_run if isinstance(tests_run, CollisionSuite) else None
    if collisions and scheduler and options.max_time:
        raise InputError("Workers must all read the same values, so give --max-bytes in place of --max-time.")
    if collisions and scheduler in (None, "local"):
        check_memory(collisions.memory, workers if scheduler else 1)
    for fault in faults:
        notify(f"{fault} Its verdict is `error`, and the others go on.")
    if seeds > 1 and (unseeded := [job.label or job.name for job in jobs if job.seed is None and not job.fault]):
        notify(f"Run only once, for want of a seed: {', '.join(unseeded)}.")
    if samplers or (samplers is None and by_default):
        jobs += planning.plan_samplers(jobs, alpha, seed_range, by_default)

    folder = None if out is None else _open_folder(out, jobs, notify)
    runs: dict[Job, Run] = folder.begin(jobs, options, reading, fresh) if folder else {}
    resumable = tests_run.doubling and not collisions
    left = [job for job in jobs if job not in runs]
    checkpoints = folder.checkpoints([job for job in left if not job.sampler]) if folder and resumable else {}
    show = progress or (lambda done, total: None)
    show(len(runs), len(jobs))
    try:
        with closing(dispatch(left, checkpoints, workers, scheduler, notify, collisions)) as finished:
            for job, run in finished:
                if folder:
                    folder.save(job, run)
                runs[job] = run
                show(len(runs), len(jobs))
        record = for_client(Record([runs[job] for job in jobs]), title, author, client)
        if required:
            record.extra[REQUIRED] = list(dict.fromkeys(runs[job].source for job in required))
        if folder:
            folder.finish(jobs, record)
    except (InputError, RecordError, KeyboardInterrupt):
        if folder:
            notify(f"Stopped with {len(runs)} of {len(jobs)} runs finished. The same command resumes.")
        raise
    return record


def _under_claim(job: Job, reading: ReadOptions) -> list[Job]:
    """A job for each group of --by. A saved run holds only for the claim that it was made under."""
    if job.origin is Origin.BUILT_IN:
        return [job]
    if reading.by is not None:
        own = replace(reading, command=job.reading.command)
        try:
            groups, rest = open_groups(job.source, job.seed, own, job.options.alpha)
        except InputError as error:
            return [replace(job, fault=str(error), fingerprint=unknown_fingerprint())]
        options = replace(job.options, alpha=job.options.alpha / len(groups))
        return [
            Job(
                data.name,
                data,
                Origin.OBJECT,
                unknown_fingerprint(),
                options,
                None,
                rest,
                label=job.label and f"{job.label}, {data.info['group']['value']}",
            )
            for data in groups
        ]
    if not isinstance(reading.dist, str | os.PathLike | None):
        return [replace(job, fingerprint=unknown_fingerprint())]
    if reading.dist is not None and os.path.isfile(reading.dist):
        return [replace(job, fingerprint=job.fingerprint + fingerprints.of_file(reading.dist))]
    return [job]


def _checked_suite(options: AuditOptions) -> Suite:
    suite = find_suite(options.suite, options.tests)
    if suite.doubling and not (options.max_bytes or options.max_time or isinstance(suite, CollisionSuite)):
        raise InputError(f"The suite {suite.name} never ends on a sound source. Give --max-bytes or --max-time.")
    return suite


def _seed_range(seed: int | None, count: int) -> range:
    first = DEFAULT_SEED if seed is None else seed
    if not isinstance(first, numbers.Integral) or first < 0:
        raise InputError(f"--seed is a whole number from 0; got {seed!r}.")
    if not isinstance(count, numbers.Integral) or not 1 <= count <= MOST_SEEDS:
        raise InputError(f"--seeds is how many seeds each source gets, from 1 to {MOST_SEEDS:,}; got {count!r}.")
    return range(first, first + count)


def _open_folder(out: FilePath, jobs: list[Job], notify: Callable[[str], None]) -> CampaignFolder:
    written = {os.path.realpath(os.path.join(out, name)) for name in REPORT_FILES}
    for job in jobs:
        if job.origin is Origin.FILE and os.path.realpath(os.path.expanduser(job.source)) in written:
            raise InputError(f"The report would overwrite the source {job.name}. Choose another --out.")
    return CampaignFolder(out, notify)

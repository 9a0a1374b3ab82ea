"""From the user's sources to jobs. A wrong name is refused here, before any run, and an unreadable file noted."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import metadata
from typing import Any

import generators
from battery.audit_options import AuditOptions
from battery.campaign import fingerprints, isolation
from battery.campaign.jobs import Job, Origin, unknown_fingerprint
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_stream
from battery.sources.locating import python_object
from battery.sources.native_options import check_native_options, with_native_options
from battery.sources.seeds import Command, command_text, takes_seed
from battery.stopping import Stop
from generators import registry
from generators.builtin import BUILT_IN
from generators.isolation.endings import Ended
from generators.isolation.keeping import ending_workers
from generators.native.names import is_native

_BUILT_IN = {entry.name for entry in BUILT_IN}
_SAMPLER_DRIVERS = ("pcg64", "randu")


def labelled(sources: Any) -> list[tuple[str | None, Any]]:
    """Each source with the name that the user gave it, if any."""
    if isinstance(sources, Mapping):
        return [(str(label), source) for label, source in sources.items()]
    if isinstance(sources, Iterable) and not isinstance(sources, str | bytes) and not hasattr(sources, "__array__"):
        return [(None, source) for source in sources]
    return [] if sources is None else [(None, sources)]


def default_sources() -> list[tuple[str | None, Any]]:
    # A file of the same name in the working folder would make the bare name ambiguous.
    names = (name for name, entry in registry.entries().items() if not entry.family)
    return [(None, f"{name}()" if os.path.isfile(name) else name) for name in names]


def plan(
    sources: list[tuple[str | None, Any]],
    commands: list[str | Sequence[str]],
    options: AuditOptions,
    seeds: Sequence[int],
    reading: ReadOptions,
    state_words: int | None = None,
    init: str | None = None,
) -> list[Job]:
    """A job for each source and seed, or just one for a source that takes no seed. Repeats are left out."""
    if sum(isinstance(source, str) and source == "-" for _, source in sources) > 1:
        raise InputError("Standard input can be read only once. Name - once, or save the data to a file.")
    check_native_options([source for _, source in sources], state_words, init)
    jobs = []
    for label, given in sources:
        source, own = with_native_options(given, replace(reading, command=None), state_words, init)
        jobs += [replace(job, label=label) for job in _jobs(source, options, seeds, own)]
    for command in commands:
        jobs += _command_jobs(command, options, seeds, replace(reading, command=command))
    distinct: dict[object, Job] = {}
    for job in jobs:
        distinct.setdefault((job.label, job.name, job.seed, job.fingerprint), job)
    return list(distinct.values())


def plan_samplers(jobs: list[Job], alpha: float, seeds: Sequence[int], by_default: bool) -> list[Job]:
    """Every sampler on the built-in generators among `jobs`, or by default on one sound and one flawed."""
    from generators.samplers.catalogue import cases

    options = AuditOptions("fit", alpha)
    if by_default:
        jobs = [Job(name, name, Origin.BUILT_IN, "", options, seed) for name in _SAMPLER_DRIVERS for seed in seeds]
    drivers = [replace(job, options=options) for job in jobs if job.origin is Origin.BUILT_IN]
    if not drivers:
        raise InputError("--samplers needs a built-in generator among the sources, to drive the samplers.")
    return [replace(driver, sampler=name) for name in cases() for driver in drivers]


def _jobs(source: Any, options: AuditOptions, seeds: Sequence[int], reading: ReadOptions) -> Iterable[Job]:
    if not isinstance(source, str | os.PathLike):
        if callable(source) and (registered := registry.name_of(source)):
            return _generator_jobs(registered, options, seeds)
        name = getattr(source, "__qualname__", type(source).__name__)
        job = Job(name, source, Origin.OBJECT, unknown_fingerprint(), options, reading=reading)
        return _seeded(job, isolation.takes_seed(source), seeds)
    text = os.fsdecode(source)
    path = os.path.expanduser(text)
    if is_native(source):
        return _native_jobs(text, options, seeds)
    if isinstance(source, str) and registry.is_known(text):
        return _generator_jobs(text, options, seeds)
    if source == "-" or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)):
        name = "standard input" if source == "-" else text
        return [Job(name, source, Origin.PIPE, unknown_fingerprint(), options, reading=reading)]
    if isinstance(source, str) and not os.path.lexists(path) and (named := python_object(text)):
        try:
            registered, seedable = isolation.survey(*named, options.max_time)
        except isolation.Unloadable as error:
            return [Job(text, text, Origin.CODE, unknown_fingerprint(), options, reading=reading, fault=str(error))]
        job = Job(registered or text, text, Origin.CODE, fingerprints.of_code(text), options, None, reading)
        return _seeded(job, seedable, seeds)
    try:
        with open_stream(source, None, reading) as stream:
            return [Job(stream.name, source, Origin.FILE, fingerprints.of_file(path), options, reading=reading)]
    except InputError as error:
        if not os.path.lexists(path):  # a mistyped name
            raise
        return [Job(text, source, Origin.FILE, unknown_fingerprint(), options, reading=reading, fault=str(error))]


def _command_jobs(command: Command, options: AuditOptions, seeds: Sequence[int], reading: ReadOptions) -> list[Job]:
    job = Job(command_text(command), None, Origin.PIPE, unknown_fingerprint(), options, reading=reading)
    if not takes_seed(command):
        return [job]
    job = replace(job, origin=Origin.PROGRAM, fingerprint=fingerprints.of_command(command) or job.fingerprint)
    return [replace(job, seed=seed) for seed in seeds]


def _native_jobs(spec: str, options: AuditOptions, seeds: Sequence[int]) -> list[Job]:
    """It is built and tried here, so that a wrong name or a compile error is told at once."""
    job = Job(spec, spec, Origin.CODE, fingerprints.of_code(spec) or unknown_fingerprint(), options)
    try:
        with Stop(options.max_time), ending_workers():
            generator = generators.create(spec, seeds[0])
    except Ended as error:
        return [replace(job, fault=str(error))]
    except generators.GeneratorError as error:
        raise InputError(str(error)) from None
    taken = seeds if generator.seed == seeds[0] else [generator.seed]
    return [replace(job, name=generator.name, seed=seed) for seed in taken]


def _generator_jobs(spec: str, options: AuditOptions, seeds: Sequence[int]) -> Iterator[Job]:
    name = fingerprints.generator_name(spec)
    if name in _BUILT_IN:
        for seed in seeds:
            with open_stream(spec, seed) as stream:
                yield Job(stream.name, spec, Origin.BUILT_IN, "", options, stream.seed)
        return
    # A user's generator is not called here: if it crashes, that is the result of its run.
    installed = name in metadata.entry_points(group=registry.ENTRY_POINT_GROUP).names
    with Stop(options.max_time):  # its package is imported
        fingerprint = fingerprints.of_code(spec) or unknown_fingerprint()
    for seed in seeds:
        yield Job(spec, spec, Origin.CODE if installed else Origin.OBJECT, fingerprint, options, seed)


def _seeded(job: Job, seedable: bool, seeds: Sequence[int]) -> list[Job]:
    return [replace(job, seed=seed) for seed in seeds] if seedable else [job]

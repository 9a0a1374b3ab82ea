"""Fills the cache of compiled code, by rehearsing each command on a little data of each width."""

import contextlib
import functools
import io
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

import battery
import generators
from battery.engine.machine import available_cores
from battery.engine.plan import Share, Suite
from battery.ranges import word_dtype
from battery.suites.table import STANDARD
from generators.builtin import BUILT_IN
from generators.compiled import expect_much_work
from generators.isolation.worker import Worker

_VALUES = 2**22  # enough for every search to run


def _sound(size: int, count: int) -> np.ndarray:
    return np.random.default_rng(size).integers(0, size, count, word_dtype(size))


def _suites(width: int) -> None:
    """`quick` and `deep` have the kernels of `standard`. A range that is no power of two has some of its own."""
    suite = Suite("all", tuple(replace(row, share=Share()) for row in STANDARD))
    for size, count in ((2**width, _VALUES), (2**width - 3, _VALUES // 2), (2 ** (width - 5), _VALUES // 16)):
        battery.audit(_sound(size, count), suite, range=(0, size - 1), threads=1)


def _generators() -> None:
    for entry in BUILT_IN:
        with contextlib.suppress(generators.GeneratorError):  # a family, which needs parameters
            generators.create(entry.name).random(2**10)
            battery.audit(entry.name, "quick", max_bytes="256KiB", threads=1)
    generators.create("randu").as_numpy().random()


def _classics() -> None:
    battery.audit("pcg64", "diehard", threads=1)
    battery.audit("pcg64", "nist(sequences=1)", threads=1)


def _texts() -> None:
    numbers = _sound(2**32, 2**14).tolist()
    for form in ("{1}\n", "{0},{1}\n", "0.{1:010}\n", "{1:08x}\n", "{1:032b}"):
        text = "".join(form.format(*each) for each in enumerate(numbers))
        battery.audit(io.BytesIO(text.encode()), "quick", threads=1)


def _entropy() -> None:
    for samples, bits in ((_sound(256, 200_000), 8), (_sound(2, 200_000), 1), (_sound(256, 200_000) // 255, 1)):
        for iid in (False, True):
            battery.assess_entropy(samples, bits, iid=iid, threads=1)


def _other_commands() -> None:
    battery.check_streams("pcg64", threads=1, values=2**12)
    battery.audit("pcg64", "collisions", memory="1MiB", max_bytes="1MiB", threads=1, notify=lambda text: None)
    for bits in (32, 64):
        battery.check_mixer(lambda words: words * 3, bits, max_bytes="64KiB", exact=False, threads=1)


REHEARSALS: dict[str, Callable[[], None]] = {
    "32-bit words": functools.partial(_suites, 32),
    "the built-in generators": _generators,
    "entropy": _entropy,
    "diehard and nist": _classics,
    "text": _texts,
    **{f"{width}-bit words": functools.partial(_suites, width) for width in (64, 16, 8)},
    "streams, collisions and mixer": _other_commands,
}


def compile_everything() -> Iterator[str]:
    """Yields the name of each part as it is done."""
    count, idle, stopped = min(available_cores(), len(REHEARSALS)), queue.SimpleQueue[Worker](), threading.Event()

    def check() -> None:
        if stopped.is_set():
            raise CancelledError

    def rehearse(name: str) -> str:
        worker = idle.get()
        try:
            check()
            worker.call(name, check=check)
        finally:
            idle.put(worker)
        return name

    with contextlib.ExitStack() as stack:
        for _ in range(count):
            idle.put(stack.enter_context(Worker("Compiling", _rehearser, forks=False, shares_files=False)))
        pool = stack.enter_context(ThreadPoolExecutor(count))
        stack.callback(stopped.set)
        yield from pool.map(rehearse, REHEARSALS)


def _rehearser() -> Callable[[str], None]:
    expect_much_work()
    return _rehearse


def _rehearse(name: str) -> None:
    REHEARSALS[name]()

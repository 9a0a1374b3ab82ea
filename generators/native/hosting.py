"""A native generator's worker, from both sides. Values come back through shared memory."""

import itertools
import math
import os
import threading
import time
import weakref
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from generators.errors import GeneratorError
from generators.isolation.board import ROOM, own_board
from generators.isolation.endings import Ended, Overdue
from generators.isolation.processes import Unsendable, is_alone
from generators.isolation.worker import Worker
from generators.native.blueprint import NO_SEEDER, Blueprint
from generators.native.loops import loop_address
from generators.native.machine import Machine
from generators.native.seeding import DEFAULT_SEED, TRIAL_VALUES, choose_seeding, follows_seed, trial, try_seeder

BLOCK_BYTES = 2**22
_BLOCKS = 10  # one to copy from, and those of an engine; memory that is never touched costs nothing
_CALL_SECONDS = 0.05  # so that a stop is seen soon, and a slow generator is not taken for stalled


@dataclass(frozen=True)
class Trials:
    """What short runs have shown."""

    values: np.ndarray
    seeding_note: str
    is_seeded_by_user: bool
    varies: bool  # with the seed
    repeats: bool  # under one seed
    resumes: bool  # from a saved state
    most_at_once: int


class _Served:
    """In the worker. Streams take turns in the machine's memory, and are known by a number."""

    def __init__(self, blueprint: Blueprint, state_words: int | None) -> None:
        self._machine, self._words = Machine(blueprint), state_words
        self._saved: dict[int, list[np.ndarray]] = {}
        self._owner: int | None = None
        board = own_board()
        assert board
        self._room = np.frombuffer(board.memory, np.uint8, offset=ROOM)

    def __call__(self, method: str, *arguments: Any) -> Any:
        return getattr(self, method)(*arguments)

    def try_seeder(self, name: str) -> bool:
        self._machine.take_seeders([name])
        return try_seeder(self._machine, self._words)

    def prepare(self, seeders: list[str]) -> Trials:
        machine = self._machine
        machine.take_seeders(seeders)
        named = machine.name.parameters.get("init") not in (None, NO_SEEDER)
        seeding = self._seeding = choose_seeding(machine, self._words, named)
        varies = follows_seed(machine, seeding.start)
        first = trial(machine, seeding.start, DEFAULT_SEED)
        snapshot = machine.snapshot()
        second, seconds = _timed_run(machine)
        repeats = bool((trial(machine, seeding.start, DEFAULT_SEED) == first).all())
        trial(machine, seeding.start, DEFAULT_SEED + 1)
        machine.restore(snapshot)
        again, seconds_again = _timed_run(machine)
        most = 2 ** max(0, math.floor(math.log2(_CALL_SECONDS * TRIAL_VALUES / min(seconds, seconds_again))))
        resumes = bool((again == second).all())
        return Trials(np.append(first, second), seeding.note, seeding.is_users, varies, repeats, resumes, most)

    def fill(self, stream: int, seed: int, offset: int, count: int, width: int, dropped: list[int]) -> None:
        for each in dropped:
            self._saved.pop(each, None)
        if self._owner != stream:
            if self._owner is not None and self._owner not in dropped:
                self._saved[self._owner] = self._machine.snapshot()
            if stream in self._saved:
                self._machine.restore(self._saved.pop(stream))
            else:
                self._seeding.start(seed)
            self._owner = stream
        self._machine.run(self._room[offset : offset + count * width].view(f"u{width}"))


def _timed_run(machine: Machine) -> tuple[np.ndarray, float]:
    began = time.perf_counter()
    values = machine.run(np.empty(TRIAL_VALUES, np.uint64))
    return values, max(time.perf_counter() - began, 1e-6)


class Place:
    """How far one stream has got. A new worker is brought there by making the same values again."""

    def __init__(self, host: "Host", seed: int) -> None:
        self.seed, self.number = seed, next(host.numbers)
        self.made = self.life = 0  # the life of the worker that has its state
        weakref.finalize(self, host.dropped.append, self.number)


class Host:
    """In the caller's process."""

    def __init__(self, blueprint: Blueprint, state_words: int | None) -> None:
        self.blueprint, self.numbers, self.dropped = blueprint, itertools.count(), list[int]()
        setup = partial(_Served, blueprint, state_words)
        self._worker = Worker(blueprint.name.bare, setup, shares_files=False, room=_BLOCKS * BLOCK_BYTES)
        self._lock, self._process = threading.Lock(), os.getpid()
        self._seeders, self._free = list(blueprint.seeders), list(range(1, _BLOCKS))
        if blueprint.function is None and is_alone():
            loop_address(False, 64, 64)  # once for all the copies
        try:
            self._drop_crashing_seeders()
            self.trials: Trials = self._call("prepare", self._seeders)
        except Ended as error:
            if not error.advice and error.who != blueprint.name.file:  # which is while it is being loaded
                error.advice = self._advice()
            raise
        except BaseException:
            self.end()
            raise

    def end(self) -> None:
        self._worker.end()

    def new_block(self, count: int, dtype: np.dtype) -> np.ndarray:
        """Memory that the worker writes to itself, which spares a copy. It is free again once no array refers to it."""
        if count * dtype.itemsize > BLOCK_BYTES or not self._free:
            return np.empty(count, dtype)
        index = self._free.pop()
        block = np.frombuffer(self._worker.board.memory, dtype, count, ROOM + index * BLOCK_BYTES)
        weakref.finalize(block, self._free.append, index)
        return block

    def fill(self, place: Place, out: np.ndarray) -> None:
        """`out` is contiguous: uint32, or words of 8 bytes, which are doubles if that is what the function returns."""
        if self._process != os.getpid():  # a forked copy, in which the lock's holder may be missing
            self._lock, self._process = threading.Lock(), os.getpid()
        with self._lock:
            if not self._worker.is_running:
                self._call("prepare", self._seeders)
            room = np.frombuffer(self._worker.board.memory, np.uint8, offset=ROOM)
            step = min(self.trials.most_at_once, BLOCK_BYTES // 8)
            for start in range(0, place.made if place.life != self._worker.life else 0, step):
                self._make(place, 0, min(step, place.made - start), 8)
            place.life = self._worker.life
            offset = out.ctypes.data - room.ctypes.data
            for start in range(0, len(out), step):
                piece = out[start : start + step]
                if 0 <= offset < len(room):
                    self._make(place, offset + start * out.itemsize, len(piece), out.itemsize)
                else:
                    self._make(place, 0, len(piece), out.itemsize)
                    piece[:] = room[: piece.nbytes].view(piece.dtype)
                place.made += len(piece)

    def _make(self, place: Place, offset: int, count: int, width: int) -> None:
        dropped = [self.dropped.pop() for _ in range(len(self.dropped))]
        self._call("fill", place.number, place.seed, offset, count, width, dropped)

    def _call(self, *arguments: Any) -> Any:
        try:
            return self._worker.call(*arguments)
        except Unsendable as error:
            raise GeneratorError(str(error)) from None

    def _drop_crashing_seeders(self) -> None:
        """Of several that may be the seeding function, one that crashes belongs to something else."""
        crashing = []
        for name in self._seeders if len(self._seeders) > 1 else ():
            try:
                if self._call("try_seeder", name):
                    break
            except Overdue:
                raise
            except Ended:
                crashing.append(name)
        if len(crashing) < len(self._seeders):
            self._seeders = [name for name in self._seeders if name not in crashing]

    def _advice(self) -> str:
        if self._seeders:
            return f"It was to be seeded by {self._seeders[0]}(); --init names another function, or none."
        return "If its state holds an index or a pointer, name its seeding function with --init."

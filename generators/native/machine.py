"""A native generator's code with the memory that it works on. Its streams take turns in that memory."""

import ctypes
import mmap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from generators.families.seeding import splitmix64
from generators.native import wrappers
from generators.native.blueprint import Blueprint
from generators.native.declarations import Type, Variable
from generators.native.loading import Library, call
from generators.native.loops import loop_address

LARGEST_STATE = 2**20  # bytes, behind a pointer whose type does not tell


@dataclass(frozen=True)
class Seeder:
    name: str
    call: Callable[[int], None]
    takes_seed: bool = True


@dataclass(frozen=True)
class Slot:
    """A number or an array of numbers in the state, as bytes."""

    name: str
    memory: np.ndarray
    item: Type


class Machine:
    """It loads the user's code, so it is made only in a worker."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.name, self.function = blueprint.name, (function := blueprint.function)
        self.seeders: list[Seeder] = []
        self._library = library = Library(blueprint.image)
        self._variables, self._takes_seed = blueprint.variables, blueprint.seeders
        self._pointed = function.parameters[0].target if function and function.parameters else None
        self.state = _fenced(max(LARGEST_STATE, self._pointed.size if self._pointed else 0))
        self._address = self.state.ctypes.data
        self.state_bytes = self._pointed.size if self._pointed and self.state_is_typed else 0
        self._sections = [library.memory(*section) for section in library.layout.writable]
        self._pristine = [section.copy() for section in self._sections]
        self._loops: dict[int, tuple[int, int]] = {}

    def take_seeders(self, names: list[str]) -> None:
        """Those of the blueprint's that may be called."""
        bound = self._compiled_seeder if self.function else self._library_seeder
        self.seeders = [Seeder(name, bound(name), self._takes_seed[name]) for name in names]

    @property
    def state_is_typed(self) -> bool:
        """Whether its declaration tells how large the state is: a pointer to words may point to any number."""
        if self.function is None:
            return False
        pointer = self.function.parameters[0] if self.function.parameters else None
        if pointer is None or pointer.target is None:
            return True
        return pointer.kind == "reference" or (pointer.target.kind in ("struct", "array") and pointer.target.size > 0)

    @property
    def word(self) -> Type:
        """Of a state that is not typed."""
        return self._pointed if self._pointed and self._pointed.is_integer else Type("unsigned", 8)

    def slots(self) -> list[Slot]:
        """Of a typed state, and of the variables."""
        found = [
            slot
            for variable in self._variables
            for slot in _slots(variable.name, variable.type, self._library.memory(variable.offset, variable.type.size))
        ]
        if self._pointed and self.state_is_typed:
            return [*_slots("", self._pointed, self.state[: self._pointed.size]), *found]
        return found

    def reset(self) -> None:
        """To how the file leaves its variables, with a state of zeros."""
        self.restore([np.zeros(self.state_bytes, np.uint8), *self._pristine])

    def snapshot(self) -> list[np.ndarray]:
        return [memory.copy() for memory in (self.state[: self.state_bytes], *self._sections)]

    def restore(self, snapshot: list[np.ndarray]) -> None:
        for memory, saved in zip((self.state, *self._sections), snapshot, strict=True):
            memory[: len(saved)] = saved

    def run(self, out: np.ndarray) -> np.ndarray:
        """Fill `out`: uint32, or words of 8 bytes, which are doubles if that is what the function returns."""
        bits = 8 * out.itemsize
        if bits not in self._loops:
            self._loops[bits] = (
                (self._library.address(f"rng_battery_fill{bits}"), 0)
                if self.function
                else (loop_address(False, 64, bits), self._library.address(self.name.function))
            )
        call(self.name.bare, *self._loops[bits], self._address, out.ctypes.data, len(out))
        return out

    def _compiled_seeder(self, name: str) -> Callable[[int], None]:
        address = self._library.address(f"rng_battery_seed_{name}")

        def seed_with(seed: int) -> None:
            words = np.append(np.uint64(seed % 2**64), splitmix64(seed, wrappers.MOST_SEED_ARGUMENTS))
            call(f"{self.name.file}:{name}", address, self._address, words.ctypes.data)

        return seed_with

    def _library_seeder(self, name: str) -> Callable[[int], None]:
        """It takes the state first if it writes there. One that does not is only seeded with an address, once."""
        seeder = partial(call, f"{self.name.file}:{name}", self._library.address(name))
        self.state[:] = 0xA5
        seeder(self._address, 1, 1, 1)
        leading = [self._address] if (self.state != 0xA5).any() else []
        self.state[:] = 0
        return lambda seed: seeder(*[*leading, seed % 2**64, *splitmix64(seed, 3).tolist()][:4])


def _fenced(size: int) -> np.ndarray:
    """Bytes between two pages that cannot be touched, so that running off either end is a crash and harms nothing."""
    size, page = -(-size // mmap.PAGESIZE) * mmap.PAGESIZE, mmap.PAGESIZE
    whole = np.frombuffer(mmap.mmap(-1, size + 2 * page, flags=mmap.MAP_PRIVATE), np.uint8)
    for start in (0, page + size):
        ctypes.CDLL(None).mprotect(ctypes.c_void_p(whole.ctypes.data + start), ctypes.c_size_t(page), 0)
    return whole[page:-page]


def _slots(name: str, declared: Type, memory: np.ndarray) -> Iterator[Slot]:
    item = declared
    while item.kind == "array" and item.target:
        item = item.target
    if item.is_integer and len(memory):
        yield Slot(name or "the state", memory, item)
    for start in range(0, len(memory), item.size) if item.fields and item.size else ():
        for field in item.fields:
            yield from _field_slots(name, field, memory[start:])


def _field_slots(owner: str, field: Variable, memory: np.ndarray) -> Iterator[Slot]:
    return _slots(f"{owner}.{field.name}".strip("."), field.type, memory[field.offset :][: field.type.size])

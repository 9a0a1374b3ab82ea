"""How a seed becomes a native generator's state. What the declarations do not tell is found by short trial runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from generators.errors import GeneratorError
from generators.families.seeding import splitmix64
from generators.native.machine import LARGEST_STATE, Machine, Seeder, Slot

TRIAL_VALUES = 2**12
DEFAULT_SEED = 1
_TRIAL_SEEDS = (2, 0x9E3779B97F4A7C15, 0x3C6EF372)
_SMALL_STATE = 2**13  # bytes: most states are within this, and it is quick to fill and to swap
_SIGNED_BITS = 30  # a signed state is usually a residue of a prime near 2^31
_MOST_TRIED_ALONE = 32
_MOST_NAMED = 6


@dataclass(frozen=True)
class Seeding:
    """`start` puts the machine in the state of a seed."""

    start: Callable[[int], None]
    note: str
    is_users: bool = False


def choose_seeding(machine: Machine, state_words: int | None, named: bool) -> Seeding:
    """By the file's own function if it has one that bears on the generator, or else by filling the state."""
    if not machine.state_is_typed:
        machine.state_bytes = LARGEST_STATE
    seeding = _by_function(machine, state_words, named) or _by_filling(machine, state_words)
    if not machine.state_is_typed:
        _shrink_state(machine, seeding, (state_words or 0) * machine.word.size)
    elif state_words:
        return replace(
            seeding, note=f"{seeding.note} The file declares its whole state, so --state-words was not needed."
        )
    return seeding


def trial(machine: Machine, start: Callable[[int], None], seed: int) -> np.ndarray:
    start(seed)
    return machine.run(np.empty(TRIAL_VALUES, np.uint64))


def follows_seed(machine: Machine, start: Callable[[int], None]) -> bool:
    return len({trial(machine, start, seed).tobytes() for seed in _TRIAL_SEEDS}) > 1


def try_seeder(machine: Machine, state_words: int | None) -> bool:
    """Whether the seed reaches the generator through the machine's first seeding function."""
    if not machine.state_is_typed:
        machine.state_bytes = LARGEST_STATE
    seeding = _by_function(machine, state_words, named=True)
    return seeding is not None and follows_seed(machine, seeding.start)


def _by_function(machine: Machine, state_words: int | None, named: bool) -> Seeding | None:
    def seeding(seeder: Seeder) -> Seeding:
        first = (lambda _: machine.reset()) if seeder.takes_seed else _by_filling(machine, state_words).start

        def start(seed: int) -> None:
            first(seed)
            seeder.call(seed)

        chosen = "" if named else " --init names another function, or none."
        return Seeding(start, f"Seeded by {seeder.name}().{chosen}", is_users=True)

    seedings = [seeding(seeder) for seeder in machine.seeders]
    if named or not seedings:
        return seedings[0] if seedings else None
    for each in seedings:
        if follows_seed(machine, each.start):
            return each
    # One that sets the state and ignores its seed is a flaw to be shown. One of another generator changes nothing.
    unseeded = trial(machine, lambda _: machine.reset(), 0)
    return next((each for each in seedings if (trial(machine, each.start, 2) != unseeded).any()), None)


def _by_filling(machine: Machine, state_words: int | None) -> Seeding:
    if not machine.state_is_typed:
        size = state_words and state_words * machine.word.size
        if size and size > LARGEST_STATE:
            raise GeneratorError(f"--state-words is at most {LARGEST_STATE // machine.word.size:,} for this state.")

        def start(seed: int) -> None:
            machine.reset()
            _fill([Slot("", machine.state[: size or machine.state_bytes], machine.word)], seed)

        if follows_seed(machine, start):
            return Seeding(start, "The state was filled from the seed by SplitMix64.")
    filled, published = _state_slots(machine)

    def start_variables(seed: int) -> None:
        machine.reset()
        _fill([slot for slot in filled if seed != DEFAULT_SEED or id(slot) not in published], seed)

    names = list(dict.fromkeys(slot.name for slot in filled))
    listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
    note = f"SplitMix64 fills {listed} from the seed."
    return Seeding(start_variables, note + " Seed 1 keeps the values that the file gives." * bool(published))


def _state_slots(machine: Machine) -> tuple[list[Slot], set[int]]:
    """The slots that a seed may fill, and the ids of those that the file has already given a start.

    An index must not be filled, nor a constant that was not declared one.
    """
    machine.reset()
    slots = machine.slots()
    given = {id(slot) for slot in slots if slot.memory.any()}
    arrays = [slot for slot in slots if len(slot.memory) > slot.item.size]
    empty_arrays = [slot for slot in arrays if id(slot) not in given and slot.item.kind == "unsigned"]
    _fill(empty_arrays, _TRIAL_SEEDS[0])
    seen = {id(slot): [slot.memory.tobytes()] for slot in slots}
    for steps in (1, 1, 2, 3, 5, 8, 53, 131, 677, 3001):
        machine.run(np.empty(steps, np.uint64))
        for slot in slots:
            seen[id(slot)].append(slot.memory.tobytes())
    changing = {key for key, contents in seen.items() if len(set(contents)) > 1}
    longest = max((len(slot.memory) for slot in arrays), default=1)

    def is_index(slot: Slot) -> bool:
        values = (int.from_bytes(content, "little", signed=True) for content in seen[id(slot)])
        return id(slot) in changing and len(slot.memory) == slot.item.size and max(map(abs, values)) <= longest + 1

    state = [slot for slot in slots if (id(slot) in changing or id(slot) not in given) and not is_index(slot)]
    unsigned = [slot for slot in state if slot.item.kind == "unsigned"]
    filled = _telling(machine, unsigned) or _telling(machine, state)
    started = {id(slot) for slot in filled if id(slot) in changing} - set(map(id, empty_arrays))
    return filled, started if started & given else set()


def _telling(machine: Machine, slots: list[Slot]) -> list[Slot]:
    """Those that bear on the output: the file may hold other generators."""

    def outputs(altered: Sequence[Slot]) -> bytes:
        machine.reset()
        _fill(slots, _TRIAL_SEEDS[0])
        _fill(altered, _TRIAL_SEEDS[1])
        return machine.run(np.empty(TRIAL_VALUES, np.uint64)).tobytes()

    usual = outputs([])
    if len(slots) > _MOST_TRIED_ALONE:
        return slots if outputs(slots) != usual else []
    return [slot for slot in slots if outputs([slot]) != usual]


def _fill(slots: Sequence[Slot], seed: int) -> None:
    lengths = [-(-len(slot.memory) // 8) for slot in slots]
    words, start = splitmix64(seed, sum(lengths)), 0
    for slot, length in zip(slots, lengths, strict=True):
        slot.memory[:] = words[start : start + length].view(np.uint8)[: len(slot.memory)]
        if slot.item.kind == "signed" and slot.item.size in (2, 4, 8):
            slot.memory.view(f"u{slot.item.size}")[:] >>= max(1, 8 * slot.item.size - _SIGNED_BITS)
        start += length
    if slots and not any(slot.memory.any() for slot in slots):
        slots[0].memory[0] = 1


def _shrink_state(machine: Machine, seeding: Seeding, least: int) -> None:
    """To a few pages, if the generator neither reads nor writes beyond them."""
    seeding.start(_TRIAL_SEEDS[0])
    before = machine.state[_SMALL_STATE // 2 :].copy()
    expected = machine.run(np.empty(TRIAL_VALUES, np.uint64))
    beyond = machine.state[_SMALL_STATE // 2 :]
    if (
        least > _SMALL_STATE
        or (beyond != before).any()
        or (seeding.is_users and machine.seeders[0].takes_seed and before.any())
    ):
        return
    machine.state[:], machine.state_bytes = 0, _SMALL_STATE
    if (trial(machine, seeding.start, _TRIAL_SEEDS[0]) != expected).any():
        machine.state_bytes = LARGEST_STATE

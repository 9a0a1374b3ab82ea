"""How much of each check fits in the time, from a short trial of the mixer."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from battery.errors import InputError
from battery.mixers import avalanche
from battery.mixers.counter_flaws import BLOCK, FIRST_LOOK, add_block, new_tallies
from battery.mixers.function import Mixer
from battery.mixers.inputs import scattered
from battery.mixers.tallies import Tallies

USUAL_BYTES = 2**23
USUAL_SECONDS = 60.0
_TRIALS_FOR_A_WORD = 8
_SPARE = 0.7  # of the time is planned for, since a trial flatters


@dataclass(frozen=True)
class Effort:
    """`words` of each counter, and `trials` for each input bit. `exact` adds every input to the avalanche."""

    words: int
    trials: int
    exact: bool
    hurried: bool = False

    @property
    def needs_exact(self) -> bool:
        """Whether it takes --exact to repeat it. For a narrow mixer, that flag raises the trials to all there are."""
        return self.exact or self.trials > _TRIALS_FOR_A_WORD * self.words


def word_bytes(mixer: Mixer) -> int:
    return 2 if mixer.output_bits <= 16 else 4 if mixer.output_bits <= 32 else 8


def choose_effort(
    mixer: Mixer, counters: int, max_bytes: int | None, seconds: float | None, exact: bool | None, threads: int
) -> Effort:
    if exact and mixer.input_bits > avalanche.MOST_EXACT_BITS:
        raise InputError(f"--exact tries every input, which is possible up to {avalanche.MOST_EXACT_BITS} bits.")
    wanted = (max_bytes or USUAL_BYTES) // word_bytes(mixer)
    if wanted < FIRST_LOOK:
        raise InputError(f"--max-bytes is for each counter, and at least {FIRST_LOOK * word_bytes(mixer)}.")
    words = most = min(2 ** (wanted.bit_length() - 1), 2**mixer.input_bits)
    unasked = exact is None and max_bytes is None and mixer.input_bits <= avalanche.MOST_EXACT_BITS
    if max_bytes and not seconds:
        return _effort(mixer, words, bool(exact))
    allowed = _SPARE * (seconds or USUAL_SECONDS)
    mixing, counting = (
        _mixing_seconds(mixer) / (threads if mixer.in_parallel else 1),
        _counting_seconds(mixer) / threads,
    )

    def cost(effort: Effort) -> float:
        flipped = effort.trials * mixer.input_bits
        return counters * effort.words * (mixing + counting) + flipped * (2 * mixing + counting / 8)

    while words > FIRST_LOOK and cost(_effort(mixer, words, False)) > allowed:
        words //= 2
    if unasked and words == most:
        cube = (
            _seconds(lambda: avalanche.flips_in_cubes(mixer, 0, range(4))) / 4 / (threads if mixer.in_parallel else 1)
        )
        exact = cost(_effort(mixer, words, False)) + cube * 2 ** (mixer.input_bits - avalanche.CUBE_BITS + 1) < allowed
    return _effort(mixer, words, bool(exact), hurried=words < most)


def _effort(mixer: Mixer, words: int, exact: bool, hurried: bool = False) -> Effort:
    pairs = 2 ** (mixer.input_bits - 1)
    trials = pairs if exact and mixer.input_bits <= avalanche.CUBE_BITS else min(_TRIALS_FOR_A_WORD * words, pairs)
    return Effort(words, trials, exact and trials < pairs, hurried)


def _mixing_seconds(mixer: Mixer) -> float:
    """For each word. A slow mixer is given few."""
    few = _seconds(lambda: mixer(scattered(0, 2**8, mixer.input_bits, 0)))
    return few / 2**8 if few > 1e-3 else _seconds(lambda: mixer(scattered(0, BLOCK, mixer.input_bits, 0))) / BLOCK


def _counting_seconds(mixer: Mixer) -> float:
    tallies, words = new_tallies(BLOCK, mixer.output_bits), scattered(0, BLOCK, mixer.output_bits, 0)
    return _seconds(lambda: add_block(tallies, words, Tallies.new_tile())) / BLOCK


def _seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs do not lengthen. The first call may compile."""
    work()
    began = time.thread_time()
    work()
    return time.thread_time() - began

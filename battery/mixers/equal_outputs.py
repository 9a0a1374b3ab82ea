"""Finds different inputs with the same output, too often for a random function.

Null: a permutation gives none, and passes. One repeat shows that the mixer is none, and the count is then held to a
random function's in both tails: Poisson with the exact mean, which has the heavier tails.
"""

import numpy as np

from battery.mixers.function import Mixer
from battery.mixers.inputs import scattered
from battery.nulls import tails
from battery.nulls.spacings import expected_repeats
from battery.outcome import Insight, Outcome
from reports.summary.numbers import counted

FAMILY = "equal-outputs"
_SPARSENESS = 16
_BLOCK = 2**16


def equal_outputs(mixer: Mixer, most: int, seed: int) -> tuple[Outcome, str]:
    """Also a note on whether it is one to one."""
    inputs = _inputs(mixer.input_bits, min(most, 2 ** min(mixer.input_bits, mixer.output_bits) // _SPARSENESS), seed)
    outputs = np.concatenate([mixer(inputs[start : start + _BLOCK].copy()) for start in range(0, len(inputs), _BLOCK)])
    ordered, count, size = np.sort(outputs), len(inputs), 2**mixer.output_bits
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    due = expected_repeats(count, size)
    both = tails.poisson(len(repeated), due)
    due_text = f"{due:,.0f}" if due >= 100 else f"{due:.2g}"
    repeats = counted(len(repeated), "repeated output")
    seen = f"{count:,} different inputs gave {repeats}, where a random function gives {due_text}"
    detail: dict[str, object] = {"expected_count": due, "too_good": both.too_low}
    if len(repeated):
        pair = detail["example"] = inputs[outputs == repeated[0]][:2].tolist()
        note = f"It is not one to one, so it is held to a random function: {seen}."
        finding = f"{seen}: {hex(pair[0])} and {hex(pair[1])} both give {hex(repeated[0])}."
    elif due > 10:
        note = finding = f"It acts as a permutation, and is held to a random one: {seen}."
    else:
        note = finding = f"No two of {count:,} inputs gave one output, as befits a permutation or a random function."
    may_permute = not len(repeated) and mixer.input_bits <= mixer.output_bits
    log_p = 0.0 if may_permute else both.two_sided
    return Outcome(count, len(repeated), log_p, finding, detail, Insight.LAW, FAMILY, FAMILY), note


def _inputs(bits: int, count: int, seed: int) -> np.ndarray:
    """Small words, their shifts to the top, and scattered ones with and without a bit flipped."""
    small = np.arange(count // 4, dtype=np.uint64)
    spread = scattered(0, count // 4, bits, seed)
    top = small << np.uint64(bits - (count // 4 - 1).bit_length())
    joined = np.sort(np.concatenate([small, top, spread, spread ^ np.uint64(1) << small % np.uint64(bits)]))
    return joined[np.append(True, joined[1:] != joined[:-1])]

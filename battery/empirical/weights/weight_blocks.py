"""Finds long stretches whose number of ones varies wrongly or depends on the stretches before, as under long lags.

Statistic: Good's serial test, as a likelihood ratio, on overlapping pairs and quadruples of the weights of blocks of
2^8, 2^10, ... 2^26 bits, in four classes. Null: exact binomial chances for the classes; chi-square with Williams'
correction, and Sidak's for the scales. From about 2,000 words of 64 bits.
Reference: the HammingIndep test of TestU01, at several scales at once as in Doty-Humphrey's PractRand.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tuples import Tuples
from battery.empirical.weights.classes import CLASS_NAMES, classify_plainly, weight_classes
from battery.nulls import tails
from battery.outcome import Kind, Outcome, too_short
from generators.compiled import kernel_after, popcount

_SCALES = 10
_DEPTHS = (2, 4)
_WORTH_A_CALL = 2**15  # fewer weights wait for more


class WeightBlocks:
    family: ClassVar[str] = "hamming-blocks"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Scales":
        return _Scales()


class _Scale:
    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.ends, chances = weight_classes(bits)
        self.tuples = Tuples(chances, max(_DEPTHS), CLASS_NAMES)
        self.waiting = np.empty(0, np.int32)

    def take(self) -> np.ndarray:
        """Count the waiting weights in fours, and return those of the blocks four times as long that they make."""
        merged = np.empty(len(self.waiting) // 4, np.int32)
        symbols = np.empty(4 * len(merged), np.uint8)
        _classify_and_merge(self.waiting, *self.ends.astype(np.int32), symbols, merged)
        self.tuples.add(symbols)
        self.waiting = self.waiting[len(symbols) :].copy()
        return merged


class _Scales:
    done = False

    def __init__(self) -> None:
        self.scales = [_Scale(256 * 4**level) for level in range(_SCALES)]

    def feed(self, items: np.ndarray) -> None:
        weights = np.empty(len(items) // 4, np.int32)
        _weigh(items, weights)
        self._pass_up(weights, _WORTH_A_CALL)

    def _pass_up(self, weights: np.ndarray, least: int) -> None:
        for scale in self.scales:
            scale.waiting = np.concatenate([scale.waiting, weights]) if len(scale.waiting) else weights
            if len(scale.waiting) < least:
                return
            weights = scale.take()

    def outcomes(self) -> list[Outcome]:
        self._pass_up(np.empty(0, np.int32), 0)
        every = [
            (scale.bits, scale.tuples.outcome(depth, f"the Hamming weights of consecutive {scale.bits:,}-bit blocks"))
            for scale in self.scales
            for depth in _DEPTHS
        ]
        tested = [(outcome.log_p, bits, outcome) for bits, outcome in every if outcome.log_p is not None]
        if not tested:
            return [too_short(4 * every[0][1].detail["needs_items"])]
        log_p, bits, worst = min(tested, key=lambda each: each[0])
        return [replace(worst, log_p=tails.sidak(log_p, len(tested)), detail={**worst.detail, "block_bits": bits})]


def _weigh_plainly(words: np.ndarray, weights: np.ndarray) -> None:
    fours = np.bitwise_count(words[: 4 * len(weights)]).view(np.uint32)
    fours += fours >> 8
    weights[:] = (fours & 255) + (fours >> 16 & 255)


@kernel_after(2**24, _weigh_plainly)
def _weigh(words: np.ndarray, weights: np.ndarray) -> None:
    for i in range(len(weights)):
        first_pair = popcount(words[4 * i]) + popcount(words[4 * i + 1])
        weights[i] = first_pair + popcount(words[4 * i + 2]) + popcount(words[4 * i + 3])


def _merge_plainly(
    weights: np.ndarray, first: np.int32, second: np.int32, third: np.int32, symbols: np.ndarray, merged: np.ndarray
) -> None:
    weights = weights[: len(symbols)]
    symbols[:] = classify_plainly(weights, first, second, third)
    merged[:] = weights[::4] + weights[1::4] + weights[2::4] + weights[3::4]


@kernel_after(2**24, _merge_plainly)
def _classify_and_merge(
    weights: np.ndarray, first: np.int32, second: np.int32, third: np.int32, symbols: np.ndarray, merged: np.ndarray
) -> None:
    for i in range(len(symbols)):
        symbols[i] = np.uint8(weights[i] > first) + np.uint8(weights[i] > second) + np.uint8(weights[i] > third)
    for i in range(len(merged)):
        merged[i] = weights[4 * i] + weights[4 * i + 1] + weights[4 * i + 2] + weights[4 * i + 3]

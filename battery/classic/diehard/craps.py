"""Finds values that, thrown as dice, win at craps too often or too seldom, or make games of the wrong length.

The wins are binomial with chance 244/495. The throws in a game, 1 to 20 or more, are multinomial with exact chances.
"""

import math

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place, judge_cells
from battery.nulls import tails
from battery.outcome import Outcome
from generators.compiled import kernel

_WINNING = 244 / 495
_CLASSES = 21
_MOST_THROWS = 120  # a game that is still going is lost; with fair dice that is one in 1e15


class Craps(CountingTest):
    family = "diehard-craps"
    length = 13_750  # about two thousand games
    samples = 100
    cells = 1 + _CLASSES  # the wins, then the games by their throws

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        _play(samples, 6 / place.size, np.empty(self.length // 2, np.uint8), counts)

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        wins, games = int(counts[0]), int(counts[1:].sum())
        both = tails.binomial(wins, games, _WINNING)
        finding = f"As dice, the values win {wins:,} of {games:,} games of craps, not about {games * _WINNING:,.0f}."
        detail = {"games": games, "p_upper": math.exp(both.high)}
        return [
            Outcome(games, wins, both.two_sided, finding, detail, test="wins"),
            judge_cells(counts[1:], throw_chances(), "the number of throws in a game of craps", 1, "throws"),
        ]


def throw_chances() -> np.ndarray:
    points = np.array([3, 4, 5, 5, 4, 3]) / 36
    going_on = [points @ (5 / 6 - points) ** throws for throws in range(_CLASSES - 1)]
    return -np.diff([1.0, *going_on, 0.0])


@kernel
def _play(samples: np.ndarray, scale: float, throws: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(samples)):
        for i in range(len(throws)):
            throws[i] = 2 + int(samples[row, 2 * i] * scale) + int(samples[row, 2 * i + 1] * scale)
        used = 0
        # A game begins only if it is sure to end, or long ones would be lost more often than short ones.
        while used + _MOST_THROWS <= len(throws):
            point, taken = throws[used], 1
            won = point == 7 or point == 11
            if 4 <= point <= 10 and point != 7:
                while taken < _MOST_THROWS:
                    throw = throws[used + taken]
                    taken += 1
                    won = throw == point
                    if won or throw == 7:
                        break
            counts[0] += won
            counts[min(taken, _CLASSES)] += 1
            used += taken

"""The chances of sets of k items, drawn one after another without replacement in proportion to their weights.

That is the same as giving each item an exponential clock, with its weight as the rate, and taking the first k to
ring. Every chance is then an integral over the time at which the last of them rings.
"""

import math

import numpy as np

_CELLS_AT_ONCE = 2**22


class EvenSelection:
    error = 0.0

    def __init__(self, count: int, k: int) -> None:
        self.count, self.k = count, k

    def inclusion(self) -> np.ndarray:
        """The chance that each item is chosen."""
        return np.full(self.count, self.k / self.count)

    def from_group(self, size: int) -> np.ndarray:
        """The chance that 0, 1, ..., k items come from a group of this size."""
        logs = [_log_choose(size, m) + _log_choose(self.count - size, self.k - m) for m in range(self.k + 1)]
        return _normalised(logs)

    def neighbours(self) -> np.ndarray:
        """The chance that 0, 1, ..., k - 1 of the chosen items have the next one chosen too."""
        k = self.k
        return _normalised([_log_choose(k - 1, m) + _log_choose(self.count - k + 1, k - m) for m in range(k)])

    def of_sets(self, sets: np.ndarray) -> np.ndarray:
        return np.full(len(sets), 1 / math.comb(self.count, self.k))

    def likeliest(self) -> float:
        return math.exp(-_log_choose(self.count, self.k))

    def sets_or_fewer(self) -> int:
        """How many sets there are, up to a number that no hash could tell apart."""
        return math.comb(self.count, self.k) if _log_choose(self.count, self.k) < 200 else 2**288

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.array([rng.choice(self.count, self.k, replace=False) for _ in range(size)])


class WeightedSelection:
    """Weights are positive, and there are more than k."""

    error = 1e-9

    def __init__(self, weights: np.ndarray, k: int) -> None:
        self.count, self.k, self.weights = len(weights), k, weights / weights.sum()
        self._step = 0.35 / math.sqrt(k)
        slowest = np.sort(self.weights)[: self.count - k + 1].sum()  # the rate at which the last one rings, at least
        latest = (k + 8 * math.sqrt(k) + 30) / slowest
        self._times = np.exp(np.arange(-30 / k, math.log(latest) + self._step, self._step))

    def inclusion(self) -> np.ndarray:
        """Item i is left out if k of the others ring first, so it rings when k or more already have."""
        left_out = np.zeros(self.count)
        times = np.exp(np.arange(-30 / self.k, math.log(40 / self.weights.min()) + self._step, self._step))
        for part in np.array_split(times, -(-len(times) * self.count * self.k // _CELLS_AT_ONCE)):
            if len(part):
                left_out += self._ringing_late(part)
        return 1 - left_out

    def _ringing_late(self, times: np.ndarray) -> np.ndarray:
        rates = np.outer(self.weights, times)
        before = np.zeros((self.count, self.k, len(times)))
        rung = _none_rung(self.k, len(times))
        for item, rate in enumerate(rates):
            before[item], rung = rung, _one_more(rung, rate)
        late, after = np.zeros(self.count), _none_rung(self.k, len(times))
        for item in reversed(range(self.count)):
            fewer = (before[item] * np.cumsum(after, axis=0)[::-1]).sum(axis=0)
            late[item] = (rates[item] * np.exp(-rates[item]) * self._step) @ (1 - fewer)
            after = _one_more(after, rates[item])
        return late

    def from_group(self, members: np.ndarray) -> np.ndarray:
        """The chance that 0, 1, ..., k items come from those marked."""
        (inside, ringing_inside), (outside, ringing_outside) = (self._rung(part) for part in (members, ~members))
        chances = np.zeros(self.k + 1)
        chances[1:] += (ringing_inside * outside[::-1]).sum(axis=1)
        chances[:-1] += (inside * ringing_outside[::-1]).sum(axis=1)
        return chances * self._step

    def _rung(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By number and time: the chance that so many have rung, and the density of the next one's ringing."""
        rung = _none_rung(self.k, len(self._times))
        ringing = np.zeros_like(rung)
        for rate in np.outer(self.weights[members], self._times):
            rung, ringing = _one_more(rung, rate), _one_more(ringing, rate) + rung * rate * np.exp(-rate)
        return rung, ringing

    def of_sets(self, sets: np.ndarray) -> np.ndarray:
        """All of a set ring before the first of the rest."""
        rest = np.array([np.delete(self.weights, each).sum() for each in sets])
        scaled = np.exp(np.arange(-30, 6 + math.log(self.k), self._step))
        chances = np.tile(scaled * np.exp(-scaled) * self._step, (len(sets), 1))
        for column in sets.T:
            chances *= -np.expm1(-np.outer(self.weights[column] / rest, scaled))
        return chances.sum(axis=1)

    def likeliest(self) -> float:
        return float(self.of_sets(np.argsort(self.weights)[None, -self.k :])[0])

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.array([rng.choice(self.count, self.k, replace=False, p=self.weights) for _ in range(size)])


def _none_rung(k: int, times: int) -> np.ndarray:
    return np.outer(np.arange(k) == 0, np.ones(times))


def _one_more(rung: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """The chances of 0 to k - 1 having rung, with one more clock."""
    more = rung * np.exp(-rate)
    more[1:] -= rung[:-1] * np.expm1(-rate)
    return more


def _log_choose(n: int, k: int) -> float:
    """Term by term, since differences of log-gammas cancel when n is large."""
    if not 0 <= k <= n:
        return -math.inf
    terms = np.arange(min(k, n - k))
    return float(np.log((n - terms) / (terms + 1)).sum())


def _normalised(logs: list[float]) -> np.ndarray:
    chances = np.exp(np.array(logs) - max(logs))
    return chances / chances.sum()

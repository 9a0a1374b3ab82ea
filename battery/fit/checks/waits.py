"""The waits between the draws of one item, as a pity timer, a cooldown or a streak would change them.

Given how often the item came, its places are a uniform subset. So the number of its runs is hypergeometric, and its
shortest wait has an exact law. The waits are negatively associated, which bounds the longest one from both sides.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from battery.fit.checks.equal_counts import times
from battery.nulls import tails
from battery.nulls.hypergeometric import hypergeometric
from battery.outcome import Insight, Outcome
from battery.quantities import about

MOST_ITEMS = 64


def check_waits(codes: np.ndarray, label: Callable[[int], str]) -> Iterator[Outcome]:
    """Of the commonest items. Choosing them by their counts says nothing of their order."""
    n, counts = len(codes), np.bincount(codes)
    items = [item for item in np.argsort(-counts)[:MOST_ITEMS].tolist() if 1 < counts[item] < n]
    found = [_of_item(np.flatnonzero(codes == item), n, label(item)) for item in items]
    for test in found[0] if found else ():
        worst, log_p = tails.smallest(each[test][1] for each in found)
        statistic, _, finding = found[worst][test]
        yield Outcome(n, statistic, log_p, finding, {"item": label(items[worst])}, Insight.PATTERN, test, "waits")


def _of_item(places: np.ndarray, n: int, name: str) -> dict[str, tuple[int, float, str]]:
    count, between = len(places), np.diff(places) - 1
    waits = np.diff(places, prepend=-1, append=n) - 1
    longest, shortest, again = int(waits.max()), int(between.min()), int((between == 0).sum())
    among = f"{name} came up {times(count)} in {n:,} draws"

    def log_missing(draws: int) -> float:
        """The chance that so many given draws all miss the item."""
        if draws > n - count:
            return -math.inf
        ways = math.lgamma(n - draws + 1) - math.lgamma(n - draws - count + 1)
        return min(0.0, ways - math.lgamma(n + 1) + math.lgamma(n - count + 1))

    too_long = tails.bonferroni(log_missing(longest), count + 1)
    too_short = (count + 1) * math.log1p(-math.exp(log_missing(longest + 1)))
    absence = f"{among}, yet stayed away for {longest:,} in a row."
    if too_short < too_long:
        absence = f"{among} and never stayed away for more than {longest:,}, as with a pity timer or a shuffled bag."
    usual = about(count * (count - 1) / n)
    return {
        "longest-wait": (longest, tails.Tails(too_short, too_long).two_sided, absence),
        "shortest-wait": (
            shortest,
            log_missing((count - 1) * shortest),
            f"{among}, always with at least {shortest:,} others between, as with a cooldown.",
        ),
        "twice-in-a-row": (
            again,
            hypergeometric(count - again, n - count + 1, count, n).two_sided,
            f"{among} and followed itself {times(again)}, where {usual} would be expected.",
        ),
    }

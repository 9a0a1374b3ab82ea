"""The tests of shuffles: false alarms on fair decks, what they catch and name, and the power that a pass states.

python -m benchmarks.shuffles [false-alarms] [catches] [power] [--runs N]
"""

import argparse
from collections import Counter

import numpy as np

import battery
from battery.fit import Permutations
from benchmarks import weak_shuffles as weak
from benchmarks.measuring import print_table
from reports import Run

SIZES = [(2, 30), (2, 5000), (3, 25), (3, 200), (3, 20_000), (4, 300), (5, 15), (5, 3000), (8, 100), (10, 20_000)]
SIZES += [(13, 700), (52, 8), (52, 100), (52, 3000), (64, 40), (300, 200), (1100, 12), (3000, 30)]
ANY, SATTOLO, SORT = "swap-with-any", "sattolo", "random-comparison"
FLAWS: dict[str, tuple[weak.Shuffle, str | None]] = {
    "a swap with any place": (weak.swap_with_any, ANY),
    "Sattolo's": (weak.sattolo, SATTOLO),
    "a sort by a random comparison": (weak.random_comparison, SORT),
    "a sort by keys below 104": (weak.small_keys, None),
    "Fisher-Yates with 6 bits and %": (weak.six_bits_modulo, None),
    "Fisher-Yates on half the deck": (weak.half_done, None),
    "104 random swaps": (weak.random_swaps, None),
    "a swap with any place, half the time": (weak.sometimes(0.5, weak.swap_with_any), None),
    "7 riffles": (weak.in_turn(*[weak.riffle] * 7), None),
    "4 riffles and a cut": (weak.in_turn(*[weak.riffle] * 4, weak.cut), None),
    "10 overhand shuffles": (weak.in_turn(*[weak.overhand] * 10), None),
    "a*i + b": (weak.affine, None),
    "16-bit seeds": (weak.seeded(16), None),
}
CARDS = np.array([rank + suit for suit in "CDHS" for rank in "23456789TJQKA"])


def check(decks: np.ndarray, alpha: float = 1e-6, as_cards: bool = False) -> Run:
    """`as_cards` names the items, and lists them by the alphabet, as for a file."""
    if as_cards:
        return battery.check_sampler(CARDS[decks], Permutations(np.sort(CARDS)), alpha=alpha)
    return battery.check_sampler(decks, Permutations(decks.shape[1]), alpha=alpha)


def fair_decks(rng: np.random.Generator, k: int, n: int) -> np.ndarray:
    return rng.permuted(np.tile(np.arange(k), (n, 1)), axis=1)


def named(run: Run) -> str | None:
    return next((each.detail["fits"] for each in run.results if each.status == "fail" and "fits" in each.detail), None)


def false_alarms(runs: int) -> None:
    rng, rows, p_values = np.random.default_rng(1), [], {}
    for k, n in SIZES:
        verdicts: Counter[str] = Counter()
        for _ in range(runs):
            verdicts[(run := check(fair_decks(rng, k, n), 0.05, as_cards=k == len(CARDS))).verdict] += 1
            for result in run.results:
                if result.p_value is not None:
                    p_values.setdefault(result.test, []).append(result.p_value)
        rows.append([f"{k:,}", f"{n:,}", *(f"{verdicts[each]}" for each in ("pass", "fail", "inconclusive"))])
    print_table(["Items", "Decks", "pass", "fail at alpha 0.05", "inconclusive"], rows)
    levels = (0.05, 0.01, 0.001)
    rows = [
        [test, f"{len(found):,}", *(f"{sum(p <= level for p in found)} / {level * len(found):.3g}" for level in levels)]
        for test, found in p_values.items()
    ]
    print_table(["Test", "p-values", *(f"up to {level} / at most" for level in levels)], rows)


def catches(runs: int) -> None:
    """On 52 cards. Each cell has the runs that were rejected, named rightly, and named wrongly."""
    cases, rows = [(start, n) for start in ("sorted", "cards", "before", "unknown") for n in (20, 200, 2000)], []
    for name, (shuffle, due) in FLAWS.items():
        rows.append([name])
        for start, n in cases:
            dealt = (weak.deal(shuffle, 52, n, start.replace("cards", "sorted"), seed + 100) for seed in range(runs))
            found = [check(decks, as_cards=start == "cards") for decks in dealt]
            names = [each for each in map(named, found) if each]
            right = names.count(due or "")
            rows[-1].append(f"{sum(run.verdict == 'fail' for run in found)}/{right}/{len(names) - right}")
    print_table(["Shuffle", *(f"{start}, {n:,}" for start, n in cases)], rows)


def with_bias(rng: np.random.Generator, k: int, n: int, bias: float) -> np.ndarray:
    """Item 0 is in the first position 1 + `bias` times as often as it should be."""
    decks = fair_decks(rng, k, n)
    forced = np.flatnonzero(rng.random(n) < bias / (k - 1))
    decks[forced, decks[forced].argmin(axis=1)] = decks[forced, 0]
    decks[forced, 0] = 0
    return decks


def riffled(rng: np.random.Generator, k: int, n: int, riffles: int) -> np.ndarray:
    """Each deck from the one before. So many riffles are one riffle of 2^riffles packets."""
    decks = np.argsort(np.argsort(rng.integers(0, 2**riffles, (n, k)), kind="stable"))
    for at in range(1, n):
        decks[at] = decks[at - 1][decks[at]]
    return decks


def power(runs: int) -> None:
    rng, rows = np.random.default_rng(2), []
    for k, n, alpha in ((3, 1000, 1e-6), (10, 300, 0.05), (52, 20, 1e-6), (52, 500, 1e-6), (300, 200, 0.01)):
        stated = check(fair_decks(rng, k, n), alpha).sampler["power"]
        bias, riffles = stated["position_bias"], stated["riffles"]

        def caught(decks: np.ndarray, alpha: float = alpha) -> bool:
            return check(decks, alpha).verdict == "fail"

        rows.append([f"{k}", f"{n:,}", f"{alpha:g}", f"{bias:.3g}"])
        rows[-1] += [f"{sum(caught(with_bias(rng, k, n, each)) for _ in range(runs))}" for each in (bias, bias / 2)]
        rows[-1] += [
            f"{riffles}",
            f"{sum(caught(riffled(rng, k, n, riffles)) for _ in range(runs))}" if riffles else "",
        ]
    print_table(
        ["Items", "Decks", "Alpha", "Stated bias", f"caught of {runs}", "half of it", "Riffles", "caught"], rows
    )


def main() -> None:
    parts = {"false-alarms": (false_alarms, 200), "catches": (catches, 3), "power": (power, 200)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--runs", type=int)
    arguments = parser.parse_args()
    for part in arguments.parts or parts:
        measure, runs = parts[part]
        measure(arguments.runs or runs)


if __name__ == "__main__":
    main()

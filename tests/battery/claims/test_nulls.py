"""The nulls of faces, draws and tokens: against enumeration, on sound sources, and each with a planted flaw."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import stats

from battery.fit.checks.faces import FaceCounts
from battery.fit.checks.repeated_draws import Seen, birthdays
from battery.fit.checks.waits import check_waits
from battery.fit.strings.form import Form
from battery.fit.strings.places import TokenTests
from battery.fit.subjects.subject import Settings
from battery.fit.subjects.subsets import Selections, Subsets
from battery.nulls.occupancy import distinct_chances
from battery.nulls.sums import sum_tails

HEX = "0123456789abcdef"


@pytest.mark.parametrize("copies", [1, 7, 200])
def test_sums_match_direct_convolution(copies):
    masses = stats.hypergeom(49, 6, 6).pmf(range(7))
    law = np.ones(1)
    for _ in range(copies):
        law = np.convolve(law, masses)
    for total in np.flatnonzero(law > 1e-250)[:: 1 + copies // 20].tolist():
        found, exact = sum_tails(total, copies, masses), min(law[total:].sum(), law[: total + 1].sum())
        assert min(found) == pytest.approx(math.log(exact), abs=1e-6) or exact > 0.4


def test_long_sums_match_the_binomial():
    exact = stats.binom(3 * 10**7, 0.1).logsf(3_010_000 - 1)
    assert sum_tails(3_010_000, 10**7, stats.binom(3, 0.1).pmf(range(4))).high == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(("draws", "cells"), [(23, 365), (300, 2000), (200, 200), (400, 100), (900, 32)])
def test_the_birthday_bound_holds_in_both_tails(draws, cells):
    chances = distinct_chances(cells, draws)[draws]
    log_ps = {seen: birthdays(draws - seen, draws, cells).tails.two_sided for seen in np.flatnonzero(chances).tolist()}
    for level in (0.1, 1e-3, 1e-7, 1e-12):
        assert sum(chances[seen] for seen, log_p in log_ps.items() if log_p <= math.log(level)) <= level


def test_one_repeat_among_long_tokens():
    assert birthdays(1, 2000, 2**128).tails.high == pytest.approx(math.log(math.comb(2000, 2) / 2**128))
    assert birthdays(1, 2000, 2**4096).tails.high == pytest.approx(math.log(math.comb(2000, 2)) - 4096 * math.log(2))
    assert birthdays(1, 2000, 2**128).expected == "5.9e-33"


def test_repeats_are_counted_as_a_set_would():
    records, seen = np.random.default_rng(1).integers(0, 7, (3000, 5), np.uint8), Seen()
    for part in np.array_split(records, 7):
        seen.feed(part, np.zeros(len(part), int))
    rows = list(map(tuple, records.tolist()))
    second = next(index for index, row in enumerate(rows) if row in rows[:index])
    assert seen.repeats() == (len(rows) - len(set(rows)), (rows.index(rows[second]), second))


def of_faces(faces, size, bits=0):
    tests = FaceCounts(size, str, bits)
    tests.counts.update(faces.tolist())
    return tests.outcomes()


def of_tokens(symbols, alphabet=HEX):
    tests = TokenTests(Form(alphabet, (alphabet,) * symbols.shape[1]))
    for part in np.array_split(symbols.astype(np.uint8), 2):
        tests.feed(part, np.zeros(len(part), int))
    return tests.outcomes()


def of_draws(rows, size, parts=2):
    tests = Selections(Subsets(range(1, size + 1), rows.shape[1]), "ball", (1,) * rows.shape[1])
    tests.begin(Settings(len(rows)))
    for part in np.array_split(rows, parts):
        tests.add(part + 1)
    return tests.outcomes()


def draws(rng, count, width, size, weights=1):
    return np.argsort(rng.exponential(size=(count, size)) / weights)[:, :width]


def test_the_counts_of_draws_match_plain_python():
    rows = draws(np.random.default_rng(1), 300, 4, 12)
    found = {each.test: each for each in of_draws(rows, 12, parts=7)}
    sets = [set(row) for row in (rows + 1).tolist()]
    assert found["carry-over"].statistic == sum(len(a & b) for a, b in itertools.pairwise(sets))
    assert found["consecutive"].statistic == sum(ball + 1 in each for each in sets for ball in each)
    assert found["total-1"].statistic == sum(ball % 2 for each in sets for ball in each)
    assert found["total-0"].statistic == sum(ball <= 6 for each in sets for ball in each)
    assert found["duplicates"].statistic == len(sets) - len(set(map(frozenset, sets)))
    misses = ("".join("x" if ball in each else "." for each in sets).split("x") for ball in range(1, 13))
    assert found["absence"].statistic == max(len(run) for runs in misses for run in runs)
    every = Counter(sum(ball + 1 in each for ball in each) for each in itertools.combinations(range(12), 4))
    mean = sum(pairs * ways for pairs, ways in every.items()) / every.total()
    assert found["consecutive"].detail["expected_count"] == pytest.approx(300 * mean)


SOUND = {
    "a die": lambda rng: of_faces(rng.integers(0, 6, 120), 6),
    "sparse bit strings": lambda rng: of_faces(rng.integers(0, 2**8, 300), 2**8, 8),
    "short codes": lambda rng: of_tokens(rng.integers(0, 10, (250, 4)), HEX[:10]),
    "6 of 49": lambda rng: of_draws(draws(rng, 260, 6, 49), 49),
    "6 of 8": lambda rng: of_draws(draws(rng, 130, 6, 8), 8),
    "loot": lambda rng: list(check_waits(rng.choice(4, 600, p=[0.7, 0.25, 0.04, 0.01]), str)),
}


@pytest.mark.parametrize("source", SOUND)
def test_sound_sources_give_no_more_small_p_values_than_chance(source):
    rng, runs, log_ps = np.random.default_rng(1), 400, defaultdict(list)
    for _ in range(runs):
        for outcome in SOUND[source](rng):
            log_ps[outcome.test].append(outcome.log_p or 0.0)
    for (test, found), level in itertools.product(log_ps.items(), (0.2, 0.02, 1e-4)):
        assert np.sum(np.array(found) <= math.log(level)) <= stats.binom(runs, level).isf(1e-4), (test, level)


def waited(waits):
    return np.isin(np.arange(waits.sum()), waits.cumsum() - 1).astype(int)


def planted():
    rng = np.random.default_rng(2)
    symbols, rows = rng.integers(0, 16, (2000, 8)), draws(rng, 3000, 6, 49)
    uneven = np.tile([1.3, 0.7], 8) / 16
    many = draws(rng, 6000, 6, 49)
    lacking = ~(many == 3).any(axis=1)
    return {
        "faces-each": of_faces(np.append(rng.integers(0, 100, 5000), [7] * 60), 100),
        "faces-spread": of_faces(rng.choice(16, 3000, p=uneven), 16),
        "faces-bits": of_faces(rng.integers(0, 2**40, 300) | (rng.random(300) < 0.5), 2**40, 40),
        "faces-repeats": of_faces(rng.integers(0, 2**40, 300).repeat([2] + [1] * 299), 2**40 * 2**20),
        "token-repeats": of_tokens(np.vstack([symbols, symbols[:5]])),
        "token-place": of_tokens(np.where((np.arange(8) == 3) & (rng.random((2000, 1)) < 0.08), 9, symbols)),
        "token-spread": of_tokens(np.column_stack([symbols, rng.choice(16, 2000, p=uneven)])),
        "token-characters": of_tokens(rng.choice(16, (100, 32), p=uneven)),
        "token-steps": of_tokens(np.column_stack([symbols, np.arange(2000) * 5 % 16])),
        "token-pairs": of_tokens(np.column_stack([symbols, np.where(rng.random(2000) < 0.1, *symbols.T[:2])])),
        "worst-item": of_draws(draws(rng, 3000, 6, 49, np.where(np.arange(49) == 3, 1.5, 1)), 49),
        "bands-49": of_draws(draws(rng, 3000, 6, 49, np.resize([1.1, 1.1, 0.9, 0.9], 49)), 49),
        "total-0": of_draws(draws(rng, 3000, 6, 49, np.linspace(1.15, 0.85, 49)), 49),
        "total-1": of_draws(draws(rng, 3000, 6, 49, np.resize([1.07, 0.93], 49)), 49),
        "worst-pair": of_draws(many[lacking | ~(many == 20).any(axis=1)], 49),
        "consecutive": of_draws(rows[(np.diff(np.sort(rows)) > 1).all(axis=1) | (rng.random(3000) < 0.6)], 49),
        "carry-over": of_draws(draws(rng, 100, 48, 49).reshape(-1, 6), 49),
        "absence": of_draws(many[lacking | (np.arange(6000) > 300)], 49),
        "duplicates": of_draws(np.vstack([rows, rows[:12]]), 49),
        "places": of_draws(rows[(rows[:, 2] != 8)], 49),
        "order": of_draws(np.vstack([rows, np.sort(draws(rng, 500, 6, 49))]), 49),
        "longest-wait": list(check_waits(waited(np.minimum(rng.geometric(0.02, 400), 60)), str)),
        "shortest-wait": list(check_waits(waited(rng.geometric(0.05, 200) + 5), str)),
        "twice-in-a-row": list(check_waits(waited(np.where(rng.random(300) < 0.3, 1, rng.geometric(0.05, 300))), str)),
    }


def test_the_laws_of_waits_match_enumeration():
    """Of all the ways to place 4 draws among 14, no more give a small p-value than it says."""
    log_ps = defaultdict(list)
    for places in itertools.combinations(range(14), 4):
        for outcome in check_waits(np.isin(np.arange(14), places).astype(int), str):
            log_ps[outcome.test].append(outcome.log_p)
    for test, found in log_ps.items():
        assert min(found) < math.log(0.1)
        for level in set(found):
            assert np.mean(np.array(found) <= level) <= math.exp(level) + 1e-12, test


def test_each_test_finds_its_planted_flaw():
    flaws = planted()
    of_any_sampler = (
        "sum:",
        "group-",
        "worst-group-",
        "neighbours",
        "worst-neighbours",
        "bands-8",
        "support",
        "constraints",
    )
    tests = {outcome.test for outcomes in flaws.values() for outcome in outcomes}
    assert {test for test in tests if not test.startswith(of_any_sampler)} == set(flaws)
    for test, outcomes in flaws.items():
        assert next(each.log_p for each in outcomes if each.test == test) < math.log(1e-8), test

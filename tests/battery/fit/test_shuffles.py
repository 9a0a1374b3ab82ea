"""Shuffles: nulls against every order of a few items, planted flaws with their findings, and fair decks."""

import itertools
import math
import re

import numpy as np
import pytest
from scipy import stats

from battery import check_sampler
from battery.fit import Permutations
from battery.fit.shuffles import forms, marks, packs, power, searches, wrong_ways
from battery.fit.shuffles.company import as_cycles
from battery.fit.shuffles.decks import View, cycles, inverses, steps
from battery.fit.shuffles.places import Places
from battery.fit.subjects.permutations import Orders
from benchmarks import weak_shuffles as weak
from benchmarks.shuffles import check, fair_decks, named, riffled, with_bias

CARDS = np.array([rank + suit for suit in "SHDC" for rank in "A23456789TJQK"])


def every_order(k):
    return np.array(list(itertools.permutations(range(k))))


def fair(k, n, seed=0):
    return fair_decks(np.random.default_rng(seed), k, n)


def test_marks_are_what_their_names_say():
    assert marks.marks_of(np.array([[0, 3, 4, 2, 1, 5]])).ravel().tolist() == [3, 3, 2, 2, 1, 1, 1]
    assert steps(np.array([[2, 0, 1], [1, 2, 0]])).tolist() == [[2, 0, 1]]
    assert cycles(np.array([[1, 2, 0, 4, 3], [0, 1, 2, 3, 4]])).tolist() == [2, 5]


@pytest.mark.parametrize("k", [4, 7, 8])
def test_laws_are_those_of_every_order(k):
    orders = every_order(k)
    counts, laws = [*marks.marks_of(orders), searches.favoured_places(orders)], marks.laws_of(k)
    for each, law in zip(counts, [*laws, searches.favoured_law(k)], strict=True):
        assert law.masses == pytest.approx(np.bincount(each - law.low) / len(orders), abs=1e-12)


def test_followers_as_cycles_give_every_order_once():
    orders = every_order(6)
    assert np.unique(as_cycles(orders, inverses(orders)), axis=0).tolist() == orders.tolist()
    assert as_cycles(*[np.array([[2, 1, 0, 3]])] * 2).tolist() == [[2, 0, 1, 3]]


def test_a_sum_far_out_has_the_tail_of_the_convolution():
    law = marks.laws_of(52)[0]
    masses = law.masses
    for _ in range(3):
        masses = np.convolve(masses, masses)
    assert law.log_p_of_total(170, 8) == pytest.approx(math.log(2 * masses[: 170 - 8 * law.low + 1].sum()))


def test_the_bound_for_long_decks_errs_on_the_safe_side():
    exact = marks.laws_of(1000)[0]
    bound = marks.Law(500.5, 1001 / 12)
    assert (exact.mean, exact.variance) == pytest.approx((bound.mean, bound.variance))
    assert exact.log_p_of_total(4850, 10) < bound.log_p_of_total(4850, 10) < 0.7 * exact.log_p_of_total(4850, 10)


def test_riffles_are_as_far_from_fair_as_bayer_and_diaconis_found():
    for riffles, distance in ((5, 0.924), (6, 0.614), (7, 0.334), (8, 0.167), (10, 0.043)):
        masses = marks.riffled(52, riffles).masses
        assert 1 - np.minimum(masses, marks.eulerian(52)[: len(masses)]).sum() == pytest.approx(distance, abs=1e-3)


@pytest.mark.parametrize("k", [5, 6, 7, 8])
def test_no_form_has_more_orders_than_its_null_allows(k):
    orders, view = every_order(k), View(range(k))
    for form in (*forms._moves(orders, view), *forms._formulas(orders, view)):
        assert form.marked.sum() <= (form.orders or len(orders) // k), form.name


def test_the_bound_for_a_sparse_table_holds_for_every_three_decks():
    log_ps = []
    for pair in itertools.product(every_order(4), repeat=2):
        (places := Places(4)).add(np.array([range(4), *pair]))
        log_ps.append(places._sparse(View()).log_p)
    assert min(log_ps) < -1
    assert all(np.mean(np.array(log_ps) <= each) <= math.exp(each) for each in set(log_ps))


def test_a_sparse_table_shows_many_small_biases():
    weights = np.random.default_rng(0).random((300, 300))
    decks = np.array([np.argsort(weights[seed % 40] + 0.002 * fair(300, 1, seed)[0] / 300) for seed in range(60)])
    assert next(each for each in check(decks).results if each.test == "positions-sparse").status == "fail"


def test_quarters_of_the_deck_show_a_bias_from_any_start():
    run = check(weak.deal(weak.swap_with_any, 52, 500, "unknown"))
    assert next(each for each in run.results if each.test == "positions-quarters").status == "fail"


def recurrence(rng, deck):
    a, c, x = 4 * rng.randrange(1, 16) + 1, 2 * rng.randrange(32) + 1, rng.randrange(64)
    return [x := (a * x + c) % 64 for _ in deck]


def with_gaps(rng, deck):
    a, b = rng.randrange(2, 100), rng.randrange(101)
    return [item for i in range(101) if (item := (a * i + b) % 101) < len(deck)]


def stuck(rng, deck):
    return [*weak.fair(rng, deck[:-1]), deck[-1]]


def together(rng, deck):
    rest = weak.fair(rng, [item for item in deck if item != 9])
    return [*rest[: rest.index(4) + 1], 9, *rest[rest.index(4) + 1 :]] if rng.random() < 0.3 else weak.fair(rng, deck)


def two_tables():
    return np.stack([weak.deal(weak.in_turn(*[weak.riffle] * 4), 52, 15, "before", seed) for seed in (1, 2)], 1)


RIFFLE_AND_CUT = weak.in_turn(weak.riffle, weak.cut)
FLAWS = {
    "a cut": (lambda: weak.deal(weak.cut, 52, 9, "before"), "^Each shuffle is no more than a cut from the one before"),
    "a riffle": (lambda: weak.deal(weak.riffle, 52, 4, "before"), "^Each shuffle is one riffle from the one before"),
    "and a cut": (lambda: weak.deal(RIFFLE_AND_CUT, 52, 30, "before"), "^Each shuffle is one riffle and a cut from"),
    "last first": (lambda: weak.deal(weak.riffle, 52, 9, "before")[::-1], "^Each shuffle is one riffle in reverse"),
    "six riffles": (
        lambda: riffled(np.random.default_rng(0), 52, 60, 6),
        "one before.*That is what 6 riffles would leave",
    ),
    "three and a cut": (
        lambda: weak.deal(weak.in_turn(weak.riffle, weak.riffle, RIFFLE_AND_CUT), 52, 30, "before"),
        "3 riffles and a cut",
    ),
    "two tables": (lambda: two_tables().reshape(-1, 52), "^Against the one 2 before.*what 4 riffles would leave"),
    "by position": (lambda: np.argsort(riffled(np.random.default_rng(0), 52, 20, 3)), "read as the position of each"),
    "overhand": (lambda: weak.deal(weak.in_turn(*[weak.overhand] * 3), 52, 9, "before"), "neighbours that are still"),
    "affine": (
        lambda: weak.deal(weak.affine, 53, 300),
        r"^Each shuffle is a\*i \+ b mod 53 at position i \(i counts from 0;",
    ),
    "affine, any start": (
        lambda: weak.deal(weak.affine, 52, 9, "unknown"),
        r"^Each shuffle is a\*i \+ b mod 52.*before",
    ),
    "a*i mod 53": (lambda: np.outer([3, 7, 20, 31], range(1, 53)) % 53 - 1, r"^Each shuffle is a\*i \+ b mod 53"),
    "recurrence": (
        lambda: weak.deal(recurrence, 64, 5),
        r"^Each shuffle is a run of x\[i\+1\] = a\*x\[i\] \+ c mod 64",
    ),
    "with gaps": (lambda: weak.deal(with_gaps, 52, 5), "^Each shuffle is a walk of at most three strides"),
    "xor": (lambda: np.arange(64) ^ np.array([[5], [22], [47]]), "^Each shuffle is i XOR b"),
    "few seeds": (lambda: weak.deal(weak.seeded(8), 52, 900), "pool of only about 2[56]0 orders.*from 8 bits"),
    "few seeds, in place": (lambda: weak.deal(weak.seeded(8), 52, 300, "before"), "steps from one.*from 8 bits"),
    "a cycle": (lambda: np.tile(fair(52, 40), (3, 1)), "80 repeat the one 40 before"),
    "no repeats": (
        lambda: every_order(6)[np.random.default_rng(0).permutation(720)[:400]],
        "repeats had been taken out",
    ),
    "one unshuffled": (lambda: np.insert(fair(52, 300), 200, range(52), 0), "1 is the same as the order.*shuffle 201"),
    "one weak": (
        lambda: np.insert(fair(52, 300), 7, riffled(np.random.default_rng(0), 52, 1, 2), 0),
        "shuffle 8 is 4,",
    ),
    "stuck": (lambda: weak.deal(stuck, 52, 12), "^Item 51 lands in position 52 of 52 too often: 12 times"),
    "a pair": (lambda: weak.deal(together, 52, 150), "^Item 9 comes straight after item 4 too often"),
    "ties, any start": (lambda: weak.deal(weak.small_keys, 52, 3000, "unknown"), "^Some items follow others too"),
    "long decks": (lambda: riffled(np.random.default_rng(0), 2500, 3, 9), "rising sequences"),
}


@pytest.mark.parametrize(("make", "first"), FLAWS.values(), ids=FLAWS)
def test_the_first_finding_tells_the_flaw(make, first):
    run = check(make())
    assert (run.verdict, named(run)) == ("fail", None)
    assert re.search(first, run.findings[0]), run.findings


def test_the_formula_in_a_finding_gives_that_shuffle():
    decks = weak.deal(weak.affine, 53, 5) + 1
    finding = check_sampler(decks, Permutations(range(1, 54))).findings[0]
    number, a, b = map(
        int, re.search(r"1 to 53 count as 0 to 52; shuffle (\d+) has a = (\d+) and b = (\d+)", finding).groups()
    )
    assert ((a * np.arange(53) + b) % 53 + 1 == decks[number - 1]).all()


@pytest.mark.parametrize(
    ("shuffle", "n", "start", "name"),
    [
        (weak.swap_with_any, 200, "sorted", "swap-with-any"),
        (weak.swap_with_any, 200, "before", "swap-with-any"),
        (weak.swap_with_any, 3000, "unknown", "swap-with-any"),
        (weak.sattolo, 8, "sorted", "sattolo"),
        (weak.sattolo, 500, "unknown", "sattolo"),
        (weak.random_comparison, 60, "sorted", "random-comparison"),
        (weak.sometimes(0.5, weak.swap_with_any), 1000, "sorted", None),
        (weak.sometimes(0.8, weak.sattolo), 600, "unknown", None),
        (weak.random_swaps, 100, "sorted", None),
        (weak.small_keys, 200, "sorted", None),
        (weak.half_done, 200, "unknown", None),
    ],
)
def test_a_wrong_shuffle_is_named_only_if_it_fits(shuffle, n, start, name):
    run = check(weak.deal(shuffle, 52, n, start))
    assert (run.verdict, named(run)) == ("fail", name)
    assert run.findings[0].startswith("The counts of") == bool(name)


def test_the_imitated_sorts_have_the_chances_of_every_path():
    """Of three items, a merge sort makes two or three comparisons, and so gives each order 1/4 or 1/8."""
    rng = np.random.default_rng(0)
    for make in (wrong_ways._merge, wrong_ways._merge_upwards, wrong_ways._insertion):
        _, counts = np.unique(make(rng, 8000, 3), axis=0, return_counts=True)
        assert stats.chisquare(np.sort(counts), [1000] * 4 + [2000] * 2).pvalue > 1e-3


def test_findings_and_the_chart_have_the_users_names():
    decks = weak.deal(stuck, 52, 12)
    run = check_sampler(CARDS[decks], Permutations(CARDS))
    assert run.findings[0].startswith("Item 'KC' lands in position 52 of 52")
    assert dict(zip(*(run.evidence["counts"][key] for key in ("labels", "observed")), strict=True))["KC"] == 12
    (subject := Orders(Permutations(52), labels=CARDS)).add(np.vstack([decks, np.zeros((1, 52), int)]))
    assert "such as ['AS', 'AS'," in subject.outcomes()[0].finding


@pytest.mark.parametrize(
    "pack",
    [
        [rank + suit for suit in "cdhs" for rank in [*map(str, range(2, 11)), *"JQKA"]],
        [suit + rank for rank in "A23456789TJQK" for suit in "♥♣♦♠"],
        [f"{rank} of {suit}" for suit in ("Hearts", "Spades") for rank in ("Seven", "8", "King", "Ace")] + ["Joker"],
        [f"track {number}.mp3" for number in range(1, 30)],
    ],
)
def test_a_new_pack_is_among_the_usual_starts(pack):
    labels = sorted(pack)
    assert pack in [[labels[item] for item in np.argsort(start)] for start in packs.usual_starts(labels)]


def test_cards_that_are_listed_in_another_order_show_a_wrong_shuffle_as_soon():
    target = Permutations(sorted(CARDS))
    run = check_sampler(CARDS[weak.deal(weak.random_comparison, 52, 40)], target)
    assert named(run) == "random-comparison"
    assert "the order 'AS', '2S', '3S', ..., 'KC'" in run.findings[0]
    assert check_sampler(CARDS[fair(52, 40)], target).verdict == "pass"


def test_blocks_make_no_difference():
    decks, found = weak.deal(weak.sometimes(0.1, weak.overhand), 20, 4000, "before"), []
    for ends in ([], [1, 2, 2, 77, 3500]):
        subject = Orders(Permutations(20))
        for block in np.split(decks, ends):
            subject.add(block)
        found.append((subject.outcomes(), subject.summary(1e-8)))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("k", "n", "verdict"),
    [
        (52, 1, "inconclusive"),
        (52, 5, "inconclusive"),
        (52, 7, "pass"),
        (2, 20, "inconclusive"),
        (2, 40, "pass"),
        (5, 12, "pass"),
        (3000, 6, "pass"),
        (40_000, 5, "pass"),
    ],
)
def test_fair_decks_pass_once_there_are_enough(k, n, verdict):
    assert check(fair(k, n)).verdict == verdict


def test_fair_decks_are_seldom_rejected():
    runs = [check(fair(k, n, seed), 0.05) for k, n in ((3, 40), (6, 300), (52, 30)) for seed in range(10)]
    assert sum(run.verdict == "fail" for run in runs) <= stats.binom.isf(1e-3, len(runs), 0.05)


def test_the_stated_power_is_that_of_the_binomial():
    bias = power.position_bias(500, 52, 52**2, 2e-8)
    least = next(count for count in range(500) if 2 * 52**2 * stats.binom.sf(count - 1, 500, 1 / 52) <= 2e-8)
    assert stats.binom.sf(least - 1, 500, (1 + bias) / 52) == pytest.approx(0.99, abs=1e-4)
    assert power.position_bias(power.shuffles_needed(0.1, 52, 52**2, 2e-8), 52, 52**2, 2e-8) == pytest.approx(
        0.097, abs=0.003
    )


def test_what_a_pass_rules_out_is_caught():
    rng, stated = np.random.default_rng(0), check(fair(20, 100)).sampler["power"]
    flawed = [with_bias(rng, 20, 100, stated["position_bias"]) for _ in range(8)]
    flawed += [riffled(rng, 20, 100, stated["riffles"]) for _ in range(8)]
    assert sum(check(decks).verdict == "fail" for decks in flawed) >= 15

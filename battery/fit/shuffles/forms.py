"""Decks of a form that few orders have: a cut, a riffle, a single cycle, or a formula.

Null: the number of such decks is binomial. Its chance is the number of orders of that form, or a bound on it, over k!.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from battery.fit.shuffles.decks import View, cycles, inverses, through
from battery.nulls import tails
from battery.outcome import Insight, Outcome

_COMMONEST = 0.4  # a form that more orders have says little


class Form(NamedTuple):
    name: str
    words: str  # follow "Each shuffle is"
    orders: int  # no more have it
    marked: np.ndarray
    log_chance: float | None = None  # where `orders` is too large to write


def check_forms(decks: np.ndarray, view: View) -> Iterator[Outcome]:
    decks = decks.astype(np.int64)
    for test, family, forms in (("moves", "neighbours", _moves), ("formula", "formula", _formulas)):
        if outcome := _likeliest(list(forms(decks, view)), decks.shape[1], view):
            yield view.named(outcome, test, family)


def _likeliest(forms: list[Form], k: int, view: View) -> Outcome | None:
    chances = [math.log(form.orders) - math.lgamma(k + 1) if form.orders else form.log_chance or 0.0 for form in forms]
    rare = [(form, chance) for form, chance in zip(forms, chances, strict=True) if chance < math.log(_COMMONEST)]
    if not rare:
        return None
    n = len(rare[0][0].marked)
    best, log_p = tails.smallest(_at_least(int(form.marked.sum()), n, chance) for form, chance in rare)
    form, chance = rare[best][0], math.exp(rare[best][1])
    count = int(form.marked.sum())
    if count == n > 1:
        finding = f"Each shuffle is {form.words}. This holds for all {n:,} checked."
    elif count == n:
        finding = f"Shuffle {view.number(0)} is {form.words}."
    else:
        usual = "none" if n * chance < 0.05 else f"no more than {n * chance:,.1f} on average"
        finding = (
            f"Of {n:,} shuffles checked, {count:,} {'is' if count == 1 else 'are'} {form.words}, where chance gives "
            f"{usual}. The first is shuffle {view.number(int(form.marked.argmax()))}."
        )
    insight = Insight.LAW if count / n > (1 + chance) / 2 else Insight.PATTERN if chance < 1e-3 else Insight.SYMPTOM
    return Outcome(n, count, log_p, finding, {"form": form.name, "share": count / n}, insight)


def _at_least(count: int, n: int, log_chance: float) -> float:
    if log_chance > -600:
        return tails.binomial(count, n, math.exp(log_chance)).high
    return min(0.0, math.lgamma(n + 1) - math.lgamma(count + 1) - math.lgamma(n - count + 1) + count * log_chance)


def _moves(decks: np.ndarray, view: View) -> Iterator[Form]:
    k, origin, places = decks.shape[1], view.origin, inverses(decks)
    kept = (np.diff(decks) == 1).sum(axis=1)
    yield Form("unshuffled", f"the same as {origin}", 1, kept == k - 1)
    yield Form("cut", f"no more than a cut from {origin}", k, _turns(decks) == 1)
    yield Form("reversal", f"the reverse of {origin}, but for a cut at most", k, _turns(decks[:, ::-1]) == 1)
    # To move one packet is a riffle too, strictly. The kept neighbours tell that better.
    mixed = kept < max(0.8 * k, k - 4) if k > 16 else np.ones(len(decks), bool)
    for name, move, rows in (("riffle", "one riffle", places), ("unriffle", "one riffle in reverse", decks)):
        yield Form(name, f"{move} from {origin}", 2**k - k - 1, mixed & ((np.diff(rows) < 0).sum(axis=1) == 1))
        # Any riffle is also a riffle and a cut, of no cards.
        yield Form(f"{name}-cut", f"{move} and a cut from {origin}", k * 2 ** (k - 1), mixed & (_turns(rows) <= 2))
    words = f"a single cycle of all {k:,} items, against {origin}, so that none keeps its position"
    yield Form("cycle", words, 0, cycles(decks) == 1, -math.log(k))


def _turns(rows: np.ndarray) -> np.ndarray:
    """How often each row falls, read in a ring. No cut changes that."""
    return (rows > np.roll(rows, -1, axis=1)).sum(axis=1)


def _formulas(decks: np.ndarray, view: View) -> Iterator[Form]:
    k = decks.shape[1]
    if k < 5:
        return
    rise, shifted = np.diff(decks), _turns(decks) > 1

    def form(name: str, words: str, orders: int, marked: np.ndarray, start: int = 0, example: str = "") -> Form:
        telling = marked & (2 * (marked & shifted).sum() >= marked.sum())  # cuts are told as cuts
        return Form(name, f"{words} ({_numbering(view, k, start)}{example})", orders, telling)

    for modulus, start in ((k, 0), (k + 1, 1)):
        affine = _is_constant(rise % modulus)
        row = int((affine & shifted).argmax())
        a, b = rise[row, 0] % modulus, decks[row, 0] + start
        example = f"; shuffle {view.number(row)} has a = {a} and b = {b}"
        yield form("affine", f"a*i + b mod {modulus} at position i", modulus * (modulus - 1), affine, start, example)
    following = through(np.roll(decks, -1, axis=1), inverses(decks))
    for modulus, start in ((k, 0), (k + 1, 1)):
        words = f"a run of x[i+1] = a*x[i] + c mod {modulus}"
        yield form("recurrence", words, modulus**3, _is_constant(np.diff(following) % modulus), start)
    yield form(
        "quadratic", f"a polynomial of degree 2 in the position i, mod {k}", k**3, _is_constant(np.diff(rise) % k)
    )
    if k & (k - 1) == 0:
        own, moved = np.arange(k), decks ^ decks[:, :1]
        yield form("xor", "i XOR b at position i", k, (moved == own).all(axis=1))
        linear = (moved == moved[:, own & -own] ^ moved[:, own & (own - 1)]).all(axis=1)
        yield form("bits", "made of XORs of the bits of the position i and a constant", k ** k.bit_length(), linear)
    walks = k * (2 * k) ** 3 * 3 ** (k - 1)
    for name, what, rows in (("strides", "item", decks), ("inverse-strides", "item's position", inverses(decks))):
        words = f"a walk of at most three strides from each {what} to the next, as from a*i + b with a larger modulus"
        yield form(name, words, walks, _has_few(np.diff(rows)))


def _numbering(view: View, k: int, start: int) -> str:
    if view.labels is None:
        return f"i counts from 0, and items from {start} in the order of the shuffle before"
    first, last = view.labels[0], view.labels[k - 1]
    if (first, last) == (start, start + k - 1):
        return "i counts from 0"
    return f"i counts from 0, and the items {first!r:.24} to {last!r:.24} count as {start} to {start + k - 1}"


def _is_constant(rows: np.ndarray) -> np.ndarray:
    return (rows == rows[:, :1]).all(axis=1)


def _has_few(rows: np.ndarray) -> np.ndarray:
    return (np.diff(np.sort(rows)) != 0).sum(axis=1) < 3

"""Targets of `battery.fit` as claims: their items as a file has them, and their names."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from battery.claims.cards import PACK, card_name, missing_cards
from battery.data.wording import listed
from battery.fit.laws.selection import EvenSelection
from battery.fit.laws.tables import Table
from battery.fit.strings.subject import Tokens
from battery.fit.subjects.from_target import subject_for
from battery.fit.subjects.permutations import Permutations
from battery.fit.subjects.subsets import Subsets
from battery.fit.subjects.weights import chances_of
from battery.fit.wording import percent

_MOST_TOLD = 8


def label_of(labels: Iterable[Any]) -> Callable[[str], str]:
    """The claim's spelling of a word, where only its case is another."""
    known = {str(label) for label in labels}
    folded = {label.casefold(): label for label in known}
    return lambda word: word if word in known or len(folded) < len(known) else folded.get(word.casefold(), word)


def fitted(target: Permutations | Subsets, values: np.ndarray) -> Permutations | Subsets:
    """Items that were given only by their number are those of the data: numbered from 0 or 1, or named."""
    if not target._counted:
        return target
    count = len(target._items)
    items: Any = range(1, count + 1)
    if values.dtype.kind == "U":
        names, counts = np.unique(values, return_counts=True)
        items = names[np.argsort(-counts, kind="stable")][:count].tolist()
        items += map(card_name, missing_cards(items) if count == PACK else [])
        items += [f"(unseen {number})" for number in range(1, count - len(items) + 1)]
    elif np.count_nonzero(values == 0) > np.count_nonzero(values == count):
        return target
    if isinstance(target, Permutations):
        return Permutations(items)
    law = target._law
    if isinstance(law, EvenSelection):
        return Subsets(items, law.k)
    return Subsets(items, law.k, law.weights) if isinstance(items, range) and law.count == count else target


def items_in_words(items: Any) -> str:
    if not isinstance(items[0], str) and items[-1] - items[0] == len(items) - 1:
        return f"{items[0]}..{items[-1]}"
    return f"{len(items):,} items"


def described(target: Any) -> str:
    """To follow "Tested as"."""
    if isinstance(target, Permutations):
        return f"fair shuffles of {items_in_words(target._items)}"
    if isinstance(target, Subsets):
        kind = "draws" if isinstance(target._law, EvenSelection) else "weighted draws"
        return f"{kind} of {target._law.k:,} from {items_in_words(target._items)}, without replacement"
    subject = subject_for(target)
    law = getattr(subject, "law", None)
    if isinstance(law, Table) and isinstance(target, dict) and len(law.values) <= _MOST_TOLD:
        chances = [f"{law.label(code)}: {percent(chance)}" for code, chance in enumerate(chances_of(law))]
        return f"independent draws with the chances {listed(chances)}"
    return f"independent {subject.target}" if isinstance(target, Tokens) else f"independent draws from {subject.target}"

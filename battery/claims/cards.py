"""Playing cards by their names, to tell which ones of a pack never come."""

import itertools
from collections.abc import Sequence

PACK = 52
_FEWEST = 20
_RANKS = ("ace", *map(str, range(2, 11)), "jack", "queen", "king")
_SUITS = ("spades", "hearts", "diamonds", "clubs")
_STRIPPED = [set(range(1, lowest - 1)) for lowest in range(6, 11)] + [{7, 8, 9}]  # the ranks that short packs lack


def is_one_pack(names: Sequence[str]) -> bool:
    """Whether they are cards, each once."""
    if not _FEWEST <= len(set(names)) == len(names) <= PACK:
        return False
    from battery.fit.shuffles.packs import _card

    seen = set(map(_card, names))
    return None not in seen and len(seen) == len(names)


def missing_cards(names: Sequence[str]) -> list[tuple[int, int]]:
    """Each as its rank and suit, from 0. None are, unless the names are those of cards."""
    if not is_one_pack(names):
        return []
    from battery.fit.shuffles.packs import _card

    seen = set(map(_card, names))
    return [card for card in itertools.product(range(len(_RANKS)), range(len(_SUITS))) if card not in seen]


def is_short_pack(missing: list[tuple[int, int]]) -> bool:
    ranks = {rank for rank, _ in missing}
    return ranks in _STRIPPED and len(missing) == len(ranks) * len(_SUITS)


def card_name(card: tuple[int, int]) -> str:
    return f"{_RANKS[card[0]]} of {_SUITS[card[1]]}"

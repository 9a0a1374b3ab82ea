"""A few words that come again and again, such as Heads and Tails: each is a face of a coin or die."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.lines import MOST_WORDS
from battery.sources.syntax.notation import base_of
from battery.sources.syntax.tokens import MISSING

_COINS = [
    pair.split("/")
    for pair in [
        "heads/tails",
        "head/tail",
        "h/t",
        "false/true",
        "f/t",
        "no/yes",
        "n/y",
        "low/high",
        "off/on",
        "even/odd",
        "kopf/zahl",
        "face/pile",
        "-/+",
    ]
]
_WORD = re.compile(r"[^\d,;=:]{1,24}|\w{1,3}\W?")


def is_coin(words: Iterable[str]) -> bool:
    return sorted({word.strip(": ").casefold() for word in words}) in _COINS


def claim(cells: list[str], options: ReadOptions) -> "Vocabulary | None":
    if options.notation not in (None, "words") or (options.notation is None and base_of(cells[-400:], options)):
        return None
    seen = Counter(cell.casefold() for cell in cells if cell and not MISSING.fullmatch(cell))
    seen["-"] = cells.count("-") if "+" in seen else 0
    seen = +seen
    spelled = {cell.casefold(): cell for cell in reversed(cells)}
    # A word that is far rarer than the others is a heading or a slip, and a coin may show only one side.
    coin = max(_COINS, key=lambda pair: sum(seen[word] for word in pair))
    if sum(seen[word] for word in coin) >= max(0.98 * seen.total(), 2):
        return Vocabulary({word: spelled.get(word, word) for word in coin})
    words = sorted(word for word, count in seen.items() if count > 1 or seen.total() < 15 * len(seen))
    if not 2 <= len(words) <= MOST_WORDS:
        return None
    if options.notation is None and (seen.total() < 4 * len(seen) or not all(map(_WORD.fullmatch, words))):
        return None
    return Vocabulary({word: spelled[word] for word in words})


@dataclass(frozen=True)
class Vocabulary:
    spellings: dict[str, str]  # of each word, by its small letters

    def holds(self, cell: str) -> bool:
        return cell.casefold() in self.spellings

    def read(self, fields: Fields) -> Texts:
        return fields.texts()

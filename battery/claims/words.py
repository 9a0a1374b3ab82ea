"""A few words that come again and again, such as Heads and Tails: each is a face of a coin or die."""

import math
import re
from collections import Counter

import numpy as np

from battery.claims.cards import PACK, card_name, is_short_pack, missing_cards
from battery.claims.rivals import Rival
from battery.claims.scales.stream import ScaledStream
from battery.data.headings import COINS, MISSING
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.data.wording import listed, quoted
from battery.fit.checks.faces import FaceCounts
from battery.nulls import tails
from battery.remarks import TestedAs

MOST_WORDS = 128
_WORD = re.compile(r"[^\d,;=:]{1,24}|\w{1,3}\W?")
_LETTERS = 26


def vocabulary(cells: list[str], is_stated: bool) -> list[str]:
    """The words, if they recur as faces do. One that is far rarer than the others is a slip."""
    seen = Counter(cell.casefold() for cell in cells if cell and not MISSING.fullmatch(cell))
    seen["-"] = cells.count("-") if "+" in seen else 0
    seen = +seen
    spelled = {cell.casefold(): cell for cell in reversed(cells)}
    coin = max(COINS, key=lambda pair: sum(seen[word] for word in pair))
    if sum(seen[word] for word in coin) >= max(0.98 * seen.total(), 2):  # which may show only one side
        return [spelled.get(word, word) for word in coin]
    words = sorted(word for word, count in seen.items() if count > 1 or seen.total() < 15 * len(seen))
    recur = is_stated or seen.total() >= 4 * len(seen)
    return [spelled[word] for word in words] if recur and 2 <= len(words) <= MOST_WORDS else []


def are_plain_words(words: list[str]) -> bool:
    return all(map(_WORD.fullmatch, words))


def faces(texts: Texts, words: list[str], options: ReadOptions, look_ahead: int) -> ScaledStream:
    names, numbers = list(map(quoted, words)), {word.casefold(): number for number, word in enumerate(words)}
    counts = FaceCounts(len(words), names.__getitem__)
    unknown = f"is none of the words {listed(names)}. If it is a rare one, state their chances with --dist."
    values = texts.as_values(lambda word: numbers.get(word.casefold()), unknown, counts.feed)
    values.bounds = 0, len(words) - 1
    values.notes.append(f"The words stand for numbers: {listed([f'{name} is {i}' for i, name in enumerate(names)])}.")
    values.info |= {"format" if values.info.get("format") == "text" else "notation": "words", "words": words}
    stream = ScaledStream(values, options, look_ahead, counts)
    kind = f"tosses of a fair coin, {' or '.join(names)}" if len(words) == 2 else f"{len(words)} equally likely words"
    stream.claim = TestedAs(f"independent {'draws of ' * (len(words) > 2)}{kind}", stated=False)
    stream.notes.append("If they should not be equally likely, state their chances with --dist.")
    return stream


def rivals_of_words(words: list[str], count: int, width: int, own_flag: str) -> list[Rival]:
    """A pack or an alphabet of which some are missing, in `count` draws of `width` different words each."""
    missing = missing_cards(words)
    if missing and not is_short_pack(missing):
        size, text, why = (
            PACK,
            "52 cards",
            f"the {listed(list(map(card_name, missing)))} never {'come' if missing[1:] else 'comes'}",
        )
    elif len(words) == _LETTERS - 1 and all(len(word) == 1 and word.isalpha() for word in words):
        size, text, why = _LETTERS, "26 letters", "one letter never comes"
    else:
        return []
    log_p = tails.bonferroni(count * math.log1p(-width / size), 2 * size)
    return [Rival(text, why, f"--dist 'Subsets({size}, {width})'", own_flag, log_p)]


def rows_of(texts: Texts) -> np.ndarray:
    width = max(texts.row, 1)
    return np.array(texts.first[: len(texts.first) // width * width]).reshape(-1, width)

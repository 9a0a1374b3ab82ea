"""Works out the form of tokens from the first ones: their alphabet, and which places are fixed.

A place gets a narrower alphabet only where a standard or the encoding explains it. Otherwise a stuck bit would be
taken for a part of the form.
"""

import functools
import itertools
import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from battery.data.alphabets import BASE64, FOREIGN, HEX, spellings, symbol_values
from battery.data.majority import most, usual_length
from battery.data.texts import Cells
from battery.data.wording import listed, quoted
from battery.fit.strings.alphabets import NAMED, alphabet_name, alphabet_of
from battery.fit.strings.standards import UUID, apply_customs, apply_standards

BEYOND_CHANCE = math.log(1e6)


@dataclass(frozen=True)
class Form:
    alphabet: str
    places: tuple[str, ...]  # what may stand at each: one character if it is fixed, and none if it is not tested
    name: str = ""
    untested: str = ""  # why some places are not
    is_padded: bool = False  # whether tokens were printed as numbers, without their leading zeros
    usual: str = ""  # the more usual alphabet, of which they have only a part

    @property
    def description(self) -> str:
        return f"{self.name or 'tokens'} of {self.length} characters in {alphabet_name(self.alphabet)}"

    @property
    def length(self) -> int:
        return len(self.places)

    @functools.cached_property
    def varying(self) -> list[int]:
        return [place for place, allowed in enumerate(self.places) if len(allowed) > 1]

    @property
    def fixed(self) -> list[int]:
        return [place for place, allowed in enumerate(self.places) if len(allowed) == 1]

    @property
    def bits(self) -> float:
        return sum(math.log2(len(self.places[place])) for place in self.varying)

    @property
    def commonest(self) -> str:
        """The alphabet that most places have."""
        return statistics.mode(self.places[place] for place in self.varying)

    @functools.cached_property
    def alike(self) -> list[int]:
        """Which of the varying places have that alphabet."""
        commonest = self.commonest
        return [index for index, place in enumerate(self.varying) if self.places[place] == commonest]

    @property
    def is_plain(self) -> bool:
        return set(self.places) == {self.alphabet} and not self.is_padded

    @functools.cached_property
    def table(self) -> np.ndarray:
        """For each place, the value of each byte."""
        table = np.array([symbol_values(allowed) if allowed else np.zeros(256, np.uint8) for allowed in self.places])
        for place, allowed in enumerate(self.places):
            if len(allowed) == 1 and allowed in self.alphabet:  # such as the top of a counter, which may yet change
                table[place] = np.where(symbol_values(self.alphabet) == FOREIGN, FOREIGN, table[place] == FOREIGN)
            if self.alphabet == HEX and allowed != HEX and allowed:
                table[place, list(allowed.upper().encode())] = range(len(allowed))
            if self.alphabet == BASE64 and len(allowed) > 1:
                table[place, list(b"-_")] = table[place, list(b"+/")]
        return table

    def padded(self, token: bytes) -> bytes:
        if not self.is_padded or not self.length - 8 <= len(token) < self.length:
            return token
        start = 2 * token.startswith(b"0x")
        return token[:start] + token[start:].rjust(self.length - start, self.alphabet[0].encode())

    def symbols(self, tokens: Cells) -> tuple[np.ndarray, np.ndarray]:
        """For each token: the number of each character in its place, or FOREIGN; and whether its length is right."""
        if self.is_padded and (tokens.ends - tokens.starts != self.length).any():
            tokens = Cells.of([self.padded(cell) for cell in tokens.cells()], tokens.lines)
        text = np.frombuffer(tokens.text + bytes(self.length), np.uint8)
        characters = sliding_window_view(text, self.length)[tokens.starts]
        offsets = 256 * np.arange(self.length, dtype=np.int32)
        return self.table.take(characters + offsets), tokens.ends - tokens.starts == self.length

    def what_varies(self) -> str:
        """And the places that are not tested like the others, each kind in a sentence."""
        sentences = [f"In each token {f'{self.bits:,.1f}'.removesuffix('.0')} bits vary."]
        if fixed := self.fixed:
            parts = [f"{quoted(self.text_of(run))} at {span_of(run)}" for run in runs_of(fixed)]
            sentences.append(f"Fixed, and not tested: {listed(parts)}.")
        if passed := [place for place, allowed in enumerate(self.places) if not allowed]:
            sentences.append(f"Not tested, as {self.untested}: {listed(list(map(span_of, runs_of(passed))))}.")
        for allowed in Counter(each for each in self.places if len(each) > 1 and each != self.alphabet):
            runs = runs_of([place for place, each in enumerate(self.places) if each == allowed])
            sentences.append(f"Only {alphabet_name(allowed)} can stand at {listed(list(map(span_of, runs)))}.")
        return " ".join(sentences)

    def text_of(self, fixed: range) -> str:
        return "".join(self.places[fixed.start : fixed.stop])


def runs_of(places: list[int]) -> list[range]:
    starts = [place for place in places if place - 1 not in places]
    ends = [place + 1 for place in places if place + 1 not in places]
    return list(map(range, starts, ends))


def span_of(run: range) -> str:
    return f"place {run.stop}" if len(run) == 1 else f"places {run.start + 1} to {run.stop}"


def form_of(cells: list[str], notation: str | None, stated: str = "") -> Form | None:
    """No character of a `stated` alphabet, or of one that the `notation` names, is fixed unless it is in a prefix."""
    declared = stated or NAMED.get(notation or "", "")
    cells = [cell for cell in cells if cell.isascii() and cell.isprintable()]
    tokens, is_padded = _of_one_length(cells, declared or None)
    if len(tokens) < 2:
        return None
    # From here on, the kinds of prefix are one, so that their letters stay out of the alphabet.
    prefix = _varied_prefix(tokens)
    tokens = ["_" * prefix + token[prefix:] for token in tokens]
    if all(re.fullmatch(r"[^g-zG-Z]*", token.removeprefix("0x")) for token in tokens):
        lowered = [token.lower() for token in tokens]
        tokens = lowered if declared == HEX or (not declared and re.search(r"\d", "".join(tokens))) else tokens
    columns = [Counter(column) for column in zip(*tokens, strict=True)]
    if declared in (NAMED["base32"], NAMED["base36"]):  # these are written in either case
        declared = max(declared, declared.swapcase(), key=lambda each: sum(map("".join(tokens).count, each)))
    are_uuids = most([bool((found := UUID.fullmatch(token.strip("{}"))) and found[1]) for token in tokens[:200]])
    if declared or are_uuids:
        alphabet, usual = declared or HEX, ""
    else:
        alphabet, usual = alphabet_of(columns, tokens[0].endswith("="))
    is_telling = not declared and (notation == "tokens" or (notation is None and not tokens[0].isdigit()))
    evidence = (len(set(tokens)) - 1) * math.log(max(len(alphabet), 1))
    may_fix = is_telling and evidence > BEYOND_CHANCE + math.log(len(columns))
    known = set("".join(spellings(alphabet)))
    constant = "".join(min(seen) for seen in itertools.takewhile(lambda seen: len(seen) == 1, columns))
    # A prefix ends with a character that is foreign to the alphabet, as in 0x and sess_.
    prefixed = len(constant.rstrip("".join(known))) if len(constant) < len(columns) else 2 * constant.startswith("0x")
    places = [
        min(seen) if len(seen) == 1 and (may_fix or min(seen) not in known or place < prefixed) else alphabet
        for place, seen in enumerate(columns)
    ]
    if len(alphabet) < 2 or alphabet not in places:
        return None
    name, untested = apply_standards(places, tokens, columns, alphabet)
    if not (name or stated):
        untested = apply_customs(places, columns, alphabet)
    if prefix:
        places[:prefix], untested = [""] * prefix, "they name the kind of token"
    form = Form(alphabet, tuple(places), name, untested, is_padded, usual)
    some = np.array([list(token.encode()) for token in tokens[-200:]])
    fitting = (form.table[np.arange(form.length), some] != FOREIGN).all(axis=1)
    return form if form.varying and fitting.mean() >= 0.9 else None


def _varied_prefix(tokens: list[str]) -> int:
    """The length of a prefix that is one of a few words, as in sk_test_ and pk_live_."""
    prefixes = {found[0] if (found := re.match(r"([A-Za-z]{2,8}[-_.:]){1,3}", token)) else "" for token in tokens}
    lengths = set(map(len, prefixes))
    return lengths.pop() if 1 < len(prefixes) <= min(8, len(tokens) / 5) and len(lengths) == 1 else 0


def _of_one_length(cells: list[str], declared: str | None) -> tuple[list[str], bool]:
    """Numbers that were printed without their leading zeros get them back."""
    digits = [cell.removeprefix("0x") for cell in cells]
    lengths = Counter(map(len, cells))
    longest = max(lengths, default=0)
    zero = "1" if not re.search("[0OIl]", "".join(digits)) and re.search("[g-z]", "".join(digits)) else "0"  # base58
    is_ragged = (
        len(set(map(len, cells[:-1]))) > 1 and longest - 6 <= min(lengths) and lengths[longest] > len(cells) / 10
    )
    lacks_zeros = sum(each.startswith(zero) for each in digits) <= len(cells) / 150 and all(map(str.isalnum, digits))
    # Two leading zeros are rare, and a number has digits.
    are_numbers = most([len(cell) >= longest - 1 for cell in cells], 0.8) and not all(map(str.isalpha, digits))
    if is_ragged and lacks_zeros and are_numbers and len(cells) >= 20 and declared in (None, HEX) and min(lengths) > 1:
        prefix = "0x" if cells[0].startswith("0x") else ""
        return [prefix + each.rjust(longest - len(prefix), zero) for each in digits], True
    length = usual_length(map(len, cells))
    return [cell for cell in cells if len(cell) == length], False

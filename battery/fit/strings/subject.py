"""Tokens as a target, and the subject that checks them."""

import numpy as np

from battery.data.alphabets import FOREIGN
from battery.data.texts import Cells
from battery.errors import InputError
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible
from battery.fit.strings.alphabets import NAMED, alphabet_name
from battery.fit.strings.form import Form, form_of
from battery.fit.strings.places import MAY_BE_PREDICTABLE, TokenTests
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, first_of
from battery.fit.wording import draws
from battery.outcome import Outcome

_FORM_FROM = 4000  # tokens
_FEWEST_BITS = 64
_DRAWN_LENGTH = 16


class Tokens:
    """The target in which strings of one length have independent, equally likely characters.

    `alphabet` is the characters themselves, or one of "bits", "digits", "hex", "lowercase", "uppercase", "letters",
    "base32", "base36", "base58", "base62" and "base64". A prefix such as "sk_", separators, and the places that a
    standard fixes, as in a UUID, are found and left out.
    """

    def __init__(self, alphabet: str) -> None:
        if not isinstance(alphabet, str):
            raise InputError(
                f"Tokens takes the name of an alphabet, such as 'hex', or its characters; got {alphabet!r:.60}."
            )
        self._alphabet = characters = NAMED.get(alphabet, alphabet)
        if not (characters.isascii() and characters.isprintable() and len(set(characters)) == len(characters) > 1):
            raise InputError(
                f"An alphabet is two or more different ASCII characters, or one of {', '.join(NAMED)}; "
                f"got {alphabet!r:.60}."
            )

    def __repr__(self) -> str:
        name = next((name for name, alphabet in NAMED.items() if alphabet == self._alphabet), self._alphabet)
        return f"Tokens({name!r})"


class Strings(Subject):
    families = TokenTests.families
    shape = ()
    block = 2**15
    default_n = 100_000

    def __init__(self, target: Tokens) -> None:
        self._alphabet = target._alphabet
        self.target = f"tokens in {alphabet_name(self._alphabet)}"
        self._form: Form | None = None
        self._drawn = self._broken = 0
        self._example = ""
        self._head = np.empty(0, np.uint8)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.choice(list(self._alphabet), (size, _DRAWN_LENGTH)).view(f"U{_DRAWN_LENGTH}")[:, 0]

    def _symbols(self, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each token: its characters' numbers, and whether it has the form of the first ones."""
        if block.dtype.kind != "U" or block.ndim != 1:
            raise InputError(f"The draws have type {block.dtype} and shape {block.shape}, but tokens are strings.")
        if self._form is None:
            first = block[:_FORM_FROM].tolist()
            usual = Form(self._alphabet, (self._alphabet,) * max(len(first[0]), 1))
            self._form = form_of(first, "tokens", self._alphabet) or usual
            self._tests = TokenTests(self._form)
        symbols, fitting = self._form.symbols(Cells.of([each.encode() for each in block.tolist()], ()))
        return symbols, fitting & (symbols != FOREIGN).all(axis=1)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return first_of(block, ~self._symbols(block)[1], "no token of that alphabet and length")

    def add(self, block: np.ndarray) -> None:
        symbols, fitting = self._symbols(block)
        assert self._form is not None
        self._drawn, self._broken = self._drawn + len(block), self._broken + int((~fitting).sum())
        self._example = self._example or ("" if fitting.all() else f"{block[fitting.argmin()].item()!r:.80}")
        symbols = symbols[fitting][:, self._form.varying]
        self._tests.feed(symbols, None if self.lines is None else self.lines[fitting])
        if len(self._head) < BLOCK:
            self._head = np.append(self._head, symbols[:, self._form.alike])

    def outcomes(self) -> list[Outcome]:
        assert self._form is not None
        finding = f"Of {self._drawn:,}, {draws(self._broken)} no {self._form.description}, such as {self._example}."
        in_order = about(check_serial(self._head, np.sort(self._head)), "characters", "Character by character")
        return [impossible("support", self._broken, self._drawn, finding), *self._tests.outcomes(), *in_order]

    def summary(self, level: float) -> Summary:
        assert self._form is not None
        conclusive = self._drawn > 1 and self._drawn * self._form.bits >= _FEWEST_BITS
        return Summary(notes=[self._form.what_varies(), MAY_BE_PREDICTABLE], conclusive=conclusive)

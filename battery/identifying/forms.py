"""The forms in which programs turn a generator's words into draws, and what a draw then tells of the words."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

Take = Callable[[], int]  # gives the next word


class Impossible(Exception):
    """No words give this draw."""


class Piece(NamedTuple):
    """The part of a word that a program keeps: one of `size` numbers."""

    shift: int
    size: int
    origin: int = 0


def bits(count: int, shift: int = 0) -> Piece:
    return Piece(shift, 2**count)


class Clue(NamedTuple):
    """A word's piece lies from `low` to `high`, or leaves `low` when divided by `modulus`. `holes` are unseen bits."""

    piece: Piece
    low: int
    high: int
    modulus: int = 0
    holes: int = 0

    def known(self) -> tuple[int, int]:
        """Which bits of the word it fixes, and their values."""
        if self.modulus:
            mask = (self.modulus & -self.modulus) - 1
        else:
            mask = (1 << (self.piece.size - 1).bit_length()) - (1 << (self.low ^ self.high).bit_length())
        mask &= ~self.holes
        return mask << self.piece.shift, (self.low & mask) << self.piece.shift

    def bounds(self) -> tuple[int, int]:
        """On the word, for a piece that reaches its top, and no modulus."""
        shift, _, origin = self.piece
        return self.low + origin << shift, (self.high + origin + 1 << shift) - 1

    def information(self) -> float:
        """In bits."""
        return math.log2(self.modulus or self.piece.size / (self.high - self.low + 1)) - self.holes.bit_count()


@dataclass(frozen=True)
class Number:
    """An integer made of a piece from each of some consecutive words, by default the most significant first."""

    pieces: tuple[Piece, ...]
    low_first: bool = False

    @cached_property
    def size(self) -> int:
        return math.prod(piece.size for piece in self.pieces)

    def take(self, take: Take) -> int:
        number, weight = 0, 1
        for shift, size, origin in self.pieces:
            part = ((take() >> shift) - origin) % size
            number = number + part * weight if self.low_first else number * size + part
            weight *= size
        return number

    def clues(self, low: int, high: int, holes: int = 0) -> list[Clue | None]:
        """For each word, if the number lies from `low` to `high`."""
        low, high, weight = max(low, 0), min(high, self.size - 1), self.size
        if low > high:
            raise Impossible
        clues: list[Clue | None] = []
        is_pinned = True
        for piece in reversed(self.pieces) if self.low_first else self.pieces:
            weight //= piece.size
            least, most, hidden = (each // weight % piece.size for each in (low, high, holes))
            clues.append(Clue(piece, least, most, holes=hidden) if is_pinned else None)
            is_pinned = is_pinned and least == most
        return clues[::-1] if self.low_first else clues


def number(*pieces: Piece, low_first: bool = False) -> Number:
    return Number(pieces, low_first)


@dataclass(frozen=True)
class Form:
    """The draw is the number itself. Subclasses do more to it."""

    name: str  # as a programmer would write it
    number: Number
    size: int  # of the reading
    languages: tuple[str, ...] = ()  # if not all those of its family

    doubt: float = field(default=0.0, kw_only=True)  # puts it after the more usual forms
    is_whole: ClassVar[bool] = True

    def draw(self, take: Take) -> Any:
        return self.number.take(take)

    def clues(self, draw: Any, holes: int) -> list[Clue | None]:
        """For each word of the draw, supposing that the program rejected none."""
        return self.number.clues(draw, draw, holes)

    @property
    def slip(self) -> float:
        """The chance that a draw's clues mislead, as they do once a word has been rejected."""
        return 0.0

    def _unless(self, holes: int, low: int, high: int) -> list[Clue | None]:
        return [None] * len(self.number.pieces) if holes else self.number.clues(low, high)


@dataclass(frozen=True)
class Rejecting(Form):
    """Numbers are drawn until one is below the size."""

    is_whole = False

    def draw(self, take: Take) -> int:
        while (drawn := self.number.take(take)) >= self.size:
            pass
        return drawn

    @property
    def slip(self) -> float:
        return 1 - self.size / self.number.size


@dataclass(frozen=True)
class Remainder(Form):
    """Of a number of one piece. If `unbiased`, those beyond the last whole multiple of the size are rejected."""

    unbiased: bool = False
    is_whole = False

    def draw(self, take: Take) -> int:
        drawn = self.number.take(take)
        while self.unbiased and drawn >= self.number.size - self.number.size % self.size:
            drawn = self.number.take(take)
        return drawn % self.size

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        return [None if holes else Clue(self.number.pieces[0], draw, draw, self.size)]

    @property
    def slip(self) -> float:
        return self.unbiased * (self.number.size % self.size) / self.number.size


@dataclass(frozen=True)
class Multiplied(Form):
    """number * size // its own size, in integers. If `unbiased`, with Lemire's rejection."""

    unbiased: bool = False
    is_whole = False

    def draw(self, take: Take) -> int:
        while True:
            drawn, rest = divmod(self.number.take(take) * self.size, self.number.size)
            if not self.unbiased or rest >= self.number.size % self.size:
                return drawn

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        low, end = (-(-each * self.number.size // self.size) for each in (draw, draw + 1))
        return self._unless(holes, low, end - 1)

    @property
    def slip(self) -> float:
        return self.unbiased * (self.number.size % self.size) / self.number.size


@dataclass(frozen=True)
class Divided(Form):
    """libstdc++'s way: the number is divided by the width of a bucket, and rejected beyond the last bucket."""

    is_whole = False

    @cached_property
    def _width(self) -> int:
        return (self.number.size - 1) // self.size

    def draw(self, take: Take) -> int:
        while (drawn := self.number.take(take) // self._width) >= self.size:
            pass
        return drawn

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        return self._unless(holes, draw * self._width, (draw + 1) * self._width - 1)

    @property
    def slip(self) -> float:
        return 1 - self._width * self.size / self.number.size


@dataclass(frozen=True)
class Unit:
    """A call that gives a float in [0, 1): a number over its size, or over `divisor`."""

    name: str
    number: Number
    languages: tuple[str, ...] = ()
    divisor: int = 0
    by_reciprocal: bool = False  # which rounds twice

    @cached_property
    def over(self) -> int:
        return self.divisor or self.number.size

    def take(self, take: Take) -> float:
        drawn = self.number.take(take)
        return drawn * (1 / self.over) if self.by_reciprocal else drawn / self.over

    def forms(self, size: int) -> Iterator[Form]:
        if not size:
            yield Floating(self.name, self.number, size, self.languages, unit=self)
        elif size <= 2**53:
            yield Scaled(f"floor({self.name} * n)", self.number, size, self.languages, unit=self)


@dataclass(frozen=True)
class _OfUnit(Form):
    unit: Unit = field(kw_only=True)
    is_whole = False


@dataclass(frozen=True)
class Floating(_OfUnit):
    def draw(self, take: Take) -> float:
        return self.unit.take(take)

    def clues(self, draw: tuple[float, float], holes: int) -> list[Clue | None]:
        over, (low, high) = self.unit.over, draw
        slack = 0 if over <= 2**53 and over.bit_count() == 1 else Fraction(2 * math.ulp(high))
        return self.number.clues(math.ceil((Fraction(low) - slack) * over), math.floor((Fraction(high) + slack) * over))


@dataclass(frozen=True)
class Scaled(_OfUnit):
    def draw(self, take: Take) -> int:
        return int(self.unit.take(take) * self.size)

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        low, end = (-(-each * self.unit.over // self.size) for each in (draw, draw + 1))
        slack = self.unit.over >> 51 if self._is_fine else 0
        return self._unless(holes, low - slack, end - 1 + slack)

    @cached_property
    def _is_fine(self) -> bool:
        """Whether rounding often moves a draw. A slack for rare cases would hide the top bit of every other die."""
        return self.size > 2**24 and (self.size.bit_count() > 1 or self.unit.over > 2**53)

    @property
    def slip(self) -> float:
        return 0.0 if self._is_fine or self.size.bit_count() == 1 else self.size / 2**53


@dataclass(frozen=True)
class Rounded(_OfUnit):
    """round(u * (size - 1)), which halves the chances of the two ends."""

    def draw(self, take: Take) -> int:
        return math.floor(self.unit.take(take) * (self.size - 1) + 0.5)

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        low, high = ((2 * draw + side) * self.unit.over // (2 * self.size - 2) for side in (-1, 1))
        return self._unless(holes, low - 2, high + 2)


def rarer(forms: Iterable[Form], doubt: float = 2.0) -> Iterator[Form]:
    return (replace(form, doubt=form.doubt + doubt) for form in forms)


def whole(name: str, drawn: Number, size: int, languages: tuple[str, ...] = ()) -> Iterator[Form]:
    """The number as it is, if a range of this size just holds it."""
    if drawn.size <= size < 2 * drawn.size:
        yield Form(name, drawn, size, languages)


def by_hand(name: str, piece: Piece, size: int, languages: tuple[str, ...] = (), scales: bool = True) -> Iterator[Form]:
    """What programmers do with a call that gives an integer."""
    drawn = number(piece)
    yield from whole(name, drawn, size, languages)
    if 0 < size < piece.size:
        yield Remainder(f"{name} % n", drawn, size, languages)
        if scales:
            yield Multiplied(f"{name} scaled to n", drawn, size, languages)
    elif not size and scales:
        yield Floating(f"{name} scaled to [0, 1)", drawn, size, languages, unit=Unit(name, drawn))

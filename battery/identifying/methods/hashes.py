"""Tokens that are the MD5, SHA-1 or SHA-256 of a counter or of the clock, written in decimal."""

import functools
import hashlib
import itertools
import string
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from battery.identifying.clock import Stretch, as_time
from battery.identifying.family import Deadline, Seed
from battery.identifying.readings.reading import Value
from battery.identifying.readings.tokens import Template
from battery.identifying.referee import Candidate, Match, Referee

_DIGITS = {"MD5": 32, "SHA-1": 40, "SHA-256": 64}
_FEWEST_DIGITS = 8
_SECONDS_EACH = 5e-7
_BATCH = 2**14
_MOST_TARGETS = 4096
_NEARBY = 200_000  # between two tokens that were not made at even steps
_UNEVEN = "The numbers rise by uneven steps, so the next tokens are among the hashes of those that follow."


@dataclass(frozen=True)
class Numbers:
    text: str
    parts: tuple[range, ...]
    kind: str  # each set of a kind goes on from the one before
    stride: int = 1  # enough to meet one of so many consecutive numbers

    @property
    def seconds(self) -> float:
        return sum(map(len, self.parts)) / self.stride * _SECONDS_EACH


def number_sets(times: Sequence[Stretch], tokens: int) -> Iterator[Numbers]:
    sets = [
        Numbers("counters below 100,000", (range(10**5),), "counters"),
        Numbers("counters below 10^7", (range(10**5, 10**7),), "counters"),
    ]
    sets += [Numbers(f"the clock's seconds in {each.text}", each.ranges, "seconds") for each in times[1:]]
    for numbers in sets:
        if numbers.seconds > 0.2 and tokens > 1:
            yield Numbers(
                f"{numbers.text}, if consecutive",
                numbers.parts,
                f"consecutive {numbers.kind}",
                min(tokens, _MOST_TARGETS),
            )
        yield numbers
    yield from (
        Numbers(f"the clock's milliseconds in {each.text}", each.ticks(1000), "milliseconds") for each in times[:2]
    )


@dataclass(frozen=True)
class Hashing:
    """A hash, and how a token shows it: perhaps cut short, in capitals, or with dashes or a prefix."""

    name: str
    template: Template
    digits: int
    is_upper: bool

    @property
    def is_cut(self) -> bool:
        return self.digits < _DIGITS[self.name]

    @functools.cached_property
    def _function(self) -> Callable:
        name = self.name.replace("-", "").lower()
        return getattr(hashlib, name)

    def token(self, number: int) -> str:
        text = self._function(b"%d" % number, usedforsecurity=False).hexdigest()[: self.digits]
        return self.template.filled(text.upper() if self.is_upper else text)

    def search(self, numbers: Numbers, referee: Referee, deadline: Deadline) -> Match | None:
        seen: Sequence = referee.seen[: _MOST_TARGETS if numbers.seconds > 0.5 else max(2, numbers.stride)]
        length, function = self.digits // 2, self._function
        targets = {bytes.fromhex(self.template.body(token)[: 2 * length]): at for at, token in enumerate(seen)}
        for part in numbers.parts:
            strided = part[:: numbers.stride]
            for first in range(0, len(strided), _BATCH):
                deadline.check()
                batch = strided[first : first + _BATCH]
                made = [function(b"%d" % number, usedforsecurity=False).digest()[:length] for number in batch]
                for digest in targets.keys() & made:
                    if match := self._follow(batch[made.index(digest)], targets[digest], len(seen), referee):
                        return match
        return None

    def _follow(self, number: int, at: int, used: int, referee: Referee) -> Match | None:
        """From the number of one token to those of the others."""
        seen = referee.seen
        places: dict[Value, int] = {}
        for distance in range(_NEARBY if len(seen) > 1 else 0):  # to a neighbour
            places |= {self.token(each): each for each in (number - distance, number + distance) if each >= 0}
            if seen[at - 1 if at else 1] in places:
                break
        else:
            return None
        step = number - places[seen[at - 1]] if at else places[seen[1]] - number
        first = number - at * step
        candidate = Candidate(
            f"{self.name} of {'the time' if as_time(number) else 'a counter'}",
            f"{self.name.replace('-', '').lower()}(n), with n rising by {step:,}",
            "hexadecimal digits",
            "a search of the hashed number",
            (),
            lambda: map(self.token, itertools.count(first, step)),
            used,
            seed=Seed("", first, 0),
        )
        return referee.judge(candidate) or self._unevenly(candidate, number, referee)

    def _unevenly(self, candidate: Candidate, number: int, referee: Referee) -> Match | None:
        """The tokens must all lie in one stretch of numbers, which grows for as long as it meets more of them."""
        numbers: dict = {}
        wanted, low, high = set(referee.seen), number, number
        while wanted and len(numbers) < 20 * _NEARBY:
            fresh = itertools.chain(range(max(low - _NEARBY, 0), low), range(high, high + _NEARBY))
            numbers |= {self.token(each): each for each in fresh}
            low, high, missing = max(low - _NEARBY, 0), high + _NEARBY, wanted - numbers.keys()
            if missing == wanted:
                break
            wanted = missing
        if wanted:
            return None
        numbers |= {self.token(each): each for each in range(high, high + _NEARBY)}
        form = candidate.form.partition(",")[0]
        seed = Seed("", numbers[referee.seen[0]], 0)
        candidate = replace(candidate, form=form, used=len(referee.seen), seed=seed, caveat=_UNEVEN)
        if match := referee.judge_among(candidate, set(numbers)):
            following = numbers[referee.last] + 1
            later = replace(candidate, values=lambda: map(self.token, itertools.count(following - referee.count)))
            return replace(match, candidate=later)
        return None


def hashings(seen: Sequence[str]) -> list[Hashing]:
    """A digest's own length names its hash. A shorter token may be the start of any."""
    if len({len(token) for token in seen}) > 1:
        return []
    template = Template.of(seen[:_MOST_TARGETS])
    bodies = "".join(map(template.body, seen[:_MOST_TARGETS]))
    digits = template.blank.count(None)
    if digits < _FEWEST_DIGITS or not set(bodies) <= set(string.hexdigits):
        return []
    names = sorted((name for name in _DIGITS if _DIGITS[name] >= digits), key=_DIGITS.__getitem__)
    return [Hashing(name, template, digits, bodies.isupper()) for name in names]

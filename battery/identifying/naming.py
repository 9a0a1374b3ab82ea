"""Turns a state into a candidate, and names every call that the values cannot tell from the one that matched."""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from battery.identifying.catalogue import FAMILIES
from battery.identifying.family import Family, Seeding, State
from battery.identifying.forms import Form
from battery.identifying.readings.reading import Reading, Value
from battery.identifying.referee import Candidate, Match, Referee

_COMPARED = 10
_DISAGREEING = "Those calls all give the values so far, but part later on. The predictions are for the first."


@dataclass(frozen=True)
class Guess:
    """A generator, a form of its words, and a reading of the values as such draws."""

    family: Family
    reading: Reading
    form: Form

    @property
    def doubt(self) -> float:
        return self.reading.doubt + self.form.doubt

    def languages(self, seeding: Seeding | None = None) -> tuple[str, ...]:
        """Those that have both the form and the seeding."""
        seeded = seeding and seeding.languages
        return tuple(each for each in self.form.languages or self.family.languages if not seeded or each in seeded)

    def values(self, state: State) -> Iterator[Value]:
        take, reading = state.words().__next__, self.reading
        while True:
            draws = [self.form.draw(take) for _ in reading.holes]
            yield reading.join(draws) if not reading.size or max(draws) < reading.size else math.nan

    def candidate(self, state: State, method: str, used: int, start: int = 0) -> Candidate:
        return Candidate(
            self.family.name,
            self.form.name,
            self.reading.text,
            method,
            self.languages(state.seeding),
            functools.partial(self.values, state),
            used,
            start,
            state.seed,
            state.caveat,
            self.family.audit_verdict,
        )


def guesses(family: Family, reading: Reading) -> Iterator[Guess]:
    forms = family.forms(reading.size)
    return (Guess(family, reading, form) for form in forms if form.is_whole or not reading.whole_only)


def equals(found: Guess, state: State, match: Match, referee: Referee) -> list[Guess]:
    """The guesses that make all the values of the same words, `found` first. Java and drand48 share theirs."""
    kin = [
        each for each in FAMILIES if each.methods == found.family.methods and (each is found.family or not state.seed)
    ]
    others = [guess for family in kin for guess in guesses(family, found.reading) if guess != found]
    fitting = [found] + [
        guess
        for guess in others
        if (guess.languages(state.seeding) or not guess.family.languages)
        and referee.reach(guess.candidate(state, "", 0, match.candidate.start)) == match.end
    ]
    wholes = [guess for guess in fitting if guess.form.is_whole and guess.reading.size >= 2**31]
    return wholes or fitting  # nobody scales a word to its own range


def named(match: Match, fitting: list[Guess], state: State) -> Match:
    first = match.end - match.candidate.start
    following = {tuple(itertools.islice(guess.values(state), first, first + _COMPARED)) for guess in fitting[:8]}
    candidate = replace(
        match.candidate,
        generator=" or ".join(dict.fromkeys(guess.family.name for guess in fitting)),
        form=", or ".join(dict.fromkeys(guess.form.name for guess in fitting)),
        languages=tuple(dict.fromkeys(each for guess in fitting for each in guess.languages(state.seeding))),
        values=functools.partial(fitting[0].values, state),
        seed=state.seed,
        caveat=state.caveat or (_DISAGREEING if len(following) > 1 else ""),
    )
    return replace(match, candidate=candidate)

"""Plans every search that the values allow, and runs them from the cheap and likely to the costly."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from battery.identifying import naming
from battery.identifying.catalogue import FAMILIES
from battery.identifying.clock import Stretch
from battery.identifying.evidence import Evidence
from battery.identifying.family import LIGHT_SECONDS, Deadline, Method, OutOfTime, Seeding, State, TooFew, Unsettled
from battery.identifying.forms import Impossible
from battery.identifying.ledger import Ending, Ledger
from battery.identifying.methods import hashes, seeds
from battery.identifying.methods.scanning import Pattern, pattern_of
from battery.identifying.naming import Guess
from battery.identifying.readings.reading import Reading
from battery.identifying.referee import Match, Referee

_NEGLIGIBLE = 1e-6  # a chance of having missed the state, below which a form is ruled out
_MOST_STARTS = 12
_SEEDS_FROM = 0.05  # a rank, by which the light methods have run, with nothing compiled
_NEVER = Deadline(math.inf)  # for the light methods, which `audit` too always runs
_LIKELY_DOUBT = 2.0  # bits; a long search of seeds leaves the other readings for later


@dataclass(frozen=True)
class Job:
    generator: str
    seconds: float  # about
    rank: float  # the seconds, weighted by how unlikely it is to succeed
    run: Callable[[], Match | None]
    abandon: Callable[[], object]  # records that it was not finished


class Search:
    """`times` are those in which a seed may have been read from the clock. Without any, no seed is looked for."""

    def __init__(
        self, referee: Referee, readings: Sequence[Reading], deadline: Deadline, times: Sequence[Stretch] = ()
    ) -> None:
        self.referee, self.readings, self.times = referee, readings, times
        self._deadline = self.deadline = deadline  # of the run, and of the job in hand
        self.ledger = Ledger()
        self._open: dict[Guess, None] = {}  # not ruled out
        self._patterns: dict[Guess, tuple[Pattern | None, int]] = {}

    def guesses(self) -> Iterator[Guess]:
        return (each for family in FAMILIES for reading in self.readings for each in naming.guesses(family, reading))

    def everything(self) -> list[Job]:
        return [*self.state_jobs(self.guesses()), *self._seed_jobs(), *self._hash_jobs()]

    def run(self, jobs: Sequence[Job]) -> Match | None:
        for job in sorted(jobs, key=lambda job: job.rank):
            if (partial := self.referee.partial) and (job.generator != partial.candidate.generator or job.seconds > 1):
                continue  # only another form of the same generator can do better
            self.deadline = _NEVER if job.seconds <= LIGHT_SECONDS and job.rank < _SEEDS_FROM else self._deadline
            try:
                self.deadline.check()
                if match := job.run():
                    return match
            except OutOfTime:
                job.abandon()
        return self.referee.partial

    def state_jobs(self, guesses: Iterable[Guess]) -> Iterator[Job]:
        for guess in guesses:
            evidence, entry = self._evidence(guess), self.ledger[guess.family.name]
            try:
                costs = [(method, method.cost(evidence)) for method in guess.family.methods if evidence.information]
            except Impossible:
                entry.ended(guess.form.name, Ending.RULED_OUT)
                continue
            self._open[guess] = None
            if all(cost is None or method.covers for method, cost in costs):
                entry.ended(guess.form.name, Ending.NO_METHOD)
            for method, cost in costs:
                if cost is not None:
                    run = functools.partial(self._recover, guess, method, cost)
                    abandon = functools.partial(self._note, guess, method, Ending.CUT_SHORT)
                    yield Job(guess.family.name, cost, cost * (1 + guess.doubt), run, abandon)

    def _seed_jobs(self) -> Iterator[Job]:
        for family, seeding in [(each, seeding) for each in FAMILIES for seeding in each.seedings]:
            every = [guess for guess in self._open if guess.family is family and guess.languages(seeding)]
            likely = [guess for guess in every if guess.reading.doubt <= _LIKELY_DOUBT]
            for some in seeds.seed_sets(seeding, self.times):
                rounds = [(every, 1)]
                if some.seconds(seeding, len(every)) > 0.1:
                    rounds = [(likely, 1), ([guess for guess in every if guess not in likely], 6)]
                for guesses, lateness in (each for each in rounds if each[0]):
                    seconds = some.seconds(seeding, len(guesses))
                    rank = _SEEDS_FROM + seconds * seeding.rarity * some.rarity * lateness
                    run = functools.partial(self._try_seeds, guesses, seeding, some)
                    yield Job(family.name, seconds, rank, run, functools.partial(self._abandon_seeds, guesses, some))

    def _hash_jobs(self) -> Iterator[Job]:
        seen: Sequence = self.referee.seen
        for order, hashing in enumerate(hashes.hashings(seen) if isinstance(seen[0], str) else ()):
            for numbers in hashes.number_sets(self.times, len(seen)):
                run = functools.partial(self._try_hashes, hashing, numbers)
                abandon = functools.partial(self.ledger[hashing.name].covered, numbers.text, numbers.kind, False)
                rarity = 0.02 if numbers.stride > 1 or numbers.seconds < 0.2 else 0.3
                rarity *= 10 if hashing.is_cut and numbers.seconds > 0.2 else 1
                yield Job(
                    hashing.name,
                    numbers.seconds,
                    0.01 + numbers.seconds * rarity * (1 + order * min(7, numbers.seconds)),
                    run,
                    abandon,
                )

    def _evidence(self, guess: Guess, start: int = 0) -> Evidence:
        return Evidence(self.referee.seen, guess.reading, guess.form, start)

    def _recover(self, guess: Guess, method: Method, cost: float) -> Match | None:
        """A word that the program passed over misleads a method, which then tries again on later values."""
        start, missed, slip = 0, 1.0, guess.form.slip + method.slip
        for _ in range(_MOST_STARTS if self.times else 1):
            evidence = self._evidence(guess, start)
            try:
                for state in method.recover(evidence, self.deadline):
                    if match := self._judge(guess, state, method.name, start + evidence.used, start):
                        return match
            except Impossible:
                pass
            except TooFew as few:
                if start:
                    break
                needs = math.ceil(few.words / evidence.per_value) + self.referee.held
                return self._note(guess, method, Ending.TOO_FEW, max(needs, self.referee.count + 1))
            except Unsettled:
                break
            missed *= 1 - (1 - slip) ** (evidence.read * len(guess.reading.holes))
            start += max(evidence.read, 1)
            if missed < _NEGLIGIBLE or start >= len(self.referee.seen) or (cost > 0.2 and missed < 0.01):
                break
        return self._note(guess, method, Ending.RULED_OUT if missed < _NEGLIGIBLE else Ending.UNSETTLED)

    def _note(self, guess: Guess, method: Method, ending: Ending, needs: int = 0) -> Match | None:
        entry = self.ledger[guess.family.name]
        if not method.covers:
            entry.ended(guess.form.name, ending, needs)
            if ending is Ending.RULED_OUT:
                self._open.pop(guess, None)
        elif ending in (Ending.RULED_OUT, Ending.CUT_SHORT):
            entry.covered(method.covers, method.covers, ending is Ending.RULED_OUT)
        return None

    def _pattern(self, guess: Guess) -> tuple[Pattern | None, int]:
        """And the values that went into it."""
        if guess not in self._patterns:
            evidence = self._evidence(guess)
            try:
                self._patterns[guess] = pattern_of(evidence), evidence.used
            except Impossible:
                self._patterns[guess] = None, 0
        return self._patterns[guess]

    def _try_seeds(self, guesses: Sequence[Guess], seeding: Seeding, some: seeds.Seeds) -> Match | None:
        by_pattern: dict[Pattern, list[Guess]] = {}
        for guess in guesses:
            if guess in self._open and (pattern := self._pattern(guess)[0]):
                by_pattern.setdefault(pattern, []).append(guess)
        if patterns := list(by_pattern):
            for index, state in seeds.search(seeding, some, patterns, self.deadline):
                for guess in by_pattern[patterns[index]]:
                    if match := self._judge(guess, state, f"a search of {some.text}", self._pattern(guess)[1]):
                        return match
            self.ledger[guesses[0].family.name].covered(str(some), some.kind, True)
        return None

    def _abandon_seeds(self, guesses: Sequence[Guess], some: seeds.Seeds) -> None:
        if any(guess in self._open for guess in guesses):
            self.ledger[guesses[0].family.name].covered(str(some), some.kind, False)

    def _try_hashes(self, hashing: hashes.Hashing, numbers: hashes.Numbers) -> Match | None:
        match = hashing.search(numbers, self.referee, self.deadline)
        self.ledger[hashing.name].covered(numbers.text, numbers.kind, True)
        return match

    def _judge(self, guess: Guess, state: State, method: str, used: int, start: int = 0) -> Match | None:
        self.deadline.check()
        match = self.referee.judge(guess.candidate(state, method, used, start))
        if not match:
            return None
        fitting = naming.equals(guess, state, match, self.referee)
        if self.times and not state.seed and not start and (seeded := self._seed_of(fitting)):
            guess, state = seeded
            fitting = naming.equals(guess, state, match, self.referee)
        return naming.named(match, fitting, state)

    def _seed_of(self, guesses: Sequence[Guess]) -> tuple[Guess, State] | None:
        """That a small seed or the clock gives a recovered state is the more telling finding."""
        try:
            for guess, seeding in [(each, seeding) for each in guesses for seeding in each.family.seedings]:
                if guess.languages(seeding) and (pattern := self._pattern(guess)[0]):
                    for some in filter(lambda some: some.is_first_look, seeds.seed_sets(seeding, self.times)):
                        for _, state in seeds.search(seeding, some, [pattern], self._deadline):
                            if self.referee.reach(guess.candidate(state, "", 0)) == self.referee.count:
                                return guess, state
        except OutOfTime:
            pass
        return None

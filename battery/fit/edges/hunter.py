"""Finds a rare input that breaks a sampler, shows that it does so alone, and measures how often it would."""

import contextlib
import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from battery.errors import InputError
from battery.fit.draws import Draw, SamplerRaised, place_of
from battery.fit.edges.words import Edge, Script, planted, words_used
from battery.fit.guard import Crashed, Exited, Guard, Stuck, attended, patience_of
from battery.fit.laws.law import quietly
from battery.fit.subjects.subject import Subject
from generators.isolation.worker import Patience

_SINGLE_CALLS = 16
_GAPS = (8, 8, 8, 64)  # words from one rare input to the next, in the batches in turn
_MOST_REDUCTIONS = 4
_LONGEST_LEAD = 16  # words that one draw may take before the rare one
_TRIALS = 48
_LEAST_PATIENCE = 0.5  # seconds
_FIRST_PATIENCE = patience_of(60.0, 20.0)  # for an ordinary call, which may have to compile


class _Hang(str):
    """An effect that is dear to see again."""


class Catch(NamedTuple):
    script: Script  # with one rare input, without which the call is sound
    effect: str  # follows "the sampler"
    masks: np.ndarray  # for each word of the input, the bits that matter
    chance: float  # that an ordinary draw is hit

    def covers(self, other: "Catch") -> bool:
        """Whether the other's input holds this one, in all that matters."""
        word, theirs = self.script.words[0], other.script.words[0]
        return len(word) == 1 and not ((theirs ^ word) & self.masks).all()


def _play(sampler: Draw, subject: Subject, script: Script) -> str:
    try:
        with quietly():
            found = subject.impossible(attended(sampler)(script.generator(), script.size))
    except Exited:
        raise
    except SamplerRaised as error:
        cause = error.__cause__ or error
        return f"raises {type(cause).__name__}{place_of(cause)}: {str(cause).rstrip('.')}"
    except InputError as error:
        return f"goes wrong: {str(error).rstrip('.')}"
    return f"returns {found.draw}, which is {found.fault}" if found else ""


def _go_first(sampler: Draw, scripts: list[Script]) -> None:
    for script in scripts:
        with quietly(), contextlib.suppress(InputError):  # it will raise again in earnest
            attended(sampler)(script.generator(), script.size)


class Hunter:
    """`draw` is the user's own function, which `sampler` calls."""

    def __init__(self, draw: Any, sampler: Draw, subject: Subject, batch: int, rng: np.random.Generator) -> None:
        self.batch, self._rng, self.drawn = batch, rng, 0
        self.guard = Guard(partial(_play, sampler, subject), draw)
        # Ordinary calls come first: a sampler that cannot make them is the user's to mend.
        seed = int(rng.integers(2**63))
        try:
            with Guard(partial(_go_first, sampler), draw) as first:
                if first.has_worker:
                    first.call(_FIRST_PATIENCE, [Script(seed, size) for size in (batch, 1, batch, batch)])
        except Stuck as stuck:
            raise InputError(f"Even on ordinary words the sampler {stuck}.") from None
        sampler = attended(sampler)
        subject.add(sampler(Script(seed, batch).generator(), batch))
        self.spans = {}
        for size in (1, batch):
            generator, began = Script(seed, size).generator(), (time.process_time(), time.perf_counter())
            sampler(generator, size)
            self.spans[size] = max(words_used(generator), 1)
        spent = time.process_time() - began[0], time.perf_counter() - began[1]
        self._processor, self._waiting = (_LEAST_PATIENCE + 20 * seconds for seconds in spent)
        self.ordinary_fault = _play(sampler, subject, Script(seed, batch))

    def effect(self, script: Script, patience: float = 1.0) -> str:
        """What is wrong with this call, if anything."""
        self.drawn += script.size
        try:
            processor, waiting = patience * self._processor, patience * self._waiting
            return self.guard.call(Patience(10 * max(processor, waiting), processor, waiting), script)
        except Crashed as crash:
            return str(crash)
        except Stuck as stuck:
            return _Hang(f"hangs: it {stuck}")

    def hunt(self, edge: Edge, n: int) -> Catch | None:
        """Sets `ordinary_fault` if a call goes wrong without any rare input."""
        for width in edge.widths:
            reductions = 0
            for script in self._scripts(edge, width, n * (edge.effort if width == edge.widths[0] else 1 / 8)):
                if not self.effect(script):
                    continue
                if (single := self._reduce(script)) and (effect := self.effect(single, patience=4)):
                    return self._measure(single, effect)
                reductions += 1
                if self.ordinary_fault or reductions == _MOST_REDUCTIONS:
                    break
        return None

    def _scripts(self, edge: Edge, width: int, draws: float) -> Iterator[Script]:
        words, masks = (np.full(edge.length, each, np.uint64) for each in (edge.word, edge.mask(width)))
        for place in self._rng.permutation(self.spans[1])[:_SINGLE_CALLS]:
            yield planted(self._rng, 1, np.array([place]), words, masks)
        for number in range(math.ceil(draws / self.batch)):
            count = math.ceil(self.spans[self.batch] / _GAPS[number % len(_GAPS)])
            yield planted(self._rng, self.batch, self._starts(count, edge.length), words, masks)

    def _starts(self, count: int, length: int) -> np.ndarray:
        """Random places, never close enough for two rare inputs to touch."""
        stretch = max(self.spans[self.batch] // count, length + 1)
        offsets = self._rng.integers(stretch - length, size=count)
        return np.arange(count) * stretch + offsets + self._rng.integers(length + 1)

    def _reduce(self, script: Script) -> Script | None:
        """To one rare input. A fault that needs several at once is too rare for any generator to give."""
        if fault := self.effect(script.only(slice(0))):
            self.ordinary_fault = fault
            return None
        sound, faulty = 0, len(script.places)
        while faulty - sound > 1:
            middle = (sound + faulty) // 2
            sound, faulty = (sound, middle) if self.effect(script.only(slice(middle))) else (middle, faulty)
        single = script.only(slice(sound, faulty))
        if not sound:
            return single
        # Without the earlier ones, rejections fall elsewhere, and the input may be put to another use.
        place = int(single.places[0, 0])
        for skip in (0, *range(place, max(place - _LONGEST_LEAD, 0), -1)):
            shifted = single._replace(skip=skip)
            if self.effect(shifted) and not self.effect(shifted.only(slice(0))):
                return shifted
        return None

    def _measure(self, script: Script, effect: str) -> Catch:
        words, stuck = script.words[0], isinstance(effect, _Hang)
        masks = np.array([self._bits_that_matter(script, index, stuck) for index in range(len(words))], np.uint64)
        bits = int(np.bitwise_count(masks).sum())
        hits = 1.0 if stuck else self._hits_for_each_draw(words, masks)
        return Catch(script, effect, masks, hits * 2.0**-bits)

    def _bits_that_matter(self, script: Script, index: int, stuck: bool) -> int:
        def survives(flipped: int) -> bool:
            words = script.words.copy()
            words[0, index] ^= np.uint64(flipped)
            return bool(self.effect(script._replace(words=words)))

        if not stuck:
            return sum(1 << bit for bit in range(64) if not survives(1 << bit))
        # Each call that hangs is dear, so count from the top until one does.
        free = next((bit for bit in reversed(range(64)) if survives(1 << bit)), -1)
        return 2**64 - 2 ** (free + 1)

    def _hits_for_each_draw(self, words: np.ndarray, masks: np.ndarray) -> float:
        """Among the words that a draw takes, how many would do the harm if they were this one."""
        span, count = self.spans[self.batch], 1
        while True:
            scripts = (
                planted(self._rng, self.batch, self._starts(count, len(words)), words, masks) for _ in range(_TRIALS)
            )
            faulty = list(filter(self.effect, scripts))
            if len(faulty) >= _TRIALS // 6 or count * 4 > span / _GAPS[0]:
                break
            count *= 4
        hit = len(faulty if count == 1 else list(filter(self._reduce, faulty)))
        share = max(hit, 0.5) / _TRIALS
        return (share if count == 1 else -math.log1p(-min(share, 0.99)) / count) * span / self.batch

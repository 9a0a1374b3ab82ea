"""Every ordinary way of calling a sampler, and drawing until a time is up."""

import gc
import random

import numpy as np
import pytest
from scipy import stats

from battery import InputError, check_sampler
from battery.fit.tally import Tally


def endless(rng):
    while True:
        yield rng.random()


def annotated(source: random.Random):
    return source.uniform(0, 1)


DRIVEN = {
    "rvs": stats.uniform().rvs,
    "a distribution": stats.uniform(),
    "a newer distribution": stats.Uniform(a=0, b=1),
    "size and seed": lambda size, seed: np.random.default_rng(seed).random(size),
    "seed alone": lambda seed: random.Random(seed).random(),
    "one at a time": lambda rng: rng.random(),
    "a generator function": endless,
    "RandomState": lambda rng, size: rng.random_sample(size),
    "Python's Random": lambda rng: rng.getrandbits(53) / 2**53,
    "annotated": annotated,
    "an unbound method": np.random.Generator.random,
    "keywords": lambda *, n_samples, random_state: random_state.random(n_samples),
}
UNDRIVEN = {
    "no arguments": lambda: random.Random(1).random,
    "a size": lambda: np.random.RandomState(1).random_sample,
    "an iterator": lambda: endless(np.random.default_rng(1)),
}


@pytest.mark.parametrize("draw", DRIVEN.values(), ids=DRIVEN)
def test_a_sampler_that_takes_randomness_repeats(draw):
    first, again, other = (check_sampler(draw, stats.uniform(), 500, seed=seed) for seed in (3, 3, 4))
    assert (first.verdict, first.seed) == ("pass", 3)
    assert first.evidence == again.evidence != other.evidence


@pytest.mark.parametrize("make", UNDRIVEN.values(), ids=UNDRIVEN)
def test_one_that_takes_none_is_said_not_to_repeat(make):
    run = check_sampler(make(), stats.uniform(), 500)
    assert (run.verdict, run.seed, run.values) == ("pass", None, 500)
    assert "cannot be repeated" in run.notes[-1]
    assert check_sampler(make(), stats.uniform(0, 2), 500).verdict == "fail"


def test_an_iterator_that_ends_is_checked_as_far_as_it_goes():
    run = check_sampler(iter(np.random.default_rng(1).random(700)), stats.uniform())
    assert (run.verdict, run.values, run.stopped) == ("pass", 700, "end of input")


def test_a_randomstate_of_ones_own_is_passed_as_it_is():
    state, seen = np.random.RandomState(1), []
    check_sampler(lambda rng, size: seen.append(rng) or rng.rand(size), stats.uniform(), 500, generator=state)
    assert seen == [state]


def test_a_sampler_that_two_kinds_of_generator_would_drive_differently_is_asked_about():
    def die(rng):
        return rng.randint(1, 6)

    with pytest.raises(InputError, match="Say which it needs"):
        check_sampler(die, range(1, 7), 600)
    assert check_sampler(die, range(1, 7), 600, generator=random.Random).verdict == "pass"
    assert check_sampler(die, range(1, 7), 600, generator=np.random.RandomState).verdict == "fail"


def test_max_time_draws_until_the_clock_says_stop(monkeypatch):
    clock = [0.0]

    def draw(rng, size):
        clock[0] += size / 1e6
        return rng.random(size)

    monkeypatch.setattr("battery.fit.draws.time.monotonic", lambda: clock[0])
    run = check_sampler(draw, stats.uniform(), max_time="2s")
    assert (run.verdict, run.stopped) == ("pass", "time limit")
    assert 2e6 < run.values <= 2.5e6
    assert check_sampler(draw, stats.uniform(), 900, max_time=2).values == 900


@pytest.mark.parametrize("draw", [lambda rng, size: rng.random(size), lambda rng: rng.random()])
def test_the_draws_are_freed_without_waiting_for_the_collector(draw):
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is Tally for each in gc.get_objects())
        check_sampler(draw, stats.uniform(), 2000)
        assert sum(type(each) is Tally for each in gc.get_objects()) == before
    finally:
        gc.enable()

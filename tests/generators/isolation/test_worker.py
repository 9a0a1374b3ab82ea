import itertools
import os
import random
import signal
import subprocess
import time
from functools import partial

import numpy as np
import psutil
import pytest
from scipy import stats

from generators.isolation import endings
from generators.isolation.board import running
from generators.isolation.processes import Unsendable
from generators.isolation.sealing import is_sealed
from generators.isolation.worker import Patience, Worker


def calling(function, **options):
    return Worker("It", lambda: running("theirs")(function), **{"forks": True} | options)


@pytest.mark.parametrize(
    ("function", "kind", "told"),
    [
        (lambda: os._exit(0), endings.Exited, r"theirs called exit\(\) with status 0"),
        (os.abort, endings.Crashed, "theirs aborted"),
        (lambda: signal.raise_signal(signal.SIGKILL), endings.Exited, "was killed"),
        (lambda: sum(itertools.repeat(0)), endings.Hung, "0.1 s of processor time"),
        (lambda: time.sleep(600), endings.Blocked, "still waiting"),
        (lambda: os._exit(1) if os.fork() else time.sleep(600), endings.Exited, "status 1"),
    ],
)
def test_each_ending_is_named_and_the_worker_starts_again(function, kind, told):
    with calling(lambda fails: function() if fails else "well") as worker:
        with pytest.raises(kind, match=told):
            worker.call(True, patience=Patience(processor=0.1, waiting=0.1))
        assert worker.call(False) == "well"


def test_our_own_code_is_given_all_the_time_that_it_needs():
    with Worker("It", lambda: lambda: time.sleep(0.3), forks=True) as worker:
        assert worker.call(patience=Patience(0.01, 0.01, 0.01)) is None


def test_a_new_python_takes_a_closure_and_gives_back_errors_and_prints(capfd):
    """This is how it works on Windows and macOS, and beside threads."""
    divisor = 0

    def divide(number):
        print("from Python", flush=True)
        os.write(1, b"from the descriptor")
        return number / divisor

    with calling(divide, forks=False) as worker, pytest.raises(ZeroDivisionError):
        worker.call(1)
    assert capfd.readouterr() == ("", "from Python\nfrom the descriptor")
    items = (each for each in "a generator cannot be pickled")
    with pytest.raises(Unsendable):
        calling(lambda: next(items), forks=False).call()


def test_an_error_that_cannot_be_sent_keeps_its_built_in_class():
    class Refusal(ValueError):
        pass

    def refuse():
        raise Refusal("a is too small")

    with calling(refuse) as worker, pytest.raises(ValueError, match="a is too small"):
        worker.call()


def test_its_children_end_with_it():
    with calling(lambda: subprocess.Popen(["sleep", "600"]).pid) as worker:
        grandchild = psutil.Process(worker.call())
    assert not lives_on(grandchild)


def lives_on(process):
    for _ in range(3000):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
        except psutil.NoSuchProcess:
            return False
        time.sleep(0.01)
    return True


def test_the_statuses_of_windows_are_crashes():
    assert str(endings.ending_of("It", 0xC0000005)) == "It crashed with a segmentation fault."


RNG, CALLS, SCALE, COUNT = np.random.default_rng(1), [], 2.5, 0


def helper(x):
    return np.sqrt(x) * SCALE


def counts_globally():
    global COUNT
    COUNT += 1


def counts_on_itself():
    counts_on_itself.calls = getattr(counts_on_itself, "calls", 0) + 1


def counter():
    count = 0

    def step():
        nonlocal count
        count += 1

    return step


def seeded(seed):
    rng = random.Random(seed)
    while True:
        yield rng.getrandbits(32)


class Lcg:
    def __init__(self, seed):
        self.state = seed

    def next(self):
        self.state = self.state * 69069 % 2**32
        return self.state


class Counted(Lcg):
    made = CALLS


SEALED = [
    lambda rng, size: helper(rng.random(size)),
    lambda seed: np.random.default_rng(seed),
    lambda rng, size: stats.norm.ppf(rng.random(size)),
    partial(helper, 2),
    seeded,
    Lcg,
]
LIVE = [
    lambda: RNG.random(),
    lambda: random.random(),
    lambda size: np.random.rand(size),
    lambda size: np.random.sample(size),
    lambda size: stats.norm.rvs(size=size),
    lambda: CALLS.append(1),
    lambda calls=CALLS: calls.append(1),
    lambda: counts_globally(),
    lambda: psutil.cpu_percent(),
    counts_on_itself,
    counter(),
    partial(helper, RNG),
    RNG.random,
    Lcg(1).next,
    Counted,
]


@pytest.mark.parametrize("code", SEALED + LIVE)
def test_only_code_without_state_of_the_callers_is_sealed(code):
    assert is_sealed(code) is (code in SEALED)
    assert not is_sealed(code, and_risky=True)

"""Names, Python objects and users' Python files."""

import itertools
import random
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import generators
from battery.data.options import ReadOptions
from battery.errors import InputError

RANDU = [65539, 393225, 1769499]


def test_generators_by_name_or_object(read):
    for source in ("randu", "lcg(m=2^31, a=65539, c=0)", generators.create("randu", seed=1)):
        assert read(source, limit=3, seed=1).values == RANDU
    assert read("park-miller", limit=2, seed=1).values == [16807, 282475249]
    assert "--bits 8 was not applied" in read("randu", limit=1, bits=8).notes


def test_a_file_named_like_a_generator_is_never_passed_over(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("randu").write_text("4 5 6")
    with pytest.raises(InputError, match=r"both a file here and a generator.*\./randu.*'randu\(\)'"):
        read("randu")
    assert read("./randu").values == read(Path("randu")).values == [4, 5, 6]
    assert read("randu()", limit=3, seed=1).values == RANDU
    with pytest.raises(InputError, match="Cannot open mt19937"):
        read(Path("mt19937"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("randoo", "Did you mean randu.*Nor is there a file"),
        ("dice.cvs", "There is no file 'dice.cvs'. Did you mean 'dice.csv'"),
        (".", "is a folder"),
        ("./my_rng --raw", "use --command"),
        ("lcg(m=0)", "lcg"),
        ("absent.py:draw", "no Python file"),
        (None, "Name a source"),
        (3.5, "Cannot draw values"),
        ([], "holds no values"),
        ([1, "2"], "value 2: .* is not a number"),
        ([1, 2**64], "value 2: an integer of 65 bits"),
        (np.array([1j]), "Convert it to integers"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
        (pd.DataFrame({"a": [1], "b": [2]}), "2 columns of numbers.*Choose"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_bad_sources(read, tmp_path, monkeypatch, source, message):
    monkeypatch.chdir(tmp_path)
    Path("dice.csv").touch()
    with pytest.raises(InputError, match=message):
        read(source)


@pytest.mark.parametrize(
    "options",
    [{"format": "u24"}, {"bits": 0}, {"bits": 65}, {"range": "6:1"}, {"range": "1-6"}, {"range": "a:b"}, {"grid": 1},
     {"bits": 8, "range": "1:6"}, {"byte_order": "middle"}, {"timeout": 0}, {"encoding": "zip"}, {"decimal": ";"}],
)  # fmt: skip
def test_bad_options_name_their_flag(options):
    with pytest.raises(InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        ReadOptions(**options)


def test_library_generators_give_their_own_words(read):
    assert read(np.random.default_rng(1), limit=5).values == np.random.PCG64(1).random_raw(5).tolist()
    assert read(np.random.MT19937(1), limit=5).values == np.random.MT19937(1).random_raw(5).tolist()
    assert read(np.random.RandomState(5489), limit=1).values == [3499211612]
    reference = random.Random(1)
    assert read(random.Random(1), limit=5, block=2).values == [reference.getrandbits(32) for _ in range(5)]


def test_a_subclass_of_random_is_tested_and_not_its_parent(read):
    class Mine(random.Random):
        state = 1

        def random(self):
            self.state = self.state * 65539 % 2**31
            return self.state / 2**31

    assert read(Mine(), limit=3, look_ahead=1).values == RANDU


def test_arrays_sequences_and_frames(read):
    values = np.random.default_rng(1).integers(0, 2**64, 70_000, np.uint64)
    frame = pd.DataFrame({"name": "x", "value": values})
    for source in (values, values.tolist(), iter(values.tolist()), values.reshape(-1, 7), frame, frame["value"]):
        assert read(source).values == values.tolist()
    assert read(values[::-2]).values == values[::-2].tolist()
    assert read(values.reshape(-1, 7), column=2).values == values[1::7].tolist()


USER_FILE = """
import dataclasses, itertools
import numpy as np
from neighbour import MULTIPLIER
print("loading")

def stream(seed):
    while True:
        seed = seed * MULTIPLIER % 2**31
        yield seed

iterator, _shared, _blocks, _bytes = stream(1), stream(1), stream(1), stream(1)

def one(): return next(_shared)
def block(size): return np.fromiter(_blocks, np.int64, size)
def raw(): return next(_bytes).to_bytes(4, "little")
def sample(seed): return list(itertools.islice(stream(seed), 100))
def factory(seed): return stream(seed)

@dataclasses.dataclass
class Lcg:
    seed: int
    def next(self):
        self.seed = self.seed * MULTIPLIER % 2**31
        return self.seed

class Iterable:
    def __iter__(self): return stream(1)

def broken(): return 1 // 0
def silent(): pass
def needy(modulus): return 1
def leaving(): raise SystemExit(0)
def stateless(seed): return seed
def counted(seed, n): yield from itertools.islice(stream(seed), n)
"""


@pytest.fixture
def user_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "neighbour.py").write_text("MULTIPLIER = 65539")
    (tmp_path / "generators.py").write_text(USER_FILE)
    return tmp_path / "generators.py"


@pytest.mark.parametrize(
    "name", ["stream", "iterator", "one", "block", "raw", "sample", "factory", "counted", "Lcg", "Iterable"]
)
def test_python_objects(read, user_file, capsys, name):
    found = read(f"{user_file}:{name}", limit=3, bits=31)
    assert (found.values, found.stream.name) == (RANDU, f"{user_file}:{name}")
    assert sys.modules["generators"] is generators
    assert capsys.readouterr().out == ""


def test_the_seed_is_passed_and_recorded(read, user_file):
    found = read(f"{user_file}:Lcg", limit=1, bits=31, seed=3)
    assert (found.values, found.stream.seed) == ([3 * 65539], 3)
    assert read(f"{user_file}:one", limit=1, bits=31, seed=3).stream.seed is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (":broken", r"ZeroDivisionError at .*generators.py, line 30"),
        (":silent", "returned None"),
        (":needy", "needs the argument 'modulus'"),
        (":leaving", "raised SystemExit"),
        (":stateless", "one value for a seed"),
        (":absent", "has no object 'absent'. It defines: .*stream"),
        ("", "Name an object in it"),
    ],
)
def test_bad_python_objects(read, user_file, name, message):
    with pytest.raises(InputError, match=message):
        read(f"{user_file}{name}")


def test_an_iterator_that_fails_late_is_an_error(read):
    with pytest.raises(InputError, match="ZeroDivisionError"):
        read(itertools.chain(range(10_000), (1 // zero for zero in [0])))

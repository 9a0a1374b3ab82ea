import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from generators import GeneratorError, create
from generators.builtin import BUILT_IN
from generators.specs import parse_integer

SEEDED = [entry.example or entry.name for entry in BUILT_IN if entry.name != "os"]


@pytest.mark.parametrize("spec", SEEDED)
@settings(max_examples=5)
@given(seed=st.integers(1, 2**30 - 1), sizes=st.lists(st.integers(0, 3000), min_size=1, max_size=5))
def test_any_split_dtype_or_pickling_gives_the_same_stream(spec, seed, sizes):
    whole = create(spec, seed).raw(sum(sizes))
    generator, parts = create(spec, seed), []
    for index, size in enumerate(sizes):
        out = np.empty(2 * size, np.uint64)[::2] if index % 2 else np.empty(size, np.min_scalar_type(generator.high))
        generator.fill(out)
        parts += out.tolist()
        generator = pickle.loads(pickle.dumps(generator))
    assert parts == whole.tolist()


@pytest.mark.parametrize("entry", [entry for entry in BUILT_IN if not entry.family], ids=lambda entry: entry.name)
def test_outputs_span_the_listed_range(entry):
    generator = create(entry.name)
    assert [generator.low, generator.high] == [parse_integer(end) for end in entry.range.split("..")]
    values = generator.raw(20_000)
    assert generator.low <= values.min() < generator.size / 100
    assert generator.high >= values.max() > generator.size * 0.99
    assert not np.array_equal(values, create(entry.name, 3).raw(20_000))


@pytest.mark.parametrize("m", ["2^64", "2^64-59", "2^54-33", "2^128"])
def test_the_largest_value_gives_a_float_below_one(m):
    assert 0.999 < create(f"lcg(m={m}, a=1, c={m}-1)", 0).random(1)[0] < 1


def test_the_system_source_has_no_seed_and_does_not_repeat():
    assert create("os", 1).seed is None
    assert create("os", 1).raw(2).tolist() != create("os", 1).raw(2).tolist()


@pytest.mark.parametrize("out", [np.empty(3, np.uint16), np.empty(3), np.empty((2, 2), np.uint32)])
def test_an_array_that_cannot_hold_the_values_is_refused(out):
    with pytest.raises(GeneratorError, match="uint32 or wider"):
        create("randu").fill(out)

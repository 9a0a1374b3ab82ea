import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import generators
from generators.families.seeding import splitmix64
from generators.isolation.worker import Worker
from generators.native import loading

FORMS = Path(__file__).with_name("forms.c")
EXAMPLES = Path(__file__).parents[3] / "examples" / "generators.c"


def values(spec, seed=None, count=3):
    return generators.create(spec, seed).raw(count).tolist()


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    built = tmp_path_factory.mktemp("built") / "lib.so"
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", EXAMPLES, "-o", built], check=True)
    return built


def test_static_state_is_filled_from_the_seed_as_the_built_in_twin_is(library):
    for file in (EXAMPLES, library):
        assert values(f"{file}:xoshiro256pp", 7, 1000) == values("xoshiro256++", 7, 1000)


def test_a_seeding_function_is_found_and_matches_numpy(library):
    theirs = np.random.SFC64()
    theirs.state = theirs.state | {"state": {"state": np.array([5, 5, 5, 1], np.uint64)}}
    expected = theirs.random_raw(15)[12:].tolist()
    assert values(f"{EXAMPLES}:sfc64", 5) == values(f"{library}:sfc64", 5) == expected
    assert values(f"{library}:sfc64(init=none)", 5) != expected


def test_another_generators_seeding_function_is_left_alone():
    start = int(splitmix64(3, 1)[0])
    assert values(f"{EXAMPLES}:splitmix64", 3) == splitmix64(start, 3).tolist()


def test_seed_1_is_the_published_start_and_others_differ():
    assert values(f"{FORMS}:xor128") == [3701687786, 458299110, 2500872618]  # Marsaglia's
    assert values(f"{FORMS}:xor128", 2) != values(f"{FORMS}:xor128", 3)


def test_the_width_of_an_int_is_inferred_and_a_fraction_is_scaled():
    ansi = generators.create(f"{FORMS}:ansi")
    assert (ansi.high, ansi.raw(3).tolist()) == (32767, [16838, 5758, 10113])  # the C standard's example
    first, step = map(int, splitmix64(1, 2))
    assert values(f"{FORMS}:fraction", count=1) == [(first + (step | 1)) % 2**64 >> 40]


def test_an_index_and_a_constant_are_not_filled():
    ring, expected = splitmix64(4, 5).tolist(), []
    for place in (1, 2, 3, 4, 0, 1):
        ring[place] = (ring[place] + 9 * ring[(place + 2) % 5]) % 2**64
        expected.append(ring[place])
    assert values(f"{FORMS}:lagged", 4, 6) == expected


def test_a_seeding_function_may_be_inline_or_return_the_state():
    assert values(f"{FORMS}:lcg_next", 2, 1) == [2 * 69069 + 1]
    assert values(f"{FORMS}:lcg_next(init=doubled)", 2, 1) == [4 * 69069 + 3]


def test_of_two_seeding_functions_one_that_crashes_is_passed_over(tmp_path):
    (tmp_path / "two.c").write_text(
        "unsigned x, *none; unsigned next(void) { return x++; }"
        "void next_init(unsigned s) { *none = s; } void seed(unsigned s) { x = s; }"
    )
    assert values(f"{tmp_path}/two.c:next", 7) == [7, 8, 9]


def test_a_forked_copy_goes_on_from_the_same_place_and_leaves_the_original_alone():
    generator, expected = generators.create(f"{EXAMPLES}:sfc64", 3), values(f"{EXAMPLES}:sfc64", 3, 6)
    assert generator.raw(2).tolist() == expected[:2]
    with Worker("A copy", lambda: lambda: generator.raw(4).tolist(), forks=True) as copy:
        assert copy.call() == generator.raw(4).tolist() == expected[2:]


def test_a_block_in_shared_memory_is_filled_in_place():
    generator = generators.create(f"{EXAMPLES}:xoshiro256pp", 7)
    blocks = [generator.new_block(1000, np.dtype(np.uint64)) for _ in range(12)]  # more than there is room for
    for block in blocks:
        generator.fill(block[:300]), generator.fill(block[300:])
    assert np.concatenate(blocks).tolist() == values("xoshiro256++", 7, 12_000)


def test_state_words_leaves_the_rest_zero_and_a_long_state_needs_none():
    assert values(f"{FORMS}:counter(state_words=1)") == [0, 1, 2]
    table = splitmix64(1, 2501).view(np.uint32).tolist()
    assert values(f"{FORMS}:long_table", count=5000) == [table[(table[5000] + i) % 2**32 % 5000] for i in range(5000)]


def test_streams_of_static_state_are_independent_and_pickle():
    spec = f"{EXAMPLES}:xoshiro256pp"
    first, second = generators.create(spec, 1), generators.create(spec, 2)
    turns = [[each.raw(4).tolist() for each in (first, second)] for _ in range(2)]
    assert turns[0][1] + turns[1][1] == values("xoshiro256++", 2, 8)
    assert pickle.loads(pickle.dumps(first)).raw(2).tolist() == values("xoshiro256++", 1, 10)[8:]


def test_state_outside_the_file_is_noticed():
    borrowed = generators.create(f"{FORMS}:borrowed", 5)
    assert (borrowed.seed, borrowed.shares_state) == (None, True)


@pytest.mark.parametrize(
    ("fault", "told"),
    list(
        enumerate(
            ["segmentation fault", "division by zero", r"called exit\(\)", "aborted", "segmentation", "not return"]
        )
    ),
)
def test_a_late_crash_is_an_error_and_the_process_goes_on(fault, told, monkeypatch, capfd):
    monkeypatch.setenv("FAULT", str(fault))
    monkeypatch.setattr(loading, "STALL_SECONDS", 0.6 if fault == 5 else 20)
    generator = generators.create(f"{FORMS}:failing")
    with pytest.raises(generators.GeneratorError, match=f"failing .*{told}"):
        generator.raw(60000)
    assert capfd.readouterr().out == ""
    assert len(values(f"{FORMS}:failing")) == 3


def test_without_a_compiler_a_library_runs_and_its_crash_exits_with_2(tmp_path):
    built = tmp_path / "forms.so"
    subprocess.run(
        ["cc", "-w", "-include", "stdint.h", "-fgnu89-inline", "-shared", "-fPIC", FORMS, "-o", built], check=True
    )
    command = [sys.executable, "-m", "battery", "emit", f"{built}:failing", "--count", "60000"]
    done = subprocess.run(command, env=os.environ | {"CC": "no-such-cc", "FAULT": "0"}, capture_output=True)
    assert (done.returncode, done.stderr.decode()) == (
        2,
        f"Error: {built}:failing crashed with a segmentation fault.\n",
    )


def test_an_edited_header_is_compiled_afresh(tmp_path):
    (tmp_path / "my rng.cpp").write_text('#include "step.h"\nunsigned next(unsigned &s) { return s = STEP; }')
    for step in (4, 5):
        (tmp_path / "step.h").write_text(f"#define STEP {step}")
        assert values(f"{tmp_path}/my rng.cpp:next", count=1) == [step]


def test_mistakes_are_named(tmp_path, library, monkeypatch):
    (tmp_path / "bad.c").write_text("int next(void) {\n  return oops;\n}")
    (tmp_path / "unlinked.c").write_text("int other(void); int next(void) { return other(); }")
    (tmp_path / "text.so").write_text("no library")
    for spec, told in {
        f"{tmp_path}/bad.c:next": r"(?s)does not compile.*bad\.c:2.*oops",
        f"{tmp_path}/unlinked.c:next": "undefined symbol: other",
        f"{tmp_path}/absent.c:next": "There is no file",
        f"{tmp_path}/text.so:next": "no shared library",
        f"{library}:next": "exports no function 'next'. It exports .*sfc64",
        f"{FORMS}:xor": "defines no function 'xor'. It defines xor128",
        f"{FORMS}:mix": "rng-battery mixer",
        f"{FORMS}:xor128(init=lcg_seed)": "Cannot seed with",
        f"{FORMS}:ansi(low=1, high=6)": "outside its range 1..6",
    }.items():
        with pytest.raises(generators.GeneratorError, match=told):
            values(spec)
    monkeypatch.setenv("CC", "no-such-cc")
    with pytest.raises(generators.GeneratorError, match="needs a C compiler, and CC is 'no-such-cc'"):
        values(f"{FORMS}:ansi")

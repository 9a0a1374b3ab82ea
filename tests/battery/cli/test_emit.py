import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from battery.cli.main import build_app
from battery.errors import InputError
from generators import create
from generators.encoding import unused_values_note


def emit(arguments):
    return CliRunner().invoke(build_app(), ["emit", *arguments.split()], catch_exceptions=False).stdout_bytes


def test_formats_hold_the_generators_own_values():
    assert emit("randu --count 2 --format text") == b"65539\n393225\n"
    assert emit("randu --count 1 --format hex") == b"00010003\n"
    assert emit("randu --count 1 --format u32") == b"\3\0\1\0"
    assert emit("randu --count 1 --format u64 --byte-order big") == b"\0\0\0\0\0\1\0\3"
    assert float(emit("randu --count 1 --format float")) == 65539 / 2**31
    assert np.frombuffer(emit("randu --count 1 --format f64"))[0] == 65539 / 2**31
    assert np.frombuffer(emit("lcg(2^32,1,2^32-1) --seed 0 --count 1 --format f32"), "<f4")[0] == 1 - 2**-24


def test_a_count_spans_blocks_and_full_words_are_packed_unchanged():
    assert np.array_equal(np.frombuffer(emit("mt19937 --seed 7 --count 1e5"), "<u4"), create("mt19937", 7).raw(10**5))


@pytest.mark.parametrize("name", ["glibc-random", "park-miller", "ranlux24-base"])
def test_the_default_format_has_no_dead_bits_and_the_others_can_warn_of_them(name):
    bits = np.unpackbits(np.frombuffer(emit(f"{name} --count 10000"), np.uint8)).reshape(10_000, 32)
    assert np.abs(bits.mean(axis=0) - 0.5).max() < 0.03
    assert "--format packed" in unused_values_note(create(name), "u32")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pcg64 --format u32", "Use u64"),
        ("randoo", "Did you mean randu"),
        ("randu --count -1", "--count must be"),
        ("park-miller --seed 0", "fixed point"),
    ],
)
def test_mistakes_are_input_errors(arguments, message):
    with pytest.raises(InputError, match=message):
        emit(arguments)


def test_a_users_file_is_emitted_without_what_it_prints(tmp_path, monkeypatch):
    monkeypatch.setattr("generators.registry._entries", {})
    monkeypatch.syspath_prepend(tmp_path)  # so that the path is put back afterwards
    (path := tmp_path / "mine.py").write_text(
        "import generators\n"
        "def bare(seed):\n"
        "    print('starting')\n"
        "    yield from range(seed, 256)\n"
        "counter = generators.register('counter', bits=8)(lambda seed: bare(seed))\n"
    )
    assert emit(f"{path}:counter --seed 5 --count 3 --format u8") == b"\5\6\7"
    with pytest.raises(InputError, match="Decorate it"):
        emit(f"{path}:bare")


def test_it_ends_quietly_when_the_reader_leaves():
    command = [sys.executable, "-m", "battery", "emit", "pcg64"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stdout.read(100)) == 100
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)

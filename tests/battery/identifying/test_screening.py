"""The part of `identify` that `audit` runs."""

import random
import subprocess
import sys

import numpy as np
import pytest

import battery
from benchmarks.identification import CAPTURES, read_captures

VALUES, _ = read_captures(CAPTURES)


def audited(name, folder, **options):
    (path := folder / "values.txt").write_text("".join(f"{value}\n" for value in VALUES[name]))
    return battery.audit(path, **options)


@pytest.mark.parametrize(
    ("name", "verdict", "generator"),
    [
        ("cpython getrandbits-128", "linear", "MT19937"),
        ("node floats", "linear", "V8"),
        ("node uuid", "linear", "V8"),
        ("node pins", "linear", "V8"),
        ("Jvm nextInt", "fail", "java.util.Random"),
        ("perl rand", "fail", "drand48"),
        ("bash random", "fail", "bash"),
    ],
)
def test_audit_names_the_generator(name, verdict, generator, tmp_path):
    run = audited(name, tmp_path)
    assert run.verdict == verdict
    assert generator in run.findings[0]
    assert "rng-battery identify" in run.findings[0]


def test_whole_words_of_the_twister_are_linear():
    rng = random.Random(3)
    words = np.array([rng.getrandbits(32) for _ in range(20_000)], np.uint32)
    assert battery.audit(words).verdict == "linear"
    assert battery.audit(words, tests="bit-frequency").verdict == "pass"


def test_a_pass_points_to_identify():
    run = battery.audit(np.random.default_rng(1).integers(0, 2**32, 1000, np.uint32))
    assert run.verdict == "pass"
    assert any("rng-battery identify" in note for note in run.notes)


def test_few_dice_import_nothing_for_it():
    code = (
        "import sys, numpy, battery; battery.audit(numpy.random.default_rng(1).integers(1, 7, 100)); "
        "sys.exit(any(name.startswith(('numba', 'flint', 'battery.identifying')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

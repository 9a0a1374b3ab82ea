"""The installed command, as a shell runs it."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.measuring import RNG_BATTERY

HEAVY = ["numba", "scipy", "pandas", "matplotlib", "flint"]


def command(*words, data=b"", **options):
    done = subprocess.run([RNG_BATTERY, *map(str, words)], input=data, capture_output=True, **options)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_a_cleared_top_bit_is_named_with_the_flag_that_mends_it():
    words = (np.random.default_rng(0).integers(0, 2**63, 2**16, dtype=np.uint64)).tobytes()
    code, shown, _ = command("audit", "-", "--format", "u64", data=words)
    assert code == 1
    assert "Bit 63 is always 0: if this is a 63-bit generator, pass --bits 63." in shown
    code, record, _ = command("audit", "-", "--format", "u64", "--bits", 63, "--json", "-", data=words)
    assert (code, json.loads(record)["runs"][0]["verdict"]) == (0, "pass")


def test_exit_codes_and_files(tmp_path):
    linear = ["audit", "mt19937", "--tests", "linear-complexity-low"]
    assert command(*linear)[0] == 1
    files = [word for form in ("json", "csv", "html") for word in (f"--{form}", f"run.{form}")]
    assert command(*linear, "--allow-linear", *files, cwd=tmp_path)[0] == 0
    assert all("19937" in (tmp_path / name).read_text() for name in files[1::2])
    assert command("audit", "-", "--format", "u32", data=bytes(range(8)))[0] == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["randoo"], "randu"),
        (["missing.bin"], "missing.bin"),
        (["empty.bin"], "empty"),
        (["park-miller", "--seed", 0], "0"),
        (["pcg64", "--suite", "deep", "--json", "empty.bin/run.json"], "empty.bin"),
        (["empty.bin", "--csv", "empty.bin"], "would overwrite the input"),
        ([], "source"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, words, message):
    (tmp_path / "empty.bin").touch()
    code, shown, error = command("audit", *words, cwd=tmp_path, timeout=60)
    assert (code, shown, len(error.splitlines())) == (2, "", 1)
    assert message in error.lower()


def test_users_files_named_like_our_packages_do_not_break_the_command(tmp_path):
    for name in ("generators.py", "reports.py"):
        (tmp_path / name).write_text("raise SystemExit(9)")
    assert command("audit", "pcg64", "--tests", "runs", "--max-bytes", "1MiB", cwd=tmp_path)[0] == 0


@pytest.mark.parametrize("words", [["--help"], ["list"], ["list", "samplers"], ["list", "tests"], ["list", "suites"]])
def test_help_and_lists_load_nothing_heavy(words):
    script = (
        "import sys; from battery.cli.main import build_app; "
        f"build_app()({words}, standalone_mode=False); print([m for m in {HEAVY} if m in sys.modules])"
    )
    lines = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert len(lines) > 5
    assert lines[-1] == "[]"


def test_compiling_is_announced_once_and_cached(tmp_path):
    words = ["audit", "-", "--format", "u32", "--tests", "bit-frequency"]
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    assert command(*words, data=np.random.default_rng(0).bytes(4000), env=env)[::2] == (0, "")  # too few to compile for
    options = {"data": np.random.default_rng(0).bytes(2**22), "env": env}
    assert "Compiling" in command(*words, **options)[2]
    assert command(*words, **options)[::2] == (0, "")


def test_a_pass_names_what_is_suspect():
    rolls = np.random.default_rng(0).choice([1, 2, 4, 5, 6], 70)
    code, shown, _ = command("audit", "-", data=" ".join(map(str, rolls)).encode())
    assert code == 0
    assert "more data would settle it. Values equal to 3 occur 0 times" in shown


def test_after_compile_no_run_compiles(tmp_path):
    assert command("compile")[0] == 0
    (text := tmp_path / "words.txt").write_text("\n".join(map(str, np.random.default_rng(0).integers(0, 2**32, 10**5))))
    data = np.random.default_rng(0).bytes(65 * 2**20)
    for words in (["-", "--format", "u16"], ["-", "--format", "u64"], [str(text)], ["mt19937", "--suite", "quick"]):
        assert "Compiling" not in command("audit", *words, data=data)[2], words

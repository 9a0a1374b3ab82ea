"""The pytest plugin, and the guide that teaches it, each in a pytest process of its own."""

import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
import zlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
GUIDE = ROOT / "docs" / "sampler-guide.md"
PLUGIN = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"]["rng_battery"]

SUITE = """
import pytest

def uniform(rng, size):
    return rng.random(size)

@pytest.mark.parametrize("case", range(2))
def test_several_checks(rng_battery, case):
    for _ in range(3):
        rng_battery.assert_distribution(uniform, "uniform", 200)

def test_late_request(request):
    request.getfixturevalue("rng_battery").assert_distribution(uniform, "uniform", 200)
"""


SHOWS_SEED = """
import pytest

@pytest.mark.xdist_group("slow")
@pytest.mark.parametrize("case", ["a@b"])
def test_seed(rng_battery, case):
    pytest.fail(f"seed {rng_battery.seed} by {rng_battery._repeat}", pytrace=False)
"""

OWN_OPTIONS = """
def pytest_addoption(parser):
    parser.addoption("--rng-seed", default="theirs")
    parser.addoption("--rng-alpha", type=float, default=7.0)
    parser.getgroup("theirs").addoption("--rng-report", action="store_true", default=False)
"""


def run_pytest(folder, *words, plugin=PLUGIN):
    """With the plugin that pyproject.toml names, whatever was installed."""
    command = [sys.executable, "-m", "pytest", "-q", "-p", "xdist.plugin", "-p", plugin, *words]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def seed_and_repeat(folder, *words, **options):
    done = run_pytest(folder, *words, **options)
    found = re.search(r"^seed (\d+) by pytest (.*)", done.stdout, re.MULTILINE)
    assert found, done.stdout + done.stderr
    return int(found[1]), shlex.split(found[2])


def test_the_guide_goes_from_a_failing_test_to_a_passing_one(tmp_path):
    text = GUIDE.read_text()
    faulty, test, mended, searches, _ = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    [shown] = re.findall(r"```text\n(.*?)```", text, re.DOTALL)
    (tmp_path / "test_waiting.py").write_text(test)
    (tmp_path / "waiting.py").write_text(faulty)
    failed = run_pytest(tmp_path)
    assert failed.returncode == 1
    # The counts may move with NumPy's version; the words may not.
    assert re.sub(r"\d[\d,.]*", "#", shown.splitlines()[1]) in re.sub(r"\d[\d,.]*", "#", failed.stdout)
    repeat = shlex.split(re.search(r"Repeat with: pytest (.*)", failed.stdout)[1])
    again = run_pytest(tmp_path, *repeat)
    assert re.findall(r"^E .*", again.stdout, re.MULTILINE) == re.findall(r"^E .*", failed.stdout, re.MULTILINE)
    (tmp_path / "waiting.py").write_text(mended)
    (tmp_path / "test_searches.py").write_text(searches)
    assert "3 passed" in run_pytest(tmp_path).stdout


def test_checks_share_one_budget_and_one_report_across_workers(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)
    done = run_pytest(tmp_path, "-n", "1", "--rng-alpha=1e-4", "--rng-report=report")
    assert done.returncode == 0, done.stdout
    runs = json.loads((tmp_path / "report" / "run.json").read_text())["runs"]
    assert len({run["seed"] for run in runs}) == len(runs) == 7
    assert 0.5e-4 < sum(run["alpha"] for run in runs) <= 1e-4
    assert "index.html" in done.stdout


def test_a_project_keeps_its_own_modules_and_imports_nothing_of_ours(tmp_path):
    (tmp_path / "tests").mkdir()
    for path in ("battery.py", "tests/generators.py", "tests/reports.py"):
        (tmp_path / path).write_text("THEIRS = True\n")
    (tmp_path / "tests" / "test_plain.py").write_text(
        "import sys\n"
        "assert not {'numpy', 'scipy', 'battery', 'reports', 'generators'} & set(sys.modules)\n"
        "import battery, generators, reports\n"
        "def test_plain():\n"
        "    assert battery.THEIRS and generators.THEIRS and reports.THEIRS\n"
        "def test_ours(rng_battery):\n"
        "    pass\n"
    )
    done = run_pytest(tmp_path)
    assert "1 passed, 1 error" in done.stdout, done.stdout + done.stderr
    assert "battery.py hides rng-battery's package" in done.stdout


@pytest.mark.parametrize(
    ("folder", "words", "expected"),
    [
        (".", ["--rng-seed", "abc", "--rng-alpha=3"], ("abc", 3.0, False)),
        ("deep/down", ["--rng-report", "deep/down"], ("theirs", 7.0, True)),
        ("deep/down", [], ("theirs", 7.0, False)),
    ],
)
def test_a_project_keeps_its_own_options(tmp_path, folder, words, expected):
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / "conftest.py").write_text(OWN_OPTIONS)
    (tmp_path / folder / "test_own.py").write_text(
        "def test_own(pytestconfig):\n"
        f"    assert tuple(map(pytestconfig.getoption, ['--rng-seed', 'rng_alpha', 'rng_report'])) == {expected}\n"
    )
    done = run_pytest(tmp_path, *words)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_seed_follows_a_projects_own_option_and_can_be_repeated(tmp_path):
    (tmp_path / "conftest.py").write_text(OWN_OPTIONS)
    (tmp_path / "test_seed.py").write_text(SHOWS_SEED)
    for words in (["--rng-seed=5"], ["--rng-battery-seed=5"]):
        seed, repeat = seed_and_repeat(tmp_path, *words)
        assert seed == zlib.crc32(b"5:test_seed.py::test_seed[a@b]")
        assert repeat[1:] == [*words, "--rng-battery-alpha=1e-06"]


def test_a_group_of_xdist_changes_neither_seed_nor_repeat_line(tmp_path):
    (tmp_path / "test_seed.py").write_text(SHOWS_SEED)
    seed, repeat = seed_and_repeat(tmp_path, "-n", "1", "--dist", "loadgroup", "--rng-seed", "5")
    assert seed == zlib.crc32(b"5:test_seed.py::test_seed[a@b]")
    assert seed_and_repeat(tmp_path, *repeat, plugin="battery.fit.plugin") == (seed, repeat)


def test_an_options_value_is_not_taken_for_a_path(tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]\ntestpaths = checks\n")
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks" / "conftest.py").write_text("def pytest_addoption(parser):\n    parser.addoption('--own')\n")
    (tmp_path / "checks" / "test_seed.py").write_text(SHOWS_SEED)
    assert "--rng-seed=5" in seed_and_repeat(tmp_path, "--rng-seed", "5", "--own=1")[1]


WITH_HYPOTHESIS = """
import numpy as np, pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

@pytest.mark.parametrize("bug", [False, True])
@settings(max_examples=8, derandomize=True, database=None)
@given(rate=st.integers(1, 9))
def test_rates(rng_battery, bug, rate):
    assert settings.default.deadline is None
    scale = 1 / (min(rate, 3) if bug else rate)
    rng_battery.assert_distribution(lambda rng, size: rng.exponential(scale, size), stats.expon(scale=1 / rate), 3000)

def test_searches(rng_battery):
    assert rng_battery.check_edges(lambda rng, size: -np.log(rng.random(size)), stats.expon(), 500).verdict == "fail"
    draw = lambda rng, size, a: rng.gamma(a, size=size)
    assert rng_battery.check_family(draw, stats.gamma, {"a": (0.5, 2)}, points=3, n=500).verdict == "pass"
"""


def test_hypothesis_shrinks_a_failure_and_the_searches_reach_the_report(tmp_path):
    (tmp_path / "test_rates.py").write_text(WITH_HYPOTHESIS)
    done = run_pytest(tmp_path, "-p", "_hypothesis_pytestplugin", "--rng-report=report")
    assert "1 failed, 2 passed" in done.stdout
    assert "rate=4," in done.stdout
    assert "Flaky" not in done.stdout
    runs = json.loads((tmp_path / "report" / "run.json").read_text())["runs"]
    assert sorted(run["suite"] for run in runs) == ["edges", "family", "fit", "fit"]
    assert all(run["alpha"] < 1e-6 / 80 for run in runs if run["suite"] == "fit")

"""The pytest plugin, and the guide that teaches it, each in a pytest process of its own."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

GUIDE = Path(__file__).parents[3] / "docs" / "sampler-guide.md"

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


def run_pytest(folder, *words):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_guide_goes_from_a_failing_test_to_a_passing_one(tmp_path):
    text = GUIDE.read_text()
    faulty, test, mended = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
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
    assert run_pytest(tmp_path).returncode == 0


def test_checks_share_one_budget_and_one_report_across_workers(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)
    done = run_pytest(tmp_path, "-n", "1", "--rng-alpha=1e-4", "--rng-report=report")
    assert done.returncode == 0, done.stdout
    runs = json.loads((tmp_path / "report" / "run.json").read_text())["runs"]
    assert len({run["seed"] for run in runs}) == len(runs) == 7
    assert 0.5e-4 < sum(run["alpha"] for run in runs) <= 1e-4
    assert "index.html" in done.stdout


def test_a_project_that_does_not_use_it_imports_nothing_heavy(tmp_path):
    (tmp_path / "test_plain.py").write_text(
        "import sys\n"
        "def test_plain():\n"
        "    assert 'battery.fit.plugin' in sys.modules\n"
        "    assert not {'numpy', 'scipy', 'reports', 'generators'} & set(sys.modules)\n"
    )
    done = run_pytest(tmp_path)
    assert done.returncode == 0, done.stdout

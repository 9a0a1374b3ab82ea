import json

import numpy as np
import pytest
from typer.testing import CliRunner

from battery import InputError
from battery.cli.main import build_app


def invoke(*words):
    return CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)


def printed(path, form, seed=0, shape=1.5, dtype=float):
    values = np.random.default_rng(seed).gamma(shape, size=30_000).astype(dtype)
    path.write_text("".join(form % value + "\n" for value in values))
    return path


@pytest.mark.parametrize(
    ("form", "dtype"),
    [
        ("%.1f", float),
        ("%.2g", float),
        ("%.3e", float),
        ("%s", float),
        ("%s", np.float32),
        ("%.6f", np.float32),
        ("%.0f", float),
    ],
)
def test_printed_draws_pass_their_target_and_fail_another(tmp_path, form, dtype):
    file = printed(tmp_path / "draws.txt", form, dtype=dtype)
    assert invoke("fit", file, "--dist", "gamma(a=1.5)").exit_code == 0
    wrong = invoke("fit", file, "--dist", "gamma(a=1.6)")
    assert wrong.exit_code == 1
    assert "The mean is" in wrong.output


def test_a_baseline_may_be_printed_with_other_digits(tmp_path):
    baseline = printed(tmp_path / "old.txt", "%.1f", seed=1)
    assert invoke("fit", printed(tmp_path / "new.txt", "%.2f"), "--against", baseline).exit_code == 0
    assert invoke("fit", printed(tmp_path / "bad.txt", "%s", shape=1.65), "--against", baseline).exit_code == 1


def test_the_record_goes_to_standard_output(tmp_path):
    np.save(tmp_path / "draws.npy", np.append(np.random.default_rng(0).random(999), np.nan))
    done = invoke("fit", tmp_path / "draws.npy", "--dist", "uniform", "--json", "-")
    [run] = json.loads(done.stdout)["runs"]
    assert (done.exit_code, run["values"], run["verdict"]) == (1, 1000, "fail")
    assert "NaN values" in run["findings"][0]


def test_too_few_draws_exit_with_3(tmp_path):
    assert invoke("fit", printed(tmp_path / "draws.txt", "%s"), "--dist", "gamma(1.5)", "-n", 4).exit_code == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fit", "x"], "Give one target"),
        (["fit", "x", "--dist", "normal"], "Did you mean norm"),
        (["fit", "-", "--against", "-"], "standard input"),
        (["samplers", "polr"], "Did you mean polar"),
        (["samplers", "--generator", "nothing"], "nothing"),
    ],
)
def test_bad_usage_is_refused(words, message):
    with pytest.raises(InputError, match=message):
        invoke(*words)


def test_the_table_shows_where_a_bad_generator_breaks_a_sound_sampler(tmp_path):
    done = invoke("samplers", "rejection-beta", "--out", tmp_path)
    runs = json.loads((tmp_path / "run.json").read_text())["runs"]
    assert done.exit_code == 0
    assert {run["sampler"]["generator"]: run["verdict"] for run in runs} == {"pcg64": "pass", "randu": "fail"}
    assert runs[0]["sampler"]["acceptance"] == pytest.approx({"measured": 64 / 135, "theoretical": 64 / 135}, abs=0.005)
    assert "rejection-beta on randu" in done.output
    assert "rejection-beta" in (tmp_path / "index.html").read_text()

"""A library call works whatever the caller's settings for warnings and floating-point errors, and leaves them alone."""

import inspect
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

import battery
import rng_battery_quiet
from battery.fit.laws.law import quietly
from rng_battery_quiet import insulation, silence


def normal(rng, size):
    return rng.normal(size=size)


def exported(run):
    run.to_html(), run.to_csv(), run.to_json(), run.to_markdown(), run.to_junit(), run.table, run._repr_html_()
    return run.verdict


def density():
    return battery.fit.Density(lambda x: np.exp(-x * x / 2))


def family():
    def draw(rng, size, scale):
        return rng.exponential(scale, size)

    return battery.check_family(draw, lambda scale: stats.expon(scale=scale), {"scale": (1e-3, 1e3)}, points=3, n=2000)


# Each gives a run, and the verdict that is known for its source.
RUNS = {
    "audit": (lambda: battery.audit("randu", suite="quick", threads=3), "fail"),
    "check_sampler": (lambda: battery.check_sampler(normal, density(), 300_000), "pass"),
    "assert_distribution": (lambda: battery.assert_distribution(normal, stats.norm(), 10_000), "pass"),
    "check_family": (family, "pass"),
    "check_edges": (lambda: battery.check_edges(lambda rng, n: 1 / rng.random(n), stats.pareto(1)), "fail"),
    "assess_entropy": (lambda: battery.assess_entropy(np.arange(20_000) % 7, iid=True), "fail"),
    "check_mixer": (lambda: battery.check_mixer(lambda x: x * np.uint32(69069), 32, max_bytes="1MiB"), "fail"),
    "check_streams": (lambda: battery.check_streams("randu", streams=4, values=2**14), "fail"),
}


@pytest.fixture(autouse=True)
def strict(monkeypatch):
    monkeypatch.setattr(rng_battery_quiet, "hides_own_warnings", True)
    # Other tests leave whole calls behind on purpose, and those are still under way.
    monkeypatch.setattr(rng_battery_quiet, "_shared_filter", rng_battery_quiet._SharedFilter())
    with warnings.catch_warnings(action="error"), np.errstate(all="raise"), special.errstate(all="raise"):
        before = settings()
        yield
        assert settings() == before


def settings():
    return list(warnings.filters), id(warnings.filters), warnings.showwarning, np.geterr(), special.geterr()


@pytest.mark.parametrize("name", RUNS)
def test_a_run_and_its_reports(name):
    call, verdict = RUNS[name]
    assert exported(call()) == verdict


def test_the_other_calls(tmp_path):
    record = battery.compare(["randu", "pcg64"], out=tmp_path, threads=2)
    assert [run.verdict for run in record.runs] == ["fail", "pass"]
    assert record.write_report(tmp_path).exists()
    assert battery.spectral_test(m=2**31, a=65539, dims=[3]).vector[0] == (9, -6, 1)
    assert battery.lcg_period(m=256, a=137, c=123).period == 256
    stream = battery.fit.as_uniform(normal, stats.norm())
    assert battery.audit(stream, suite="quick", max_bytes="256KiB").verdict == "pass"


def test_every_public_function_is_insulated():
    public = [getattr(home, name) for home in (battery, battery.fit) for name in home.__all__]
    wrapper = rng_battery_quiet.insulated(print).__code__
    assert [each for each in public if inspect.isfunction(each) and each.__code__ is not wrapper] == []


def test_a_thread_that_is_left_behind_in_silence_keeps_no_filter_alive():
    entered, release, before = threading.Event(), threading.Event(), settings()

    def stuck():
        with silence():
            entered.set()
            release.wait()

    thread = threading.Thread(target=stuck)
    try:
        with insulation():
            thread.start()
            entered.wait()
        assert settings() == before
    finally:
        release.set()
        thread.join()


def test_calls_from_several_threads():
    def work(name):
        with np.errstate(all="raise"):
            return exported(RUNS[name][0]()), set(np.geterr().values())

    names = ["check_sampler", "audit", "assert_distribution", "assess_entropy"] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, names)) == [(RUNS[name][1], {"raise"}) for name in names]


def overlapping(first, second, meanwhile=lambda: None):
    """The first is entered first and also left first, which is the order that defeats `catch_warnings`."""
    entered, release = threading.Event(), threading.Event()

    def hold():
        with second():
            entered.set()
            release.wait()

    thread = threading.Thread(target=hold)
    try:
        with first():
            thread.start()
            entered.wait()
        meanwhile()
    finally:
        release.set()
        thread.join()


def test_one_threads_silence_is_not_anothers():
    def warn():
        with pytest.raises(RuntimeWarning, match="the caller's own"):
            warnings.warn("the caller's own", RuntimeWarning, stacklevel=1)

    overlapping(quietly, quietly, warn)


def test_what_a_library_leaves_behind_in_threads_is_cleared():
    with insulation():
        overlapping(lambda: warnings.catch_warnings(action="ignore"), warnings.catch_warnings)
    with pytest.raises(UserWarning):
        warnings.warn("heard", stacklevel=1)


def test_a_filter_that_the_caller_sets_meanwhile_stays():
    with warnings.catch_warnings():
        overlapping(silence, silence, lambda: warnings.filterwarnings("ignore", "unwanted"))
        warnings.warn("unwanted", stacklevel=1)


def test_a_samplers_own_warnings_reach_the_caller():
    def draw(rng, size):
        return np.nan_to_num(np.log(rng.normal(size=size)))

    with pytest.warns(RuntimeWarning, match="invalid value encountered in log"):
        battery.check_sampler(draw, stats.norm(), 1000)


def test_the_callers_way_of_printing_arrays_changes_no_result(tmp_path):
    draws = np.random.default_rng(1).normal(size=1000).astype(np.float32)
    (file := tmp_path / "draws.txt").write_text("\n".join(map(str, draws)))
    with np.printoptions(legacy="1.13"):
        assert "The values are single-precision floats." in battery.check_sampler(file, stats.norm()).notes
        assert np.get_printoptions()["legacy"] == "1.13"


def test_first_calls_and_their_imports_leave_the_process_as_it_was():
    code = """
import decimal, gc, logging, os, random, signal, sys, warnings, matplotlib, numpy as np
warnings.simplefilter("error"); np.seterr(all="raise"); decimal.getcontext().prec = 2
matplotlib.use("pdf"); matplotlib.rcParams.update({"text.usetex": True, "font.size": 5})
def state():
    return {
        "filters": list(warnings.filters), "errors": np.geterr(), "printing": np.get_printoptions(),
        "random": (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]),
        "environment": dict(os.environ), "path": list(sys.path), "decimal": repr(decimal.getcontext()),
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "logging": (list(logging.root.handlers), logging.root.level), "trace": sys.gettrace(),
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "matplotlib": (dict(matplotlib.rcParams), "matplotlib.pyplot" in sys.modules),
    }
before = state()
import battery
draws = np.random.default_rng(1).normal(size=2000)
run = battery.check_sampler(draws, battery.fit.Density(lambda x: np.exp(-x * x / 2)))
run.to_html(), run.table
audit = battery.audit(np.random.default_rng(1), tests="serial", max_bytes="1.125KiB", max_time=600)
print(run.verdict, audit.bytes, [name for name, value in state().items() if value != before[name]])
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("pass 1152 []\n", "")

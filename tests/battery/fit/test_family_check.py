"""The search over a box of parameters: what it finds, how it words it, and that it spares sound families."""

import math
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from battery import InputError, check_family, check_sampler
from battery.fit import Chain, guard
from battery.fit.search import drawing, probes
from reports import Record, Run
from reports.changes.diffing import difference

SHAPES = {"a": (1e-2, 1e6)}
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="Only a forked copy can be stopped.")


def gamma(rng, size, a):
    return rng.gamma(a, size=size)


def wrong_where(faulty):
    return lambda rng, size, a, **others: gamma(rng, size, a) * (1.3 if faulty(a, **others) else 1)


def search(draw, family=stats.gamma, box=SHAPES, points=30, **options):
    return check_family(draw, family, box, points=points, **{"n": 1000} | options)


@pytest.fixture(scope="module")
def sound():
    return search(gamma, points=12, name="gamma")


@pytest.fixture(scope="module")
def switching():
    return search(wrong_where(lambda a: a >= 37), name="gamma")


def test_a_sound_family_passes_and_says_what_it_could_have_missed(sound):
    assert (sound.verdict, sound.findings, sound.sampler["points"], sound.stopped) == ("pass", [], 12, "enough points")
    assert "a fault between the points" in sound.notes[0]
    assert {0.01, 1e6} <= set(sound.evidence["map"]["axes"][0]["values"])


def test_a_switch_is_bracketed(switching):
    along = switching.sampler["faults"][0]["along"]["a"]
    assert 35 < along["sound_below"] < 37 <= along["fails_from"] < 39
    assert (along["fails_to"], along["sound_above"]) == (1e6, None)
    (finding,) = switching.findings
    assert finding.startswith(f"Sound up to a = {along['sound_below']:g}; from a = {along['fails_from']:g} up, a wrong")


def test_a_failure_repeats_with_check_sampler(switching):
    detail = next(result.detail for result in switching.results if result.status == "fail")
    a = float(detail["parameters"].removeprefix("a = "))
    again = check_sampler(
        lambda rng, size: 1.3 * gamma(rng, size, a), stats.gamma(a), detail["draws"], seed=detail["seed"]
    )
    assert again.verdict == "fail"


def test_the_record_the_map_and_the_diff(sound, switching, tmp_path):
    assert Run.from_dict(switching.to_dict()).findings == switching.findings
    page = Record([switching]).write_report(tmp_path).read_text()
    assert "Map of the parameter" in page
    assert Record.load(tmp_path / "run.json").runs[0].sampler["faults"] == switching.sampler["faults"]
    changes = difference(Record([sound]), Record([switching])).changes
    assert changes[0].effect == "worse"
    assert "Sound up to a = 3" in changes[0].text


def test_a_search_limited_by_points_repeats(sound):
    assert search(gamma, points=12).evidence == sound.evidence


def test_a_fault_at_one_round_value():
    run = search(lambda rng, size, a: gamma(rng, size, a) * ((a - 2) / (a - 2)), points=45)
    assert re.match(
        r"Sound up to a = 1.9\d*; at a = 2, an error; sound from a = 2.0.*ZeroDivisionError", run.findings[0]
    )


def test_separate_faults_of_one_kind_are_both_told_and_neither_is_called_sound():
    run = search(wrong_where(lambda a: 1 <= a <= 10 or a > 1e4), points=60)
    spans = sorted((x["along"]["a"]["fails_from"], x["along"]["a"]["fails_to"]) for x in run.sampler["faults"])
    assert np.ravel(spans) == pytest.approx([1, 10, 1e4, 1e6], rel=0.06)
    words = " ".join(run.findings).lower()
    assert words.count("sound at") == 2
    assert "sound from" not in words


def test_a_boundary_that_was_not_reached_is_not_claimed():
    run = search(wrong_where(lambda a: 3 < a < 3e3), points=3)
    assert run.verdict == "fail"
    assert "not checked above" in run.findings[0]
    assert "sound up to" not in run.findings[0].lower()


def test_two_parameters_and_a_choice(tmp_path):
    draw = wrong_where(lambda a, b, method: a > 100 and b < 1 and method == "fast")
    box = SHAPES | {"b": (1e-3, 1e3), "method": ["slow", "fast"]}
    run = search(draw, lambda a, b, method: stats.gamma(a), box, points=50)
    (fault,) = run.sampler["faults"]
    assert fault["along"]["a"]["sound_below"] <= 100 < fault["along"]["a"]["fails_from"] < 130
    assert 0.8 < fault["along"]["b"]["fails_to"] < 1 <= fault["along"]["b"]["sound_above"]
    assert "for method = 'fast'; sound for method = 'slow'." in run.findings[0]
    assert Record([run]).write_report(tmp_path).read_text().count("Map of the parameters") >= 3


def legacy(method):
    return lambda rng, size, **given: getattr(np.random.RandomState(rng.bit_generator), method)(size=size, **given)


def test_the_legacy_von_mises_has_duplicates_where_it_says():
    draw = legacy("vonmises")
    run = search(draw, lambda mu, kappa: stats.vonmises(kappa), {"mu": 0, "kappa": (1e-6, 1e12)}, points=16, n=5000)
    along = run.sampler["faults"][0]["along"]["kappa"]
    assert "duplicates" in run.findings[0]

    def repeated(kappa):
        return 20_000 - len(np.unique(draw(np.random.default_rng(0), 20_000, mu=0, kappa=kappa)))

    assert repeated(along["sound_below"]) < 10 < repeated(10 * along["fails_from"])


def test_a_target_with_checks_of_its_own_is_searched():
    run = search(lambda rng, size, k: rng.integers(k, size=size), lambda k: range(k), {"k": range(2, 9)}, points=2)
    assert run.verdict == "pass"
    assert {result.family for result in run.results} <= set(run.families)


def test_a_search_that_had_no_time_for_the_corners_does_not_pass():
    run = search(wrong_where(lambda a: a > 1e5), points=None, max_time=1e-4)
    assert (run.verdict, run.sampler["points"]) == ("inconclusive", 1)
    assert "raise max_time" in run.advice[0]


def test_whole_numbers_are_recognised():
    run = search(lambda rng, size, n, p: rng.binomial(n, p, size), stats.binom, {"n": (1, 1000), "p": (0, 1)}, points=8)
    assert run.verdict == "pass"
    assert "Only whole numbers were tried for n." in run.notes


def test_a_chain_takes_the_parameters():
    def step(rng, x, jump):
        y = x + rng.normal(0, jump, len(x))
        return np.where((np.log(rng.random(len(x))) < (x * x - y * y) / 2) | (jump > 3), y, x)

    run = search(Chain(step), lambda jump: stats.norm(), {"jump": (0.1, 10.0)}, points=14)
    along = run.sampler["faults"][0]["along"]["jump"]
    assert along["sound_below"] <= 3 < along["fails_from"]


def test_refused_parameters_are_noted_and_no_fault():
    def draw(rng, size, a):
        if a < 1:
            raise ValueError("a must be at least 1")
        return gamma(rng, size, a)

    run = search(draw, points=6)
    assert run.verdict == "pass"
    assert "refused the parameters" in run.notes[0]


def test_too_few_draws_at_some_parameters_fail():
    run = search(lambda rng, size, a: gamma(rng, size - (a > 1e3), a), points=6)
    assert run.verdict == "fail"
    assert "wrong length" in run.findings[0]


@needs_fork
def test_a_hang_does_not_hold_the_search(monkeypatch):
    def draw(rng, size, a):
        while a > 1e5:
            pass
        return gamma(rng, size, a)

    monkeypatch.setattr(probes, "_PATIENCE", 0.2)
    run = search(draw, points=4)
    assert run.verdict == "inconclusive"
    assert "gave no answer" in run.notes[0]
    assert "a = 1e6" in run.notes[0]


@needs_fork
def test_a_crash_is_a_finding():
    def draw(rng, size, a):
        if a > 1e5:
            os.kill(os.getpid(), signal.SIGSEGV)
        return gamma(rng, size, a)

    assert "crashes the process with SIGSEGV" in search(draw, points=4).findings[0]


@needs_fork
def test_a_function_that_waits_for_a_thread_runs_here(monkeypatch):
    monkeypatch.setattr(guard, "_DOUBT_SECONDS", 0.1)
    with ThreadPoolExecutor(1) as pool, guard.Guard(lambda: pool.submit(os.getpid).result()) as guarded:
        pool.submit(int).result()  # a copy takes this thread for idle, but does not have it
        assert (guarded.call(1.0), guarded.has_worker) == (os.getpid(), False)


def test_a_suspect_fails_only_on_fresh_draws():
    calls = []

    def unlucky_once(rng, size, a):
        calls.append(size)
        return gamma(rng, size, a) * (1.3 if len(calls) == 1 else 1)

    assert search(unlucky_once, points=1).verdict == "pass"
    assert len(calls) > 1


def test_the_trials_of_a_search_share_alpha(monkeypatch):
    spent, check = [], drawing.check_drawn

    def counted(*arguments):
        run = check(*arguments)
        spent.append((run.alpha, run.verdict))
        return run

    monkeypatch.setattr(drawing, "check_drawn", counted)
    monkeypatch.setattr(guard.Guard, "may_do_all", False)
    search(wrong_where(lambda a: a > 10), points=12, alpha=0.01)
    levels = {alpha for alpha, _ in spent}
    assert len(levels) > 5
    assert math.fsum(levels) < 0.01


@pytest.mark.parametrize(
    ("draw", "family", "box", "words"),
    [
        (gamma, stats.gamma, {}, "a range for each name"),
        (gamma, stats.gamma, {"a": (2, 1)}, "the lower first"),
        (gamma, stats.gamma, {"a": (1, math.inf)}, "finite numbers"),
        (gamma, stats.gamma(2), SHAPES, "The family is a function"),
        (gamma, stats.beta, SHAPES, r"takes beta\(a, b, loc, scale\)"),
        (gamma, stats.gamma, {"a": (-2.0, -1.0)}, "No point of the box could be checked"),
        (lambda rng, size: rng.random(size), stats.gamma, SHAPES, "must take a by name"),
        (lambda rng, size, a: rng.gama(a), stats.gamma, SHAPES, "AttributeError"),
        (np.ones(5), stats.gamma, SHAPES, "takes the parameters by name"),
    ],
)
def test_a_mistake_is_named(draw, family, box, words):
    with pytest.raises(InputError, match=words):
        search(draw, family, box, points=3)

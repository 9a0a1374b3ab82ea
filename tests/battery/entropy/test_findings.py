import re

import numpy as np
import pytest

import battery
from battery.entropy import capture

COUNT = 60_000
FLAWS = "biased|period|correlated|equals|drift|stuck|repeat those|never change|always rise|Even and odd"


def said(samples, **options):
    return " ".join(battery.assess_entropy(samples, **options).findings)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("width", [1, 3, 8])
def test_nothing_is_found_in_an_ideal_source(width, rng):
    for _ in range(10):
        run = battery.assess_entropy(rng.integers(2**width, size=12_000, dtype=np.uint8))
        assert run.verdict == "pass"
        assert not re.search(FLAWS, " ".join(run.findings))
    assert "An ideal source would score" in run.findings[0]
    assert run.findings[1].startswith("Warning: the standard asks for 1,000,000 samples")
    assert re.search("pseudorandom generator.*no certification", " ".join(run.notes))


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.poisson(0.01, COUNT),
        lambda rng: rng.geometric(0.2, COUNT),
        lambda rng: np.rint(rng.standard_cauchy(COUNT) * 5),
        lambda rng: rng.random(COUNT) < 0.97,
    ],
)
def test_independent_samples_of_any_shape_are_only_biased(draw, rng):
    assert set(re.findall(FLAWS, said(draw(rng)))) == {"biased"}


def test_a_bias_is_measured(rng):
    bits = rng.random(COUNT) < 0.7
    assert f"1 makes up {100 * bits.mean():.3g}% of them" in said(bits)


@pytest.mark.parametrize("period", [2.5, 19.7, 160])
def test_hum_is_given_its_period(period, rng):
    samples = np.rint(rng.normal(512, 4, COUNT) + 2 * np.sin(2 * np.pi * np.arange(COUNT) / period))
    assert float(re.search(r"a period of ([\d.]+) samples", said(samples))[1]) == pytest.approx(period, rel=0.005)


def test_slow_hum_is_a_period_and_no_drift(rng):
    count = 500_000
    words = said(np.rint(rng.normal(8, 1, count) + np.sin(2 * np.pi * np.arange(count) / 2450)).clip(0, 15))
    assert float(re.search(r"a period of ([\d.]+) samples", words)[1]) == pytest.approx(2450, rel=0.01)
    assert "drift" not in words


def test_the_low_bits_of_a_large_signal_get_a_warning():
    assert "can look random though it holds no noise" in said(np.rint(20_000 * np.sin(0.1237 * np.arange(COUNT))))


def test_a_filter_gives_a_correlation_and_neither_period_nor_drift(rng):
    noise = rng.normal(0, 5, COUNT + 1)
    words = said(np.rint(100 + noise[1:] + noise[:-1]))
    assert float(re.search(r"Neighbouring samples are correlated: r = (\S+\d)", words)[1]) == pytest.approx(
        0.5, abs=0.02
    )
    assert not re.search("period|drift", words)


def test_an_echo_is_given_its_lag_and_is_no_period(rng):
    samples = rng.integers(256, size=COUNT)
    places = np.flatnonzero(rng.random(COUNT - 23) < 0.2)
    samples[places + 23] = samples[places]
    assert "Samples 23 apart are correlated" in said(samples)


def test_a_buffer_sent_twice_and_a_stall_are_located(rng):
    samples = rng.integers(1, 256, size=COUNT)
    samples[40_000:41_000], samples[[39_999, 41_000]] = samples[1000:2000], 0
    assert "From sample 40,001, the samples repeat those 39,000 before, for 1,000 samples." in said(samples)
    samples[40_000:41_000] = 7
    assert "stuck at one value for 1,000 samples, from sample 40,001" in said(samples)


def test_drift_is_shown_and_the_worst_stretch_counts(rng, monkeypatch):
    monkeypatch.setattr(capture, "STRETCH", 20_000)
    run = battery.assess_entropy(rng.random(COUNT) < np.linspace(0.5, 0.9, COUNT))
    assert re.search(
        "The lowest counts: samples 40,001 to 60,000.*The samples drift: their mean", " ".join(run.findings)
    )


@pytest.mark.parametrize(
    ("samples", "cause"), [(np.full(COUNT, 9), "Every sample is 9"), (np.arange(COUNT) % 77, "a period of 77")]
)
@pytest.mark.parametrize("iid", [False, True])
def test_no_entropy_is_a_failure(samples, cause, iid):
    run = battery.assess_entropy(samples, iid=iid)
    assert (run.verdict, run.entropy["min_entropy"]) == ("fail", 0)
    assert cause in " ".join(run.findings)
    assert "health" not in run.entropy
    assert (run.results[-1].test, run.results[-1].status) == ("usable-entropy", "fail")
    assert "There is no entropy to count on" in run.to_junit()


def test_likely_mistakes_are_named(rng):
    assert "assess their differences" in said(np.cumsum(rng.geometric(1e-4, COUNT)))
    assert "--format u16" in said(np.rint(rng.normal(600, 20, COUNT)).astype("<u2").tobytes())
    assert "Bits 6, 7 never change" in said(rng.integers(64, size=COUNT), bits=8)


@pytest.mark.parametrize(("size", "count"), [(256, 1), (256, 4999), (2, 9999)])
def test_too_few_samples_get_no_figure(size, count, rng):
    run = battery.assess_entropy(rng.integers(size, size=count))
    assert (run.verdict, run.entropy["min_entropy"]) == ("inconclusive", None)


def test_a_claim_caps_the_figure_and_never_raises_it(rng):
    samples = rng.integers(16, size=COUNT)
    assert battery.assess_entropy(samples, claim=2).entropy["health"]["repetition_count"]["cutoff"] == 11
    assert battery.assess_entropy(samples, claim=4).entropy["min_entropy"] < 3.8

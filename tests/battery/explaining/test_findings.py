"""What an owner is told first."""

import numpy as np
import pytest
from scipy import signal, stats
from typer.testing import CliRunner

import battery
import generators
from battery.cli.main import build_app
from reports import Record
from tests.battery.explaining.claims import OF_ORDER, Data, check_sentence, everything_said


def rng(seed=0):
    return np.random.default_rng(seed)


def audited(values, low, high):
    run = battery.audit(values, "quick", range=(low, high))
    for finding in run.findings:
        check_sentence(finding, Data(values, low, high))
    return run


def words(spec, count=2**16):
    return generators.create(spec, seed=3).raw(count)


@pytest.mark.parametrize(
    ("values", "ends", "shape"),
    [
        (rng(15).geometric(0.15, 3000).clip(max=40), (1, 40), "lean to the low end"),
        ((rng(14).random(200_000) < 0.02).astype("u1"), (0, 1), "too few ones: 1.99% of the 200,000 values are 1"),
        (np.rint(rng().normal(512, 40, 20_000)).astype(int), (0, 1023), "bell-shaped, with mean 512"),
        (rng().integers(1, 7, (5000, 2)).sum(axis=1), (2, 12), "test them with --dist 2d6"),
        (np.rint(rng().normal(7.3, 1.7, 5000)).astype(int).clip(2, 12), (2, 12), "bell-shaped"),
        (rng().binomial(6, 0.5, 5000) + 297, (0, 1023), "crowd into a few codes"),
        (rng().choice(6, 3000, p=[0.15] * 5 + [0.25]) + 1, (1, 6), "Values equal to 6 occur"),
        ((rng().beta(0.3, 0.3, 5000) * 999.9).astype(int), (0, 999), "crowd at both ends"),
        (np.packbits(rng().random(80_000) < 0.6), (0, 255), "bits are all biased alike"),
        (np.where(rng().random(10**5) < 3e-4, 0, rng(1).integers(0, 2**32, 10**5)), (0, 2**32 - 1), "equal to 0 occur"),
        ((x := rng().integers(0, 2**32, 20_000)) ^ np.bitwise_count(x) & 1, (0, 2**32 - 1), "of their bits set"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_independent_uneven_values_get_their_shape_and_no_claim_of_dependence(values, ends, shape):
    run = audited(values, *ends)
    (finding,) = run.findings
    assert run.verdict == "fail"
    assert shape in finding
    assert [sentence for sentence in everything_said(run) if OF_ORDER.search(sentence)] == []


def test_a_bias_too_faint_to_show_in_the_sample_is_not_called_dependence():
    values = np.concatenate([np.packbits(rng(part).random(2**23, "f4") < 0.5005) for part in range(12)]).view("u4")
    run = battery.audit(values, "quick", bits=32)
    assert [finding[:29] for finding in run.findings] == ["The bits are all biased alike"]
    assert [sentence for sentence in everything_said(run) if OF_ORDER.search(sentence)] == []


def test_a_counter_is_called_one():
    findings = battery.audit(np.arange(10**5, dtype="u4"), "quick", bits=32).findings
    assert "are a counter: x[n+1] = x[n] + 1. " in " ".join(findings)


def test_a_floating_pin_crowds_and_drifts_and_obeys_no_law():
    time = np.arange(20_000)
    volts = 300 + 110 * np.exp(-time / 400) + 3 * np.sin(2 * np.pi * time / 9.1) + rng(13).normal(0, 0.4, len(time))
    run = audited(np.insert(np.rint(volts).astype(int), 50, 9), 9, 413)
    assert "crowd into a few codes" in run.findings[0]
    assert [each["dependence"] for each in run.evidence["dependence"]] == ["drift", "correlation"]
    assert not [sentence for sentence in everything_said(run) if "obey" in sentence or "plane" in sentence]
    skipped = [result for result in run.results if result.status == "skipped"]
    assert all(result.detail.get("needs_values", np.inf) > run.values for result in skipped)
    assert "occurs too seldom" in next(result.finding for result in skipped if result.test == "gap")


def markov_bits(count=100_000):
    bits, chances = [0], rng().random(count)
    for chance in chances:
        bits.append(int(chance < (0.1 if bits[-1] else 0.02)))
    return np.array(bits)


def spread_follows_the_last_value(count=30_000):
    values, noise = [0.0], rng().normal(size=count)
    for each in noise:
        values.append(each * (0.5 + 0.5 * min(values[-1] ** 2, 4)) ** 0.5)
    return np.rint(np.array(values) * 50 + 512).astype(int)


@pytest.mark.parametrize(
    ("values", "ends", "shape", "dependence"),
    [
        (markov_bits(), (0, 1), "biased", "The values stick"),
        (
            np.rint(signal.lfilter([30], [1, 0, 0, -0.2], rng().normal(size=20_000)) + 512).astype(int),
            (0, 1023),
            "bell",
            "3 apart",
        ),
        (spread_follows_the_last_value(), (0, 1023), "The values", "depends on the one before: when that is"),
        (
            (stats.norm.ppf(words("randu") / 2**31) * 1000 + 2**15).astype(int),
            (0, 2**16 - 1),
            "bell",
            "triples fill their grid unevenly",
        ),
        (words("lfib-55-24") | np.uint64(1), (0, 2**32 - 1), "Bit 0 is always 1", "x[n-55] + x[n-24]"),
        (np.resize(rng().random(3001) < 0.01, 30_000).astype(int), (0, 1), "", "3,001"),
        (np.insert(rng().geometric(0.3, 5000).clip(max=9), 99, [5] * 60), (1, 9), "lean", "5 occurs 6"),
    ],
    ids=["sticky bits", "correlated", "spread", "planes", "recurrence", "cycle", "stuck once"],
)
def test_real_dependence_under_a_bias_is_told(values, ends, shape, dependence):
    findings = audited(values, *ends).findings
    assert shape in findings[0]
    assert any(dependence in finding for finding in findings), findings


def test_a_test_that_rejects_any_order_can_still_show_dependence():
    """The low bytes echo each other's weights, under stuck bits that make every test of weights reject."""
    values = rng().integers(0, 2**32, 2**17, dtype=np.uint32)
    values[1::2] = values[::2] << 13 | values[::2] >> 19
    run = battery.audit(values | np.uint32(1 << 9), "quick", tests="hamming-tuples,bit-frequency", bits=32)
    assert run.findings[0] == "Bit 9 is always 1."
    assert "depend" in run.findings[1]


def test_stickiness_is_not_mistaken_for_uneven_values_or_a_drift():
    values = np.repeat(rng().integers(0, 1000, 2000), rng(1).geometric(0.1, 2000))
    (finding,) = audited(values, 0, 999).findings
    assert finding.startswith("The values stick: 89.9%")


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("randu", "Triples lie on 15 planes"),
        ("glibc", "It alternates between 0 and 1"),
        ("park-miller", "(16807 x[n] + 0) mod (2^31 - 1)"),
        ("xorshift32", "a 32-bit register"),
        ("taus88", "an 88-bit register"),
        ("r250", "x[n] = x[n-250] xor x[n-147]"),
        ("glibc-random", "x[n] = x[n-31] + x[n-3] mod 2^31, apart from a carry"),
    ],
)
def test_the_plainest_cause_leads(name, first):
    run = battery.audit(name, "quick", max_bytes="2MiB")
    assert first in run.findings[0]
    assert len(run.findings) <= 3
    assert "(2^31 - 2)" not in " ".join(everything_said(run))


def test_symptoms_are_folded_in_the_terminal_and_the_page_and_kept_in_the_record(tmp_path):
    arguments = ["audit", "randu", "--suite", "quick", "--max-bytes", "1MiB", "--json", str(tmp_path / "run.json")]
    brief, verbose = (CliRunner().invoke(build_app(), arguments + more).output for more in ([], ["--verbose"]))
    (run,) = Record.load(tmp_path / "run.json").runs
    symptoms = run.symptoms[run.findings[0]]
    assert len(symptoms) > 5
    assert brief.count("\n- ") == len(run.findings) <= 3
    assert symptoms[-1] not in brief
    assert symptoms[-1] in verbose
    assert f'<details class="symptoms"><summary>{len(symptoms)} symptoms' in run.to_html()
    for shown in (verbose, run.to_html()):
        assert "G = " in shown
        assert "two-sided" in shown


def test_a_fit_is_too_good_only_where_that_is_the_finding():
    run = battery.audit("sfc64", "quick", max_bytes="1MiB")
    assert any(result.detail.get("p_upper", 0) > 0.6 for result in run.results)
    assert not any(result.detail.get("too_good") for result in run.results)
    assert battery.audit(np.arange(6000) % 6, tests="equidistribution").results[0].detail["too_good"]


def test_a_header_that_recurs_is_not_called_a_period():
    values = rng().integers(0, 2**32, (5, 600_000), dtype=np.uint32)
    values[:, :8] = values[0, :8]
    (finding,) = battery.audit(values.ravel(), tests="cycle", bits=32).findings
    assert finding.startswith("A stretch is duplicated: at least 8 from position 0")


def test_a_period_longer_than_a_block_is_confirmed_before_it_is_stated():
    lap = rng().integers(0, 2**32, 700_001, dtype=np.uint32)
    assert battery.audit(np.resize(lap, 3_000_000), tests="cycle", bits=32).findings == [
        "The stream repeats with period 700,001."
    ]
    assert "as if with period 700,001" in battery.audit(np.resize(lap, 800_000), tests="cycle", bits=32).findings[0]


def test_a_streak_is_counted_across_blocks():
    values = rng().integers(0, 2**32, 40_000, dtype=np.uint32)
    values[16_000:34_000] = 7
    assert "7 occurs 18,000 times in a row, from position 16,000" in battery.audit(values, bits=32).findings[0]

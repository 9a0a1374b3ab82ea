"""Token samplers and speculative decoding: sound ones pass, and planted faults are caught and named."""

import numpy as np
import pytest
from scipy import stats

from battery import InputError, check_speculative, check_token_sampler
from battery.fit.tokens import examination, logits
from battery.fit.tokens.conventions import Convention, Row, usual
from reports import Record
from tests.battery.fit.token_samplers import bfloat16, draw, gumbel, invert, min_p, softmax, speculate, top_k, top_p

ROWS = np.random.default_rng(0).normal(0, 2, (6, 40))


@pytest.fixture
def small(monkeypatch):
    """Most faults do not need the large vocabulary, which takes most of the time."""
    monkeypatch.setattr(logits, "LARGE_VOCABULARY", 4000)
    monkeypatch.setattr(examination, "_FAINT", (2.0**-14,))
    return lambda sample, **options: check_token_sampler(sample, effort=0.3, **options)


def like_transformers(rng, x):
    return draw(rng, top_p(top_k(x / 0.6, 12, keep_ties=True), 0.9))


def like_llama_cpp(rng, x):
    return draw(rng, min_p(top_k(x, 12), 0.1) / 1.5)


def test_says_which_convention_it_met(small):
    run = small(like_transformers, temperature=0.6, top_k=12, top_p=0.9)
    assert run.verdict == "pass"
    assert run.sampler["convention"]["order"] == ["temperature", "top_k", "top_p"]
    assert run.sampler["convention"]["ties"]["top_k"] == "keep"
    assert "top_k comes before top_p" in run.notes[0]


def test_another_convention_passes_unless_one_is_pinned(small):
    settings = {"temperature": 1.5, "top_k": 12, "min_p": 0.1}
    assert "min_p comes before temperature" in small(like_llama_cpp, **settings).notes[0]
    pinned = small(like_llama_cpp, **settings, order=["temperature", "top_k", "top_p", "min_p"])
    assert pinned.verdict == "fail"
    assert "another convention than the one that is pinned: min_p comes before temperature" in pinned.findings[0]


@pytest.mark.parametrize("seed", range(40))
def test_the_cut_is_that_of_a_plain_sampler(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(0, 2, (1, 30)).round(seed % 3)
    k, p, ties = int(rng.integers(1, 20)), rng.uniform(0.1, 1), ["cut", "keep"][seed % 2]
    order = ["temperature", "top_k", "top_p", "min_p"]
    (convention,) = usual(Convention(0.7, k, p, 0.03), order, {"top_k": ties, "top_p": "cut"})
    kept = Row("", x[0]).kept(convention)
    assert kept.least == kept.most == np.isfinite(min_p(top_p(top_k(x / 0.7, k, ties == "keep"), p), 0.03)).sum()


def in_pairs(rng, x):
    return invert(softmax(x), rng.random((len(x), 1)).repeat(2, axis=0)[: len(x)])


def stratified(rng, x):
    return invert(softmax(x), (rng.permutation(len(x)) + rng.random(len(x)))[:, None] / len(x))


def two_rows_share(rng, x):
    u = rng.random((len(x), 1))
    u[-1] = u[0]
    return invert(softmax(x), u)


def summed_in_bfloat16(rng, x):
    total = bfloat16(softmax(x).cumsum(1))
    return (total <= rng.random((len(x), 1)) * total[:, -1:]).sum(1)


def threshold_of_the_batch(rng, x):
    return draw(rng, np.where(x >= np.minimum(x.max() + np.log(0.1), x.max(1, keepdims=True)), x, -np.inf))


FAULTS = {
    "one uniform": (lambda r, x: invert(softmax(x), r.random()), {}, "one uniform, for the whole batch"),
    "shared noise": (lambda r, x: gumbel(x, r.random(x.shape[1])), {}, "Gumbel noise, for the whole batch"),
    "shared in pairs": (in_pairs, {}, "rows of a batch are dependent: those 1 apart"),
    "two rows share": (two_rows_share, {}, "Rows 0 and 63 of a batch are dependent"),
    "stratified": (stratified, {}, "stratified"),
    "one seed": (lambda r, x: draw(np.random.default_rng(0), x), {}, "Every call repeats the same randomness"),
    "u = 1": (lambda r, x: gumbel(x, r.random(x.shape).astype("f4")), {}, "Look for u = 1"),
    "u = 1 in a sum": (lambda r, x: invert(softmax(x), r.random((len(x), 1)).astype("f4")), {}, "outside the vocab"),
    "u = 0": (lambda r, x: (softmax(x).cumsum(1) < r.random((len(x), 1), "f4")).sum(1), {}, "Look for u = 0"),
    "coarse noise": (
        lambda r, x: gumbel(x, r.integers(1, 2**9, x.shape) / 2**9),
        {},
        "Rare tokens are drawn too seldom",
    ),
    "bfloat16": (summed_in_bfloat16, {}, "Part of the tail is lost"),
    "short nucleus": (lambda r, x: draw(r, top_p(x, 0.9, -1)), {"top_p": 0.9}, "that crosses top_p is never drawn"),
    "long top_k": (lambda r, x: draw(r, top_k(x, 6)), {"top_k": 5}, "top_k keeps one token too many"),
    "no temperature": (draw, {"temperature": 0.8}, "temperature is ignored"),
    "whole batch": (threshold_of_the_batch, {"min_p": 0.1}, "fail in a batch of rows that differ"),
    "not greedy": (lambda r, x: draw(r, x * 50), {"temperature": 0}, "should be cut"),
}


@pytest.mark.parametrize(("sample", "settings", "words"), FAULTS.values(), ids=FAULTS)
def test_faults_are_named(small, sample, settings, words):
    run = small(sample, **settings)
    assert run.verdict == "fail"
    assert words in run.findings[0]


def test_a_float32_sum_loses_the_tail_of_a_large_vocabulary():
    def sample(rng, x):
        totals = np.exp((x[0] - x[0].max()).astype("f4")).cumsum()
        if x.shape[1] < 150_000:
            return draw(rng, x)
        return totals.searchsorted(rng.random(len(x)) * totals[-1], "right")  # its rows are all alike

    run = check_token_sampler(sample, effort=0.1, alpha=1e-3)
    assert run.verdict == "fail"
    assert "rare tokens are never drawn" in run.findings[0]
    assert "2.8e-08" in run.findings[0]


def test_given_logits(tmp_path):
    run = check_token_sampler(lambda rng, x: draw(rng, top_p(x, 0.8)), top_p=0.8, logits=ROWS, effort=0.1)
    assert run.verdict == "pass"
    assert Record([run]).write_report(tmp_path).exists()
    assert check_token_sampler(draw, top_p=0.8, logits=ROWS, effort=0.2).verdict == "fail"


def test_rounded_logits_are_the_question(small):
    def sample(rng, x):
        return draw(rng, bfloat16(x).astype(float))

    assert [small(sample, logits=ROWS - 100, dtype=dtype).verdict for dtype in ("bfloat16", None)] == ["pass", "fail"]


def test_greedy_decoding_needs_no_randomness(small):
    run = small(lambda logits: logits.argmax(1), temperature=0)
    assert (run.verdict, run.seed) == ("pass", 1)


def test_calibration():
    runs = [check_token_sampler(draw, logits=ROWS[:, :8], effort=0.1, seed=seed) for seed in range(40)]
    p = np.array([result.p_value for run in runs for result in run.results])
    assert {run.verdict for run in runs} == {"pass"}
    assert stats.binomtest(int((p <= 0.05).sum()), len(p), 0.05, "greater").pvalue > 1e-4


@pytest.mark.parametrize(
    ("sample", "options", "words"),
    [
        (draw, {"top_p": 1.5}, "top_p is a number"),
        (draw, {"temperature": -1}, "temperature is a number"),
        (draw, {"top_k": 2.5}, "top_k is a whole number"),
        (draw, {"top_k": 2, "order": ["top_p"]}, "order lists each setting"),
        (draw, {"ties": "drop"}, "ties is 'keep'"),
        (draw, {"logits": [[0, np.nan]]}, "Row 0 of the logits has NaN"),
        (draw, {"logits": "text"}, "logits is an array"),
        (lambda rng, x: softmax(x), {}, "no token ids"),
        (lambda rng, x: draw(rng, x)[1:], {}, "when asked for 64 rows"),
        (lambda rng, x: 1 / 0, {}, "raised ZeroDivisionError"),
        (3, {}, "is a function of"),
    ],
)
def test_bad_input(small, sample, options, words):
    with pytest.raises(InputError, match=words):
        small(sample, **options)


def test_sound_speculation_is_calibrated():
    runs = [check_speculative(speculate(length=4), 1000, seed=seed) for seed in range(10)]
    p = np.array([result.p_value for run in runs for result in run.results])
    assert {run.verdict for run in runs} == {"pass"}
    assert stats.binomtest(int((p <= 0.05).sum()), len(p), 0.05, "greater").pvalue > 1e-4
    assert check_speculative(speculate(), 10).verdict == "inconclusive"


def bonus_from_the_draft(rng, target, draft, size):
    tokens = speculate(length=2)(rng, target, draft, size)
    return np.column_stack([tokens, invert(draft[tokens[:, -1]], rng.random((size, 1)))])


def third_follows_the_first(rng, target, draft, size):
    u, tokens = rng.random((size, 2))[:, [0, 1, 0]], [np.zeros(size, int)]
    for place in range(3):
        tokens.append(invert(target[tokens[-1]], u[:, [place]]))
    return np.column_stack(tokens[1:])


SPECULATIVE_FAULTS = {
    "no residual": (speculate(lambda p, q: p), "draws from the target, not from the residual"),
    "absolute residual": (speculate(lambda p, q: abs(p - q)), "the residual is |p - q|"),
    "threshold": (speculate(accept=lambda u, p, q: p >= q), "accepted only where p >= q"),
    "bonus": (bonus_from_the_draft, "in place 3 fit this mistake: every draft token is accepted"),
    "a uniform used twice": (third_follows_the_first, "a uniform that serves several places"),
    "one uniform for the batch": (speculate(uniforms=lambda r, n: r.random(3)), "rows of a batch are dependent"),
    "u = 0": (speculate(accept=lambda u, p, q: u * q <= p, uniforms=lambda r, n: r.random((n, 3), "f4")), "u = 0"),
}


@pytest.mark.parametrize(("generate", "words"), SPECULATIVE_FAULTS.values(), ids=SPECULATIVE_FAULTS)
def test_speculative_faults_are_named(generate, words):
    run = check_speculative(generate, 10_000)
    assert run.verdict == "fail"
    assert words in run.findings[0]

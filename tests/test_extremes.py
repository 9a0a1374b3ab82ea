"""Floats at the ends of their range get a verdict, or an error that names the cause."""

import json

import numpy as np
import pytest
from scipy import stats

import battery
from battery.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of overflow; users are not shown them
LARGEST = np.finfo(float).max
UNIFORMS = np.random.default_rng(1).random(6000)
SIGNS = np.where(UNIFORMS < 0.5, 1.0, -1.0)
SAMPLES = {
    "both signs": (2 * UNIFORMS - 1) * LARGEST,
    "only the ends": np.tile(SIGNS, 2) * LARGEST,
    "two strays": np.append(UNIFORMS, [LARGEST, -LARGEST]),
    "subnormal": np.floor(UNIFORMS * 50) * 5e-324,
    "every size": np.roll(SIGNS, 1) * 10 ** (616 * UNIFORMS - 308),
}
CALLS = {
    "entropy": battery.assess_entropy,
    "textbook": lambda values: battery.audit(values, "textbook"),
    "sampler": lambda values: battery.check_sampler(values, stats.norm()),
    "baseline": lambda values: battery.check_sampler(values[::2], values[1::2]),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_there_is_a_record_or_a_clear_error(call, sample):
    if call == "textbook" and sample != "subnormal":
        with pytest.raises(InputError, match=r"value [\d,]+: \S+ is"):
            CALLS[call](SAMPLES[sample])
        return
    run = CALLS[call](SAMPLES[sample])
    assert json.loads(run.to_json(), parse_constant=pytest.fail)["runs"][0]["verdict"] in ("pass", "fail")
    if sample == "both signs":
        assert "</html>" in run.to_html()


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1021])
def test_the_unit_of_noise_changes_only_the_figures_in_that_unit(scale):
    noise = np.random.default_rng(2).normal(size=6000) + np.linspace(-1, 1, 6000)
    plain, scaled = (battery.assess_entropy(noise * each) for each in (1.0, scale))
    assert scaled.entropy == plain.entropy
    assert "The samples drift: their mean" in " ".join(scaled.findings)
    assert scaled.evidence["noise"]["histogram"]["counts"] == np.histogram(noise, 128)[0].tolist()
    spreads = np.array(scaled.evidence["noise"]["course"]["spread"]) / scale
    assert spreads == pytest.approx(noise.reshape(100, -1).std(axis=1))


@pytest.mark.parametrize(
    ("draws", "table"),
    [
        (SIGNS * LARGEST, {1: 0.5, 2: 0.5}),
        ((SIGNS * 65504).astype(np.float16), {1: 0.5, 2: 0.5}),
        (np.where(SIGNS > 0, 1.1, 2.3), {1: 0.5, 2: 0.5, 1e20: 1e-9}),
    ],
)
def test_a_huge_draw_or_key_excuses_no_draw_outside_a_table(draws, table):
    assert "6,000 draws are outside the support" in battery.check_sampler(draws, table).findings[0]


@pytest.mark.parametrize(
    "target", [stats.multivariate_normal([0, 0]), stats.uniform_direction(2), battery.fit.Increments(stats.norm())]
)
def test_rows_of_the_largest_float_fail(target):
    assert battery.check_sampler(SIGNS[:800].reshape(-1, 2) * LARGEST, target).verdict == "fail"


@pytest.mark.parametrize("table", [{10**400: 1, 1: 1}, [10**400, 1]])
def test_a_table_beyond_floats_is_refused(table):
    with pytest.raises(InputError, match="below 1e308"):
        battery.check_sampler([0, 1], table)


def test_the_least_alpha_is_allowed():
    assert battery.check_sampler(UNIFORMS, stats.uniform(), alpha=5e-324).verdict == "pass"


def test_floats_too_small_to_tell_apart_are_not_just_called_constant():
    assert "so little of 0 to 1" in battery.audit(UNIFORMS * 1e-160, "textbook").findings[0]


@pytest.mark.parametrize(("values", "ends"), [(UNIFORMS * 1e-322, (0, 1e-322)), (UNIFORMS.round(2), (-0.5, 1e308))])
def test_a_range_at_either_extreme_is_told_briefly(values, ends):
    assert f"{ends[1]}" in battery.audit(values, "textbook", range=ends).claim["text"]

"""Ranges of integers and grids of floats. The expected integers are those that the values were made from."""

import io

import numpy as np
import pytest
from scipy import stats

import battery
from battery.data.ranges import infer_range
from battery.errors import InputError
from battery.opening import open_stream


def printed(values, style):
    return io.StringIO("".join(f"{format(value, style) if style else str(value)}\n" for value in values))


@pytest.mark.parametrize(
    "ends",
    [(0, 1), (1, 6), (0, 9), (1, 49), (1, 100), (0, 999), (0, 1023), (-5, 5), (0, 2**15 - 1), (100_000, 999_999),
     (0, 2**31 - 1), (-(2**31), 2**31 - 1), (0, 2**48 - 1), (0, 10**9 - 1), (-(2**63), 2**63 - 1), (0, 2**64 - 1)],
)  # fmt: skip
def test_usual_ranges_are_found(read, ends):
    values = np.random.default_rng(1).integers(*ends, 20_000, np.int64 if ends[0] < 0 else np.uint64, endpoint=True)
    found = read(values.tolist())
    assert (found.range, found.values) == (ends, values.tolist())


@pytest.mark.parametrize("count", [30, 100, 1000])
@pytest.mark.parametrize("share", [0.55, 0.85, 0.95, 0.99, 1.0])
def test_an_inferred_range_does_not_blame_small_samples(count, share):
    """However near the true range is to a usual one, Kolmogorov-Smirnov rejects no more often than it should."""
    rng, distances = np.random.default_rng(2), []
    for _ in range(400):
        values = rng.integers(0, int(share * 2**31), count)
        low, high = infer_range(values, complete=True)
        unit = (np.sort(values) - low + 0.5) / (high - low + 1)
        distances.append(np.abs(unit - (np.arange(count) + 0.5) / count).max() + 0.5 / count)
    assert np.sum(np.array(distances) > stats.kstwo.isf(0.01, count)) <= stats.binom.isf(1e-4, 400, 0.01)


def test_a_long_stream_is_kept_inside_its_true_range(read):
    values = np.random.default_rng(3).integers(10**9, 3 * 10**9, 200_000)
    found = read(values, look_ahead=5000)
    low, high = found.range
    assert 10**9 <= low < high < 3 * 10**9
    assert found.values == values[(values >= low) & (values <= high)].tolist()
    assert f"Left out {len(values) - len(found.values)} values" in found.notes


def test_a_late_value_far_outside_is_an_error(read):
    dice = [*np.random.default_rng(4).integers(1, 7, 100_000).tolist(), 7]
    with pytest.raises(InputError, match=r"value 100,001: 7 is outside 1\.\.6, the range of the first"):
        read(dice, look_ahead=5000)


def test_a_range_that_proves_too_wide_is_named(read):
    found = read(np.random.default_rng(5).integers(0, 2**31 - 2**19, 10**6), look_ahead=4096)
    assert found.range == (0, 2**31 - 1)
    assert "--range" in found.stream.diagnose(found.offsets)[0]


def test_declared_ranges_override(read):
    assert read([1, 2, 3], range="1:6").range == (1, 6)
    assert read([1, 2, 3], bits=31).range == (0, 2**31 - 1)
    assert read([-1, 2, 3], bits=16).range == (-(2**15), 2**15 - 1)


def test_unsigned_arrays_are_words_unless_far_narrower(read):
    rng = np.random.default_rng(6)
    assert read(rng.integers(0, 2**31, 5000, np.uint32)).range == (0, 2**32 - 1)
    assert read(rng.integers(0, 2**31, 5000, np.uint64)).range == (0, 2**31 - 1)
    assert read(rng.integers(1, 7, 5000, np.uint8)).range == (1, 6)


GRIDS = [
    (2**53, ["", ".17g", ".16g", ".18e", ".25f"]),
    (2**52, ["", ".16g"]),
    (2**48, ["", ".16g"]),
    (2**32, ["", ".15g", ".15f", ".10f"]),
    (2**31, ["", ".15g", ".10f"]),
    (2**31 - 1, ["", ".15g", ".10f"]),
    (2**24, ["", ".8f", ".9g", ".15g"]),
    (2**15 - 1, ["", ".6f", "g", ".5f"]),
    (4294967088, ["", ".15g", ".12f"]),
    (2147483563, [""]),
    (30269 * 30307 * 30323, [""]),
    (233280, ["", ".7f"]),
    (256, ["", ".3f"]),
    (20, [".2f"]),
]


@pytest.mark.parametrize(("denominator", "style"), [(d, style) for d, styles in GRIDS for style in styles])
@pytest.mark.parametrize("count", [200, 5000])
def test_floats_give_back_their_integers(read, denominator, style, count):
    steps = np.random.default_rng(7).integers(0, denominator, count)
    found = read(printed((steps / denominator).tolist(), style))
    assert found.values == steps.tolist()
    assert found.size - denominator in (0, 1)


@pytest.mark.parametrize("style", ["", ".8f", ".9g", ".17g"])
def test_float32_gives_back_its_integers(read, style):
    values = np.random.default_rng(8).random(5000, np.float32)
    steps = (values * 2**24).astype(int).tolist()
    assert read(printed(values, style)).values == read(values).values == read(values.tobytes()).values == steps


@pytest.mark.parametrize(
    ("make", "bits"),
    [
        (lambda k: (k + 0.5) / 2**32, 32),
        (lambda k: (k + 0.5) / 2**52, 52),
        (lambda k: k * (1 / (2**32 - 1)), 32),
        (lambda k: k / 32767, 15),
        (lambda k: np.floor(k / 32767 * 1e6) / 1e6, 15),
        (lambda k: (k / 32767).astype(np.float32), 15),
    ],
)
def test_midpoints_closed_intervals_and_cut_digits(read, make, bits):
    steps = np.random.default_rng(9).integers(0, 2**bits, 100_000)
    found = read(make(steps))
    assert (found.size, found.values) == (2**bits, steps.tolist())


def test_odd_steps_of_an_unusual_width_stay_a_stuck_bit(read):
    steps = np.random.default_rng(10).integers(0, 2**31, 1000) | 1
    assert read(steps / 2**31).values == steps.tolist()


def single(values):
    return values.astype(np.float32)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, n: np.round(rng.random(n), 1),
        lambda rng, n: np.round(rng.random(n), 3),
        lambda rng, n: single(np.round(rng.random(n), 3)),
        lambda rng, n: np.floor(rng.random(n) * 100) / 100,
        lambda rng, n: rng.integers(0, 101, n) / 100,
        lambda rng, n: rng.integers(1, 100, n) / 100,
        lambda rng, n: rng.integers(1, 7, n) / 6,
        lambda rng, n: rng.integers(1, 257, n) / 257,
        lambda rng, n: np.round(rng.integers(0, 2**15, n) / 32767, 4),
        lambda rng, n: np.round(rng.integers(0, 2**24, n) / 2**24, 7),
        lambda rng, n: np.round(rng.integers(0, 2**31, n) / 2**31, 9),
        lambda rng, n: np.round(rng.random(n), 15),
        lambda rng, n: single(rng.random(n)),
        lambda rng, n: single(rng.integers(0, 2**26, n) / 2**26),
        lambda rng, n: rng.integers(0, 2**64, n, np.uint64) / 2.0**64,
        lambda rng, n: np.exp(-rng.exponential(size=n)),
    ],
)
def test_sound_floats_become_uniform_integers(read, make):
    found = read(make(np.random.default_rng(11), 300_000))
    cells = found.size if found.size <= 10**4 else 1000 if found.size % 1000 == 0 else 1024
    offsets = found.offsets.astype(np.int64)
    for counted in (offsets % cells, offsets // (found.size // cells)):
        assert stats.chisquare(np.bincount(counted, minlength=cells)).pvalue > 1e-4
    if 10**4 < found.size < 10**10:
        repeats = np.unique(found.offsets, return_counts=True)[1]
        pairs, expected = np.sum(repeats * (repeats - 1) // 2), 300_000**2 / 2 / found.size
        assert abs(pairs - expected) < 4 * expected**0.5 + 2


def test_significant_digits_are_tested_on_their_coarsest_cells(read):
    values = np.random.default_rng(12).random(50_000)
    found = read(printed(values.tolist(), ".3g"))
    assert found.size == 1000
    assert stats.chisquare(np.bincount(found.offsets)).pvalue > 1e-4


def test_six_decimals_wrap_their_half_cells(read):
    values = np.random.default_rng(13).random(1000)
    values[:2] = 0.9999997, 0.0000002
    found = read(printed(values.tolist(), "f"))
    assert (found.size, found.values[:2]) == (10**6, [0, 0])
    assert "6 decimals" in found.notes


def test_floats_on_another_interval(read):
    steps = np.random.default_rng(14).integers(0, 2**32, 2000)
    assert read(steps / 2**32 * 20 - 10, range="-10:10").values == steps.tolist()


def test_grid_and_bits_override(read):
    steps = np.random.default_rng(15).integers(0, 2**53, 2000)
    assert read(steps / 2**53, bits=32).values == (steps >> 21).tolist()
    assert read((steps >> 21) / 2**32, grid="2^40").values == (steps >> 21 << 8).tolist()
    with pytest.raises(InputError, match=r"is not k/2\^24"):
        read(steps / 2**53, grid="2^24")


@pytest.mark.parametrize(
    ("late", "message"), [(0.3, r"is not k/2\^32"), (np.nan, "nan is not in"), (-0.25, "is not in")]
)
def test_a_late_float_off_the_grid_is_an_error(read, late, message):
    values = np.append(np.random.default_rng(16).integers(0, 2**32, 70_000) / 2**32, late)
    with pytest.raises(InputError, match=f"value 70,001: .*{message}"):
        read(values, look_ahead=5000)


def test_an_exact_one_among_doubles_is_an_error(read):
    with pytest.raises(InputError, match=r"value 1,001: 1.0 is not in \[0, 1\)"):
        read(np.append(np.random.default_rng(17).random(1000), 1.0))


def test_a_few_bytes_that_miss_the_low_end_of_their_type_are_still_bytes():
    values = np.linspace(20, 250, 100).astype(np.uint8)
    assert battery.audit(values, tests="runs").range == [0, 255]


def test_floats_can_be_kept_as_they_were_written():
    with open_stream(b".44 .81 .14 .05 .93") as stream:
        kept = stream.keep_floats()
        stream.fill(np.empty(9, stream.dtype))
    assert np.concatenate(kept).tolist() == [0.44, 0.81, 0.14, 0.05, 0.93]
    assert open_stream(b"1 2 3 4").keep_floats() is None

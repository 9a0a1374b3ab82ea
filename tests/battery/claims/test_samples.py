import io

import numpy as np
import pytest

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_sample

VALUES = np.random.default_rng(1).normal(0, 30, 3000)


def printed(values, style):
    return io.StringIO("\n".join(format(value, style) if style else str(value) for value in values))


@pytest.mark.parametrize(
    ("style", "decimals", "significant"),
    [(".3f", 3, None), ("g", None, 6), (".4e", None, 5), (".15g", None, 15), ("", None, None)],
)
def test_the_printed_precision_is_told(style, decimals, significant):
    samples = open_sample(printed(VALUES.tolist(), style))
    assert (samples.decimals, samples.significant_digits) == (decimals, significant)
    assert np.concatenate(list(samples)).tolist() == [float(format(value, style)) for value in VALUES.tolist()]


@pytest.mark.parametrize("style", ["", ".9g", ".18e"])
def test_printed_float32_keeps_its_type(style):
    single = VALUES.astype(np.float32)
    np.testing.assert_array_equal(np.concatenate(list(open_sample(printed(single, style)))), single, strict=True)


def test_integers_and_values_that_are_not_finite_are_kept():
    (counts,) = open_sample(io.StringIO("k\n3\n-1\n7\n"))
    np.testing.assert_array_equal(counts, np.array([3, -1, 7], np.int64), strict=True)
    (values,) = open_sample(io.StringIO("nan\n1.5\n-Inf\n2\n"))
    np.testing.assert_array_equal(values, [np.nan, 1.5, -np.inf, 2])


def test_raw_samples_need_their_type_and_a_generator_is_no_sample():
    (values,) = open_sample(VALUES.astype(">f8").tobytes(), ReadOptions(format="f64", byte_order="big"))
    np.testing.assert_array_equal(values, VALUES, strict=True)
    with pytest.raises(InputError, match="--format"):
        open_sample(VALUES.tobytes())
    with pytest.raises(InputError, match="not a sample"):
        open_sample("randu")


def test_doubles_with_six_decimals_are_not_called_single():
    samples = open_sample(printed((VALUES / 30 + 5).tolist(), ".6f"))
    assert (samples.decimals, next(iter(samples)).dtype) == (6, np.float64)

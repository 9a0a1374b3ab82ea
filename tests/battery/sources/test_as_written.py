import numpy as np
import pytest

from battery.data.options import ReadOptions
from battery.sources.as_written import read_as_written


@pytest.mark.parametrize(
    ("source", "values", "bounds"),
    [
        (b"n,x\n1,70\n2,-3\n3,900\n4,5\n", [70, -3, 900], None),
        (np.array([2**32 - 1, 2**31 + 5, 7, 9], "<u4").tobytes(), [2**32 - 1, 2**31 + 5, 7], (0, 2**32 - 1)),
        ([2**64 - 1, 0], [2**64 - 1, 0], None),
        ("park-miller", [16807, 282475249, 1622650073], (1, 2**31 - 2)),
    ],
    ids=["table", "raw", "list", "generator"],
)
def test_the_first_values_are_as_the_source_has_them(source, values, bounds):
    written = read_as_written(source, ReadOptions(), 3, seed=1)
    assert (written.values, written.bounds, written.decimals) == (values, bounds, None)


def test_printed_floats_tell_their_digits():
    written = read_as_written(b"0.2500\n0.0317\n0.0100\n", ReadOptions(), 9)
    assert (written.values, written.decimals, written.significant_digits) == ([0.25, 0.0317, 0.01], 4, 3)

"""The tests of a first course on the values as given, with the figures that a book or SciPy would print."""

from collections.abc import Callable
from dataclasses import replace

from battery.classic.parameters import whole_number
from battery.data.stream import Stream
from battery.engine.plan import Row, Suite
from battery.engine.views import VALUES
from battery.textbook.autocorrelation import Autocorrelation
from battery.textbook.distance import LargestDistance
from battery.textbook.frequency import ChiSquare
from battery.textbook.gaps import Gaps
from battery.textbook.given import BookTest, Scale
from battery.textbook.pairs import SerialPairs
from battery.textbook.runs import RunsAboveAndBelow, RunsUpAndDown
from battery.textbook.worksheets import worksheets

_TESTS: dict[str, Callable[[int, int], BookTest]] = {
    "chi-square": ChiSquare,
    "kolmogorov-smirnov": LargestDistance,
    "serial-pairs": SerialPairs,
    "gap": Gaps,
    "runs-up-down": RunsUpAndDown,
    "runs-above-below": RunsAboveAndBelow,
    "autocorrelation": Autocorrelation,
}

tables = worksheets


def build(bins: int = 10, count: int = 1_000_000) -> Suite:
    """The first `count` values, or all of a shorter source, in `bins` equal bins."""
    sizes = whole_number("textbook", "count", count, 2, 4_000_000), whole_number("textbook", "bins", bins, 2, 1000)
    return Suite("textbook", tuple(Row(name, test(*sizes), VALUES) for name, test in _TESTS.items()))


def fitted(suite: Suite, stream: Stream) -> Suite:
    """The suite for one open stream, whose floats it must see before they are put on a grid."""
    floats = stream.keep_floats() if hasattr(stream, "keep_floats") else None
    scale = Scale(stream.low - stream.generator.origin if stream.generator else 0, floats)
    tests = [row.test for row in suite.rows if isinstance(row.test, BookTest)]
    rows = tuple(replace(row, test=replace(test, scale=scale)) for row, test in zip(suite.rows, tests, strict=True))
    return replace(suite, rows=rows, max_bytes=tests[0].count * stream.dtype.itemsize)

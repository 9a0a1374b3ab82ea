"""The tests of `quick` and the searches for weak mixing, on up to 1 GiB."""

from battery.engine.plan import GiB, Suite
from battery.suites.table import STAGES, STANDARD


def build() -> Suite:
    return Suite("standard", STANDARD, max_bytes=1 * GiB, stages=STAGES)

"""The cheaper tests, on up to 64 MiB."""

from battery.engine.plan import MiB, Suite
from battery.suites.table import QUICK, STAGES


def build() -> Suite:
    return Suite("quick", QUICK, max_bytes=64 * MiB, stages=STAGES)

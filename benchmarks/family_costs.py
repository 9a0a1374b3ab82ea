"""Processor time of each family of tests in each suite, on one thread. A view counts for its first user."""

import collections

from battery.engine.running import Settings, run_suite
from battery.suites.catalogue import find_suite
from benchmarks.calibration import SoundStream
from benchmarks.measuring import print_table

COLUMNS = [(suite, bits) for suite in ("quick", "standard") for bits in (32, 64)]


def costs(suite: str, bits: int) -> collections.Counter[str]:
    state, _ = run_suite(SoundStream(2**bits, None, seed=1), find_suite(suite), Settings(threads=1))
    milliseconds: collections.Counter[str] = collections.Counter()
    for lane in state.lanes:
        milliseconds[lane.row.test.family] += round(1000 * lane.cpu_seconds)
    return milliseconds


def main() -> None:
    for bits in (32, 64):  # load the kernels first
        costs("quick", bits)
    measured = [costs(*column) for column in COLUMNS]
    rows = [[family, *(column[family] for column in measured)] for family, _ in measured[-1].most_common()]
    headers = ["Family", *(f"`{suite}`, {bits}-bit (ms)" for suite, bits in COLUMNS)]
    print_table(headers, [*rows, ["**all**", *(column.total() for column in measured)]])


if __name__ == "__main__":
    main()

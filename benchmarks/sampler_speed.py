"""Time and memory of checking gamma draws: `python -m benchmarks.sampler_speed [--many 1e9]`."""

import argparse
import sys

from benchmarks.measuring import measure, print_table

# Each runs in a fresh process, which prints the wall and processor time of its first call, without the imports.
PROGRAM = """
import time, numpy as np
from scipy import stats
from battery import check_sampler
n, target = {n}, stats.gamma(1.5)
draw = lambda rng, size: rng.gamma(1.5, size=size)
{setup}
wall, cpu = time.perf_counter(), time.process_time()
assert {passes}
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
OURS = {"setup": "", "passes": "check_sampler(draw, target, n).verdict == 'pass'"}
KSTEST = {"setup": "x = draw(np.random.default_rng(1), n)", "passes": "stats.kstest(x, target.cdf).pvalue > 1e-6"}


def timed(program, n, times):
    runs = [measure([sys.executable, "-c", PROGRAM.format(n=n, **program)]) for _ in range(times)]
    for run in runs:
        if run.exit_code:
            sys.exit(run.output)
    return min((*map(float, run.output.split()), run.peak_mib) for run in runs)


def rows(many, times):
    peer = timed(KSTEST, 10**7, times)
    yield "`scipy.stats.kstest`, draws given", "1e7", f"{peer[0]:.2f}", f"{peer[1]:.2f}", "1", f"{peer[2]:.0f}"
    for n, repeats in ((10**7, times), (many, 1)):
        wall, cpu, peak = timed(OURS, n, repeats)
        ratio = f"{wall / peer[0]:.2f}" if n == 10**7 else ""
        size = f"{n:.0e}".replace("e+0", "e")
        yield "`check_sampler`, drawing included", size, f"{wall:.2f}", f"{cpu:.2f}", ratio, f"{peak:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--many", type=float, default=1e9, help="draws in the run that shows peak memory")
    parser.add_argument("--times", type=int, default=3, help="take the best of so many runs")
    arguments = parser.parse_args()
    headers = ["Check", "Draws", "Seconds", "Processor seconds", "Time against kstest", "Peak MiB"]
    print_table(headers, rows(int(arguments.many), arguments.times))


if __name__ == "__main__":
    main()

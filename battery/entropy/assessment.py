"""`assess_entropy`: a capture of noise to a run record."""

import numbers
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import fields
from typing import Any

from battery.apart import apart
from battery.data.options import ReadOptions
from battery.engine.machine import available_cores
from battery.entropy.capture import Capture
from battery.entropy.conclusion import conclude
from battery.entropy.reduction import WIDEST
from battery.entropy.survey import survey_capture
from battery.entropy.trials import Request
from battery.errors import InputError
from battery.quantities import parse_whole
from battery.shells import command_line
from battery.verdicts import DEFAULT_SEED
from reports.record import Run
from rng_battery_quiet import insulated

_MOST_THREADS = 4  # the sort of the suffixes is a third of the work, so more would only take memory


@insulated
@apart("source")
def assess_entropy(
    source: Any = None,
    bits: int | None = None,
    *,
    iid: bool = False,
    restart: bool = False,
    claim: float | None = None,
    low_bits: int | None = None,
    packed: bool = False,
    samples: int | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    **read_options: Any,
) -> Run:
    """Estimate the min-entropy of a noise source by NIST SP 800-90B: `run.entropy["min_entropy"]`, in bits a sample.

    `source` is anything that `audit` takes; raw bytes are a sample each. `bits` is a sample's width, and if left out
    the fewest that hold them. Of wider samples than 8 bits the lowest 8 are assessed, or the lowest `low_bits`.
    `packed` splits each byte into samples of `bits` bits (1 if left out), the highest first. `samples` limits how many
    are read. `iid` tests whether they are independent and identically distributed, with shuffles drawn from `seed`, and
    if so gives the higher figure that this earns. With `restart`, they are the first 1,000 samples after each of 1,000
    restarts. `claim` is an estimate from elsewhere: the figure never exceeds it, and the restart test checks it.

    >>> import numpy as np
    >>> coin = np.random.default_rng(1).random(1_000_000) < 0.75  # worth 0.415 bits
    >>> round(assess_entropy(coin, iid=True).entropy["min_entropy"], 2)
    0.41
    """
    if unknown := set(read_options) - ({field.name for field in fields(ReadOptions)} - {"grid"}):
        raise TypeError(f"assess_entropy() got an unexpected keyword argument {min(unknown)!r}")
    reading = ReadOptions(bits=1 if packed and bits is None else bits, **read_options)
    if packed and reading.bits not in (1, 2, 4):
        raise InputError(f"--packed splits bytes into samples of 1, 2 or 4 bits; got --bits {bits}.")
    if low_bits is not None and not (isinstance(low_bits, numbers.Integral) and 1 <= low_bits <= WIDEST):
        raise InputError(f"--low-bits is a whole number from 1 to {WIDEST}; got {low_bits!r}.")
    if claim is not None and not (isinstance(claim, numbers.Real) and 0 < claim <= WIDEST):
        raise InputError(f"--claim is in bits for each sample, above 0 and at most {WIDEST}; got {claim!r}.")
    limit = None if samples is None else parse_whole("--samples", samples, 1)
    workers = min(available_cores(), _MOST_THREADS) if threads is None else parse_whole("--threads", threads, 1)
    shuffles = DEFAULT_SEED if seed is None else parse_whole("--seed", seed, 0)

    command = ""
    if isinstance(source, str | os.PathLike) or (reading.command and source is None):
        given = {"claim": claim, "low-bits": low_bits, "samples": limit, "seed": seed}
        words = [word for flag, value in given.items() if value is not None for word in (f"--{flag}", str(value))]
        words += [f"--{flag}" for flag, is_set in {"iid": iid, "restart": restart, "packed": packed}.items() if is_set]
        named = [] if source is None else [os.fsdecode(source)]
        command = command_line(["rng-battery", "entropy", *named, *words, *reading.flags()])

    began, pool = time.perf_counter(), ThreadPoolExecutor(workers)
    try:
        with closing(Capture(source, seed, reading, packed, limit)) as capture:
            survey = survey_capture(capture, reading, low_bits, iid, pool, progress)
        return conclude(capture, survey, Request(iid, restart, claim and float(claim), shuffles), pool, began, command)
    finally:
        pool.shutdown(cancel_futures=True)

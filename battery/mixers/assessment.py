"""`check_mixer`: every check of a mixer, under one alpha."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from battery.apart import apart
from battery.audit_options import AuditOptions
from battery.engine.machine import available_cores
from battery.engine.state import Position
from battery.mixers import avalanche, summary
from battery.mixers.counter_flaws import try_counter
from battery.mixers.effort import Effort, choose_effort, word_bytes
from battery.mixers.equal_outputs import equal_outputs
from battery.mixers.function import Mixer, find_mixer
from battery.mixers.inputs import ROTATED, SPARSE, counters
from battery.mixers.tallies import Tallies
from battery.quantities import format_bytes, parse_whole
from battery.remarks import Finding, Note, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.shells import command_line
from battery.stopping import Stop
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, judge
from reports.record import Run
from rng_battery_quiet import insulated

FAMILIES = {
    ROTATED: "Finds a counter that shows through the mixer, in any rotation, reversed or complemented.",
    SPARSE: "Finds a counter with a sparse increment, such as 3 or 2^40 + 1, that shows through the mixer.",
    "avalanche": "Finds an output bit that does not flip half the time when an input bit does.",
    "bit-independence": "Finds two output bits whose flips are related when an input bit flips.",
    "flipped-bits": "Finds an input bit that flips too few or too many output bits at once.",
    "equal-outputs": "Finds a mixer that is neither one to one nor repeats its outputs as a random function does.",
}
_OTHER_RESULTS = 4
_MOST_COMPARED = 2**21
_HEAD_VALUES = 1024


@insulated
@apart("mix", with_c=True)
def check_mixer(
    mix: Any,
    bits: int | None = None,
    *,
    alpha: float = DEFAULT_ALPHA,
    seed: int | None = None,
    max_bytes: int | str | None = None,
    max_time: float | str | None = None,
    steps: str | Iterable[int] | None = None,
    exact: bool | None = None,
    threads: int | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Run:
    """Test whether an integer hash acts as a random permutation or function would, on counters and on flipped bits.

    `mix` maps an array of words to an array of words, or is named as `my_hash.c:mix`, `lib.so:mix` or `file.py:mix`.
    `bits` is the width of the words: 64, unless the C declares another. `max_bytes` is the length of each counter,
    8 MiB unless that would take more than `max_time`, a minute. `exact` says whether the avalanche is counted over all
    inputs, as it is up to 32 bits if there is time. `seed` chooses the inputs whose bits are flipped.
    `steps` replaces the published sparse increments with a list, or with "all", which adds every 2^k + 1 and 2^k - 1.

    >>> check_mixer(lambda x: x * np.uint64(0x9E3779B97F4A7C15), max_bytes="4KiB").verdict
    'fail'
    """
    options = AuditOptions.checked("mixer", alpha, None, max_bytes, max_time)
    seed = parse_whole("--seed", DEFAULT_SEED if seed is None else seed)
    threads = options.settings(threads).threads or available_cores()
    steps = steps if steps is None or isinstance(steps, str) else ",".join(map(str, steps))
    with Stop(options.max_time):
        return _assess(mix, bits, options, seed, steps, exact, threads, progress)


def _assess(
    mix: Any,
    bits: int | None,
    options: AuditOptions,
    seed: int,
    steps: str | None,
    exact: bool | None,
    threads: int,
    progress: Callable[[int, int | None], None] | None,
) -> Run:
    mixer, alpha = find_mixer(mix, bits), options.alpha
    fed, width = counters(mixer.input_bits, steps), word_bytes(mixer)
    effort = choose_effort(mixer, len(fed), options.max_bytes, options.max_time, exact, threads)
    began = time.perf_counter()
    log_tests = math.log(len(fed) + _OTHER_RESULTS)

    tallies = Tallies(mixer.input_bits, mixer.output_bits)
    tried, _, cubes, ((repeats, mapping),) = _run_all(
        [
            [partial(try_counter, mixer, counter, effort.words, math.log(alpha) - log_tests) for counter in fed],
            [partial(avalanche.flip_bit, mixer, tallies, effort.trials, seed, bit) for bit in range(mixer.input_bits)],
            avalanche.exact_tasks(mixer) if effort.exact else [],
            [partial(equal_outputs, mixer, min(4 * effort.words, _MOST_COMPARED), seed)],
        ],
        threads,
        progress,
    )
    flips = (
        avalanche.Flips(np.sum(cubes, axis=0), 2 ** (mixer.input_bits - 1))
        if cubes
        else avalanche.sampled_flips(tallies)
    )
    outcomes = [*tried, *avalanche.avalanche_outcomes(flips, tallies), repeats]
    judgement = judge(outcomes, alpha, corrections=[log_tests] * len(outcomes))
    for result in judgement.results[: len(fed)]:
        result.first_failed_bytes = result.n * width if result.status == "fail" else None

    lengths, most_bytes = summary.failure_lengths(fed, judgement.results), effort.words * width
    evidence: dict[str, Any] = {"mixer": summary.evidence_of(lengths, most_bytes, flips, tallies)}
    evidence["tables"] = list(summary.lengths_tables(lengths, most_bytes))
    values = sum(outcome.n for outcome in tried)
    return build_run(
        mixer.name,
        "mixer",
        replace(judgement, findings=list(map(Finding, summary.findings_of(judgement.results)))),
        alpha=alpha,
        values=values,
        seed=seed,
        bits=mixer.output_bits,
        seconds=time.perf_counter() - began,
        claim=TestedAs(f"a random map from {mixer.input_bits} bits to {mixer.output_bits}", stated=True),
        subject="mixer",
        bytes=values * width,
        notes=[
            *notes_on(Topic.REACH, _coverage(len(fed), effort, width, steps is None and not judgement.findings)),
            Note(summary.bias_note(flips), Topic.REACH),
            Note(mapping, Topic.METHOD),
        ],
        command=_command(mix, mixer, bits, steps, alpha, seed, effort) if isinstance(mix, str) else "",
        input={"bits": mixer.input_bits, "head_digest": Position().after(mixer(np.arange(_HEAD_VALUES))).digest},
        generator={"name": mixer.name, "description": mixer.description},
        evidence=evidence,
        families=FAMILIES,
    )


def _run_all(
    groups: Sequence[Sequence[Callable[[], Any]]], threads: int, progress: Callable[[int, int | None], None] | None
) -> list[list[Any]]:
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [[pool.submit(task) for task in group] for group in groups]
        waiting = [future for group in futures for future in group]
        for done, future in enumerate(waiting, 1):
            future.result()
            if progress:
                progress(done, len(waiting))
        return [[future.result() for future in group] for group in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _coverage(count: int, effort: Effort, width: int, hint: bool) -> list[str]:
    more = "That is what fitted in the time; --max-time allows more." if effort.hurried else "--max-bytes reads more."
    length = format_bytes(effort.words * width)
    untried = "A step that undoes the mixer's first shift may still show through: --steps all tries every 2^k + 1."
    return [f"Fed it {count} counters, each until it failed or for {length} of output. {more}", *[untried] * hint]


def _command(
    source: str, mixer: Mixer, bits: int | None, steps: str | None, alpha: float, seed: int, effort: Effort
) -> str:
    """It states the effort, which on another machine might be chosen otherwise."""
    words = [
        "rng-battery",
        "mixer",
        source,
        *["--bits", str(bits)] * bool(bits),
        *["--steps", str(steps)] * bool(steps),
    ]
    words += ["--max-bytes", str(effort.words * word_bytes(mixer)), *["--exact"] * effort.needs_exact]
    return command_line([*words, "--seed", str(seed), *["--alpha", str(alpha)] * (alpha != DEFAULT_ALPHA)])

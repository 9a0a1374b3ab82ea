"""The public function that checks a sampler over a box of parameters."""

import dataclasses
import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np

from battery.errors import InputError
from battery.fit.arguments import checked_bits, seconds, whole
from battery.fit.draws import name_of
from battery.fit.randomness import make_driver
from battery.fit.run_record import sampler_run
from battery.fit.sampler_check import UNREPEATABLE, sampler_name
from battery.fit.search.boundaries import Fault, most_typical
from battery.fit.search.box import Axis, axes_of
from battery.fit.search.probes import GROWTH, Probe, Prober
from battery.fit.search.proposals import proposals, settle_whole_axes
from battery.fit.search.sentences import in_words
from battery.fit.subjects.chains import Chain
from battery.fit.subjects.subject import Settings
from battery.outcome import Outcome
from battery.remarks import Finding, Note, Topic, notes_on
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha, judge
from generators.isolation.keeping import ending_workers
from reports.record import Run
from rng_battery_quiet import insulated

_DEFAULT_SECONDS = 30.0
_MOST_FAULTS = 3
_EXPLORING = 0.25  # of the budget, before any fault is followed
_DEEPENING = 0.8  # of the budget, until which boundaries are looked at again with more draws
_MOST_STUCK = 3  # after which the neighbours of such points are passed over
_MOST_MAPPED = 2000
_FEWEST_TIMED = 3  # points: an everyday one and two corners
_UNCHECKED = {
    "stuck": "The sampler gave no answer",
    "refused": "The sampler refused the parameters",
    "no target": "Nothing could be checked",
}


@insulated
def check_family(
    draw: Any,
    family: Callable,
    parameters: Mapping[str, Any],
    *,
    max_time: float | str | None = None,
    points: int | None = None,
    n: int | None = None,
    seed: int | None = None,
    generator: Any = None,
    alpha: float = DEFAULT_ALPHA,
    min_bits: float | None = None,
    decimals: int | None = None,
    name: str | None = None,
) -> Run:
    """Search a box of parameters for those at which a sampler fails, and find where the fault begins.

    >>> check_family(lambda rng, size, a: rng.gamma(a, size=size), scipy.stats.gamma, {"a": (1e-3, 1e6)}).verdict
    'pass'

    draw: a sampler, as for `check_sampler`, that also takes the parameters by name.
    family: a function from the parameters, by name, to a target; such as a family of `scipy.stats`.
    parameters: for each name, a pair (low, high), a range of whole numbers, or a list of values.
    max_time: how long to search: 30 seconds, unless `points` is given.
    points: how many sets of parameters to try. A search that only this limits is the same on every machine.
    n: the draws in a first look at each point; 20,000 numbers by default. Odd points get up to 64 times as many.
    alpha: the chance that a sampler that is sound all over the box does not pass.

    The other arguments are those of `check_sampler`. Raises InputError if no point of the box can be checked.
    """
    check_alpha(alpha)
    points, seed = whole("points", points, 1), whole("seed", DEFAULT_SEED if seed is None else seed, 0)
    limit = seconds(max_time, bool(points)) or (None if points else _DEFAULT_SECONDS)
    settings = Settings(whole("n", n, 100, 2**40) or 0, seed, checked_bits(min_bits), max_time=limit)
    settings = dataclasses.replace(settings, decimals=whole("decimals", decimals, -300, 300))
    if not callable(draw) and not isinstance(draw, Chain):
        raise InputError(f"The sampler is a function that takes the parameters by name; got {draw!r:.60}.")
    make_driver(generator, seed or 0)  # a wrong one is the user's to mend, not a result
    started = time.monotonic()
    prober = Prober(draw, family, axes_of(parameters), settings, generator, alpha)

    def spent() -> float:
        return max((time.monotonic() - started) / (limit or math.inf), len(prober.probes) / (points or math.inf))

    with prober.guard, ending_workers():
        faults = _search(prober, spent, np.random.default_rng([seed or 0, 6]))
    label = getattr(family, "name", None) or name_of(family).replace("sampler", "the family")
    names = ", ".join(axis.name for axis in prober.axes)
    stopped = "enough points" if points and len(prober.probes) >= points else "time limit"
    name = name or f"{sampler_name(draw)} over {names}"
    return _record(prober, faults, name, label, seed, alpha, stopped=stopped, seconds=time.monotonic() - started)


def _search(prober: Prober, spent: Callable[[], float], rng: np.random.Generator) -> list[Fault]:
    settle_whole_axes(prober, rng)
    axes, probes, faults = prober.axes, prober.probes, list[Fault]()
    coming = proposals(axes, probes, rng)

    def explore() -> None:
        for _ in range(100):
            point, depth = next(coming)
            stuck = sum(probe.status == "stuck" for probe in probes) >= _MOST_STUCK
            places = prober.places(point)
            if not stuck or min(probes, key=lambda x: math.dist(x.places, places)).status != "stuck":
                break
        prober.examine(point, depth)
        if len(probes) >= 60 and not prober.drawn:
            _give_up(prober)

    while not probes or spent() < (_EXPLORING if prober.drawn else 1):
        explore()
    deepened = 0
    while prober.drawn:
        if len(faults) < _MOST_FAULTS and (failed := _unexplained(prober, faults)):
            faults.append(Fault(prober, most_typical(failed)))
            faults[-1].narrow(lambda: spent() < 1)
        elif deepened < len(faults) and 2 * _EXPLORING < spent() < _DEEPENING:
            faults[deepened].narrow(lambda: spent() < _DEEPENING, GROWTH**2)
            deepened += 1
        elif spent() < 1:
            explore()
        else:
            return _distinct(faults)
    if any(probe.status == "stuck" for probe in probes):
        return faults
    _give_up(prober)


def _distinct(faults: list[Fault]) -> list[Fault]:
    """Later points may have joined two faults."""
    kept: list[Fault] = []
    for fault in faults:
        for earlier in kept:
            earlier.gather([fault.example])
            if fault.example in earlier.members:
                earlier.members |= fault.members
                break
        else:
            kept.append(fault)
    return kept


def _unexplained(prober: Prober, faults: list[Fault]) -> list[Probe]:
    failed = [probe for probe in prober.probes if probe.status == "fail"]
    known = set().union(*(fault.members for fault in faults))
    failed = [probe for probe in failed if probe not in known]
    for fault in faults if failed else ():
        fault.gather(failed)
        failed = [probe for probe in failed if probe not in fault.members]
    return failed


def _give_up(prober: Prober) -> NoReturn:
    probe = next((probe for probe in prober.probes if probe.status != "no target"), prober.probes[0])
    raise InputError(f"No point of the box could be checked. At {prober.where(probe)}: {probe.words}") from probe.error


def _record(
    prober: Prober, faults: list[Fault], name: str, family: str, seed: int | None, alpha: float, **contents: Any
) -> Run:
    outcomes = _outcomes(prober)
    # Each p-value already allows for the whole search.
    judgement = judge(outcomes, alpha, share=max(len(outcomes), 1))
    ranges = ", ".join(
        f"{x.name} among {len(x.choices)} values"
        if x.choices
        else f"{x.name} from {x.label(x.low)} to {x.label(x.high)}"
        for x in prober.axes
    )
    statuses = {probe.status for probe in prober.probes}
    is_hurried = contents["stopped"] == "time limit" and len(prober.probes) < _FEWEST_TIMED
    if judgement.verdict == "pass" and ("stuck" in statuses or "pass" not in statuses or is_hurried):
        judgement = dataclasses.replace(judgement, verdict="inconclusive")
    judgement = dataclasses.replace(judgement, findings=[Finding(in_words(fault, prober)) for fault in faults])
    runs = [probe.run for probe in prober.probes if probe.run]
    sampler = {"points": len(prober.probes), "faults": [_as_data(fault, prober.axes) for fault in faults]}
    notes = _notes(prober, runs, faults)
    notes += [Note("The time ended before the corners were reached: raise max_time.", Topic.ADVICE)] * is_hurried
    if runs:
        sampler, contents["versions"] = {"generator": runs[0].sampler["generator"]} | sampler, runs[0].versions
        sampler |= {key: runs[0].sampler[key] for key in ("request", "digested") if key in runs[0].sampler}
        contents["input"] = runs[0].input
        if runs[0].seed is None:
            seed, notes = None, [*notes, UNREPEATABLE]
    tried = [*runs, *(run for _, run, _ in prober.trials)]
    contents["families"] = {name: words for run in tried for name, words in run.families.items()}
    contents |= {"notes": notes, "sampler": sampler, "evidence": {"map": _map(prober, faults)}}
    return sampler_run(name, "family", f"{family}, for {ranges}", seed, prober.drawn, alpha, judgement, **contents)


def _outcomes(prober: Prober) -> list[Outcome]:
    """One for each family of checks: its strongest result in any trial."""
    looked = dict.fromkeys(result.family for probe in prober.probes if probe.run for result in probe.run.results)
    best = {family: Outcome(prober.drawn, None, 0.0, "", test=family, family=family) for family in [*looked, "errors"]}

    def offer(probe: Probe, family: str, log_p: float, finding: str) -> None:
        if log_p < (best[family].log_p or 0.0):
            detail = {"parameters": prober.where(probe)}
            detail |= {"seed": probe.run.seed, "draws": probe.run.values} if probe.run else {}  # type: ignore[dict-item]
            finding = f"At {prober.where(probe)}: {finding}"
            best[family] = dataclasses.replace(best[family], log_p=log_p, finding=finding, detail=detail)

    for probe, run, share in prober.trials:
        for result in run.results:
            if result.finding and result.family in best and result.log10_adjusted_p is not None:
                log_p = result.log10_adjusted_p * math.log(10) - math.log(share)
                offer(dataclasses.replace(probe, run=run), result.family, log_p, result.finding)
    for probe in prober.probes:
        if probe.status == "fail" and probe.run is None:
            offer(probe, "errors", -math.inf, probe.words)
    return list(best.values()) if prober.drawn else []


def _notes(prober: Prober, runs: list[Run], faults: list[Fault]) -> list[Note]:
    unchecked, notes = [], []
    for status, words in _UNCHECKED.items():
        if found := [probe for probe in prober.probes if probe.status == status]:
            unchecked.append(
                f"{words} at {len(found):,} of {len(prober.probes):,} points{_extent(prober.axes, found)}. "
                f"At {prober.where(found[0])}: {found[0].words.rstrip('.')}."
            )
    if runs:
        sizes, counts = [run.values for run in runs], Counter(probe.status for probe in prober.probes)
        errors = [error for run in runs if (error := run.sampler.get("power", {}).get("cdf_error"))]
        unseen = f", or an error in the CDF of about {np.median(errors):.2g} at one of them" if errors else ""
        each = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
        notes.append(
            f"Of the points, {counts['pass']:,} passed and {counts['fail']:,} failed, on {each} draws each. "
            f"What could have gone unseen: a fault between the points{unseen}."
        )
    ends = [line.end(side).passes for fault in faults for line in fault.ranges for side in (-1, 1)]
    if sizes := [probe.run.values for probe in ends if probe and probe.run]:
        notes.append(
            f"Sound means that the points tried there passed, those at a boundary on {min(sizes):,} draws or more. "
            "A fault that fades out goes on beyond that, too faint to see."
        )
    if others := _unexplained(prober, faults):
        notes.append(f"{len(others):,} more failed in other ways or places, such as {prober.where(others[0])}.")
    whole_axes = [axis.name for axis in prober.axes if axis.whole and not axis.choices]
    notes += [f"Only whole numbers were tried for {', '.join(whole_axes)}."] * bool(whole_axes)
    return notes_on(Topic.LEFT_OUT, unchecked) + notes_on(Topic.REACH, notes)


def _extent(axes: list[Axis], probes: list[Probe]) -> str:
    spans = [
        f"{axis.name} from {axis.label(min(values))} to {axis.label(max(values))}"
        for axis, values in zip(axes, zip(*(probe.point for probe in probes), strict=True), strict=True)
        if min(values) < max(values) and not axis.choices
    ]
    return f", with {' and '.join(spans)}" * bool(spans)


def _as_data(fault: Fault, axes: list[Axis]) -> dict[str, Any]:
    def value(probe: Probe | None, index: int) -> Any:
        return probe and (axes[index].label(probe.point[index]) if axes[index].choices else probe.point[index])

    along = {
        axes[i].name: {
            "sound_below": value(lower.passes, i),
            "fails_from": value(lower.fails, i),
            "fails_to": value(upper.fails, i),
            "sound_above": value(upper.passes, i),
        }
        for i, lower, upper in ((line.index, line.end(-1), line.end(1)) for line in fault.ranges)
    }
    at = {axis.name: value(fault.example, i) for i, axis in enumerate(axes)}
    return {"kind": fault.example.kind, "at": at, "along": along}


def _map(prober: Prober, faults: list[Fault]) -> dict[str, Any]:
    """Places run from 0 to 1 along each axis."""
    probes = prober.probes[:: -(-len(prober.probes) // _MOST_MAPPED)]
    ends = [(line.index, line.end(side)) for fault in faults for line in fault.ranges for side in (-1, 1)]
    axes = [
        {
            "name": axis.name,
            "low": axis.low,
            "high": axis.high,
            "ticks": axis.ticks(),
            "values": [probe.point[i] for probe in probes],
            "places": [round(probe.places[i], 4) for probe in probes],
            "boundaries": [end.fails.places[i] for index, end in ends if index == i and end.passes],
        }
        for i, axis in enumerate(prober.axes)
    ]
    strengths = [max(probe.log10_p, -1e3) for probe in probes]
    return {"axes": axes, "status": [probe.status for probe in probes], "log10_p": np.round(strengths, 2).tolist()}

"""What changed between two records. P-values are never compared: only verdicts, statuses and streams."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from reports.changes.entropy import entropy_change
from reports.record import Record, Result, Run
from reports.summary import numbers
from reports.summary.entries import amount_tested, identity, name_of
from reports.summary.meanings import REJECTED
from reports.text import printable

Effect = Literal["worse", "stream", "missing", "better", "changed", "new"]  # in the order in which they are listed
_JUDGED = ("pass", "linear", "fail")
_MOST_NAMED = 8
_HEAD = 1024  # values in a `head_digest`
# Tried in turn on the runs still unpaired, so that another seed or suite is compared when there is no closer match.
_PAIRINGS: tuple[Callable[[Run], Hashable], ...] = (
    lambda run: (identity(run), run.suite, run.seed),
    lambda run: (identity(run), run.suite),
    lambda run: (identity(run), run.seed),
    identity,
)


@dataclass(frozen=True)
class Change:
    effect: Effect
    name: str
    text: str


@dataclass(frozen=True)
class Difference:
    compared: int  # pairs of runs
    changes: list[Change]

    def has(self, *effects: Effect) -> bool:
        return any(change.effect in effects for change in self.changes)

    def lines(self) -> Iterator[str]:
        """Safe for a terminal."""
        for change in sorted(self.changes, key=lambda change: get_args(Effect).index(change.effect)):
            yield printable(f"{change.effect:<8} {change.name}: {change.text}")
        worse = len({change.name for change in self.changes if change.effect == "worse"})
        outcome = f"{worse} got worse" if worse else "nothing got worse" if self.changes else "no changes"
        yield f"{numbers.counted(self.compared, 'run')} compared: {outcome}."


def difference(old: Record, new: Record) -> Difference:
    pairs, missing, added = _paired(old.runs, new.runs)
    several_seeds = any(len({run.seed for run in record.runs} - {None}) > 1 for record in (old, new))

    def name(run: Run) -> str:
        seed = f" (seed {run.seed})" if several_seeds and run.seed is not None else ""
        return name_of(run) + " streams" * (run.subject == "streams") + seed

    changes = [Change(effect, name(after), text) for before, after in pairs for effect, text in _between(before, after)]
    changes += [Change("missing", name(run), f"only in the old record, with verdict {run.verdict}") for run in missing]
    changes += [Change("new", name(run), f"only in the new record, with verdict {run.verdict}") for run in added]
    return Difference(len(pairs), changes)


def _paired(old: list[Run], new: list[Run]) -> tuple[list[tuple[Run, Run]], list[Run], list[Run]]:
    if len(old) == len(new) == 1 and old[0].subject == new[0].subject:  # such as before.bin and after.bin
        return [(old[0], new[0])], [], []
    pairs = []
    for key in _PAIRINGS:
        waiting: dict[Hashable, deque[Run]] = defaultdict(deque)
        for run in old:
            waiting[key(run)].append(run)
        unpaired = []
        for run in new:
            if waiting[key(run)]:
                pairs.append((waiting[key(run)].popleft(), run))
            else:
                unpaired.append(run)
        old, new = [run for runs in waiting.values() for run in runs], unpaired
    return pairs, old, new


def _between(old: Run, new: Run) -> Iterator[tuple[Effect, str]]:
    if old.verdict != new.verdict:
        reason = f". {new.findings[0]}" if new.findings else ""
        yield _verdict_effect(old.verdict, new.verdict), f"verdict {old.verdict} -> {new.verdict}{reason}"
    if "error" in (old.verdict, new.verdict):
        return
    yield from entropy_change(old, new)
    settings = {
        "source": (name_of(old), name_of(new)),
        "suite": (old.suite, new.suite),
        "seed": (old.seed, new.seed),
        "alpha": (old.alpha, new.alpha),
        "values tested": (old.values, new.values),
    }
    altered = [f"{setting} {before} -> {after}" for setting, (before, after) in settings.items() if before != after]
    if altered:
        yield "changed", ", ".join(altered)
    alike = (old.suite, old.seed, old.alpha, old.values) == (new.suite, new.seed, new.alpha, new.values)
    yield from _statuses(old.results, new.results, repeatable=alike and new.seed is not None)
    if old.seed == new.seed and (where := _divergence(old, new)):
        if new.seed is not None:
            yield "stream", f"seed {new.seed} gives different values {where}{_beside_the_stream(old, new)}"
        elif not new.generator:  # a generator without a seed is meant to differ
            yield "changed", f"the input differs {where}"


def _beside_the_stream(old: Run, new: Run) -> str:
    """For a sampler: what may have caused the change, and what it does not show."""
    if new.subject != "sampler":
        return ""
    shared = [name for name in new.versions if old.versions.get(name, new.versions[name]) != new.versions[name]]
    updates = ", ".join(f"{name} {old.versions[name]} -> {new.versions[name]}" for name in shared)
    passed = ". Both runs pass; their draws were not tested against each other" * (old.verdict == new.verdict == "pass")
    return f" ({updates})" * bool(updates) + passed


def _verdict_effect(old: str, new: str) -> Effect:
    """Losing an answer is never an improvement, and gaining a bad one where there was none is not a regression."""
    if old in _JUDGED and new in _JUDGED:
        return "worse" if _JUDGED.index(new) > _JUDGED.index(old) else "better"
    if new == "error" or old == "pass" or (old == "inconclusive" and new in REJECTED):
        return "worse"
    return "better" if new == "pass" else "changed"


def _statuses(old: list[Result], new: list[Result], repeatable: bool) -> Iterator[tuple[Effect, str]]:
    """On other data, a source that is already rejected trips different tests by chance, so that is not 'worse'."""
    before, after = ({result.test: result.status for result in results} for results in (old, new))
    moves: dict[tuple[str, str], list[str]] = defaultdict(list)
    for test in before | after:
        move = before.get(test, "not run"), after.get(test, "not run")
        if move[0] != move[1]:
            moves[move].append(test)
    effects: dict[tuple[str, str], Effect] = {("pass", "fail"): "worse", ("fail", "pass"): "better"}
    for move, tests in moves.items():
        more = f" and {len(tests) - _MOST_NAMED} more" if len(tests) > _MOST_NAMED else ""
        effect = effects.get(move, "changed") if repeatable else "changed"
        yield effect, f"{move[0]} -> {move[1]} in {', '.join(tests[:_MOST_NAMED])}{more}"


def _divergence(old: Run, new: Run) -> str:
    """Where the streams part, or nothing if their digests agree or cover different stretches."""

    def differ(key: str) -> bool:
        return bool(old.input.get(key) and new.input.get(key) and old.input[key] != new.input[key])

    if new.subject == "sampler" and (old.sampler.get("request") or new.sampler.get("request")):
        # A sampler that is asked for other sizes, or about other logits, may rightly give other draws.
        if old.sampler.get("request") != new.sampler.get("request"):
            return ""
        alike = old.sampler.get("digested", old.values) == new.sampler.get("digested", new.values)
        if differ("head_digest") and (alike or min(old.values, new.values) >= _HEAD):
            return "from the start"
        return f"after the first {_HEAD:,}" if alike and differ("digest") else ""

    def head_is_whole(run: Run) -> bool:
        return run.input.get("head_digest") != run.input.get("digest")

    if differ("head_digest") and (old.values == new.values or (head_is_whole(old) and head_is_whole(new))):
        return "from the start"
    if differ("digest") and old.values == new.values:
        return f"within the {amount_tested(new)} tested"
    return ""

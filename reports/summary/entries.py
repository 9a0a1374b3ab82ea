"""Gathers a record's runs into entries: one for each source and suite, holding all its seeds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from reports.contents import Result, RunContents
from reports.summary import numbers
from reports.summary.meanings import VERDICTS, meaning_of, severity


@dataclass(eq=False)
class Entry:
    label: str  # the source's name, and whatever else tells it from its namesakes
    runs: list[RunContents]

    @cached_property
    def run(self) -> RunContents:
        """The run that speaks for the entry: the first with the worst verdict, since one bad seed is enough."""
        return max(self.runs, key=lambda run: severity(run.verdict))

    @property
    def verdict(self) -> str:
        return self.run.verdict

    @property
    def consistency(self) -> str:
        """Such as 'fail on 2 of 3 seeds, pass on 1'. Empty for a single seed."""
        if len(self.runs) == 1:
            return ""
        counts = Counter(run.verdict for run in self.runs)
        worst, *others = sorted(counts, key=severity, reverse=True)
        rest = "".join(f", {verdict} on {counts[verdict]}" for verdict in others)
        return f"{worst} on {counts[worst]} of {len(self.runs)} seeds{rest}"


def gather(runs: Iterable[RunContents]) -> list[Entry]:
    """A second run under the same name and seed, such as another file called 'stdin', starts an entry of its own."""
    groups: dict[tuple[tuple[str, str, str], str, int], list[RunContents]] = {}
    seen: Counter[object] = Counter()
    for run in runs:
        seen[identity(run), run.suite, run.seed] += 1
        groups.setdefault((identity(run), run.suite, seen[identity(run), run.suite, run.seed]), []).append(run)
    suites = Counter(source for source, _, copy in groups if copy == 1)
    return [
        Entry(name_of(members[0]) + f" [{suite}]" * (suites[source] > 1) + f" ({copy})" * (copy > 1), members)
        for (source, suite, copy), members in groups.items()
    ]


def best_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: list(VERDICTS).index(entry.verdict))


def noun_for(entries: Sequence[Entry]) -> str:
    """Files and pipes are no generators."""
    return "source" if entries and all("sha256" in entry.run.input for entry in entries) else "generator"


def identity(run: RunContents) -> tuple[str, str, str]:
    """The subject, the name and, for a sampler, the generator that drove it."""
    if run.subject == "sampler":
        return run.subject, str(run.sampler.get("name") or run.source), str(run.sampler.get("generator") or "")
    return run.subject, run.source, ""


def name_of(run: RunContents) -> str:
    _, name, generator = identity(run)
    return f"{name} on {generator}" if generator else name


def main_finding(run: RunContents) -> str:
    if run.findings:
        return run.findings[0]
    if run.verdict != "pass" or run.suite == "identify":
        return run.advice[0] if run.advice else meaning_of(run)
    counts = Counter(result.status for result in run.results)
    asides = ", ".join(f"{counts[status]} {status}" for status in ("suspect", "skipped") if counts[status])
    tested = numbers.counted(len(run.results) - counts["skipped"], "test")
    return f"No flaw found by {tested}" + f" ({asides})" * bool(asides) + "."


def tally(run: RunContents) -> str:
    """Such as '90 results: 2 fail, 88 pass'."""
    counts = Counter(result.status for result in run.results)
    parts = ", ".join(f"{counts[status]} {status}" for status in sorted(counts, key=severity, reverse=True))
    return numbers.counted(len(run.results), "result") + f": {parts}" * bool(parts)


def amount_tested(run: RunContents) -> str:
    """Rolls that were read from a text are counted, and raw words are weighed."""
    is_listed = "sha256" in run.input and "byte_order" not in run.input and run.values < 10**6
    return numbers.byte_size(run.bytes) if run.bytes and not is_listed else f"{numbers.amount(run.values)} values"


def by_family(results: Sequence[Result]) -> dict[str, list[Result]]:
    families: dict[str, list[Result]] = {}
    for result in results:
        families.setdefault(result.family, []).append(result)
    return families


def strongest_first(results: Iterable[Result]) -> list[Result]:
    return sorted(results, key=lambda result: result.log10_p or 0.0)

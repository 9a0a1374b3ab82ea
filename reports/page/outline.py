"""What goes on the page, and where: its sections, their anchors and their figures."""

from collections.abc import Callable, Sequence

from reports.contents import RecordContents, RunContents
from reports.figures import counts, results
from reports.figures.chart import Chart
from reports.figures.gallery import UNUSABLE, Gallery, gallery_of
from reports.page.grids import SamplerRow, families_of, sampler_rows
from reports.summary import numbers
from reports.summary.entries import Entry, best_first, gather, noun_for
from reports.summary.groups import groups_of
from reports.summary.meanings import REJECTED, VERDICTS

MOST_ILLUSTRATED = 60  # sections of each subject with figures, which keeps a large campaign's page usable
_MOST_LISTED = 100


class Outline:
    """Anchors are made of positions, never of names, which may hold anything."""

    def __init__(self, record: RecordContents, draw: Callable[[Chart], str]) -> None:
        self.record = record
        self.mixers = best_first(gather(self._runs("mixer")))
        self.generators = best_first(gather(self._runs("generator")))
        self.streams = best_first(gather(self._runs("streams")))
        self.noise = best_first(gather(self._runs("entropy")))
        self.samplers = sampler_rows(self._runs("sampler"))
        # By subject, since a test of generators and a test of samplers may share a name.
        self.families = {subject: families_of(self._runs(subject)) for subject in ("generator", "sampler", "streams")}
        self.families["mixer"] = families_of(self._runs("mixer"))
        self.groups = groups_of(record.runs)
        self.grouped = gather(record.runs) if self.groups else []
        self._draw = draw
        self._run_numbers = {id(run): number for number, run in enumerate(record.runs, 1)}
        listed = [(subject, family) for subject, families in self.families.items() for family in families]
        self._family_numbers = {key: number for number, key in enumerate(listed, 1)}

    @property
    def only(self) -> Entry | None:
        """The entry, if there is just one: the page is then about it, and compares nothing."""
        entries = [*self.generators, *self.streams, *self.noise, *self.mixers]
        entries += [entry for row in self.samplers for entry in row.entries.values()]
        return entries[0] if len(entries) == 1 else None

    @property
    def scope(self) -> list[str]:
        """Such as ['26 generators', 'suite quick', 'seed 1']."""
        subjects = {noun_for(self.generators): len(self.generators), "sampler": len(self.samplers)}
        subjects["stream check"] = len(self.streams)
        subjects["noise source"] = len(self.noise)
        subjects["mixer"] = len(self.mixers)
        if self.groups:
            subjects = {"group": len(self.grouped)}
        phrases = [numbers.counted(count, noun) for noun, count in subjects.items() if count and not self.only]
        runs = self._runs("generator") or self.record.runs
        for noun, values in (("suite", [run.suite for run in runs]), ("seed", [run.seed for run in runs])):
            distinct = [value for value in dict.fromkeys(values) if value not in (None, "")]
            if distinct:
                phrases.append(f"{noun} {distinct[0]}" if len(distinct) == 1 else f"{len(distinct)} {noun}s")
        return phrases

    @property
    def alphas(self) -> list[float]:
        return sorted({run.alpha for run in self.record.runs if run.subject != "entropy"})

    @property
    def sampler_columns(self) -> list[str]:
        return list(dict.fromkeys(generator for row in self.samplers for generator in row.entries))

    def by_verdict(self, entries: Sequence[Entry]) -> dict[str, list[Entry]]:
        groups = {verdict: [entry for entry in entries if entry.verdict == verdict] for verdict in VERDICTS}
        return {verdict: members for verdict, members in groups.items() if members}

    def section_anchor(self, item: Entry | SamplerRow) -> str:
        run = item.runs[0] if isinstance(item, Entry) else item.first.runs[0]
        return f"source-{self._run_numbers[id(run)]}"

    def run_anchor(self, run: RunContents, family: str | None = None) -> str:
        anchor = f"run-{self._run_numbers[id(run)]}"
        return anchor if family is None else f"{anchor}-{self.family_anchor(run.subject, family)}"

    def family_anchor(self, subject: str, family: str) -> str:
        return f"test-{self._family_numbers[subject, family]}"

    def gallery(self, run: RunContents, position: int) -> Gallery | None:
        return gallery_of(run, self._draw) if position < MOST_ILLUSTRATED else None

    def listed_counts(self, run: RunContents) -> list[tuple[str, str, str, bool]]:
        """Each label, count and 99% band, and whether the count is outside it. Empty if they are many, or unusable."""
        try:
            found = counts.counts_of(run)
        except UNUSABLE:
            return []
        if found is None or len(found.labels) > _MOST_LISTED:
            return []
        rows = zip(found.labels, found.observed, *found.limits(0.99), strict=True)
        return [
            (label, f"{n:,.0f}", f"{low:,.0f} to {high:,.0f}", not low <= n <= high) for label, n, low, high in rows
        ]

    def failure_gallery(self, run: RunContents, position: int) -> Gallery:
        """For a sampler on a further generator: only what went wrong."""
        wanted = run.verdict in REJECTED and position < MOST_ILLUSTRATED
        return gallery_of(run, self._draw, [results.failed_counts]) if wanted else Gallery()

    def _runs(self, subject: str) -> list[RunContents]:
        return [run for run in self.record.runs if run.subject == subject]

"""A comparison in the terminal: one line for each source."""

from collections import Counter

from rich.table import Table
from rich.text import Text

from battery.cli.display import STYLES, console_for
from reports.record import Record
from reports.summary.entries import Entry, amount_tested, best_first, gather, main_finding
from reports.text import printable


def show_comparison(record: Record) -> None:
    console = console_for()
    table = Table("source", "verdict", "tested", "main finding", box=None, pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for entry in best_first(gather(run for run in record.runs if run.subject != "sampler")):
        tested = "" if entry.verdict == "error" else amount_tested(entry.run)
        table.add_row(printable(entry.label), _verdict(entry), tested, printable(main_finding(entry.run)))
    console.print(table)
    for sentence in _sampler_summary(record):
        console.print(printable(sentence), soft_wrap=True)


def _sampler_summary(record: Record) -> list[str]:
    by_generator: dict[str, list[Entry]] = {}
    for entry in gather(run for run in record.runs if run.subject == "sampler"):
        by_generator.setdefault(entry.run.sampler["generator"], []).append(entry)
    lines = [""] * bool(by_generator)
    for generator, entries in by_generator.items():
        groups = {
            kind: Counter(entry.verdict for entry in entries if bool(entry.run.sampler.get("known_bad")) == bad)
            for kind, bad in (("correct samplers", False), ("known-bad ones", True))
        }
        tallies = (
            f"of {counts.total()} {kind}, " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
            for kind, counts in groups.items()
            if counts
        )
        lines.append(f"On {generator}: {'; '.join(tallies)}.")
    return lines


def _verdict(entry: Entry) -> Text:
    return Text(entry.consistency or entry.verdict, STYLES.get(entry.verdict, ""))

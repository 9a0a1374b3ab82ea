"""A comparison in the terminal: one line for each source. Also its summaries for CI, and its exit code."""

import sys
from collections import Counter
from functools import partial
from pathlib import Path

from rich.table import Table
from rich.text import Text

from battery.campaign.folder import REPORT_FILES
from battery.campaign.gate import required_runs
from battery.cli.display import exit_code
from battery.cli.outputs import Outputs, tell
from battery.cli.screen import STYLES, console_for
from battery.cli.standard_streams import write_document
from battery.errors import InputError
from reports.files import make_folder
from reports.record import Record
from reports.summary.entries import Entry, amount_tested, best_first, gather, main_finding
from reports.summary.numbers import counted
from reports.text import printable


def check_summaries(markdown: str | None, junit: str | None, sources: list[str], out: Path) -> None:
    """Before the run. They may lie in the report's folder, so that is made first."""
    for flag, path in (("--markdown", markdown), ("--junit", junit)):
        if path and Path(path).resolve() in {(out / name).resolve() for name in REPORT_FILES}:
            raise InputError(f"{flag} {path} would overwrite the report. Name another file.")
        if path and Path(path).resolve().parent == out.resolve():
            make_folder(out)
    Outputs(markdown=markdown, junit=junit).check(*sources)


def deliver_comparison(record: Record, out: Path, markdown: str | None, junit: str | None, allow_linear: bool) -> None:
    """The table is shown unless standard output is taken by a summary."""
    try:
        for path, write in (
            (markdown, record.to_markdown),
            (junit, partial(record.to_junit, allow_linear=allow_linear)),
        ):
            if path:
                write_document(str(write())) if path == "-" else write(path)
    finally:
        say = tell if "-" in (markdown, junit) else lambda sentence: print(printable(sentence))
        if "-" not in (markdown, junit):
            show_comparison(record)
            print()
        for entry in gather(required_runs(record)):
            say(f"Required: {entry.label}: {entry.consistency or entry.verdict}")
        say(f"Wrote {out / 'index.html'}")
        tell_errors(record)


def tell_errors(record: Record) -> None:
    """On standard error, since the exit code does not show them and a table is easily skimmed."""
    stopped = [(entry, run) for entry in gather(record.runs) for run in entry.runs if run.verdict == "error"]
    if not stopped:
        return
    sys.stdout.flush()  # so that this comes last where both streams go to one log
    tell(f"Warning: {len(stopped):,} of {counted(len(record.runs), 'run')} ended in an error, with no verdict:")
    for entry, run in stopped:
        tell(f"  {entry.label}{f', seed {run.seed}' * (len(entry.runs) > 1)}: {main_finding(run)}")


def gate_exit_code(record: Record, allow_linear: bool) -> int:
    """A rejection comes before an error, and that before too little data."""
    codes = {exit_code(run, allow_linear) for run in required_runs(record)}
    return min(codes - {0}, default=0)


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

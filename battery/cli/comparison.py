"""A comparison in the terminal: one line for each source."""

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


def _verdict(entry: Entry) -> Text:
    return Text(entry.consistency or entry.verdict, STYLES.get(entry.verdict, ""))

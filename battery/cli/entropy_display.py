"""An assessment of entropy in the terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.record import Result, Run
from reports.summary import entropy
from reports.summary.entries import by_family
from reports.summary.numbers import number


def show_tables(console: Console, run: Run, verbose: bool, styles: dict[str, str]) -> None:
    console.print(_estimates_table(run, verbose))
    if entropy.tests_of(run):
        console.print("", _tests_table(run, verbose, styles))


def advice_lines(run: Run) -> list[str]:
    items = [f"- {sentence}" if sentence.endswith(".") else sentence for sentence in entropy.advice(run)]
    return ["", "What to do with the figure:", *items] if items else []


def figure_line(run: Run) -> str:
    bits = run.entropy.get("min_entropy")
    return "" if bits is None else f"Min-entropy: {entropy.figure(bits)} bits for each sample"


def _estimates_table(run: Run, verbose: bool) -> Table:
    rows, lowest = entropy.estimate_rows(run), entropy.lowest_estimate(run)
    columns = 2 if any(bits for _, _, bits in rows) else 1
    table = Table("estimator", "looks for", box=None, pad_edge=False)
    for header in ("on samples", "on their bits")[:columns]:
        table.add_column(header, justify="right")

    def cell(result: Result | None) -> Text:
        if result is None:
            return Text()
        is_exact = verbose and result.statistic is not None
        shown = f"{result.statistic:.6f}" if is_exact else entropy.figure(result.statistic)
        return Text(f"> {shown}", "bold") if result is lowest else Text(shown)

    for name, *results in rows:
        table.add_row(entropy.ESTIMATORS[name], entropy.LOOKS_FOR[name].lower(), *map(cell, results[:columns]))
    return table


def _tests_table(run: Run, verbose: bool, styles: dict[str, str]) -> Table:
    """The permutation tests that do not fail share a row."""
    table = Table(box=None, pad_edge=False)
    for header in ("test", "statistic", "held against", "status"):
        table.add_column(header, justify="right" if header == "statistic" else "left")
    for family, results in by_family(entropy.tests_of(run)).items():
        folded = [] if verbose or family != "permutation" else [each for each in results if each.status != "fail"]
        for result in results:
            if result not in folded:
                status = Text(result.status, styles.get(result.status, "dim"))
                table.add_row(result.test, number(result.statistic), entropy.standing(result), status)
        for name in ("pass", "skipped"):
            if count := sum(result.status == name for result in folded):
                table.add_row(f"permutation ({count} of {len(results)})", "", "", Text(name, styles.get(name, "dim")))
    return table

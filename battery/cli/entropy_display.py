"""An assessment of entropy in the terminal."""

from battery.cli.screen import STYLES, Cells, Screen, Styled
from reports.record import Result, Run
from reports.summary import entropy
from reports.summary.entries import by_family
from reports.summary.numbers import number


def show_tables(screen: Screen, run: Run, verbose: bool) -> None:
    _show_estimates(screen, run, verbose)
    if rows := _test_rows(run, verbose):
        screen.say("")
        screen.table(["test", "statistic", "held against", "status"], rows, numeric=["statistic"])


def advice_lines(run: Run) -> list[str]:
    items = [f"- {sentence}" for sentence in entropy.advice(run)]
    return ["", "What to do with the figure:", *items] if items else []


def figure_line(run: Run) -> str:
    bits = run.entropy.get("min_entropy")
    return "" if bits is None else f"Min-entropy: {entropy.figure(bits)} bits for each sample"


def _show_estimates(screen: Screen, run: Run, verbose: bool) -> None:
    estimates, lowest = entropy.estimate_rows(run), entropy.lowest_estimate(run)
    columns = ["on samples", "on their bits"][: 2 if any(bits for _, _, bits in estimates) else 1]

    def cell(result: Result | None) -> str | Styled:
        if result is None:
            return ""
        is_exact = verbose and result.statistic is not None
        shown = f"{result.statistic:.6f}" if is_exact else entropy.figure(result.statistic)
        return Styled(f"> {shown}", "bold") if result is lowest else shown

    rows: list[Cells] = [
        [entropy.ESTIMATORS[name], entropy.LOOKS_FOR[name].lower(), *map(cell, results[: len(columns)])]
        for name, *results in estimates
    ]
    screen.table(["estimator", "looks for", *columns], rows, numeric=columns)


def _test_rows(run: Run, verbose: bool) -> list[Cells]:
    """The permutation tests that do not fail share a row."""
    rows: list[Cells] = []
    for family, results in by_family(entropy.tests_of(run)).items():
        folded = [] if verbose or family != "permutation" else [each for each in results if each.status != "fail"]
        for result in results:
            if result not in folded:
                rows.append([result.test, number(result.statistic), entropy.standing(result), _status(result.status)])
        for name in ("pass", "skipped"):
            if count := sum(result.status == name for result in folded):
                rows.append([f"permutation ({count} of {len(results)})", "", "", _status(name)])
    return rows


def _status(name: str) -> Styled:
    return Styled(name, STYLES.get(name, "dim"))

"""A finished run in the terminal: its table, findings and verdict."""

import math

from battery.cli import entropy_display
from battery.cli.screen import STYLES, Cells, Screen, Styled
from battery.quantities import format_bytes
from reports.record import Record, Result, Run
from reports.summary.meanings import statistic_label, tested_as
from reports.summary.numbers import counted

_EXIT_CODES = {"pass": 0, "linear": 1, "fail": 1, "error": 2, "inconclusive": 3}
_WORST_FIRST = ("error", "fail", "linear", "inconclusive", "pass")
_MOST_FINDINGS = _MOST_GROUPS = 8
_MOST_SYMPTOMS = 2
_P_HEADING = "two-sided p"
_NUMERIC = ("tests", "n", "statistic", _P_HEADING)


def verdict_of(result: Run | Record, allow_linear: bool = False) -> str:
    """Of groups, the worst."""
    runs = result.runs if isinstance(result, Record) else [result]
    return min(
        ("pass" if allow_linear and run.verdict == "linear" else run.verdict for run in runs), key=_WORST_FIRST.index
    )


def exit_code(result: Run | Record, allow_linear: bool = False) -> int:
    return _EXIT_CODES[verdict_of(result, allow_linear)]


def show_run(result: Run | Record, verbose: bool = False) -> None:
    screen = Screen()
    if isinstance(result, Record):
        _show_groups(screen, result, verbose)
    else:
        _show_one(screen, result, verbose)


def _show_groups(screen: Screen, record: Record, verbose: bool) -> None:
    """Those that do not pass in full, and then all of them in a table."""
    runs, told = record.runs, [run for run in record.runs if verbose or run.verdict != "pass"]
    for run in told[: None if verbose else _MOST_GROUPS]:
        _show_one(screen, run, verbose, of_group=True)
        screen.say("")
    if not told:
        for note in (note for note in runs[0].notes if all(note in run.notes for run in runs)):
            screen.say(note, "dim")
    claims, rows = list(dict.fromkeys(tested_as(run) for run in runs)), list[Cells]()
    for run in runs:
        claim = [run.claim.get("text", "")] * (len(claims) > 1)
        rows.append(
            [run.input["group"]["value"], f"{run.values:,}", *claim, Styled(run.verdict, STYLES.get(run.verdict, ""))]
        )
    screen.table([runs[0].input["group"]["by"], "n", *["tested as"] * (len(claims) > 1), "verdict"], rows, _NUMERIC)
    stated = "stated" if all(run.claim.get("stated") for run in runs) else "inferred from the data"
    screen.say(claims[0] if len(claims) == 1 else f"Tested as the table says for each group ({stated}).")
    screen.say(f"Verdict: {verdict_of(record)}", STYLES.get(verdict_of(record), ""))


def _show_one(screen: Screen, run: Run, verbose: bool, of_group: bool = False) -> None:
    say = screen.say
    say(_heading(run), "bold")
    if run.entropy and run.results:
        entropy_display.show_tables(screen, run, verbose)
    elif run.results and verbose:
        screen.table(["test", "n", "statistic", _P_HEADING, "status"], list(map(_result_row, run.results)), _NUMERIC)
    elif run.results:
        screen.table(["family", "tests", "strongest", _P_HEADING, "status"], _family_rows(run), _NUMERIC)
    if verbose and any(map(statistic_label, run.results)):
        say("G is the likelihood-ratio form of chi-square. --suite textbook gives Pearson's, and upper tails.", "dim")
    for table in run.evidence.get("tables", []):
        for line in ["", table["title"], *table["text"].splitlines()]:
            say(line, wrap=False)
    say("")
    for sentence in [*run.notes, *run.theory.get("summary", [])]:
        if sentence not in run.advice:
            say(sentence, "dim")
    shown = run.findings if verbose or run.entropy else run.findings[:_MOST_FINDINGS]
    for finding in shown:
        say(f"- {finding}")
        symptoms = run.symptoms.get(finding, [])
        for symptom in symptoms if verbose else symptoms[:_MOST_SYMPTOMS]:
            say(f"    Symptom: {symptom}", "dim")
        if not verbose and (hidden := symptoms[_MOST_SYMPTOMS:]):
            say(f"    (and {counted(len(hidden), 'more symptom')} with --verbose)", "dim")
    if len(shown) < len(run.findings):
        say(f"  (and {len(run.findings) - len(shown)} more with --verbose)", "dim")
    for line in entropy_display.advice_lines(run):
        say(line)
    for sentence in run.advice:
        say(sentence)
    suspects = [result for result in run.results if result.status == "suspect"]
    if suspects and not run.findings:
        worst = min(suspects, key=lambda result: result.log10_p or 0.0)
        say(
            f"Suspect, but short of alpha = {run.alpha:g} over all tests; more data would settle it. {worst.finding}",
            "yellow",
        )
    if figure := entropy_display.figure_line(run):
        say(figure, "bold")
    if not of_group:
        if run.claim:
            say(tested_as(run))
        say(f"Verdict: {run.verdict}", STYLES.get(run.verdict, ""))


def _heading(run: Run) -> str:
    facts = [f"suite {run.suite}"]
    if run.seed is not None:
        facts.append(f"seed {run.seed}")
    facts.append(f"{run.values:,} values" + (f" of {run.bits} bit{'s' * (run.bits > 1)}" if run.bits else ""))
    if run.bytes:
        facts.append(format_bytes(run.bytes) + (f" ({run.stopped})" if run.stopped else ""))
    return f"{run.source}: {', '.join(facts)}, {run.seconds:.1f} s"


def _family_rows(run: Run) -> list[Cells]:
    families: dict[str, list[Result]] = {}
    for result in run.results:
        families.setdefault(result.family, []).append(result)
    rows: list[Cells] = []
    for family, results in families.items():
        tested = [result for result in results if result.log10_p is not None]
        start = family, f"{len(tested)}/{len(results)}"
        if tested:
            worst = min(tested, key=lambda result: result.log10_p or 0.0)
            rows.append([*start, worst.test, *_ending(worst)])
        else:
            nearest = min(results, key=lambda result: result.detail.get("needs_values", 0))
            rows.append([Styled(text, "dim") for text in (*start, nearest.finding, "", "skipped")])
    return rows


def _result_row(result: Result) -> Cells:
    statistic = "" if result.statistic is None else f"{statistic_label(result)}{result.statistic:.6g}"
    return [result.test, f"{result.n:,}", statistic, *_ending(result)]


def _ending(result: Result) -> tuple[str, Styled]:
    if result.log10_p is None:
        return "", Styled(f"skipped: {result.finding[:1].lower()}{result.finding[1:].rstrip('.')}", "dim")
    since = f" from {format_bytes(result.first_failed_bytes)}" if result.first_failed_bytes else ""
    return _p_value(result.log10_p), Styled(result.status + since, STYLES[result.status])


def _p_value(log10_p: float) -> str:
    if log10_p > -300:
        return f"{10**log10_p:.3g}"
    return f"1e{math.ceil(log10_p)}" if log10_p > -1e12 else "0"

"""What verdicts and statuses mean, and the marks that stand for them where colour cannot."""

from collections.abc import Iterable

from reports.contents import Result, RunContents

VERDICTS = {
    "pass": "No test found a flaw in the amount of data tested.",
    "linear": "The values can be predicted through a hidden linear law that involves many of them, or very fine "
    "detail. The finding says whether simulations need care.",
    "fail": "The values are not independent, or not distributed as they should be. "
    "Results that rest on them can be wrong.",
    "inconclusive": "There was too little data, or the answer hangs on a claim that only the user can state.",
    "error": "The source stopped with an error, so it was not judged.",
}
_OF_A_SEARCH = {
    "pass": "No generator in the catalogue fits. That does not show that the values are random, or safe.",
    "fail": "The values come from a known generator, and can be predicted.",
}
GRADES = {
    "pass": "no flaw found",
    "suspect": "unusual, but not enough to reject",
    "linear": "found a linear law",
    "fail": "found a flaw in the distribution",
    "skipped": "skipped",
}
MARKS = {
    "pass": "\N{CHECK MARK}",
    "suspect": "?",
    "linear": "\N{BLACK DIAMOND}",
    "fail": "\N{MULTIPLICATION X}",
    "skipped": "\N{EN DASH}",
    "inconclusive": "\N{EN DASH}",
    "error": "!",
}
REJECTED = ("linear", "fail")
NO_PROOF = "A pass is no proof of cryptographic safety."
_MILDEST_FIRST = ("skipped", "pass", "suspect", "inconclusive", "error", "linear", "fail")


def meaning_of(run: RunContents) -> str:
    if run.suite == "identify" and run.verdict in _OF_A_SEARCH:
        return _OF_A_SEARCH[run.verdict]
    return VERDICTS[run.verdict] + f" {NO_PROOF}" * (run.verdict == "pass")


def tested_as(run: RunContents) -> str:
    """The question that the verdict answers. Empty for a record that does not say."""
    if not (text := run.claim.get("text")):
        return ""
    stated = run.claim.get("stated")
    how = "" if stated is None else " (stated)" if stated else " (inferred from the data)"
    return f"Tested as {text}{how}."


def severity(grade: str) -> int:
    """Orders verdicts and grades alike."""
    return _MILDEST_FIRST.index(grade)


def grade_of(result: Result) -> str:
    """A result's status, with a hidden law that does no plain harm told apart as 'linear', as it is in verdicts."""
    hidden = result.kind == "structure" and not result.detail.get("harmful")
    return "linear" if result.status == "fail" and hidden else result.status


def statistic_label(result: Result) -> str:
    """A chi-square that is not Pearson's has his figure beside it in the record."""
    return "G = " if "pearson" in result.detail and result.statistic is not None else ""


def worst_grade(results: Iterable[Result]) -> str:
    return max(map(grade_of, results), key=severity, default="skipped")

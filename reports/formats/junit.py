"""JUnit XML: a test suite for each run and a test case for each result."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from reports.contents import RecordContents, Result, RunContents
from reports.summary import numbers
from reports.summary.cover import digest_of
from reports.summary.entries import gather, main_finding
from reports.summary.meanings import grade_of, tested_as
from reports.text import printable

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(record: RecordContents, allow_linear: bool) -> str:
    root = Element("testsuites", name="rng-battery")
    required = record.extra.get("required")
    for entry in gather(record.runs):
        for run in entry.runs:
            name = entry.label + " streams" * (run.subject == "streams") + f" seed {run.seed}" * (len(entry.runs) > 1)
            root.append(_suite(run, printable(name), allow_linear))
            if isinstance(required, list) and run.source not in required:
                _as_reference(root[-1], run)
    _count(root, sum(run.seconds for run in record.runs))
    del root.attrib["skipped"]  # the schema, Jenkins' junit-10.xsd, has it for a suite only
    indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _suite(run: RunContents, name: str, allow_linear: bool) -> Element:
    suite = Element("testsuite", name=name)
    properties = SubElement(suite, "properties")
    facts = {key: getattr(run, key) for key in ("verdict", "suite", "seed", "alpha", "values", "command", "date")}
    facts = {"claim": tested_as(run)} | facts | {part: run.cover.get(part) for part in ("title", "author", "client")}
    if digest := digest_of(run):
        facts |= {"sha256": digest.sha256, "sha256_of": f"{digest.name}, {digest.extent}"}
    for key, value in facts.items():
        if value not in (None, ""):
            SubElement(properties, "property", name=key, value=printable(value))
    for result in run.results:
        _add_outcome(SubElement(suite, "testcase", classname=name, name=printable(result.test)), result, allow_linear)
    if run.verdict in ("error", "inconclusive") or not run.results:
        # A run that judged nothing must not show as green.
        case = SubElement(suite, "testcase", classname=name, name="verdict")
        if run.verdict != "pass":
            SubElement(case, "error", type=run.verdict, message=printable(main_finding(run)))
    _count(suite, run.seconds)
    return suite


def _as_reference(suite: Element, run: RunContents) -> None:
    """A source that is only there to be compared with must not fail the build."""
    for outcome in [*suite.iter("failure"), *suite.iter("error")]:
        text = f"{outcome.tag} of a reference: {outcome.text or outcome.get('message')}"
        outcome.clear()
        outcome.tag, outcome.text = "system-out", text
    _count(suite, run.seconds)


def _add_outcome(case: Element, result: Result, allow_linear: bool) -> None:
    grade, finding = grade_of(result), printable(result.finding)
    figures = f"p = {numbers.probability(result.log10_p)}, n = {result.n}"
    if grade == "skipped":
        SubElement(case, "skipped", message=finding)
    elif grade == "fail" or (grade == "linear" and not allow_linear):
        SubElement(
            case, "failure", type=result.kind, message=finding or figures
        ).text = f"{finding} ({figures})".strip()
    elif grade != "pass":
        SubElement(case, "system-out").text = f"{grade}: {finding} ({figures})"


def _count(element: Element, seconds: float) -> None:
    for attribute, tag in _COUNTED.items():
        element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    element.set("time", f"{seconds:.3f}")

"""A summary in GitHub's Markdown, short enough for a pull request."""

import re
from collections import Counter
from collections.abc import Iterator

from reports.contents import RecordContents
from reports.summary import cover, entropy, levels, numbers
from reports.summary.entries import Entry, amount_tested, best_first, gather, main_finding, noun_for
from reports.summary.groups import groups_of
from reports.summary.meanings import MARKS, NO_PROOF, VERDICTS, tested_as
from reports.text import printable

_HEADINGS = {
    "generator": "Generator",
    "sampler": "Sampler",
    "streams": "Streams",
    "entropy": "Noise source",
    "mixer": "Mixer",
}
_LONGEST = 60_000  # GitHub refuses a comment of more than 65,536 characters
_MARKUP = re.compile(r"[\\`*_\[\]<>&~$#!]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def markdown_text(record: RecordContents) -> str:
    entries = gather(record.runs)
    counts = Counter(entry.verdict for entry in entries)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    lines = [f"## {escaped(cover.title(record))}: {tally or 'no runs'}", ""]
    if cover.is_for_client(record):
        lines += [" ".join(f"{label} {escaped(text)}." for label, text in cover.particulars(record).items()), ""]
    if groups := groups_of(record.runs):
        lines += [*_table(f"By {escaped(groups.by)}", entries, groups.claims_differ), ""]
        lines += [escaped(groups.tested_as), "", f"**Verdict: {groups.verdict}**", ""]
    for subject, heading in _HEADINGS.items():
        if not groups and (listed := [entry for entry in entries if entry.run.subject == subject]):
            claims = len(entries) > 1 and subject == "generator" and any(_is_open(entry) for entry in listed)
            heading = noun_for(listed).capitalize() if subject == "generator" else heading
            lines += [*_table(heading, listed, claims), ""]
    if len(entries) == 1:
        lines += _particulars(entries[0])
    for digest in cover.digests(record.runs):
        lines += [f"SHA-256 of {escaped(digest.name)}, {digest.extent}: {escaped(digest.sha256)}", ""]
    judged = {entry.verdict for entry in entries if entry.run.subject != "entropy"}
    ending = [f"- **{verdict}**: {meaning}" for verdict, meaning in VERDICTS.items() if verdict in judged]
    assessed = {entry.verdict for entry in entries if entry.run.subject == "entropy"}
    ending += [f"- **{each}**, of entropy: {meaning}" for each, meaning in entropy.VERDICTS.items() if each in assessed]
    ending += ["", f"{NO_PROOF} Made by rng-battery {escaped(record.tool_version)}."]
    return "\n".join([*_shortened(lines), *ending]) + "\n"


def escaped(text: object) -> str:
    """Text that makes no markup, link or table cell, and mentions nobody."""
    inert = _MARKUP.sub(r"\\\g<0>", printable(text))
    return inert.replace("|", "&#124;").replace("@", "@\N{WORD JOINER}")


def _is_open(entry: Entry) -> bool:
    """Whether the claim could have been another: a generator states its own."""
    return bool(entry.run.claim and not entry.run.generator)


def _table(heading: str, entries: list[Entry], with_claims: bool) -> Iterator[str]:
    """Worst first: in a review, that is what needs reading."""
    yield f"| {heading} | {'Claim | ' * with_claims}Verdict | Main finding | Tested |"
    yield f"|---|{'---|' * with_claims}---|---|--:|"
    for entry in best_first(entries[::-1])[::-1]:
        verdict = f"{MARKS[entry.verdict]}&nbsp;{entry.consistency or entry.verdict}"
        claim = [escaped(tested_as(entry.run))] * with_claims
        cells = escaped(entry.label), *claim, verdict, escaped(main_finding(entry.run)), amount_tested(entry.run)
        yield f"| {' | '.join(cells)} |"


def _particulars(entry: Entry) -> Iterator[str]:
    run = entry.run
    for finding in run.findings[1:]:
        yield from (f"Also: {escaped(finding)}", "")
    for sentence in run.advice:
        if sentence != main_finding(run):
            yield from (f"Next: {escaped(sentence)}", "")
    if claim := tested_as(run):
        yield from (escaped(claim), "", f"**Verdict: {run.verdict}**", "")
    seed = "" if run.seed is None else f", seed {run.seed}"
    yield from (
        f"Suite {escaped(run.suite)}{seed}, alpha {numbers.number(run.alpha)}. {levels.in_words(run)}".strip(),
        "",
    )
    if run.command:
        yield from (f"    {printable(run.command)}", "")


def _shortened(lines: list[str]) -> Iterator[str]:
    length = 0
    for index, line in enumerate(lines):
        length += len(line) + 1
        if length > _LONGEST:
            yield from ("", f"{numbers.counted(len(lines) - index, 'more line')} left out: see the HTML report.", "")
            return
        yield line

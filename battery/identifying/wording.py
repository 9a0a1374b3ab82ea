"""What a run of `identify` says: the match, or else how far each search got."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from battery.identifying.catalogue import INSTEAD
from battery.identifying.clock import as_time
from battery.identifying.ledger import Ending, Entry, Ledger
from battery.identifying.readings.reading import Reading, Value
from battery.identifying.referee import Candidate, Match
from battery.outcome import Insight, Outcome, Plainness
from battery.remarks import Note, Topic

FAMILY = "known-generator"
LOOKS_FOR = "Finds values that a well-known generator gives, by recovering its state and predicting later ones."
_SHOWN = 10
NO_ASSURANCE = (
    "This does not show that the source is safe. Only these generators and forms were tried, on values taken as "
    "consecutive; the code that makes them is the real evidence. `audit` tests whether they are fair."
)


def listed(items: Iterable[str], last: str = "and") -> str:
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def outcome_of(match: Match, count: int | None, following: Sequence[Value] = (), harmful: bool = True) -> Outcome:
    """`count` is of all the values, or None if there are more than were looked at."""
    candidate = match.candidate
    which = (
        "These values"
        if (candidate.start, match.end) == (0, count)
        else f"Values {candidate.start + 1:,} to {match.end:,}"
    )
    sentences = [
        f"{which} come from {candidate.generator}: {candidate.form}, as {candidate.reading}.",
        _seed_sentence(candidate),
        f"Worked out from the first {_values(candidate.used)}, it predicts "
        + ("the one that follows" if match.confirmed == 1 else f"all {match.confirmed:,} that follow")
        + (" exactly." if match.is_whole else ". Then it fails, as it would after a gap or a new seed."),
        f"The next {_are(following[:_SHOWN])}." if following else "",
        candidate.caveat if following else "",
        _instead(candidate.languages),
    ]
    return Outcome(
        match.confirmed,
        None,
        match.log_p,
        " ".join(filter(None, sentences)),
        {"generator": candidate.generator, "form": candidate.form},
        Insight.CAUSE,
        FAMILY,
        FAMILY,
        "structure",
        harmful=harmful,
        plainness=Plainness.GENERATOR,
    )


def identity_of(match: Match, following: Sequence[Value]) -> dict[str, Any]:
    candidate = match.candidate
    seed = {"seed": candidate.seed.value, "skipped": candidate.seed.skipped} if candidate.seed else {}
    named = {"generator": candidate.generator, "form": candidate.form, "method": candidate.method}
    return {**named, "confirmed": match.confirmed, "next": list(following), **seed}


def _values(count: int) -> str:
    return "value" if count == 1 else f"{count:,} values"


def _are(values: Sequence[Value]) -> str:
    return f"is {values[0]}" if len(values) == 1 else f"{len(values)} are {', '.join(map(str, values))}"


def _seed_sentence(candidate: Candidate) -> str:
    if candidate.seed is None:
        return ""
    call, value, skipped_words = candidate.seed
    is_clock = "clock" in candidate.method or "seed" not in candidate.method
    moment = f", which is the clock at {as_time(value)}" if as_time(value) and is_clock else ""
    if not call:
        return f"The first n is {value}{moment}."
    later = f"; the values begin {skipped_words:,} words later" if skipped_words else ""
    return f"The seed is {value}{moment}{later}."


def _instead(languages: Sequence[str]) -> str:
    calls = [f"{INSTEAD[each]} in {each}" for each in languages if each != "NumPy" or "Python" not in languages]
    advice = "; ".join(calls) or "the system's generator, as `secrets`, `SecureRandom` and `crypto.getRandomValues` do"
    return f"Where values must not be guessed, use {advice}."


def outcomes_of(ledger: Ledger) -> list[Outcome]:
    """One for each generator that nothing matched."""
    outcomes = []
    for name, entry in ledger.items():
        detail = {
            **{ending.name.lower(): forms for ending in Ending if (forms := entry.forms_with(ending))},
            **({"needs": entry.needs, "needs_values": min(entry.needs.values())} if entry.needs else {}),
            **({"seeds": entry.searched} if entry.searched else {}),
        }
        if Ending.RULED_OUT in entry.forms.values() or any(entry.searched.values()):
            extent = "ruled out" if entry.is_ruled_out else "partly searched"
            outcomes.append(Outcome(0, None, 0.0, "", detail, test=f"{name} ({extent})", family=name, kind="structure"))
        elif entry.forms or entry.searched:
            outcomes.append(Outcome(0, None, None, _why_not(entry), detail, test=name, family=name, kind="structure"))
    return outcomes


def _why_not(entry: Entry) -> str:
    if Ending.CUT_SHORT in entry.forms.values() or entry.searched:
        return "Cut short."
    return f"Needs about {_rough(min(entry.needs.values()))} values." if entry.needs else "Not settled."


def _rough(count: int) -> str:
    unit = 10 ** max(0, len(str(count)) - 2)
    return f"{math.ceil(count / unit) * unit:,}"


def notes_of(ledger: Ledger, readings: Sequence[Reading]) -> Iterator[Note]:
    if readings:
        yield Note(f"The values were tried as {listed((each.text for each in readings), 'or')}.", Topic.METHOD)
    whole = [name for name, entry in ledger.items() if entry.is_ruled_out]
    rest = {name: entry for name, entry in ledger.items() if not entry.is_ruled_out}
    needs = [
        f"{name}, about {_rough(min(entry.needs[form] for form in forms))} ({'; '.join(forms)})"
        for name, entry in rest.items()
        if (forms := entry.forms_with(Ending.TOO_FEW))
    ]
    sections = {
        "Ruled out in every form tried": whole,
        "Ruled out in some forms": _forms(rest, Ending.RULED_OUT),
        "Needs more values": needs,
        "Not found, but not ruled out": _forms(rest, Ending.UNSETTLED),
        "Not ruled out, since such values give away only a weak seed": _forms(rest, Ending.NO_METHOD),
        "Searched without a match": _seeds(rest, True),
        "Cut short by --max-time": _forms(rest, Ending.CUT_SHORT) + _seeds(rest, False),
    }
    for title, items in sections.items():
        if items:
            yield Note(f"{title}: {', '.join(items)}.", Topic.REACH)


def _forms(entries: dict[str, Entry], ending: Ending) -> list[str]:
    return [f"{name} ({'; '.join(forms)})" for name, entry in entries.items() if (forms := entry.forms_with(ending))]


def _seeds(entries: dict[str, Entry], is_finished: bool) -> list[str]:
    """Each set of seeds once, with the generators that it goes for."""
    names: dict[str, list[str]] = {}
    for name, entry in entries.items():
        for seeds in entry.frontier(is_finished):
            names.setdefault(seeds, []).append(name)
    together: dict[str, list[str]] = {}
    for seeds, own in names.items():
        together.setdefault(listed(own), []).append(seeds)
    return [f"{generators} ({'; '.join(seeds)})" for generators, seeds in together.items()]

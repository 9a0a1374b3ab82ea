"""The labelled facts that a run's section lists."""

import math
from collections.abc import Mapping
from typing import Any

from reports.contents import RunContents
from reports.summary import numbers
from reports.text import printable

_OF_VALUES = {"digest": "Digest of the values", "head_digest": "Digest of the first values"}  # no SHA-256
_SHOWN_ELSEWHERE = ("sha256", "sha256_of", "group")


def key_facts(run: RunContents) -> dict[str, str]:
    size = f" ({numbers.byte_size(run.bytes)})" if run.bytes else ""
    acceptance, resolution = _mapping(run.sampler.get("acceptance")), run.sampler.get("effective_bits")
    at_least = "at least " if run.sampler.get("effective_bits_is_lower_bound") else ""
    in_theory = f" (theory: {_percent(acceptance['theoretical'])})" if acceptance.get("theoretical") else ""
    return _present(
        {
            "Target": not run.claim.get("text") and run.sampler.get("target"),
            "Tested": run.values and f"{numbers.amount(run.values)} values{size}",
            "Range": run.range and " to ".join(map(_spelled, run.range)),
            "Bits in a value": run.bits,
            "Period": period(run),
            "Speed": run.generator.get("bytes_per_second") and numbers.speed(run.generator["bytes_per_second"]),
            "Acceptance": acceptance.get("measured") and _percent(acceptance["measured"]) + in_theory,
            "Effective bits": resolution and at_least + numbers.number(resolution),
        }
    )


def period(run: RunContents) -> str:
    """A family such as `lcg` describes its period only in words, but theory may have worked it out."""
    described, computed = run.generator.get("period"), _mapping(run.theory.get("period")).get("period")
    if numbers.log2_of_period(described) is None and isinstance(computed, int) and computed > 0:
        return _spelled(computed) if computed < 2**64 else f"about 2^{math.log2(computed):.0f}"
    return str(described or "")


def provenance(run: RunContents) -> dict[str, str]:
    read = {
        _OF_VALUES.get(key) or f"Input {str(key).replace('_', ' ')}": _flat(value)
        for key, value in run.input.items()
        if key not in _SHOWN_ELSEWHERE
    }
    return _present(
        {
            "Date": run.date,
            "Suite": run.suite,
            "Seed": "none" if run.seed is None else str(run.seed),
            "Alpha": numbers.number(run.alpha),
            "Time": numbers.duration(run.seconds),
            "Stopped": run.stopped,
            **read,
            "Reference": run.generator.get("reference"),
            "Versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
        }
    )


def identity(run: RunContents) -> dict[str, str]:
    found = _mapping(run.identity)
    labels = {"generator": "Generator", "form": "As", "seed": "Seed", "method": "Found by"}
    facts = {label: str(found[key]) for key, label in labels.items() if found.get(key) is not None}
    if isinstance(found.get("confirmed"), int):
        facts["Confirmed on"] = numbers.counted(found["confirmed"], "further value")
    return facts


def predicted(run: RunContents) -> str:
    """The next values, one to a line."""
    values = _mapping(run.identity).get("next")
    return "\n".join(printable(value) for value in values) if isinstance(values, list | tuple) else ""


def remarks(run: RunContents) -> list[str]:
    """Advice has a place of its own."""
    return theory_sentences(run) + [note for note in run.notes if note not in run.advice]


def theory_sentences(run: RunContents) -> list[str]:
    summary = run.theory.get("summary")
    return [str(sentence) for sentence in summary] if isinstance(summary, list) else []


def text_tables(run: RunContents) -> list[Mapping[str, Any]]:
    tables = run.evidence.get("tables")
    return [table for table in map(_mapping, tables) if table.get("text")] if isinstance(tables, list) else []


def _spelled(value: int) -> str:
    """2147483646 reads better as 2^31 - 2."""
    value = int(value)
    short = (1 << value.bit_length()) - value
    return f"2^{value.bit_length()} - {short}" if value > 10**6 and short < 1000 else f"{value:,}"


def _percent(share: Any) -> str:
    real = numbers.as_number(share)
    return numbers.ABSENT if real is None else f"{real:.2%}"


def _flat(value: Any) -> Any:
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _present(facts: dict[str, Any]) -> dict[str, str]:
    return {label: str(value) for label, value in facts.items() if value}

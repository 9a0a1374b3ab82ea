"""A judgement with its findings put in order. It stands apart so that a run that passes imports nothing else here."""

from dataclasses import dataclass, field
from typing import Any

from battery.verdicts import Judgement


@dataclass
class Explanation:
    judgement: Judgement
    symptoms: dict[str, list[str]] = field(default_factory=dict)  # by the finding that they go with
    figures: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

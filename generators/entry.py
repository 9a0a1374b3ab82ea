"""What the registry knows of a generator without loading it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Entry:
    name: str
    description: str
    range: str
    period: str
    reference: str
    # Takes the seed and the parameters. Text is "module:attribute" in generators.families, imported on first use.
    factory: Callable[..., Any] | str
    fixed: dict[str, Any] = field(default_factory=dict)  # the parameters that the name stands for
    control: bool = False  # believed sound: a test that rejects it is wrong
    example: str = ""  # of a family, a call that works

    @property
    def family(self) -> bool:
        """Whether it needs parameters."""
        return bool(self.example)

"""One run of a campaign, described in full before it starts."""

import hashlib
import json
import uuid
from dataclasses import asdict, dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from battery.audit_options import AuditOptions
from battery.data.options import ReadOptions
from battery.runs import build_run, stopped_by
from battery.sources.reversal import reversed_name
from reports.record import Run
from reports.storage.writing import plain

_ONCE = "once-"


def unknown_fingerprint() -> str:
    """For values that may differ next time: it matches no saved run."""
    return _ONCE + uuid.uuid4().hex


class Origin(Enum):
    """Where values come from, which decides where a run may take place and for how long its result holds."""

    BUILT_IN = "built-in"  # one of our generators, or a sampler on one
    FILE = "file"
    CODE = "code"  # a user's file.py:object, C or installed generator, which another process can load
    OBJECT = "object"  # lives in this process only
    PIPE = "pipe"  # standard input, a device or a command
    PROGRAM = "program"  # a command that takes a seed


@dataclass(frozen=True, eq=False)
class Job:
    name: str
    source: Any
    origin: Origin
    fingerprint: str  # changes when the source does; see `unknown_fingerprint`
    options: AuditOptions
    seed: int | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    sampler: str | None = None  # checked on the source, in place of the suite
    label: str | None = None  # the user's own name for the source
    fault: str = ""  # why the source cannot be read, if that showed before any run

    @cached_property
    def description(self) -> dict[str, Any]:
        named = {"source": self.name, "label": self.label, "sampler": self.sampler, "seed": self.seed}
        read = {"fingerprint": self.fingerprint, "reading": self.reading.flags(), "command": self.command}
        chosen = asdict(self.options)
        if not self.options.reverse_bits:  # the keys of saved runs were made without it
            del chosen["reverse_bits"]
        return plain(named | read | chosen)

    def key(self, build: dict[str, str]) -> str:
        """Differs whenever the results could, so that a saved run is never taken for another."""
        return hashlib.sha256(json.dumps([self.description, build], sort_keys=True).encode()).hexdigest()[:32]

    @property
    def travels(self) -> bool:
        """Whether another machine could make its values."""
        return self.origin in (Origin.BUILT_IN, Origin.CODE) and not self.fault

    @property
    def unknowable(self) -> bool:
        return self.fingerprint.startswith(_ONCE)

    @property
    def lasts(self) -> bool:
        """Whether its result outlives its campaign. A user's code may import anything, so no fingerprint covers it."""
        return self.origin is Origin.FILE or (self.origin is Origin.BUILT_IN and self.seed is not None)

    @property
    def command(self) -> str:
        """Repeats this run alone."""
        if self.origin is Origin.OBJECT or self.sampler:
            return ""
        return self.options.command(self.source, self.seed, self.reading)

    @property
    def title(self) -> str:
        """What its run is called."""
        name = self.label or self.name
        return reversed_name(name) if self.options.reverse_bits else name

    def error_run(self, message: str) -> Run:
        name, checked = self.title, {}
        if self.sampler:
            name, checked = self.sampler, {"subject": "sampler", "sampler": {"name": self.sampler, "generator": name}}
        options = self.options
        told: dict[str, Any] = {"seed": self.seed, "command": self.command, **checked}
        return build_run(name, options.suite, stopped_by(message), alpha=options.alpha, values=0, **told)

"""A record of `--by`, which has a run for each group of one input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reports.contents import RunContents
from reports.summary import numbers
from reports.summary.meanings import severity, tested_as


@dataclass(frozen=True)
class Groups:
    by: str
    alpha: float | None  # of them all
    runs: Sequence[RunContents]

    @property
    def verdict(self) -> str:
        return max((run.verdict for run in self.runs), key=severity)

    @property
    def claims_differ(self) -> bool:
        return len({tested_as(run) for run in self.runs}) > 1

    @property
    def tested_as(self) -> str:
        return "Tested as the table says for each group." if self.claims_differ else tested_as(self.runs[0])

    @staticmethod
    def name(run: RunContents) -> str:
        return str(run.input["group"].get("value"))


def groups_of(runs: Sequence[RunContents]) -> Groups | None:
    """Unless the runs are all the groups of one input, and nothing else."""
    groups = [group for run in runs if isinstance(group := run.input.get("group"), Mapping)]
    if len(groups) != len(runs) or len({(str(each.get("by")), str(each.get("of"))) for each in groups}) != 1:
        return None
    if groups[0].get("of") != len(runs) or len(runs) < 2:
        return None
    return Groups(str(groups[0].get("by")), numbers.as_number(groups[0].get("alpha")), runs)

"""`--by`: the records in groups, each of which gets a run of its own and an equal part of alpha."""

from dataclasses import replace
from typing import Any

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.opening import stated_reading


def open_groups(
    source: Any, seed: int | None, options: ReadOptions, alpha: float
) -> tuple[list[Numbers | Texts], ReadOptions]:
    """The groups, each of them a source, and the options that are left to apply to it."""
    from battery.sources.selection.groups import read_groups

    groups = read_groups(source, seed, stated_reading(options)[1])
    for value, data in groups.items():
        data.info["group"] = {"by": str(options.by), "value": value, "of": len(groups), "alpha": alpha}
        data.notes.append(f"This is one of {len(groups):,} groups, which share alpha = {alpha:g} equally.")
    return list(groups.values()), replace(options, by=None, command=None)

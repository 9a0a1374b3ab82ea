"""`fit`: a file or pipe against a claim or a baseline, by the checks of a sampler."""

import contextlib
from dataclasses import replace
from typing import Any

from battery.claims.draws import Sampled
from battery.data.options import ReadOptions
from battery.engine.single_pass import Settings
from battery.fit.sampler_check import check_sampler
from battery.fit.stored import read_stored, stored_from
from battery.fit.subjects.references import Baseline
from battery.grouping import open_groups
from battery.opening import open_draws
from battery.verdicts import check_alpha
from reports.record import Run


def fit_source(
    source: Any, reading: ReadOptions, against: str | None, n: int | None, alpha: float, **checks: Any
) -> list[Run]:
    """A run, or one for each group. `checks` are keywords of `check_sampler`."""
    check_alpha(alpha)
    groups, rest = ([source], reading) if reading.by is None else open_groups(source, None, reading, alpha)
    return [_fitted(group, rest, against, n, alpha / len(groups), checks) for group in groups]


def _fitted(
    source: Any, reading: ReadOptions, against: str | None, n: int | None, alpha: float, checks: dict[str, Any]
) -> Run:
    with contextlib.ExitStack() as readers:
        if against is not None:
            target: Any = Baseline(readers.enter_context(read_stored(against, replace(reading, command=None))))
            sample = read_stored(source, reading)
        elif isinstance(draws := open_draws(source, reading), Sampled):
            sample, target = stored_from(readers.enter_context(draws).samples), draws.target
        else:
            return draws.run("fit", Settings(alpha))
        return check_sampler(readers.enter_context(sample), target, n, alpha=alpha, **checks)

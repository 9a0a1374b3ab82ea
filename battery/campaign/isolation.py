"""A user's code runs in a worker, so that even a segmentation fault costs only its run."""

import inspect
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from battery.apart import is_free_function
from battery.campaign.jobs import Origin
from battery.campaign.orders import Halt, Order, RunDocument, perform
from battery.errors import InputError
from battery.sources.objects import load_object
from battery.stopping import Stop
from generators import registry
from generators.isolation.endings import Ended
from generators.isolation.processes import Unsendable
from generators.isolation.worker import Worker


class Unloadable(InputError):
    """The file's own code went wrong, as against a wrong name."""


def perform_safely(order: Order, halt: Halt) -> RunDocument:
    job = order.job
    leaves = job.origin is Origin.CODE or is_free_function(job.source, and_risky=not job.options.max_time)
    if job.fault or not leaves:
        return perform(order, halt)
    halt.check()
    try:
        # Never forked: other runs are under way, and may hold locks.
        with Worker(job.name, partial(_performing, order), forks=False, shares_files=False) as worker:
            return worker.call(check=halt.check)
    except Ended as error:
        return job.error_run(str(error)).to_dict()
    except Unsendable as error:
        return job.error_run(str(error)).to_dict() if job.origin is Origin.CODE else perform(order, halt)


def _performing(order: Order) -> Callable[[], RunDocument]:
    if order.working_folder:
        os.chdir(order.working_folder)
    return partial(perform, order, Halt())


def takes_seed(source: Any) -> bool:
    try:
        return callable(source) and bool(registry.name_of(source) or "seed" in inspect.signature(source).parameters)
    except ValueError:  # some compiled functions have no signature
        return False


def survey(path: Path, attribute: str, max_time: float | None) -> tuple[str | None, bool]:
    """The name under which an object in a file is registered, if it is, and whether it takes a seed."""
    try:
        with Worker(str(path), partial(partial, _survey), shares_files=False) as worker:
            return worker.call(path, attribute, max_time)
    except (Ended, Unsendable) as error:
        raise Unloadable(str(error)) from None


def _survey(path: Path, attribute: str, max_time: float | None) -> tuple[str | None, bool]:
    try:
        with Stop(max_time):
            found = load_object(path, attribute)
    except InputError as error:
        raise (InputError if error.__cause__ is None else Unloadable)(str(error)) from None
    return registry.name_of(found), takes_seed(found)

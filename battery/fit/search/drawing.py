"""What a search does with the sampler at one point. A worker has a copy of it."""

import collections
import contextlib
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from battery.fit.draws import draw_blocks
from battery.fit.guard import Exited, Stuck, attend, attended
from battery.fit.laws.law import quietly
from battery.fit.randomness import make_driver
from battery.fit.sampler_adapter import Sampler
from battery.fit.sampler_check import check_drawn, pair_up
from battery.fit.subjects.from_target import subject_for
from battery.fit.subjects.subject import Settings, Subject
from reports.record import Run

_TIMED_SECONDS = 0.02
_CLOCK_SHARE = 0.25  # of its time on the clock is the least that a call costs, for it may wait and not compute


@dataclass(frozen=True)
class Drawing:
    draw: Any
    family: Callable
    generator: Any

    def __call__(self, method: str, *arguments: Any) -> Any:
        with quietly():
            return getattr(self, method)(*arguments)

    def target(self, parameters: dict[str, Any]) -> tuple[Any, Subject]:
        target = attend(partial(self.family, **parameters))
        return target, subject_for(target)

    def rehearse(self, parameters: dict[str, Any]) -> tuple[float, int | None]:
        """The seconds that a draw takes, and a digest of the first draws unless it raises."""
        seconds, digest = 0.0, None
        with _until_it_raises():
            driver = make_driver(self.generator if isinstance(self.generator, type | str) else None, 0)
            sampler = partial(attended(Sampler(self.draw, driver=driver, parameters=parameters)), driver.rng)
            for size in (2, 32, 512):
                values, cost = _timed(sampler, size)
                digest = zlib.crc32(values.tobytes())
                if size > 2 and cost > _TIMED_SECONDS:  # the first call at a size may have compiled
                    cost = min(cost, _timed(sampler, size)[1])
                seconds = cost / size
                if size > 2 and cost > _TIMED_SECONDS:
                    break
        return seconds, digest

    def run_ahead(self, parameters: dict[str, Any], settings: Settings) -> None:
        """Make the very calls that `check` will, to meet any crash or hang first."""
        with _until_it_raises():
            driver = make_driver(self.generator, settings.seed or 0)
            sampler, subject = pair_up(self.draw, self.target(parameters)[1], driver, parameters)
            blocks = draw_blocks(attended(sampler), driver.rng, settings.n, subject.block, "The sampler")
            collections.deque(blocks, 0)

    def check(
        self, parameters: dict[str, Any], settings: Settings, alpha: float, target: tuple[Any, Subject] | None = None
    ) -> Run:
        target = target or self.target(parameters)
        return check_drawn(self.draw, *target, settings, self.generator, alpha, parameters)


@contextlib.contextmanager
def _until_it_raises() -> Iterator[None]:
    """It will raise again in earnest."""
    try:
        yield
    except (Exited, Stuck):
        raise
    except Exception:
        pass


def _timed(sampler: Callable[[int], Any], size: int) -> tuple[Any, float]:
    began, began_on_clock = time.process_time(), time.perf_counter()
    values = sampler(size)
    return values, max(time.process_time() - began, _CLOCK_SHARE * (time.perf_counter() - began_on_clock))

"""The stretches of time in which a program may have read its clock."""

import datetime
import time
from dataclasses import dataclass
from typing import Any

from battery.errors import InputError

HOUR, DAY = 3600, 86400
_FAST_CLOCK = 300


@dataclass(frozen=True)
class Stretch:
    text: str
    ranges: tuple[range, ...]  # of seconds since 1970, the likeliest first

    def ticks(self, to_a_second: int) -> tuple[range, ...]:
        return tuple(range(each.start * to_a_second, each.stop * to_a_second, each.step) for each in self.ranges)


def stretches(when: Any) -> list[Stretch]:
    """An hour or two, a day or two, a month or two and, without `when`, ten years. Each holds those before it."""
    if when is None:
        now = int(time.time())
        spans = {"hour": HOUR, "day": DAY, "month": 31 * DAY, "ten years": 3653 * DAY}
        return [
            Stretch(f"the last {name}", (range(now + _FAST_CLOCK, now - span, -1),)) for name, span in spans.items()
        ]
    moment, is_a_day = _moment(when)
    centre = int(moment.timestamp()) + is_a_day * DAY // 2
    named = f"{moment:%Y-%m-%d}" if is_a_day else f"{moment:%Y-%m-%d %H:%M} UTC"
    spans = {"the hours": HOUR, "the days": 3 * DAY // 2, "the months": 31 * DAY}
    return [
        Stretch(f"{name} around {named}", (range(centre, max(centre - span, 0), -1), range(centre + 1, centre + span)))
        for name, span in spans.items()
    ]


def _moment(when: Any) -> tuple[datetime.datetime, bool]:
    text = str(when).strip()
    try:
        if text.replace(".", "", 1).isdigit() and len(text) > 8:
            moment = datetime.datetime.fromtimestamp(float(text), datetime.UTC)
        else:
            moment = datetime.datetime.fromisoformat(text)
        moment = moment.astimezone(datetime.UTC) if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)
        if not 1970 <= moment.year <= 2105:
            raise ValueError
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"--when is a day or a moment from 1970 to 2105, as in 2026-03-01 or 2026-03-01T14:30+01:00; got {when!r}."
        ) from None
    return moment, len(text) <= 10 and not (text.isdigit() and len(text) > 8)


def as_time(number: int) -> str:
    """The moment, if the number could be a clock's seconds or milliseconds; or nothing."""
    for to_a_second in (1, 1000):
        if 10**9 <= number // to_a_second <= time.time() + 366 * DAY:
            return f"{datetime.datetime.fromtimestamp(number // to_a_second, datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"
    return ""

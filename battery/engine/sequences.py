"""A view written as data, so that a program can rebuild the sequence that a law is about."""

from typing import Any

from battery.engine.views import Field, InPlace, Packed, Regrouped, Values, View
from battery.ranges import is_power_of_two, uniform_bits


def sequence_of(view: View, source_size: int) -> dict[str, Any]:
    """Take every `stride`-th value, less the range's start; keep those `below` a limit; divide by `divisor`; keep the
    lowest `bits`; and join these bits, lowest first, into words of `regrouped` bits. Absent keys change nothing."""
    if isinstance(view, Values):
        return {"stride": view.stride}
    if isinstance(view, InPlace):
        return {"stride": 1, "divisor": 1 if view.end == "low" else source_size // 2, "bits": 1, "regrouped": 1}
    if isinstance(view, Regrouped):
        return sequence_of(view.of, source_size) | {"regrouped": view.bits}
    width = uniform_bits(source_size)
    if isinstance(view, Packed):
        return sequence_of(view.field or Field("low", width), source_size) | {"regrouped": 1}
    if not isinstance(view, Field):
        raise NotImplementedError(f"No law is stated about {view.words}.")
    spare = width - view.bits
    divisor = 1 << {"top": spare, "middle": spare // 2, "low": 0}[view.end]
    if is_power_of_two(source_size):
        return {"stride": view.stride, "divisor": divisor, "bits": view.bits}
    step = source_size >> width
    divisor *= step if view.end == "top" else 1
    return {"stride": view.stride, "below": step << width, "divisor": divisor, "bits": view.bits}


def is_within_values(view: View, source_size: int) -> bool:
    """Whether each item comes from one value alone."""
    if isinstance(view, Regrouped):
        field = view.of.field
        return (field.bits if field else uniform_bits(source_size)) % view.bits == 0
    return not isinstance(view, Packed | InPlace)

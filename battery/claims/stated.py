"""A claim that the user states: a target of `battery.fit`, as an object or as text."""

from dataclasses import replace
from typing import Any

import numpy as np

from battery.claims.counts import is_tally, keyed_counts
from battery.claims.draws import Draws, Sampled
from battery.claims.rivals import Claimed
from battery.claims.scales.stream import HEAD as SCALE_HEAD
from battery.claims.scales.stream import ScaledStream
from battery.claims.stated_tallies import are_faces_of, stated_tally
from battery.claims.tallies import even_tally
from battery.claims.targets import described, fitted, label_of
from battery.claims.tokens import stated_form, token_stream
from battery.data.alphabets import FOREIGN
from battery.data.numbers import Numbers, joined
from battery.data.options import ReadOptions
from battery.data.texts import Cells, Texts
from battery.data.wording import quoted
from battery.errors import InputError
from battery.fit.laws.tables import Table
from battery.fit.strings.subject import Tokens
from battery.fit.subjects.from_target import subject_for
from battery.fit.subjects.permutations import Permutations
from battery.fit.subjects.subsets import Subsets
from battery.remarks import TestedAs

HEAD = 2**18  # values from which the items of a shuffle or a subset are told


def for_the_suite(data: Numbers | Texts, target: Any, options: ReadOptions, look_ahead: int) -> Claimed | None:
    """A stream, if the claim is of uniform values or tokens and the first ones could be such."""
    if isinstance(data, Texts):
        if not isinstance(target, Tokens):
            return None
        cut, form = stated_form(data, target._alphabet)
        if form is None or (form.symbols(Cells.of([cell.encode() for cell in cut.first], ()))[0] == FOREIGN).any():
            return stated(cut, target, options)
        return token_stream(cut, form, options, look_ahead, is_stated=True)
    is_uniform = getattr(getattr(target, "dist", None), "name", "") == "uniform" and not subject_for(target).shape
    ends = tuple(map(float, target.support())) if is_uniform else options.bounds()
    if not ends or _is_tally(data, target, options):
        return None
    head = joined(data.head(min(look_ahead, SCALE_HEAD)))
    with np.errstate(invalid="ignore"):
        are_whole = head.dtype.kind != "f" or not (head % 1).any()
    if head.dtype == np.float16 or are_whole == is_uniform or not ends[0] <= head.min() <= head.max() <= ends[1]:
        return None
    if is_uniform and (head.max() == ends[1] or not 1e-9 * max(map(abs, ends)) < ends[1] - ends[0] < 1e15):
        return None
    stream = ScaledStream(data, replace(options, range=None), look_ahead, ends=ends)
    return None if stream.rivals else stream  # floats on a coarse grid are not what was claimed


def stated(data: Numbers | Texts, target: Any, options: ReadOptions) -> Draws:
    """Under the target's own tests."""
    if isinstance(data, Numbers) and _is_tally(data, target, options):
        return even_tally(data, options) if options.range else stated_tally(data, target)
    law = getattr(subject_for(target), "law", None)
    if isinstance(data, Texts):
        if isinstance(target, Permutations | Subsets | Tokens):
            data = data.as_values(str)
        elif isinstance(law, Table) and not law.numeric:
            data = data.as_values(label_of(law.values))
        elif data.as_string:
            data = data.as_string()
        else:
            raise InputError(f"{data.name} holds text such as {quoted(data.first[0])}, but the claim is of numbers.")
    elif isinstance(target, Tokens):
        raise InputError(f"{data.name} holds numbers, but the claim is of tokens. Give them as text, or as strings.")
    if isinstance(target, Permutations | Subsets):
        target = fitted(target, joined(data.head(HEAD)))
    subject = subject_for(target)
    return Sampled(data, target, subject, TestedAs(described(target), stated=True))


def rounded_uniforms(numbers: Numbers) -> Sampled:
    """Floats so short that their grid is finer near 0 than near 1 are no equally likely integers."""
    from scipy import stats

    claim = TestedAs(f"independent uniforms on [0, 1], rounded to {numbers.head(1)[0].values.dtype}", stated=False)
    return Sampled(numbers, stats.uniform(), subject_for(stats.uniform()), claim)


def _is_tally(numbers: Numbers, target: Any, options: ReadOptions) -> bool:
    keyed = keyed_counts(numbers.keys) if options.format != "text" else None
    return is_tally(numbers, options) or bool(keyed and are_faces_of(target, *keyed))

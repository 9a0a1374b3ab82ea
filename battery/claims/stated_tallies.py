"""A tally under a stated claim: of weights, of a discrete law, or of whole shuffles, subsets or tokens."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from battery.claims.tallies import MOST_FACES, Tally, read_counts
from battery.claims.targets import described, fitted, label_of
from battery.data.numbers import Numbers
from battery.data.wording import quoted
from battery.errors import InputError
from battery.fit.checks.faces import FaceCounts
from battery.fit.checks.weighted_faces import WeightedFaces
from battery.fit.laws.law import Law
from battery.fit.laws.selection import EvenSelection
from battery.fit.laws.tables import Table
from battery.fit.strings.subject import Tokens
from battery.fit.subjects.from_target import subject_for
from battery.fit.subjects.permutations import Permutations
from battery.fit.subjects.subsets import Subsets
from battery.remarks import TestedAs

_LEFT_IN_A_TAIL = 1e-9
_MOST_OUTCOMES = 2**1000


def law_of(target: Any) -> Law | None:
    """If it is a discrete one."""
    law = getattr(subject_for(target), "law", None)
    return law if isinstance(law, Law) and law.discrete else None


def are_faces_of(target: Any, faces: list[str], counts: list[int]) -> bool:
    """Whether the claim could give the keys, and not most of the numbers beside them."""
    if isinstance(target, Permutations | Subsets | Tokens):
        return not all(map(str.isdecimal, faces)) or len(set(map(len, faces))) == 1
    law = law_of(target)
    return law is not None and not _coded(law, faces)[1].any() and _coded(law, list(map(str, counts)))[1].mean() >= 0.6


def stated_tally(numbers: Numbers, target: Any) -> Tally:
    tests: FaceCounts | WeightedFaces
    if isinstance(target, Permutations | Subsets | Tokens):
        counts = read_counts(numbers)
        tests, target = _whole_draws(numbers.name, counts, target)
    elif law := law_of(target):
        in_turn = target if isinstance(target, dict) else getattr(law, "values", None)
        counts = read_counts(numbers, None if in_turn is None else list(map(str, in_turn)))
        tests = _of_law(numbers.name, counts, law)
    else:
        raise InputError(
            f"{numbers.name} is a tally, and not a sample: only a discrete claim can be tested on counts. "
            "If the counts themselves are the sample, pass --format text."
        )
    return Tally(numbers, counts, tests, TestedAs(f"a tally of {described(target)}", stated=True))


def _coded(law: Law, faces: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The law's whole number for each face, and which faces it cannot give."""
    if isinstance(law, Table) and not law.numeric:
        return law.encode(np.array(list(map(label_of(law.values), faces))))
    values = np.array([float(face) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", face) else np.nan for face in faces])
    codes, strays = law.encode(np.nan_to_num(values))
    return codes, strays | np.isnan(values)


def _of_law(name: str, counts: Counter[str], law: Law) -> WeightedFaces:
    codes, strays = _coded(law, list(counts))
    seen = np.array(list(counts.values()), np.int64)
    first, last = law.low, law.high
    if not isinstance(law, Table):  # the outermost cells take in the tails
        first, last = np.clip(law.invert(np.array([_LEFT_IN_A_TAIL, 1 - _LEFT_IN_A_TAIL])), law.low, law.high).tolist()
    if last - first >= MOST_FACES:
        raise InputError(f"{name} is a tally, and its claim may have {MOST_FACES:,} likely values at most.")
    cells = np.arange(first, last + 1, dtype=float)
    edges = np.concatenate([[-np.inf], cells[:-1], [np.inf]])
    observed = np.zeros(len(cells), np.int64)
    np.add.at(observed, (np.clip(codes[~strays], first, last) - first).astype(np.int64), seen[~strays])
    labels = list(map(law.label, cells))
    labels[0] += " or less" * (first > law.low)
    labels[-1] += " or more" * (last < law.high)
    foreign = {
        face: count for (face, count), is_stray in zip(counts.items(), strays, strict=True) if is_stray and count
    }
    return WeightedFaces(labels, law.between(edges[:-1], edges[1:]), observed, foreign)


def _whole_draws(name: str, counts: Counter[str], target: Any) -> tuple[FaceCounts, Any]:
    """Each key spells a draw, as ABC, 2-0-1 or (3, 14, 15) do. The draws are numbered in dictionary order."""
    are_run_on = isinstance(target, Tokens) or all(face.isalnum() for face in counts)
    is_single = isinstance(target, Subsets) and target._law.k == 1
    rows = [list(face) if are_run_on and not is_single else re.findall(r"\w+", face) for face in counts]
    items: Sequence[Any]
    rank: Callable[[list[int]], int | None]
    if isinstance(target, Tokens):
        items, width = target._alphabet, len(rows[0])
        size, rank = len(items) ** width, lambda row: sum(each * len(items) ** i for i, each in enumerate(row[::-1]))
    else:
        parts = [part for row in rows for part in row]
        target = fitted(target, np.array(list(map(int, parts)) if all(map(str.isdecimal, parts)) else parts))
        items = target._items
        if isinstance(target, Permutations):
            width, size, rank = len(items), math.factorial(len(items)), _rank_of_order
        elif isinstance(target._law, EvenSelection):
            width, size, rank = target._law.k, target._law.sets_or_fewer(), _rank_of_set
        else:
            raise InputError(f"{name} is a tally. Sets with weights can be tested only draw by draw.")
    if size > _MOST_OUTCOMES or len(items) > MOST_FACES:
        raise InputError(f"{name} is a tally, and its claim has too many outcomes. Give the draws themselves.")
    places = {str(item): place for place, item in enumerate(items)}
    faces: Counter[int] = Counter()
    names: dict[int, str] = {}
    for (key, count), row in zip(counts.items(), rows, strict=True):
        known = [places[part] for part in row if part in places]
        if len(row) != width or len(known) != width or (face := rank(known)) is None:
            raise InputError(f"{name}: {quoted(key)} is none of {described(target)}. Mend it, or state the true claim.")
        faces[face] += count
        names[face] = quoted(key)
    return FaceCounts(size, lambda face: names.get(face, "one that is not listed"), counts=faces), target


def _rank_of_order(row: list[int]) -> int | None:
    rank = 0
    for place, item in enumerate(row):
        rank = rank * (len(row) - place) + sum(later < item for later in row[place + 1 :])
    return rank if len(set(row)) == len(row) else None


def _rank_of_set(row: list[int]) -> int | None:
    return sum(math.comb(item, i) for i, item in enumerate(sorted(row), 1)) if len(set(row)) == len(row) else None

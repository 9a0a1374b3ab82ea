"""Finds outcomes made from a congruential generator of any modulus, through a sum of neighbours with small
coefficients that favours some residues.

Two searches propose the coefficients. LLL needs few values but a range of 12 or more. For narrower ones, windows that
begin alike are subtracted, and a Fourier transform tries every sum of what remains; that takes tens of thousands.
Taking words modulo k is, but for a constant factor modulo k, the same as scaling those of a like generator.
Statistic: how often the best sum takes its favoured residues on later values. Null: exact binomial. For outcomes, from
128 values and 400 bits.
References: Stern, Secret linear congruential generators are not cryptographically secure, 1987; Blum, Kalai and
Wasserman, Noise-tolerant learning, the parity problem, and the statistical query model, 2003.
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from battery.empirical.scaled.residues import crowding
from battery.empirical.scaled.sums import SumSearch
from battery.empirical.structure.relations import Relation
from battery.engine.kinds import holds_outcomes
from battery.kernels.reduction import reduce_basis
from battery.outcome import Kind

# Dimension, and the number of windows in the lattice.
_SHAPES, _DEEP_SHAPE = ((4, 8), (10, 16), (20, 26)), (30, 30)
_LEAST_FOR_LLL, _LEAST_FOR_PAIRS = 12, 5  # ranges: in narrower ones, rounding drowns what each could find
_MOST_FACTORS = 24
_EXACT_FROM = 100  # the range from which sums that are exactly constant stand out
_EXACT_DIMENSION, _EXACT_BITS, _EXACT_WEIGHT = 40, 60, 16.0
_LARGEST_COEFFICIENT = 2**20
_SCORED_WINDOWS, _SCORED_VECTORS = 256, 8
_MOST_CELLS, _CELLS_A_VALUE, _DIRECT_CELLS = 2**21, 32, 2**16
_FEWEST_PAIRS = 500


class CongruentialSums:
    family: ClassVar[str] = "congruential-sums"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Search | None":
        return _Search(size) if holds_outcomes(size) and size > 2 else None  # the tests of parities see coins


class _Search(SumSearch):
    def propose(self, values: np.ndarray) -> Iterator[Relation]:
        for vector in (*_by_transform(values, self.size), *_by_reduction(values, self.size)):
            yield Relation(
                tuple((factor, offset) for offset, factor in enumerate(vector.tolist()) if factor), self.size
            )

    def explain(self, relation: Relation) -> tuple[str, str, dict[str, Any]]:
        after = "A congruential generator leaves this when its words are scaled or taken modulo the range."
        if len(relation.terms) == 2:  # so do many other things, such as a wheel that is spun alike each time
            after = "So one value helps to predict another."
        return f"The values obey a law among {relation.span + 1} in a row", after, {}


def _units(size: int) -> list[int]:
    return [each for each in range(1, size // 2 + 1) if math.gcd(each, size) == 1]


def _by_reduction(values: np.ndarray, size: int) -> Iterator[np.ndarray]:
    if size < _LEAST_FOR_LLL:
        return
    # Wider ranges that were scaled are the lattice test's.
    factors = _units(size) if size < 256 else []
    for shape, tried in (*((each, factors[:_MOST_FACTORS]) for each in _SHAPES), (_DEEP_SHAPE, factors[:1])):
        if tried and len(values) >= 2 * sum(shape):
            found = np.vstack([_near_planes(_windows(values, *shape) * factor % size, size) for factor in tried])
            yield from _most_crowded(found, values, size)
    count = 2 + math.ceil(_EXACT_BITS / math.log2(size / 8))
    if size >= _EXACT_FROM and len(values) >= 2 * (_EXACT_DIMENSION + count):
        yield from _most_crowded(_on_planes(_windows(values, _EXACT_DIMENSION, count), size), values, size)


def _windows(values: np.ndarray, dimension: int, count: int) -> np.ndarray:
    """The latest, an odd step apart."""
    step = min(dimension, (len(values) - dimension) // count - 1) | 1
    return sliding_window_view(values, dimension)[::-step][:count]


def _near_planes(windows: np.ndarray, size: int) -> np.ndarray:
    """Short vectors h with which h.x is nearly the same in all the windows, modulo the size."""
    count, dimension = windows.shape
    # Helmert's contrasts measure the sums from their mean. The weight evens them with the coefficients.
    steps = np.arange(1, count)
    contrasts = (np.tri(count - 1, count) - np.eye(count - 1, count, 1) * steps[:, None]).T / np.sqrt(steps**2 + steps)
    contrasts *= math.sqrt(12 / dimension)
    return _short_vectors(np.einsum("wd,wc->dc", windows, contrasts), size * contrasts[1:])


def _on_planes(windows: np.ndarray, size: int) -> np.ndarray:
    """The same where h.x is exactly the same. After `%` it takes few values, whatever the generator's modulus."""
    differences = (windows[1:] - windows[0]).T % size
    return _short_vectors(_EXACT_WEIGHT * differences, _EXACT_WEIGHT * size * np.eye(len(windows) - 1))


def _short_vectors(sums: np.ndarray, wraps: np.ndarray) -> np.ndarray:
    dimension = len(sums)
    basis = np.ascontiguousarray(np.block([[np.zeros((len(wraps), dimension)), wraps], [np.eye(dimension), sums]]))
    reduce_basis(basis)
    vectors = basis[np.argsort((basis**2).sum(axis=1), kind="stable"), :dimension]
    largest = np.abs(vectors).max(axis=1)
    return vectors[(largest > 0) & (largest < _LARGEST_COEFFICIENT)][:_SCORED_VECTORS].astype(np.int64)


def _most_crowded(vectors: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    if not len(vectors):
        return vectors
    windows = sliding_window_view(values, vectors.shape[1])
    windows = windows[:: max(1, len(windows) // _SCORED_WINDOWS) | 1]
    return vectors[np.argsort(-crowding(vectors @ windows.T % size, size), kind="stable")[:2]]


def _by_transform(values: np.ndarray, size: int) -> Iterator[np.ndarray]:
    cells = min(_MOST_CELLS, _CELLS_A_VALUE * len(values))
    if (direct := _digits(min(cells, _DIRECT_CELLS), size)) > 1:
        yield _smallest_multiple(_peak(sliding_window_view(values, direct), size)[0], size)
    kept, matched = _digits(cells, size), _digits(min(2 * cells, len(values) ** 2 / 2 / _FEWEST_PAIRS), size)
    if size < _LEAST_FOR_PAIRS or not kept or not matched:
        return
    windows = sliding_window_view(values, matched + kept)
    keys = _numbered(windows[:, :matched], size)
    order = np.argsort(keys, kind="stable")
    alike = np.flatnonzero(np.diff(keys[order]) == 0)
    later, power = _peak((windows[order[alike], matched:] - windows[order[alike + 1], matched:]) % size, size)
    if power > len(alike) * (kept * math.log(size) + 3):  # else the peak is one of chance
        phases = np.exp(-2j * np.pi / size * (windows[:, matched:] @ later % size))
        table = np.bincount(keys, phases.real, size**matched) + 1j * np.bincount(keys, phases.imag, size**matched)
        spectrum = np.abs(np.fft.fftn(table.astype(np.complex64).reshape((size,) * matched)))
        yield _smallest_multiple(np.append(np.unravel_index(spectrum.argmax(), spectrum.shape), later), size)


def _digits(cells: float, size: int) -> int:
    """How many values make a table of no more cells than that."""
    return int(math.log(max(cells, 1)) / math.log(size) + 1e-9)


def _numbered(rows: np.ndarray, size: int) -> np.ndarray:
    return rows @ size ** np.arange(rows.shape[1])[::-1]


def _peak(rows: np.ndarray, size: int) -> tuple[np.ndarray, float]:
    """The vector h, other than 0, whose sum of exp(2 pi i h.x / size) over the rows is largest, and its square."""
    table = np.bincount(_numbered(rows, size), minlength=size ** rows.shape[1]).astype(np.float32)
    spectrum = np.abs(np.fft.rfftn(table.reshape((size,) * rows.shape[1])))
    spectrum.flat[0] = 0
    return np.array(np.unravel_index(spectrum.argmax(), spectrum.shape)), float(spectrum.max()) ** 2


def _smallest_multiple(vector: np.ndarray, size: int) -> np.ndarray:
    """A factor prime to the size only renames the residues."""
    factors = np.arange(1, size // 2 + 1)
    multiples = (np.outer(factors[np.gcd(factors, size) == 1], vector) + size // 2) % size - size // 2
    return multiples[(multiples**2).sum(axis=1).argmin()]

"""Pairs of toy language models for speculative decoding, and the laws that known mistakes give on them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

VOCABULARY = 6


class Models(NamedTuple):
    """Row i of each is the law of the token after i."""

    test: str
    words: str  # follows "With"
    target: np.ndarray
    draft: np.ndarray
    effort: float  # its share of the draws


def _normalised(weights: np.ndarray) -> np.ndarray:
    """Rows of zeros stay so."""
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def _greedy(model: np.ndarray) -> np.ndarray:
    return np.eye(VOCABULARY)[model.argmax(axis=1)]


def toy_models(rng: np.random.Generator) -> list[Models]:
    def shuffled(*weights: float) -> np.ndarray:
        """Each row has them in another order, so that a row taken for another shows."""
        return rng.permuted(np.tile(np.array(weights, float), (VOCABULARY, 1)), axis=1)

    target = _normalised(shuffled(8, 5, 4, 3, 2, 1) * rng.uniform(0.9, 1.1, (VOCABULARY, VOCABULARY)))
    other = _normalised(shuffled(12, 6, 3, 2, 1, 0.5))
    close = _normalised(target * shuffled(0.6, 0.75, 0.9, 1.1, 1.3, 1.6))
    side = shuffled(0, 0, 1, 1, 2, 2)
    half = shuffled(0, 0, 0, 1, 1, 1)
    return [
        Models("close", "a draft that is close to the target", target, close, 1),
        Models("far", "a draft that is far from the target", target, other, 1),
        Models("greedy", "a greedy draft", target, _greedy(close), 0.5),
        Models("equal", "a draft that equals the target", target, target, 0.25),
        Models(
            "overlapping",
            "a draft whose support overlaps the target's in part",
            _normalised(target * (side > 0)),
            _normalised(other * (side < 2)),
            0.5,
        ),
        Models(
            "disjoint",
            "a draft whose support is disjoint from the target's",
            _normalised(target * half),
            _normalised(other * (1 - half)),
            0.25,
        ),
        Models("greedy-target", "a greedy target", _greedy(target), close, 0.05),
    ]


def for_independence() -> Models:
    """The first token tells whether the draft was accepted, so a uniform that is shared at any step shows."""
    target = np.full((VOCABULARY, VOCABULARY), 1 / VOCABULARY)
    return Models("batches", "", target, _normalised(target * (np.arange(VOCABULARY) < VOCABULARY / 2)), 0)


def _step(accepted: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    return accepted + (1 - accepted.sum(axis=1, keepdims=True)) * _normalised(otherwise)


def _left_over(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    return np.maximum(p - q, 0)


# Each gives the law of the next token from the target's p and the draft's q. They only name a failure.
MISTAKES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "after a rejection it draws from the target, not from the residual max(p - q, 0) that the draft left over": (
        lambda p, q: _step(np.minimum(p, q), p)
    ),
    "every draft token is accepted": lambda p, q: q,
    "after a rejection it draws from the draft, not from the residual max(p - q, 0)": (
        lambda p, q: _step(np.minimum(p, q), q)
    ),
    "the residual is |p - q|, not max(p - q, 0)": lambda p, q: _step(np.minimum(p, q), abs(p - q)),
    "the residual is max(q - p, 0), not max(p - q, 0)": lambda p, q: _step(np.minimum(p, q), _left_over(q, p)),
    "after a rejection it takes the likeliest token of the residual, and does not draw from it": (
        lambda p, q: _step(np.minimum(p, q), _greedy(p - q))
    ),
    "a draft token is accepted only where p >= q, not with probability min(1, p/q)": (
        lambda p, q: _step(q * (p >= q), _left_over(p, q))
    ),
    "a draft token is accepted with probability min(1, q/p), not min(1, p/q)": (
        lambda p, q: _step(q * np.minimum(1, q / np.maximum(p, 1e-300)), _left_over(p, q))
    ),
    "a draft token is accepted with probability p, not min(1, p/q)": lambda p, q: _step(q * p, _left_over(p, q)),
    "the draft proposes its likeliest token, but is verified as if it had drawn it": (
        lambda p, q: _step(_greedy(q) * np.minimum(1, p / np.maximum(q, 1e-300)), _left_over(p, q))
    ),
}

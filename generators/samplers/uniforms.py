"""What a sampler is, and the uniform numbers that it starts from."""

from collections.abc import Callable

import numpy as np

from generators.errors import GeneratorError, checked_integer

Sampler = Callable[[np.random.Generator, int], np.ndarray]
Function = Callable[[np.ndarray], np.ndarray]  # applied to a whole array at once


def uniforms(rng: np.random.Generator, size: int, *columns: int) -> np.ndarray:
    """`size` rows of uniforms in (0, 1). A zero, which has no logarithm and no finite quantile, is drawn again."""
    if not isinstance(rng, np.random.Generator):
        raise GeneratorError(
            f"A sampler takes a numpy.random.Generator, not {type(rng).__name__}. "
            "Use numpy.random.default_rng(seed), or a generator's as_numpy()."
        )
    u = rng.random((checked_integer("size", size, 0), *columns))
    for _ in range(100):
        if u.all():
            return u
        zeros = u == 0
        u[zeros] = rng.random(np.count_nonzero(zeros))
    raise GeneratorError("The generator keeps giving 0.0. Use another generator or seed.")


def evaluate(name: str, function: Function, x: np.ndarray) -> np.ndarray:
    """One float for each row of `x`, and never NaN, which would silently fail every comparison."""
    try:
        values = np.broadcast_to(np.asarray(function(x), float), x.shape[:1])
    except (TypeError, ValueError) as error:
        raise GeneratorError(f"The {name} must take an array and give a number for each item: {error}") from error
    if (undefined := np.isnan(values)).any():
        raise GeneratorError(f"The {name} is NaN at {x[undefined][0]}. Define it wherever a value may be proposed.")
    return values

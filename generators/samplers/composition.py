"""Composition: choose a component by its weight, then draw from it."""

from collections.abc import Sequence

import numpy as np

from generators.errors import GeneratorError
from generators.samplers.discrete import Table, table
from generators.samplers.uniforms import Sampler


def mixture(weights: Table, components: Sequence[Sampler]) -> Sampler:
    choose = table(weights)
    if len(components) != len(weights) or not all(map(callable, components)):
        raise GeneratorError(f"There are {len(weights)} weights. Give as many samplers.")

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        chosen = choose(rng, size)
        counts = np.bincount(chosen, minlength=len(components))
        grouped = np.concatenate([component(rng, int(n)) for component, n in zip(components, counts, strict=True)])
        out = np.empty_like(grouped)
        out[np.argsort(chosen, kind="stable")] = grouped
        return out

    return draw

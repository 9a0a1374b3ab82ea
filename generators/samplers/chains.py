"""Markov chain samplers. A step moves many chains at once: `states` has one row for each chain.

Successive states are dependent, so check that a step keeps the target, not that a path looks independent.
"""

from collections.abc import Callable, Sequence

import numpy as np

from generators.errors import GeneratorError, checked_integer, checked_positive
from generators.samplers.normal import normals
from generators.samplers.uniforms import Function, evaluate, uniforms

Step = Callable[[np.random.Generator, np.ndarray], np.ndarray]

_MOST_SHRINKS = 2000


def run(step: Step, rng: np.random.Generator, start: np.ndarray, length: int) -> np.ndarray:
    """The states after each of `length` steps, stacked along a new first axis."""
    states = np.asarray(start)
    return np.array([states := step(rng, states) for _ in range(checked_integer("length", length, 1))])


def metropolis_hastings(
    log_density: Function, propose: Step, log_proposal: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
) -> Step:
    """`log_proposal(to, start)` is the log density of proposing `to` from `start`. Omit it if that is symmetric."""

    def step(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
        proposed = propose(rng, states)
        log_ratio = evaluate("log density", log_density, proposed) - _at_states(log_density, states)
        if log_proposal is not None:
            log_ratio += log_proposal(states, proposed) - log_proposal(proposed, states)
        return _accept(rng, log_ratio, proposed, states)

    return step


def normal_jump(scale: float) -> Step:
    """The symmetric proposal of random-walk Metropolis."""
    scale = checked_positive("scale", scale)
    return lambda rng, states: states + scale * normals(rng, *states.shape)


def gibbs(conditionals: Sequence[Step]) -> Step:
    """One sweep in order. `conditionals[i](rng, states)` draws column i given the other columns."""

    def step(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
        if states.shape[1:] != (len(conditionals),):
            raise GeneratorError(f"With {len(conditionals)} conditionals, the states need as many columns.")
        for column, conditional in enumerate(conditionals):
            drawn = np.asarray(conditional(rng, states))
            states = states.astype(np.result_type(states, drawn))
            states[:, column] = drawn
        return states

    return step


def slice_sampler(log_density: Function, width: float = 1, most_widths: int = 32) -> Step:
    """Stepping out and shrinkage (Neal 2003, Slice sampling), on each coordinate in turn."""
    width, most_widths = checked_positive("width", width), checked_integer("most_widths", most_widths, 1)

    def update(rng: np.random.Generator, states: np.ndarray, column: int) -> None:
        x = states if states.ndim == 1 else states[:, column]
        u = uniforms(rng, len(x), 3)
        level = _at_states(log_density, states) + np.log(u[:, 0])

        def in_slice(chains: np.ndarray, values: np.ndarray) -> np.ndarray:
            moved = states[chains]
            (moved if moved.ndim == 1 else moved[:, column])[:] = values
            return evaluate("log density", log_density, moved) >= level[chains]

        left = x - width * u[:, 1]
        right = left + width
        left_steps = (most_widths * u[:, 2]).astype(int)  # a random split of the limit keeps the step reversible
        for edge, stride, steps in ((left, -width, left_steps), (right, width, most_widths - 1 - left_steps)):
            chains = np.flatnonzero(steps)
            while len(chains):
                chains = chains[in_slice(chains, edge[chains])]
                edge[chains] += stride
                steps[chains] -= 1
                chains = chains[steps[chains] > 0]
        chains = np.arange(len(x))
        for _ in range(_MOST_SHRINKS):
            if not len(chains):
                return
            trial = left[chains] + (right - left)[chains] * uniforms(rng, len(chains))
            inside = in_slice(chains, trial)
            x[chains[inside]] = trial[inside]
            chains, trial = chains[~inside], trial[~inside]
            below = trial < x[chains]
            left[chains[below]], right[chains[~below]] = trial[below], trial[~below]
        raise GeneratorError("The slice does not shrink: the generator is stuck, or the log density is not repeatable.")

    def step(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
        states = np.array(states, float)
        for column in range(1 if states.ndim == 1 else states.shape[1]):
            update(rng, states, column)
        return states

    return step


def hamiltonian(log_density: Function, gradient: Function, step_size: float, leaps: int) -> Step:
    """Leapfrog integration with a Metropolis correction (Neal 2011, MCMC using Hamiltonian dynamics)."""
    step_size, leaps = checked_positive("step_size", step_size), checked_integer("leaps", leaps, 1)

    def kinetic(momentum: np.ndarray) -> np.ndarray:
        return (momentum**2).sum(axis=tuple(range(1, momentum.ndim))) / 2

    def step(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
        momentum = normals(rng, *states.shape)
        before = _at_states(log_density, states) - kinetic(momentum)
        with np.errstate(over="ignore", invalid="ignore"):  # a path that diverges ends in NaN, and is rejected
            proposed, momentum = leapfrog(gradient, states, momentum, step_size, leaps)
            return _accept(rng, log_density(proposed) - kinetic(momentum) - before, proposed, states)

    return step


def leapfrog(
    gradient: Function, position: np.ndarray, momentum: np.ndarray, step_size: float, leaps: int
) -> tuple[np.ndarray, np.ndarray]:
    for leap in range(leaps):
        momentum = momentum + (step_size if leap else step_size / 2) * gradient(position)
        position = position + step_size * momentum
    return position, momentum + step_size / 2 * gradient(position)


def _at_states(log_density: Function, states: np.ndarray) -> np.ndarray:
    values = evaluate("log density", log_density, states)
    if (outside := np.isinf(values)).any():
        raise GeneratorError(f"The density is zero or infinite at {states[outside][0]}. Start inside the support.")
    return values


def _accept(rng: np.random.Generator, log_ratio: np.ndarray, proposed: np.ndarray, states: np.ndarray) -> np.ndarray:
    accepted = np.log(uniforms(rng, len(states))) < log_ratio
    return np.where(accepted, proposed.T, states.T).T

"""What differs between the libraries' distribution objects."""

import contextlib
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from battery.fit.frameworks.arrays import to_numpy
from battery.fit.frameworks.distributions import Bijection, Distribution, as_float64, comes_from

_WITH_A_TOTAL = ("Multinomial", "DirichletMultinomial", "OneHotCategorical")


def _by_constraint(biject_to: Callable, support: Any) -> Bijection | None:
    try:
        transform = biject_to(support)
    except NotImplementedError:
        return None
    return transform, transform.inv, lambda y: transform.log_abs_det_jacobian(y, transform(y))


class _Torch(Distribution):
    package = "torch"

    def sampler(self) -> Callable:
        return lambda size: self.given.sample((size,))

    def _to_library(self, x: np.ndarray) -> Any:
        return sys.modules["torch"].from_numpy(np.array(x, float))

    def apply(self, function: Callable, x: np.ndarray) -> np.ndarray:
        torch = sys.modules["torch"]
        with contextlib.suppress(RuntimeError):
            return super().apply(function, x)
        # It makes constants in the default type. That is the whole process's, so it is changed only if need be.
        usual = torch.get_default_dtype()
        torch.set_default_dtype(torch.float64)
        try:
            return super().apply(function, x)
        finally:
            torch.set_default_dtype(usual)

    def bijection(self) -> Bijection | None:
        return _by_constraint(sys.modules["torch"].distributions.biject_to, self.exact.support)

    def bounds(self) -> tuple[Any, Any] | None:
        if comes_from(self.given, "torch", "VonMises"):  # whose log_prob goes round for ever
            return -math.pi, math.pi
        transformed = sys.modules["torch"].distributions.TransformedDistribution
        if type(self.given).support is not transformed.support:
            return super().bounds()
        # It declares the range of its last transform, whatever went in.
        base = _Torch(self.exact.base_dist).bounds() or (-math.inf, math.inf)
        ends = self._to_library(np.array([np.broadcast_to(end, self.batch) for end in base]))
        for transform in self.exact.transforms:
            ends = transform(ends)
        return ends.numpy().min(axis=0), ends.numpy().max(axis=0)


class _NumPyro(Distribution):
    package, in_jax = "numpyro", True

    def sampler(self) -> Callable:
        return lambda key, size: self.given.sample(key, (size,))

    def _to_library(self, x: np.ndarray) -> Any:
        return sys.modules["jax"].numpy.asarray(x, int if self.discrete else float)

    def bijection(self) -> Bijection | None:
        return _by_constraint(sys.modules["numpyro"].distributions.biject_to, self.exact.support)

    def bounds(self) -> tuple[Any, Any] | None:
        with self._in_float64():
            return super().bounds()


class _Tfp(Distribution):
    """It declares no supports, but has a bijector onto that of each continuous law."""

    package = "tensorflow_probability"

    def __init__(self, given: Any) -> None:
        super().__init__(given)
        self.in_jax = any(".substrates.jax." in kind.__module__ for kind in type(given).__mro__)

    def sampler(self) -> Callable:
        if self.in_jax:
            return lambda key, size: self.given.sample(size, seed=key)
        return lambda size, seed: self.given.sample(size, seed=np.array([seed, seed], np.int32))

    def _to_library(self, x: np.ndarray) -> Any:
        x = x.astype(np.int64 if "int" in str(self.given.dtype) else float)
        return sys.modules["jax"].numpy.asarray(x) if self.in_jax else x

    def _parameters(self) -> dict[str, Any]:
        return {name: value for name, value in self.given.parameters.items() if not isinstance(value, bool)}

    def _widened(self, thing: Any) -> Any:
        if isinstance(thing, list | tuple):
            return type(thing)(map(self._widened, thing))
        if not hasattr(thing, "parameter_properties"):
            return as_float64(thing)
        parameters = dict(thing.parameters)
        for name, kind in thing.parameter_properties().items():
            if (value := parameters.get(name)) is not None and kind.is_tensor:
                parameters[name] = as_float64(np.asarray(to_numpy(getattr(thing, name, value))))
        for name, value in parameters.items():
            parts = value if isinstance(value, list | tuple) else [value]
            if parts and all(hasattr(part, "parameter_properties") for part in parts):
                parameters[name] = self._widened(value)
        if "float" in str(parameters.get("dtype")):
            parameters["dtype"] = np.float64
        return type(thing)(**parameters | ({"validate_args": False} if "validate_args" in parameters else {}))

    def member(self, place: tuple[int, ...]) -> Any:
        with self._in_float64():
            return self.exact[place]

    @property
    def discrete(self) -> bool:
        parts = self.given.parameters.get("components_distribution")
        return (
            _Tfp(parts).discrete
            if parts is not None
            else comes_from(self.given, self.package, "DiscreteDistributionMixin")
        )

    @property
    def base(self) -> Any:
        if self.kind == "Sample" and not self.batch and not len(self.given.distribution.event_shape):
            return sys.modules[type(self.given).__module__.rpartition(".")[0]].BatchBroadcast(
                self.given.distribution, self.event
            )
        return self.given.distribution if self.kind == "Independent" else None

    def bijection(self) -> Bijection | None:
        with self._in_float64():
            mixture = self.exact.parameters.get("components_distribution")
            try:
                bijector = (
                    self.exact if mixture is None else mixture[..., 0]
                ).experimental_default_event_space_bijector()
            except NotImplementedError:
                bijector = None
            if bijector is None:
                return None
            rank = len(bijector.inverse_event_shape(self.exact.event_shape))
        return bijector.forward, bijector.inverse, lambda y: bijector.forward_log_det_jacobian(y, rank)

    def holds(self, x: np.ndarray) -> np.ndarray | None:
        return np.asarray((x >= 0).all(axis=-1)) if self.kind in _WITH_A_TOTAL else None

    def bounds(self) -> tuple[Any, Any] | None:
        if (parts := self.given.parameters.get("components_distribution")) is not None:
            theirs = _Tfp(parts).bounds()
            return theirs and (np.min(theirs[0]), np.max(theirs[1]))
        if self.discrete:
            return self._whole_bounds()
        if comes_from(self.given, self.package, "VonMises"):
            return -math.pi, math.pi
        if (bijection := self.bijection()) is None:
            return None
        ends = self.apply(bijection[0], np.multiply.outer([-math.inf, math.inf], np.ones(self.batch)))
        ends = np.where(np.isnan(ends), np.multiply.outer([-math.inf, math.inf], np.ones(self.batch)), ends)
        return ends.min(axis=0), ends.max(axis=0)

    def atoms(self) -> np.ndarray | None:
        listed = {"FiniteDiscrete": "outcomes", "Empirical": "samples"}.get(self.kind)
        return np.unique(self.parameter(listed)) if listed else None

    def _whole_bounds(self) -> tuple[Any, Any] | None:
        if "Bernoulli" in self.kind:
            return 0, 1
        if self.kind in ("Binomial", "BetaBinomial"):
            return 0, self.parameter("total_count")
        if self.kind == "Categorical":
            return 0, self.parameter("logits_parameter").shape[-1] - 1
        if self.kind in ("OrderedLogistic", "StoppingRatioLogistic"):
            return 0, self.parameter("cutpoints").shape[-1]
        lowest = {"Geometric": 0, "NegativeBinomial": 0, "Poisson": 0, "Zipf": 1, "Skellam": -math.inf}
        return (lowest[self.kind], math.inf) if self.kind in lowest else None


_KINDS: tuple[type[Distribution], ...] = (_Torch, _NumPyro, _Tfp)


def any_is_loaded() -> bool:
    return any(kind.package in sys.modules for kind in _KINDS)


def as_distribution(thing: Any) -> Distribution | None:
    """None unless it is a distribution object of one of them."""
    return next((kind(thing) for kind in _KINDS if comes_from(thing, kind.package, "Distribution")), None)

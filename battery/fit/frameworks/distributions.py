"""One face for the distribution objects of PyTorch, NumPyro and TensorFlow Probability.

`log_prob` is worked out on a copy in float64, so that its own rounding is not blamed on the sampler.
"""

import contextlib
import math
import sys
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.frameworks.arrays import is_foreign, library_of, to_numpy

Bijection = tuple[Callable, Callable, Callable]  # from free numbers to the support, back, and the log-Jacobian

_JAX_ROWS = (64, 2**13)  # it compiles each operation for each shape, so it is given only these
_MOST_SHOWN = 4
_WITH_ATOMS = ("Inflated", "Censored", "Hurdle", "Delta", "Deterministic")


def comes_from(thing: Any, package: str, name: str = "") -> bool:
    kinds = type(thing).__mro__
    return any(kind.__module__.partition(".")[0] == package and name in ("", kind.__name__) for kind in kinds)


def as_float64(value: Any) -> Any:
    """An array of floats in its own library; anything else as it is."""
    if library_of(value) == "torch":
        return value.detach().cpu().double() if value.is_floating_point() else value.detach().cpu()
    if isinstance(value, np.ndarray | np.generic) or is_foreign(value):
        plain = np.asarray(to_numpy(value))
        if plain.dtype.kind == "f":
            return sys.modules["jax"].numpy.asarray(plain, float) if library_of(value) == "jax" else plain.astype(float)
    return value


class Distribution(ABC):
    package = ""
    in_jax = False

    def __init__(self, given: Any) -> None:
        self.given, self.kind = given, type(given).__name__
        try:
            self.batch, self.event = (tuple(map(int, shape)) for shape in (given.batch_shape, given.event_shape))
        except (TypeError, ValueError):
            raise InputError(f"The draws of {self.kind} are not arrays of one shape. Check its parts apart.") from None
        self._exact: Any = None

    @abstractmethod
    def sampler(self) -> Callable:
        """Its arguments are named for what it needs."""

    @abstractmethod
    def _to_library(self, x: np.ndarray) -> Any: ...

    @abstractmethod
    def bijection(self) -> Bijection | None:
        """On the library's arrays."""

    def _parameters(self) -> dict[str, Any]:
        """Not those that it only works out from the others when asked."""
        names, kind = getattr(self.given, "arg_constraints", ()), type(self.given)
        held = [name for name in names if name in vars(self.given) or type(getattr(kind, name, None)) is property]
        return {name: getattr(self.given, name) for name in held}

    @property
    def name(self) -> str:
        return f"the log_prob of {self._title}"

    @property
    def inner(self) -> "Distribution | None":
        """The one that it wraps."""
        inner = getattr(self.given, "base_dist", getattr(self.given, "distribution", None))
        return type(self)(inner) if comes_from(inner, self.package, "Distribution") else None

    @property
    def has_atoms(self) -> bool:
        """Though it is not discrete, so that its log_prob is no density."""
        if self.discrete:
            return False
        inner = self.inner
        return any(word in self.kind for word in _WITH_ATOMS) or bool(inner and (inner.discrete or inner.has_atoms))

    def atoms(self) -> np.ndarray | None:
        """Its values, if it lists them and they need not be whole."""
        return None

    @property
    def _title(self) -> str:
        shown = []
        with contextlib.suppress(NotImplementedError, AttributeError):
            for name, value in self._parameters().items():
                if (values := np.asarray(to_numpy(value))).dtype.kind in "iuf":
                    listed = ", ".join(f"{x:.7g}" for x in values.ravel()[:_MOST_SHOWN].tolist())
                    more = ", ..." * (values.size > _MOST_SHOWN)
                    shown.append(f"{name}={f'[{listed}{more}]' if values.ndim else listed}")
        shown = shown or ([self.inner._title] if self.inner else [])
        return self.kind + f"({', '.join(shown)})" * bool(shown)

    @property
    def discrete(self) -> bool:
        return bool(getattr(self._support, "is_discrete", False))

    @property
    def _support(self) -> Any:
        with contextlib.suppress(NotImplementedError):
            return self.exact.support

    @property
    def base(self) -> Any:
        """What it is made of, if its coordinates are independent."""
        return self.given.base_dist if self.kind == "Independent" else None

    def bounds(self) -> tuple[Any, Any] | None:
        """Of a law of single numbers, for each member of the batch; None if it does not say."""
        if (support := self._support) is None:
            return None
        mixed = "Mixture" in self.kind
        while hasattr(support, "base_constraint"):
            support = support.base_constraint
        if type(support).__name__ == "_Boolean":
            return 0, 1
        low, high = (
            to_numpy(getattr(support, f"{end}_bound", side * math.inf)) for end, side in (("lower", -1), ("upper", 1))
        )
        return (np.min(low), np.max(high)) if mixed else (low, high)

    def holds(self, x: np.ndarray) -> np.ndarray | None:
        """Whether the library finds each draw in the support, if it can tell."""
        return self.apply(self.exact.support.check, x).astype(bool)

    @contextlib.contextmanager
    def _in_float64(self) -> Iterator[None]:
        with sys.modules["jax"].enable_x64(True) if self.in_jax else contextlib.nullcontext():
            yield

    @property
    def exact(self) -> Any:
        if self._exact is None:
            with self._in_float64():
                self._exact = self._widened(self.given)
        return self._exact

    def _widened(self, thing: Any) -> Any:
        return self._mapped(thing, as_float64, {})

    def _mapped(self, thing: Any, change: Callable[[Any], Any], done: dict[int, Any], axes: int = 0) -> Any:
        """A copy with each array changed, without validation, and with so many axes off the front of its batch."""
        if id(thing) in done:
            return done[id(thing)]
        if type(thing) in (list, tuple):
            return type(thing)(self._mapped(each, change, done, axes) for each in thing)
        if type(thing) is dict:
            return {key: self._mapped(each, change, done, axes) for key, each in thing.items()}
        if isinstance(thing, weakref.ref):
            return None
        if is_foreign(thing) or not comes_from(thing, self.package) or not getattr(thing, "__dict__", None):
            return change(thing)
        copy = done[id(thing)] = object.__new__(type(thing))
        vars(copy).update(self._mapped(dict(vars(thing)), change, done, axes))
        if "_batch_shape" in vars(copy):
            vars(copy).update(_validate_args=False, _batch_shape=thing._batch_shape[axes:])
        return copy

    def member(self, place: tuple[int, ...]) -> Any:
        """One of the batch, by a guess at which axes are the batch's. The caller must check it."""

        def chosen(value: Any) -> Any:
            lead = (
                getattr(value, "shape", ())[: len(place)] if is_foreign(value) or isinstance(value, np.ndarray) else ()
            )
            if len(lead) < len(place) or any(
                size not in (1, full) for size, full in zip(lead, self.batch, strict=True)
            ):
                return value
            return value[tuple(min(index, size - 1) for index, size in zip(place, lead, strict=True))]

        with self._in_float64():
            return self._mapped(self.exact, chosen, {}, len(place))

    def apply(self, function: Callable, x: np.ndarray) -> np.ndarray:
        """One of the library's functions, on rows of float64."""
        with self._in_float64():
            if not self.in_jax:
                return np.asarray(to_numpy(function(self._to_library(x))))
            rows = _JAX_ROWS[len(x) > _JAX_ROWS[0]]
            padded = np.resize(x, (-(-len(x) // rows), rows, *x.shape[1:]))
            return np.concatenate([np.asarray(function(self._to_library(part))) for part in padded])[: len(x)]

    def log_prob(self, x: np.ndarray) -> np.ndarray:
        return self.apply(self.exact.log_prob, x).astype(float)

    def parameter(self, name: str) -> np.ndarray:
        with self._in_float64():
            value = getattr(self.exact, name)
            return np.asarray(to_numpy(value() if callable(value) else value), float)

"""The values that an output can hold. The null of every check is the target rounded to them."""

from dataclasses import dataclass

import numpy as np

from battery.fit.floats import format_of, ulp, width
from battery.fit.laws.law import Law, Pair

# An honest formula is out by a few units in the last place, and may skip some values altogether.
_ULPS_OF_ERROR = 4
_ULPS_SKIPPED = 8


@dataclass(frozen=True)
class Precision:
    dtype: np.dtype  # a floating-point type
    whole: bool = False  # the law is discrete
    exact: bool = False  # and the values came as integers
    decimals: int | None = None
    digits: int | None = None  # significant ones
    blur: float = 0.0  # rounding error that does not shrink with the value

    @classmethod
    def of(
        cls, law: Law, dtype: np.dtype, decimals: int | None = None, digits: int | None = None, blur: float = 0.0
    ) -> "Precision":
        double = np.dtype(float)
        if law.discrete and (dtype.kind != "f" or law.coded):
            return cls(double, whole=True, exact=dtype.kind != "f")
        if dtype.kind != "f":
            return cls(double, decimals=0)
        return cls(dtype if dtype.itemsize < 8 else double, law.discrete, False, decimals, digits, blur + law.blur)

    @classmethod
    def of_type(cls, dtype: np.dtype, decimals: int | None, digits: int | None) -> "Precision":
        """Where there is no law to go by."""
        if dtype.kind != "f":
            return cls(np.dtype(float))
        return cls(dtype if dtype.itemsize < 8 else np.dtype(float), decimals=decimals, digits=digits)

    @property
    def name(self) -> str:
        if self.exact or self.decimals == 0:
            return "whole numbers"
        if self.decimals is not None:
            return f"{self.decimals} decimals"
        return format_of(self.dtype).name if self.digits is None else f"{self.digits} significant digits"

    @property
    def default_bits(self) -> int:
        """Text with few digits may well have been printed from float32."""
        short = (self.digits or 17) <= 9 or (self.digits is None and self.decimals is not None and self.decimals <= 9)
        return 20 if self.dtype.itemsize < 8 or short else 30

    @property
    def largest(self) -> float:
        return format_of(self.dtype).max

    @property
    def near_zero(self) -> float:
        """Below this, intermediate results underflow."""
        info = format_of(self.dtype)
        # bfloat16 has the range of the float32 in which it is computed, and so underflows with it.
        return 0.0 if self.whole else info.tiny * 2.0 ** (max(info.nmant, 23) if info.tiny < 1e-30 else -info.nmant)

    def ulp(self, x: np.ndarray) -> np.ndarray:
        return ulp(x, self.dtype)

    def unit(self, x: np.ndarray) -> np.ndarray:
        """The last printed digit's worth at x; 0 if the values were not printed."""
        unit = np.full(np.shape(x), 0.0 if self.decimals is None else 10.0**-self.decimals)
        if self.digits is not None:
            unit = np.maximum(unit, 10.0 ** (np.floor(np.log10(np.clip(abs(x), 1e-290, 1e308))) + 1 - self.digits))
        return unit

    def gap(self, x: np.ndarray) -> np.ndarray:
        """The distance between neighbouring values at x."""
        if self.exact:
            return np.ones(np.shape(x))
        return np.maximum(np.maximum(self.ulp(x), self.unit(x)), float(self.whole))

    def cut(self, x: np.ndarray) -> np.ndarray:
        """A point near x where rounding turns from one value to the next: X <= cut exactly when its output is."""
        x = np.clip(x, -self.largest, self.largest)
        cuts = x if self.dtype.itemsize == 8 else (np.floor(x / self.ulp(x)) + 0.5) * self.ulp(x)
        unit = self.unit(x)
        printed = unit > 16 * self.ulp(x)
        if printed.any():
            cuts = np.where(printed, (np.floor(x / np.where(printed, unit, self.ulp(x))) + 0.5) * unit, cuts)
        return np.where(self.gap(x) <= 1, np.floor(x), np.floor(cuts)) if self.whole else cuts

    def doubt(self, x: np.ndarray) -> np.ndarray:
        """How far from a cut an honest sampler may put a value on the wrong side of it."""
        if self.whole:
            return np.where(self.gap(x) <= 1, 0.0, np.maximum(self.ulp(x) * self._ulps, 1.0))
        unit = self.unit(x)
        return self.ulp(x) * self._ulps + np.where(unit > 16 * self.ulp(x), 0.0, unit) + self.near_zero + self.blur

    def catchment(self, x: np.ndarray) -> Pair:
        """An interval that holds all that an honest sampler may round to the value x."""
        if self.whole:
            reach = np.where(self.gap(x) <= 1, 0.0, self.gap(x) * 2 * self._ulps + self.unit(x))
            return x - reach - 1, x + reach
        skipped = _ULPS_SKIPPED if width(self.dtype) > 2 else 1
        reach = self.ulp(x) * skipped + self.unit(x) * 0.75 + self.near_zero + self.blur
        return x - reach, x + reach

    @property
    def _ulps(self) -> float:
        # A 16-bit float is computed in a wider type and rounded once, in either direction.
        return _ULPS_OF_ERROR if width(self.dtype) > 2 else 0.5

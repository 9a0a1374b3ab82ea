"""A block of values, and what a view of it must say."""

import threading
from abc import ABC, abstractmethod

import numpy as np

from battery.ranges import is_power_of_two


class Block:
    """Consecutive values of a source with range 0..size-1. Each view of them is computed once."""

    def __init__(self, values: np.ndarray, size: int) -> None:
        self.values = values
        self.size = size
        self._views: dict[str, np.ndarray] = {}
        self._locks: dict[str, threading.Lock] = {}

    def __getitem__(self, view: "View") -> np.ndarray:
        key = view.key
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._views:
                self._views[key] = view.extract(self)
            return self._views[key]


class View(ABC):
    of_bits = True  # its items are made of the values' bits, rather than being the values
    keeps_places = False  # even so, it passes over no value of a range that is no power of two

    def passes_over_values(self, source_size: int) -> bool:
        """If so, distances between its items are not those between the values."""
        return self.of_bits and not self.keeps_places and not is_power_of_two(source_size)

    @property
    @abstractmethod
    def key(self) -> str:
        """Names it for good: the part before any "/" decides which blocks a test with a share of them takes."""

    @property
    @abstractmethod
    def words(self) -> str:
        """What findings call it."""

    @abstractmethod
    def size(self, source_size: int) -> int | None:
        """Its items are uniform on 0..size-1. None if, for this source, it is empty or repeats a plainer view."""

    @abstractmethod
    def items_per_value(self, source_size: int) -> float: ...

    @abstractmethod
    def extract(self, block: Block) -> np.ndarray: ...

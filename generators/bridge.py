"""A numpy.random.BitGenerator over any of our generators.

NumPy draws through C function pointers. Ours read a block of outputs, and call back into Python for the next block.
Nothing is hashed or mixed on the way, so a generator's flaws reach the sampler:

- A double is one output, as from `Generator.random`. With 30 bits or fewer, outputs are joined to fill 53 bits.
- A word is the bits of as many outputs as it takes, the first on top.
"""

import copy
import ctypes
import functools
import math
import sys
import threading
import warnings
from collections.abc import Iterator
from types import FrameType
from typing import Any, Protocol

import numpy as np

from generators.compiled import Instruction, c_function, kernel
from generators.ranges import BELOW_ONE, all_skipped, bits_per_value, surplus_bits

# The array shared with the compiled code: these fields, then a block of outputs less `low`.
_NEXT, _REFILL, _BITS, _DIVISOR, _SIZE, _PER_DOUBLE, _OFFSET, _SURPLUS, _SPAN, _FIRST = range(10)
_END = _FIRST + (1 << 14)


class Source(Protocol):
    """What the bridge needs of a generator."""

    name: str
    low: int
    high: int
    origin: int

    @property
    def size(self) -> int: ...

    def fill(self, out: np.ndarray) -> None: ...


class _BitgenStruct(ctypes.Structure):
    """bitgen_t of numpy/random/bitgen.h."""

    _fields_ = tuple((name, ctypes.c_void_p) for name in ("state", "uint64", "uint32", "double", "raw"))


class _ReportingLock:
    """NumPy holds this around each draw. An error cannot cross its C code, so it is raised on the way out."""

    def __init__(self, shared: np.ndarray, lock: Any) -> None:
        self._shared = shared
        self._holders = 0
        self.plain = lock
        self.acquire, self.release = lock.acquire, lock.release
        self.error: BaseException | None = None

    def __enter__(self) -> None:
        self.acquire()
        self._holders += 1

    def __exit__(self, *exception: object) -> None:
        self._holders -= 1
        try:
            self._raise_error()
        finally:
            self.release()

    def report(self, error: BaseException, caller: FrameType | None) -> None:
        """`caller` is the Python code that waits for the compiled code to return."""
        self.error = error
        if self._holders:
            return
        if caller is None:
            warnings.warn(f"The source raised {error!r}: the values drawn since are not its own.", stacklevel=1)
            return
        # Numba takes no lock. As a debugger does, stop the caller at its next instruction, before it has the result.
        caller.f_trace, caller.f_trace_opcodes = self._raise_error, True
        sys.settrace(sys.gettrace() or (lambda *_: None))
        caller.f_trace_opcodes = False  # set anew, or it is lost once another tool has monitored the caller's lines
        caller.f_trace_opcodes = True

    def _raise_error(self, *_: object) -> None:
        error, self.error = self.error, None
        if error is not None:
            self._shared[_NEXT] = _END  # what is left of the block did not come from the source
            raise error


class _Sharing(np.random.SeedSequence):
    """SciPy makes its own generator as `type(bits)(bits.seed_seq.spawn(1)[0])`. This leads it to the same source."""

    parent: "BridgedBitGenerator"

    def spawn(self, n_children: int) -> Any:
        return [self] * n_children


class BridgedBitGenerator(np.random.BitGenerator):
    def __init__(self, source: Source | _Sharing) -> None:
        parent = None
        if isinstance(source, _Sharing):
            parent, source = source.parent, source.parent.source
        super().__init__(sharing := _Sharing(0))
        sharing.parent = self
        self.source: Source = source
        self._shared = shared = np.zeros(_END, np.uint64)
        self._reporting_lock = _ReportingLock(shared, parent.lock.plain if parent else threading.RLock())
        refills = self._refills()
        next(refills)
        self._callback = ctypes.CFUNCTYPE(None)(refills.__next__)

        span, bits = source.high + 1 - source.origin, bits_per_value(source.size)
        shared[_NEXT], shared[_REFILL] = _END, ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        shared[_BITS], shared[_DIVISOR], shared[_SIZE] = bits, source.size >> bits, source.size % 2**64
        shared[_PER_DOUBLE] = 1 if source.size > 2**30 else math.ceil(53 / math.log2(source.size))
        shared[_OFFSET], shared[_SURPLUS] = source.low - source.origin, surplus_bits(span)
        shared.view(np.float64)[_SPAN] = span / 2 ** surplus_bits(span)

        unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(self.capsule, b"BitGenerator")
        struct = _BitgenStruct.from_address(address)
        struct.state = shared.ctypes.data
        struct.uint64, struct.uint32, struct.double = (function.address for function in _c_functions())
        struct.raw = struct.uint64
        if parent:  # a block of its own from the start, which a copy made to reset it then has too
            with self.lock:
                self._load_block()
            shared[_NEXT] = _FIRST

    @property
    def lock(self) -> Any:  # type: ignore[override]
        return self._reporting_lock

    @property
    def state(self) -> Any:
        unread = self._shared[int(self._shared[_NEXT]) :].copy()
        return {"bit_generator": type(self).__name__, "source": copy.deepcopy(self.source), "unread": unread}

    @state.setter
    def state(self, state: Any) -> None:
        self.source = copy.deepcopy(state["source"])
        self._shared[_NEXT] = start = _END - len(state["unread"])
        self._shared[start:] = state["unread"]

    def __reduce__(self) -> Any:
        return type(self), (self.source,), self.state

    def __setstate__(self, state: Any) -> None:
        self.state = state

    def random_raw(self, size: Any = None, output: bool = True) -> Any:
        words = np.random.Generator(self).integers(0, 2**64, size, np.uint64)
        return words if output else None

    def spawn(self, n_children: int) -> Any:
        raise TypeError(f"{self.source.name} cannot spawn streams. Create one generator for each seed.")

    def _refills(self) -> Iterator[None]:
        """Each step loads a block. It rests inside `try`, so that a Ctrl-C from during the C code is caught too."""
        lock, stand_in = self._reporting_lock, np.random.default_rng(0)
        while True:
            try:
                while True:
                    yield
                    if lock.error is not None:
                        break
                    self._load_block()
            except GeneratorExit:
                return
            except BaseException as error:
                lock.report(error, sys._getframe().f_back)
            # Sound values let any rejection loop end. The error then discards the result.
            self._shared[_FIRST:] = stand_in.integers(0, self.source.size, _END - _FIRST, np.uint64)

    def _load_block(self) -> None:
        block, size = self._shared[_FIRST:], self.source.size
        self.source.fill(block)
        if self.source.low:
            block -= np.uint64(self.source.low)
        usable = int(self._shared[_DIVISOR]) << int(self._shared[_BITS])
        if usable < size and block[0] >= usable and block.min() >= usable:
            raise all_skipped(self.source.name)


@Instruction
def _call(typing: Any, address: Any) -> Any:
    """Call the C function `void f(void)` at `address`."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), [])
        return context.get_dummy_value()

    return types.void(address), generate


@kernel
def _next_output(shared: Any) -> np.uint64:
    position = shared[_NEXT]
    if position == np.uint64(_END):
        _call(shared[_REFILL])
        position = np.uint64(_FIRST)
    shared[_NEXT] = position + np.uint64(1)
    return shared[position]


@kernel
def _next_bits(shared: Any, missing: np.uint64) -> np.uint64:
    word, bits, divisor = np.uint64(0), shared[_BITS], shared[_DIVISOR]
    while True:
        digit = _next_output(shared)
        if shared[_SIZE] & (shared[_SIZE] - np.uint64(1)):
            digit //= divisor
            if digit >> bits:
                continue
        if missing <= bits:
            return word | digit >> (bits - missing)
        missing -= bits
        word |= digit << missing


def _next_uint64(shared: Any) -> np.uint64:
    return _next_bits(shared, np.uint64(64))


def _next_uint32(shared: Any) -> np.uint32:
    return np.uint32(_next_bits(shared, np.uint64(32)))


def _next_double(shared: Any) -> float:
    if shared[_PER_DOUBLE] == 1:
        top = np.int64((_next_output(shared) + shared[_OFFSET]) >> shared[_SURPLUS])
        return min(top / np.uint64(shared[_SPAN]).view(np.float64), BELOW_ONE)
    total, scale = 0.0, 1.0
    for _ in range(shared[_PER_DOUBLE]):
        total = total * shared[_SIZE] + _next_output(shared)
        scale *= shared[_SIZE]
    return min(total / scale, BELOW_ONE)


@functools.cache
def _c_functions() -> list[Any]:
    from numba import types

    results = {_next_uint64: types.uint64, _next_uint32: types.uint32, _next_double: types.double}
    return [c_function(function, result(types.CPointer(types.uint64))) for function, result in results.items()]

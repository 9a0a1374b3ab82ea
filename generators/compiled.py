"""The decorator for hot loops, and the machine instructions that they may call.

A kernel is compiled when it is first needed, so a module full of them costs nothing to import.
"""

import dis
import functools
import os
import threading
from collections.abc import Callable
from typing import Any

from generators.compiling import direct
from generators.compiling.identity import Compilable
from generators.compiling.store import Store
from rng_battery_quiet import insulated

_building = threading.RLock()
compile_listeners: list[Callable[[], None]] = []  # each is called once, when compiling next begins
_WORTH_LOADING = 2**17  # items
_ALLOCATING = {"array", "copy", "empty", "empty_like", "full", "ones", "zeros", "zeros_like"}


def _tell_listeners() -> None:
    while compile_listeners:
        compile_listeners.pop()()


class Kernel(Compilable):
    """A function compiled on first use, cached on disk and run without the GIL. Kernels may call each other."""

    patient = True  # whether a stand-in may spare the compiler
    assisted = False  # whether a second process may share the compiling, which a library's user would not expect

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        self.stand_in: Callable[..., Any] | None = None
        self.patience = 0
        self._ready: dict[tuple[Any, ...], Callable[..., Any]] = {}  # by the kinds of the arguments
        self._given: dict[tuple[Any, ...], int] = {}
        self._uncached: set[tuple[Any, ...]] = set()
        self._built: dict[bool, Any] = {}
        self._preparing = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        kinds = direct.kinds_of(arguments)
        return (self._ready.get(kinds) or self._choose(kinds, arguments))(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def _choose(self, kinds: tuple[Any, ...], arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if self.stand_in and self.patient:
            given = self._given[kinds] = self._given.get(kinds, 0) + arguments[0].size
            if given <= self.patience:
                worth_loading = given > min(_WORTH_LOADING, self.patience // 2) or direct.has_loaded()
                cached = worth_loading and kinds not in self._uncached and self.compiled_for(kinds, only_if_cached=True)
                return cached or self.stand_in
        return self.compiled_for(kinds)

    @insulated
    def compiled_for(self, kinds: tuple[Any, ...], only_if_cached: bool = False) -> Any:
        with self._preparing:
            if kinds not in self._ready:
                signature = direct.signature_of(kinds) if self._may_be_direct(len(kinds)) else None
                payload = direct.UNFIT if signature is None else self.store.read(signature)
                if only_if_cached and payload in (None, direct.UNFIT):
                    self._uncached.add(kinds)
                    return None
                if signature is not None and payload is None:
                    _tell_listeners()
                    payload = self._export_anywhere(signature)
                if signature is None or payload is None or payload == direct.UNFIT:
                    self._ready[kinds] = self.dispatcher()
                else:
                    self._ready[kinds] = direct.load(payload, signature, self.function.__qualname__)
            return self._ready[kinds]

    def _export_anywhere(self, signature: tuple[direct.Argument, ...]) -> bytes:
        if not self.assisted:
            return self.export(signature)
        from generators.compiling import assistant

        return assistant.export(self, signature)

    def export(self, signature: tuple[direct.Argument, ...]) -> bytes:
        from generators.compiling.exporting import export

        payload = export(self.function, self.options, signature)
        self.store.write(signature, payload)
        return payload

    @functools.cached_property
    def store(self) -> Store:
        return Store(self.function, self.options)

    def _may_be_direct(self, arguments: int) -> bool:
        """Rules out what is plain to see. A kernel that needs the runtime for another reason says so when compiled."""
        code = self.function.__code__
        raises = dis.opmap["RAISE_VARARGS"] in code.co_code[::2]
        plain = arguments == code.co_argcount and not raises and _ALLOCATING.isdisjoint(code.co_names)
        return plain and direct.SUPPORTED and not os.environ.get("NUMBA_DISABLE_JIT")

    def dispatcher(self, for_export: bool = False) -> Any:
        """Numba's own way of calling it, from Python or from another kernel."""
        with _building:
            if for_export not in self._built:
                self._built[for_export] = self._build(for_export)
        return self._built[for_export]

    def _build(self, for_export: bool) -> Any:
        import numba

        from generators.compiling.exporting import WITHOUT_RUNTIME
        from generators.compiling.numba_cache import NumbaCache

        if for_export:
            return numba.njit(**self.options, **WITHOUT_RUNTIME)(self.function)
        dispatcher = numba.njit(**self.options)(self.function)
        dispatcher._cache = NumbaCache(self.store, _tell_listeners)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        from generators.compiling.exporting import under_way

        dispatcher = self.dispatcher(getattr(under_way, "exporting", False))
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(dispatcher)


def kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function)


def kernel_after(items: int, stand_in: Callable[..., Any]) -> Callable[[Callable[..., Any]], Kernel]:
    """A kernel that is not worth compiling until its first argument has held so many items in all.

    Until then `stand_in` gives exactly the same results with NumPy. Cached code takes over sooner: once there are
    many items, or another kernel has paid for the loader.
    """

    def decorate(function: Callable[..., Any]) -> Kernel:
        made = Kernel(function)
        made.stand_in, made.patience = stand_in, items
        return made

    return decorate


def expect_much_work() -> None:
    """Retire the stand-ins, since every kernel will pay its way."""
    Kernel.patient = False


def fastmath_kernel(function: Callable[..., Any]) -> Kernel:
    """A kernel whose floating-point sums may be reordered, which lets them use vector instructions."""
    return Kernel(function, fastmath={"reassoc", "contract", "nsz"})


@insulated
def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compiled now, for C code to call at its `address`. It may call kernels, and is cached as they are."""
    from numba.core.ccallback import CFunc

    from generators.compiling.numba_cache import NumbaCache

    options = {"error_model": "numpy"}
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, options.copy())
    compiled._cache = NumbaCache(Store(function, options | {"cfunc": True}), _tell_listeners)
    compiled.compile()
    return compiled


class Instruction(Kernel):
    """A Numba intrinsic, callable from kernels only. LLVM emulates it on a processor that lacks it."""

    is_instruction = True

    def _build(self, for_export: bool) -> Any:
        from numba.extending import intrinsic

        return intrinsic(self.function)


@Instruction
def popcount(typing: Any, word: Any) -> Any:
    """The number of set bits, in the type of `word`."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@Instruction
def trailing_zeros(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit (the width, for 0), in the type of `word`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from llvmlite import ir

        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return word(word), generate


@Instruction
def multiply_high(typing: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two uint64 values."""
    from llvmlite import ir
    from numba import uint64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(arguments[0], wide), builder.zext(arguments[1], wide))
        return builder.trunc(builder.lshr(product, ir.Constant(wide, 64)), ir.IntType(64))

    return uint64(uint64, uint64), generate

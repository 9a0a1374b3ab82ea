"""A digest of all the code and values that a kernel's machine code depends on.

Numba builds a function from its bytecode, its defaults, and the values that its global and enclosed names have at that
moment. Those are followed here, into other kernels in any file. Whatever is not known to be covered is `Opaque`, and
is never cached.
"""

import dis
import enum
import functools
import hashlib
import inspect
import sys
import types
import weakref
from typing import Any

import numpy as np

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}  # their versions are in the cache's key
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range, slice)
_FIRST_SEEN = weakref.WeakKeyDictionary[types.FunctionType, str]()


class Opaque(Exception):
    """The function depends on something whose changes could go unnoticed."""


class Compilable:
    """What a kernel may call. An instruction's function is not compiled itself, but run by the compiler."""

    function: Any
    options: dict[str, Any]
    is_instruction = False


def identity(function: Any, options: dict[str, Any]) -> str:
    return _Walk(function, options).digest()


class _Walk:
    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        # Each with its options, and whether it is compiled or, as an instruction is, run by the compiler.
        self._reached: list[tuple[Any, dict[str, Any], bool]] = [(function, options, True)]
        self._callees: list[int] = []
        self._within: list[types.ModuleType] = []

    def digest(self) -> str:
        parts = []
        for function, options, compiled in self._reached:  # which grows meanwhile
            self._callees = []
            own = hashlib.sha256(self._function(function, compiled).encode()).hexdigest()
            if _FIRST_SEEN.setdefault(function, own) != own:
                _FIRST_SEEN[function] = ""  # code in memory may have been compiled with either value
                raise Opaque(f"a value in {function.__qualname__} changed while the program ran")
            settings = [(name, self._value(value)) for name, value in sorted(options.items())]
            parts.append((own, settings, compiled, self._callees))
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def _function(self, function: Any, compiled: bool) -> str:
        names = sorted({name for code in _codes(function.__code__) for name in code.co_names})
        loaded = sorted(_operands(function.__code__, "LOAD_GLOBAL"))
        if not compiled and not all(map(_is_library, _operands(function.__code__, "IMPORT_NAME"))):
            raise Opaque(f"{function.__qualname__} imports code that cannot be followed")
        values = [
            *((name, function.__globals__[name]) for name in loaded if name in function.__globals__),
            *(("cell", cell.cell_contents) for cell in function.__closure__ or ()),
            *sorted((function.__kwdefaults__ or {}).items()),
            ("defaults", function.__defaults__),
            ("code", function.__code__),
        ]
        described = [(name, self._value(value, names, compiled)) for name, value in values]
        return repr((function.__module__, function.__qualname__, described))

    def _value(self, value: Any, names: list[str] | None = None, compiled: bool = True) -> Any:
        """`names` holds every attribute that the function may take of it."""
        if type(value) in _PLAIN:
            return repr(value)
        if isinstance(value, Compilable):
            return self._reach(value.function, value.options, not value.is_instruction)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            layout = repr(value.dtype), value.shape, value.strides, np.isscalar(value)
            return layout, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, np.dtype):
            return repr(value)
        if isinstance(value, enum.Enum):
            return type(value).__qualname__, value.name, self._value(value.value)
        if isinstance(value, tuple | set | frozenset):
            items = [repr(self._value(item, names, compiled)) for item in value]
            return (
                type(value).__qualname__,
                getattr(value, "_fields", ()),
                items if isinstance(value, tuple) else sorted(items),
            )
        if isinstance(value, types.CodeType):
            flags = value.co_flags | inspect.CO_OPTIMIZED  # which a profiler clears
            counts = value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, flags
            variables = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
            return value.co_code, value.co_exceptiontable, counts, variables, self._value(value.co_consts)
        if isinstance(value, types.ModuleType):
            if _is_library(value.__name__):
                return value.__name__
            if compiled and value not in self._within:  # code that is run could take any attribute
                self._within.append(value)
                taken = [
                    (name, self._value(getattr(value, name), names)) for name in names or () if hasattr(value, name)
                ]
                return self._within.pop().__name__, taken
        if isinstance(value, type | types.FunctionType | types.BuiltinFunctionType | np.ufunc):
            module = "numpy" if isinstance(value, np.ufunc) else value.__module__ or ""
            name = getattr(value, "__name__", "")
            if _is_library(module) and getattr(sys.modules.get(module), name, None) is value:
                return module, name
            if isinstance(value, types.FunctionType) and not compiled:
                return self._reach(value, {}, False)
        raise Opaque(f"{value!r:.80} is of no kind that can be followed")

    def _reach(self, function: Any, options: dict[str, Any], compiled: bool) -> str:
        if (function, options, compiled) not in self._reached:
            self._reached.append((function, options, compiled))
        self._callees.append(self._reached.index((function, options, compiled)))
        return "callee"


def _codes(code: types.CodeType) -> list[types.CodeType]:
    return [code, *(inner for each in code.co_consts if isinstance(each, types.CodeType) for inner in _codes(each))]


@functools.cache
def _operands(code: types.CodeType, operation: str) -> set[str]:
    """The names that an operation takes. `dis.get_instructions` would cost more than loading the kernel."""
    names, wanted = set(), dis.opmap[operation]
    flag_bits = _flag_bits(operation)
    for each in _codes(code):
        argument = 0
        for opcode, low_byte in zip(each.co_code[::2], each.co_code[1::2], strict=True):
            argument |= low_byte
            if opcode == wanted:
                names.add(each.co_names[argument >> flag_bits])
            argument = argument << 8 if opcode == dis.EXTENDED_ARG else 0
    return names


@functools.cache
def _flag_bits(operation: str) -> int:
    """How many low bits of its argument are no part of the name's index, which changes between versions of Python."""
    second_name = {"LOAD_GLOBAL": "lambda: (a, b)", "IMPORT_NAME": "import a, b"}[operation]
    steps = dis.get_instructions(_codes(compile(second_name, "", "exec"))[-1])
    return next(step.arg or 0 for step in steps if (step.opname, step.argval) == (operation, "b")).bit_length() - 1


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES

"""Compiles a kernel with Numba into an object file that `direct` can call. Importing this imports Numba."""

import re
import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler, errors
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from generators.compiling.direct import ENTRY, UNFIT, Argument

WITHOUT_RUNTIME = {"_nrt": False, "no_cpython_wrapper": True}
under_way = threading.local()  # while `exporting` is set, the kernels that one calls are compiled without a runtime too
_WORD, _DOUBLE, _POINTER = ir.IntType(64), ir.DoubleType(), ir.IntType(8).as_pointer()
_IN_EVERY_PROCESS = r"llvm\.|(?:sqrt|exp|exp2|expm1|log|log2|log10|log1p|pow|sin|cos|floor|ceil|rint|fabs)f?\("
_UNDEFINED = re.compile(rf"^declare .*? @(?!{_IN_EVERY_PROCESS})|^@.* = external ", re.MULTILINE)


def export(function: Callable[..., Any], options: dict[str, Any], signature: tuple[Argument, ...]) -> bytes:
    """What `direct.load` takes, or UNFIT."""
    kinds = tuple(map(_numba_type, signature))
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, options | WITHOUT_RUNTIME | {"nopython": True})
    flags.no_compile = True
    context = cpu_target.target_context  # first, since another thread that is making it needs the lock below
    with global_compiler_lock:
        library = context.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        under_way.exporting = True
        try:
            made = compiler.compile_extra(cpu_target.typing_context, context, function, kinds, None, flags, {}, library)
        except errors.NumbaError:  # if it is not for want of the runtime, the usual way will raise it again
            return UNFIT
        finally:
            under_way.exporting = False
        layout = _layout(made.signature.return_type)
        if layout is None:
            return UNFIT
        with made.target_context.push_code_library(library):
            library.add_ir_module(_entry(made.target_context, made.fndesc))
        library.finalize()
        if library.has_dynamic_globals or _UNDEFINED.search(library.get_llvm_str()):
            return UNFIT
        return layout.encode() + b"\n" + library.serialize_using_object_code()[2][0]


def _numba_type(argument: Argument) -> Any:
    item = numba.from_dtype(np.dtype(argument.dtype))
    return types.Array(item, argument.dimensions, "C", not argument.writable) if argument.dimensions else item


def _layout(result: Any) -> str | None:
    if result == types.none:
        return ""
    codes = [_code(each) for each in (result.types if _is_tuple(result) else [result])]
    return "".join(codes) + "," * _is_tuple(result) if codes and all(codes) else None


def _is_tuple(kind: Any) -> bool:
    return isinstance(kind, types.BaseAnonymousTuple)


def _code(kind: Any) -> str:
    """How `struct` reads it from eight bytes."""
    if isinstance(kind, types.Integer):
        return "q" if kind.signed else "Q"
    return "d" if isinstance(kind, types.Float) else "?7x" if isinstance(kind, types.Boolean) else ""


def _widened(kind: Any) -> Any:
    return {"d": types.float64, "Q": types.uint64}.get(_code(kind), types.int64)


def _entry(context: Any, described: Any) -> ir.Module:
    """int entry(void *results, ...), which takes NumPy's array objects, doubles and 64-bit integers."""
    kinds, result = described.argtypes, described.restype
    module = context.create_module(ENTRY)
    passed = [_POINTER if isinstance(each, types.Array) else context.get_value_type(_widened(each)) for each in kinds]
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [_WORD.as_pointer(), *passed]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    arguments = [
        _array(context, builder, kind, given)
        if isinstance(kind, types.Array)
        else context.cast(builder, given, _widened(kind), kind)
        for kind, given in zip(kinds, entry.args[1:], strict=True)
    ]
    kernel = ir.Function(module, context.call_conv.get_function_type(result, kinds), described.llvm_func_name)
    status, value = context.call_conv.call_function(builder, kernel, result, kinds, arguments, attrs=("noinline",))
    if result != types.none:
        values = cgutils.unpack_tuple(builder, value) if _is_tuple(result) else [value]
        for index, (kind, each) in enumerate(zip(result.types if _is_tuple(result) else [result], values, strict=True)):
            wide = context.cast(builder, each, kind, _widened(kind))
            builder.store(builder.bitcast(wide, _WORD), builder.gep(entry.args[0], [_WORD(index)]))
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module


def _array(context: Any, builder: Any, kind: Any, given: Any) -> Any:
    """After Python's header, NumPy's C interface promises a pointer to the data, a count, and one to the shape."""
    fields = builder.bitcast(builder.gep(given, [_WORD(object.__basicsize__)]), _POINTER.as_pointer())
    data, lengths = (builder.load(builder.gep(fields, [_WORD(index)])) for index in (0, 2))
    lengths = builder.bitcast(lengths, cgutils.intp_t.as_pointer())
    shape = [builder.load(builder.gep(lengths, [_WORD(axis)])) for axis in range(kind.ndim)]
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(data, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()

"""Reads `name(parameters)` and integers such as `2^31-1`. The text is parsed and never evaluated."""

import ast
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

from generators.errors import GeneratorError
from rng_battery_quiet import silence

_MOST_BITS = 8192  # keeps 9^9^9 from filling the memory
_CALL = re.compile(r"\s*([A-Za-z_][\w.+-]*)\s*(\(.*\))?\s*", re.DOTALL)
# A quoted string, to be left alone; a bare operator given as a value (op=+); or ^, which means a power.
_SHORTHAND = re.compile(r"""("[^"]*"|'[^']*')|=\s*([-+*^])\s*(?=[,)])|\^""")
_CONSTANTS = {"inf": math.inf, "nan": math.nan, "pi": math.pi, "true": True, "false": False}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def parse_call(text: str) -> tuple[str, tuple[Any, ...], dict[str, Any]]:
    """Split `lcg(m=2^31, a=65539)`, or a bare name, into the name and its positional and named parameters.

    A parameter is a number, arithmetic on numbers (+ - * / ^), a word, a quoted string or a list of these.
    """
    match = _CALL.fullmatch(text)
    try:
        call = _tree("call" + (match[2] or "()")) if match else None
        if not match or not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
            raise ValueError("it is not a name followed by one pair of brackets")
        named: dict[str, Any] = {}
        for keyword in call.keywords:
            if keyword.arg is None or keyword.arg in named:
                raise ValueError("each parameter must be named once")
            named[keyword.arg] = _value(keyword.value)
        return match[1], tuple(_value(argument) for argument in call.args), named
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise GeneratorError(f"Cannot read {text!r}: {error}. Write it as name(a=1, b=2^31-1).") from None


def parse_integer(text: str) -> int:
    """Read `2147483647`, `0x7fffffff`, `2^31-1`, `2**31 - 1` or `1e9`."""
    try:
        value = _number(text)
    except (ValueError, ArithmeticError, RecursionError):
        value = None
    if type(value) is not int:
        raise GeneratorError(
            f"{text!r} is not an integer of a usable size. Write it as 2147483647, 0x7fffffff or 2^31-1."
        )
    return value


def _number(text: str) -> Any:
    try:
        decimal = Decimal(text)  # exact where a float is not: 1e30
    except InvalidOperation:
        return _value(_tree(text.strip()))
    whole = decimal.is_finite() and decimal.adjusted() < _MOST_BITS // 4 and decimal == decimal.to_integral_value()
    return int(decimal) if whole else None


def _tree(text: str) -> ast.expr:
    python = _SHORTHAND.sub(lambda found: found[1] or (f"='{found[2]}'" if found[2] else "**"), text)
    try:
        with silence():
            return ast.parse(python, mode="eval").body
    except (SyntaxError, MemoryError):
        raise ValueError("its brackets, commas or numbers are malformed") from None


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() | str() | None as value):
            return value
        case ast.Name(id=word):
            return _CONSTANTS.get(word, word)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item) for item in items]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _arithmetic(ast.Mult, -1 if isinstance(sign, ast.USub) else 1, _value(operand))
        case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _OPERATORS:
            return _arithmetic(type(operation), _value(left), _value(right))
    raise ValueError(f"{ast.unparse(node)!r} is not a number, word or list")


def _arithmetic(operation: type, left: Any, right: Any) -> int | float:
    if not isinstance(left, int | float) or not isinstance(right, int | float):
        raise ValueError("only numbers can be added, subtracted, multiplied, divided or raised to a power")
    if operation is ast.Pow and abs(left) > 1 and right * math.log2(abs(left)) > _MOST_BITS:
        raise ValueError("a number is too large")
    result = _OPERATORS[operation](left, right)
    if isinstance(result, complex) or (isinstance(result, int) and result.bit_length() > _MOST_BITS):
        raise ValueError("a number is too large, or not real")
    return result

"""Reads a target from text such as 'gamma(a=1.5)'. The text is parsed, never evaluated."""

import ast
import difflib
import functools
import math
import operator
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from battery import fit
from battery.errors import InputError
from battery.fit.laws.tables import Table

_EXAMPLES = "such as 'norm', 'gamma(a=1.5, scale=2)', 'range(1, 7)', '2d6' or '{0: 0.25, 1: 0.75}'"
_OWN = {"Permutations": "Permutations(52)", "Subsets": "Subsets(49, 6)", "Tokens": 'Tokens("hex")'}
_DICE = re.compile(r"(\d{0,3}) ?[dD](\d{1,4})(?: ?([+-]) ?(\d{1,9}))?")
_POWER = re.compile(r"""("[^"]*"|'[^']*')|\^""")
_NUMERAL = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?")
_MOST_SUMS = 10**5
_CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Pow: lambda base, power: base**power if abs(base) < 2**64 and 0 <= power <= 128 else math.pow(base, power),
}
# What other libraries call SciPy's distributions. Only suggested: their parameters differ.
_OTHER_NAMES = {"normal": "norm", "gaussian": "norm", "exponential": "expon", "binomial": "binom", "student": "t"}


def parse_target(text: str) -> Any:
    """A frozen SciPy distribution, a range, a table of probabilities, or one of the targets in `_OWN`."""
    if dice := _DICE.fullmatch(text.strip()):
        return _sum_of_dice(int(dice[1] or 1), int(dice[2]), int(f"{dice[3] or '+'}{dice[4] or 0}"))
    try:
        tree = ast.parse(_POWER.sub(lambda found: found[1] or "**", text.strip()), mode="eval").body
        if isinstance(tree, ast.Dict | ast.List):
            return _literal(tree)
        call = tree if isinstance(tree, ast.Call) else ast.Call(tree, [], [])
        if not isinstance(call.func, ast.Name) or any(keyword.arg is None for keyword in call.keywords):
            raise ValueError
        read = _items if call.func.id in _OWN else _literal
        arguments = [read(node) for node in call.args]
        keywords = {str(keyword.arg): read(keyword.value) for keyword in call.keywords}
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        raise InputError(f"Cannot read the target {text!r:.100}. Give a name with numbers, {_EXAMPLES}.") from None
    return _build(call.func.id, arguments, keywords)


def by_value(weights: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """JSON and files have even their numbers as text."""
    keys = [key for key, _ in weights]
    if all(isinstance(key, str) and _NUMERAL.fullmatch(key) for key in keys):
        keys = [float(key) if "." in key else int(key) for key in keys]
    if twice := [key for key, count in Counter(keys).items() if count > 1]:
        raise InputError(f"The table of probabilities lists {twice[0]!r:.60} twice. Add up its weights.")
    return {key: weight for key, (_, weight) in zip(keys, weights, strict=True)}


def _sum_of_dice(count: int, faces: int, bonus: int) -> range | Table:
    if not (count and faces > 1 and count * faces <= _MOST_SUMS and count * math.log10(faces) < 300):
        raise InputError(
            f"Cannot use {count}d{faces}: that takes one or more dice of two or more faces, and not too many."
        )
    sums = range(count + bonus, count * faces + bonus + 1)
    if count == 1:
        return sums
    table = Table(sums, functools.reduce(np.convolve, [np.full(faces, 1 / faces)] * count))
    table.name = (
        f"the sum of {count} dice of {faces} faces" + f" {'plus' if bonus > 0 else 'less'} {abs(bonus)}" * bool(bonus)
    )
    return table


def _literal(node: ast.AST | None) -> Any:
    match node:
        case ast.List(items):
            return [_literal(item) for item in items]
        case ast.Dict(keys, values):
            return by_value([(_label(key), _number(value)) for key, value in zip(keys, values, strict=True)])
    return _number(node)


def _label(node: ast.AST | None) -> Any:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else _number(node)


def _items(node: ast.AST) -> Any:
    match node:
        case ast.Call(ast.Name("range"), ends, []):
            return _build("range", [_number(end) for end in ends], {})
        case ast.List(items):
            return [_label(item) for item in items]
    return _literal(node) if isinstance(node, ast.Dict) else _label(node)


def _number(node: ast.AST | None) -> Any:
    match node:
        case ast.Constant(int() | float() as value):
            return value
        case ast.Name(name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_number(operand))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            result = _OPERATORS[type(sign)](_number(left), _number(right))
            if not isinstance(result, complex) and not math.isnan(result):
                return result
    raise ValueError


def _build(name: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    if name in _OWN:
        try:
            return getattr(fit, name)(*arguments, **keywords)
        except TypeError:
            raise InputError(f"The parameters do not fit. The target is written as in {_OWN[name]}.") from None
    if name == "range":
        if (
            keywords
            or len(arguments) not in (1, 2, 3)
            or arguments[2:] == [0]
            or not all(isinstance(end, int) for end in arguments)
        ):
            raise InputError("A range takes whole numbers and leaves out the last: a die is 'range(1, 7)'.")
        return range(*arguments)
    from scipy import stats

    if type(getattr(stats, name, None)).__module__ == "scipy.stats._multivariate":
        try:
            return getattr(stats, name)(*arguments, **keywords)
        except (TypeError, ValueError, ArithmeticError) as error:
            raise InputError(f"The parameters do not fit {name}: {str(error).rstrip('.')}.") from None
    families = {key: x for key, x in vars(stats).items() if isinstance(x, stats.rv_continuous | stats.rv_discrete)}
    if name not in families:
        close = [_OTHER_NAMES[name.lower()]] if name.lower() in _OTHER_NAMES else []
        close = close or difflib.get_close_matches(name.lower(), [*families, *_OWN, "multivariate_normal"])
        hint = f"Did you mean {' or '.join(close)}?" if close else f"Give one of its names, {_EXAMPLES}."
        raise InputError(f"scipy.stats has no distribution named {name!r}. {hint}")
    family = families[name]
    try:
        return family(*arguments, **keywords)
    except (TypeError, ValueError, OverflowError):
        shift = "loc=0" if isinstance(family, stats.rv_discrete) else "loc=0, scale=1"
        expected = ", ".join(filter(None, [family.shapes, shift]))
        raise InputError(f"The parameters do not fit. The target is written {name}({expected}).") from None

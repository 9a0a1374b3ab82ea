"""What passes between a worker and its parent."""

import contextlib
import io
import pickle
import re
import sys
import traceback
from typing import Any, NamedTuple

_MOST_CAUSES = 8
_ALIAS = re.compile(r"^_(generators|reports)_[0-9a-f]{8}\b")


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        """Beside a user's generators.py, our package has another name in one process than in the other."""
        if module not in sys.modules:
            module = _ALIAS.sub(r"\1", module)
        if module.partition(".")[0] in ("generators", "reports"):
            module = __import__(module, globals(), None, ["__name__"]).__name__
        return super().find_class(module, name)


def decoded(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()


class PackedError(NamedTuple):
    """If the error itself cannot be sent, one of its nearest built-in class stands in."""

    pickled: bytes
    kind: type[BaseException]
    message: str
    traceback: str


def packed_error(error: BaseException | None) -> list[PackedError]:
    """It and its causes."""
    chain: list[PackedError] = []
    while error is not None and len(chain) < _MOST_CAUSES:
        pickled, kind = b"", next(each for each in type(error).__mro__ if each.__module__ == "builtins")
        with contextlib.suppress(Exception):
            pickled = pickle.dumps(error)
        chain.append(PackedError(pickled, kind, str(error), "".join(traceback.format_exception(error, chain=False))))
        error = error.__cause__
    return chain


def unpacked_error(chain: list[PackedError], is_cause: bool = False) -> BaseException:
    first, *causes = chain
    error: BaseException = RuntimeError(first.message)
    with contextlib.suppress(Exception):
        error = first.kind(first.message)
    with contextlib.suppress(Exception):
        error = decoded(first.pickled)
    if causes:
        error.__cause__ = unpacked_error(causes, is_cause=True)
    if is_cause or not isinstance(error, ValueError | KeyboardInterrupt):  # ours say all that there is to say
        error.add_note(f"In the worker:\n{first.traceback.rstrip()}")
    return error

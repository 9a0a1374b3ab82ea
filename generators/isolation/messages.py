"""What passes between a worker and its parent."""

import contextlib
import io
import pickle
import re
import sys
import traceback
from typing import Any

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


def packed_error(error: BaseException | None) -> list[tuple[bytes, str]]:
    """It and its causes, each also as text, since the parent may not have its class."""
    chain: list[tuple[bytes, str]] = []
    while error is not None and len(chain) < 8:
        data = b""
        with contextlib.suppress(Exception):
            data = pickle.dumps(error)
        chain.append((data, "".join(traceback.format_exception(error, chain=False)).rstrip()))
        error = error.__cause__
    return chain


def unpacked_error(chain: list[tuple[bytes, str]]) -> BaseException:
    (data, text), *causes = chain
    try:
        error = decoded(data)
    except Exception:
        error = RuntimeError(text.rpartition("\n")[2])
    if causes:
        error.__cause__ = unpacked_error(causes)
        error.__cause__.add_note(f"In the worker:\n{causes[0][1]}")
    elif not isinstance(error, ValueError | KeyboardInterrupt):  # ours say all that there is to say
        error.add_note(f"In the worker:\n{text}")
    return error

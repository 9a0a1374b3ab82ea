"""What a record keeps of the draws and their makers, so that `diff` can tell when a seed's stream has changed."""

import sys
from typing import Any

import numpy as np
import xxhash

_HEAD = 1024
_MAKERS = ("torch", "jax", "jaxlib", "numpyro", "tensorflow", "tensorflow_probability", "transformers")
_OURS = ("battery", "generators")


class Digest:
    """It does not depend on how the draws are cut into blocks, nor on how wide a type holds their values."""

    def __init__(self) -> None:
        self._all, self._head = xxhash.xxh3_128(), xxhash.xxh3_128()
        self.count = 0

    def add(self, block: np.ndarray) -> np.ndarray:
        if self.count < _HEAD:
            self._head.update(_as_bytes(block[: _HEAD - self.count]))
        self._all.update(_as_bytes(block))
        self.count += len(block)
        return block

    def fields(self) -> dict[str, str]:
        """For a run's `input`."""
        return {"digest": self._all.hexdigest(), "head_digest": self._head.hexdigest()}


def _as_bytes(block: np.ndarray) -> Any:
    if block.dtype.kind not in "biufc":
        return "".join(f"{_spelled(item)}\0" for item in block.ravel().tolist()).encode(errors="backslashreplace")
    return np.ascontiguousarray(block, {"f": "<f8", "c": "<c16"}.get(block.dtype.kind, "<i8")).data


def _spelled(item: Any) -> str:
    """The same in every process, which the order of a set and the address of an object are not."""
    if isinstance(item, tuple | frozenset):
        parts = list(map(_spelled, item))
        return f"({','.join(parts if isinstance(item, tuple) else sorted(parts))})"
    return str(item).partition(" at 0x")[0] if not isinstance(item, str) else item


def request_digest(*parts: Any) -> str:
    """Of what a sampler was asked. Its draws may rightly differ when that does."""
    digest = xxhash.xxh3_64()
    for part in parts:
        digest.update(_as_bytes(part) if isinstance(part, np.ndarray) else repr(part).encode(errors="backslashreplace"))
    return digest.hexdigest()


def maker_versions(draw: Any) -> dict[str, str]:
    """Of the frameworks in use, and of the package that the sampler comes from."""
    home = str(getattr(getattr(draw, "func", draw), "__module__", None) or "").partition(".")[0]
    names = [name for name in (*_MAKERS, home) if name in sys.modules and name not in _OURS]
    versions = {name: getattr(sys.modules[name], "__version__", None) for name in names}
    return {name: str(version) for name, version in versions.items() if isinstance(version, str)}

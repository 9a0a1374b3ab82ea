import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from battery.data.options import ReadOptions
from battery.opening import open_stream


def _read(source, limit=2**22, block=2**16, seed=None, look_ahead=2**20, **options):
    with open_stream(source, seed, ReadOptions(**options), look_ahead) as stream:
        blocks, left = [], limit
        while left:
            out = np.empty(min(block, left), stream.dtype)
            count = stream.fill(out)
            blocks.append(out[:count])
            left = left - count if count == len(out) else 0
    offsets = np.concatenate(blocks)
    return SimpleNamespace(
        offsets=offsets,
        values=[value + stream.low for value in offsets.tolist()],
        range=(stream.low, stream.high),
        size=stream.size,
        notes=" ".join(stream.notes),
        info=stream.info,
        stream=stream,
    )


@pytest.fixture(scope="session")
def read():
    """Reads a source to its end, or to `limit` values."""
    return _read


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Writes text or bytes to a new file."""
    folder, numbers = tmp_path_factory.mktemp("inputs"), itertools.count()

    def save(content, suffix=".txt"):
        path = folder / f"{next(numbers)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save

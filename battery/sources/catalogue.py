"""The containers. Each one's `open_container(channel, options)` gives its values, or a channel to look into afresh."""

import importlib
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Reader:
    """`formats` are the names that --format has for it. Random bytes match a `signature` under once in 10^8 times."""

    module: str
    formats: tuple[str, ...] = ()
    signature: bytes = b""

    def load(self) -> ModuleType:
        return importlib.import_module(f"battery.sources.{self.module}")


COMPRESSIONS = {"gzip": rb"\x1f\x8b\x08[\x00-\x1f]", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}
CONTAINERS = (
    Reader("containers.compressed", (), b"|".join(COMPRESSIONS.values())),
    Reader("containers.zipped", ("xlsx",), rb"PK\x03\x04|PK\x05\x06\x00{8}"),
    Reader("containers.tarred", (), rb".{257}ustar"),
    Reader("containers.npy", ("npy",), rb"\x93NUMPY[\x01-\x03]\x00"),
    Reader("containers.wav", ("wav",), rb"(RIFF|RIFX|RF64)....WAVE"),
)

"""How fast a generator in C fills the engine's blocks, beside a plain C loop. They take turns.

Times are on the clock, so they include the exchange with the worker.
"""

import ctypes
import subprocess
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import generators
from battery.sources.generated import GeneratorStream
from benchmarks.measuring import print_table
from generators.native.compiler import required_compiler

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples" / "generators.c"
BLOCK, ROUNDS = 2**19, 300


def row(name: str, plain: ctypes.CDLL, library: str) -> list[str]:
    state, block = np.arange(1, 5, dtype=np.uint64), np.empty(BLOCK, np.uint64)
    fills = [partial(plain[f"fill_{name}"], *map(ctypes.c_void_p, (state.ctypes.data, block.ctypes.data, BLOCK)))]
    source, built = (GeneratorStream(generators.create(f"{file}:{name}")) for file in (EXAMPLES, library))
    fills += [partial(source.fill, source.new_block(BLOCK)), partial(built.fill, built.new_block(BLOCK))]
    fills.append(partial(source.fill, block))
    loop, *ours = np.min([[timeit.timeit(fill, number=1) for fill in fills] for _ in range(ROUNDS)], axis=0)
    return [name, f"{block.nbytes / loop / 1e9:.1f} GB/s", *(f"{seconds / loop:.2f}x" for seconds in ours)]


def main() -> None:
    compiler = [*required_compiler(EXAMPLES.name), "-O3", "-march=native", "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        plain, library = f"{folder}/plain.so", f"{folder}/lib.so"
        subprocess.run([*compiler, "-fvisibility=hidden", HERE / "native_speed.c", "-o", plain], check=True)
        subprocess.run([*compiler, EXAMPLES, "-o", library], check=True)
        rows = (row(name, ctypes.CDLL(plain), library) for name in ("splitmix64", "sfc64", "xoshiro256pp"))
        print_table(
            ["Generator", "Plain C loop", "Time from source", "Time from a library", "From source, into any array"],
            rows,
        )


if __name__ == "__main__":
    main()

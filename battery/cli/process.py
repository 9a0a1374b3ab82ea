"""Settings of the whole process that make a short run quicker. The library leaves such choices to its user."""

import atexit
import gc
import os

_OBJECTS_AT_START = 200_000


def tune_process() -> None:
    _postpone_collection()
    # Idle BLAS threads would spin for a tenth of a second after each library loads, on cores that the tests need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")


def _postpone_collection() -> None:
    """What imports make lives to the end, so collecting it early, or at exit, only costs time."""
    usual = gc.get_threshold()

    def resume(phase: str, _: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_OBJECTS_AT_START)
    gc.callbacks.append(resume)
    atexit.register(gc.freeze)

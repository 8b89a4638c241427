"""Handing freed memory back, so that the run's processes together stay small."""

import contextlib
import ctypes
import gc
import sys

import pyarrow as pa


def give_back_memory() -> None:
    """Arrow and the GNU C library keep what was freed for their own later use, which may be hundreds of MB."""
    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)

"""Having glibc's allocator use freed memory again. Other allocators are left as they are."""

import ctypes
import sys
from contextlib import suppress
from functools import cache

_M_ARENA_MAX = -8  # of malloc.h
_LARGEST_BYTES = 2**24  # more than a section's temporary arrays


@cache
def keep_freed_memory() -> None:
    """glibc gives freed memory back to the system at once, and faulting it in again takes a twelfth of an analysis.

    It raises that limit to twice the largest allocation that it has seen freed; see M_MMAP_THRESHOLD in mallopt(3).
    This one is never written to, so it costs nothing, and other allocators pay it no heed.
    """
    bytes(_LARGEST_BYTES)


def share_between_threads() -> None:
    """For a process that is ours, before it starts threads.

    Each thread would get one of eight heaps a core, and what one heap has free is of no use to the others. With a
    thread for each job, every edit would add the room that an analysis needs.
    """
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)

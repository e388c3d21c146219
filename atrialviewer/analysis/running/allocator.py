"""Letting one block's temporary arrays use the memory of the last one's."""

from functools import cache

_LARGEST_BYTES = 2**24  # more than a section's temporary arrays


@cache
def keep_freed_memory() -> None:
    """glibc gives freed memory back to the system at once, and faulting it in again takes a twelfth of an analysis.

    It raises that limit to twice the largest allocation that it has seen freed; see M_MMAP_THRESHOLD in mallopt(3).
    This one is never written to, so it costs nothing, and other allocators pay it no heed.
    """
    bytes(_LARGEST_BYTES)

"""What is asked of glibc's allocator, which a new process shows best."""

import platform
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other allocators are left as they are")

THREADS = """
import ctypes, threading
from atrialviewer.analysis.running import allocator
allocator.share_between_threads()
thread = threading.Thread(target=bytearray, args=(10_000,))
thread.start()
thread.join()
ctypes.CDLL(None).malloc_stats()
"""


def test_threads_share_one_heap():
    done = subprocess.run([sys.executable, "-c", THREADS], capture_output=True, text=True, timeout=120, check=True)
    assert done.stderr.count("Arena") == 1

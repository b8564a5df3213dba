"""The bounds of the running thread's stack, which native recursion must stay within."""

import ctypes
import sys


def stack_bounds() -> tuple[int, int] | None:
    """Its lowest address and its size in bytes; None where the system does not say."""
    low, size = ctypes.c_size_t(), ctypes.c_size_t()
    if sys.platform == "win32":
        high = ctypes.c_size_t()
        ctypes.WinDLL("kernel32").GetCurrentThreadStackLimits(ctypes.byref(low), ctypes.byref(high))
        return low.value, high.value - low.value
    if sys.platform not in ("linux", "darwin"):
        return None
    libc = ctypes.CDLL(None)
    libc.pthread_self.restype = ctypes.c_void_p
    thread = ctypes.c_void_p(libc.pthread_self())
    if sys.platform == "darwin":
        top, extent = libc.pthread_get_stackaddr_np, libc.pthread_get_stacksize_np
        top.restype = extent.restype = ctypes.c_size_t
        return top(thread) - extent(thread), extent(thread)
    attributes = ctypes.create_string_buffer(256)
    if libc.pthread_getattr_np(thread, attributes):
        return None
    libc.pthread_attr_getstack(attributes, ctypes.byref(low), ctypes.byref(size))
    libc.pthread_attr_destroy(attributes)
    return low.value, size.value

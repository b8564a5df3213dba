"""The Compose key of X11, by the library and the tables that Qt itself would use."""

import ctypes
import functools
import locale

_COMPOSING, _COMPOSED = 1, 2
_LONGEST = 64  # bytes


@functools.cache
def _composer() -> tuple[ctypes.CDLL, ctypes.c_void_p] | None:
    """Qt needs the library to start on X11, but the system may lack the tables."""
    xkb = ctypes.CDLL("libxkbcommon.so.0")
    for make in (
        xkb.xkb_context_new,
        xkb.xkb_compose_table_new_from_locale,
        xkb.xkb_compose_state_new,
    ):
        make.restype = ctypes.c_void_p
    context = ctypes.c_void_p(xkb.xkb_context_new(0))
    for name in locale.setlocale(locale.LC_CTYPE), "C":
        if context and (table := xkb.xkb_compose_table_new_from_locale(context, name.encode(), 0)):
            return xkb, ctypes.c_void_p(xkb.xkb_compose_state_new(ctypes.c_void_p(table), 0))
    return None


class ComposeSequence:
    def __init__(self) -> None:
        if composer := _composer():
            composer[0].xkb_compose_state_reset(composer[1])

    def feed(self, keysym: int) -> str | None:
        """What the keys so far type: None while more are needed, and empty if they mean nothing."""
        if not (composer := _composer()):
            return ""
        xkb, state = composer
        xkb.xkb_compose_state_feed(state, ctypes.c_uint32(keysym))
        status, text = (
            xkb.xkb_compose_state_get_status(state),
            ctypes.create_string_buffer(_LONGEST),
        )
        if status == _COMPOSED:
            xkb.xkb_compose_state_get_utf8(state, text, ctypes.c_size_t(_LONGEST))
        return None if status == _COMPOSING else text.value.decode(errors="replace")

"""A plot as a picture. Qt draws it in a process of its own, where it cannot upset a notebook."""

import base64
import contextlib
import pickle
import subprocess
import sys
import tempfile
from typing import Any

from interp.errors import EliError
from interp.plotting import chart_of
from interp.values.context import Context
from interp.values.model import Value

_WIDTH, _HEIGHT = 640, 400
_POLL_SECONDS = 0.05


def picture_of(
    env: Context, x: Value | None, y: Value
) -> tuple[dict[str, Any], dict[str, Any], str]:
    """Its forms by MIME type, their metadata, and a note on what was not drawn."""
    chart = chart_of(env, x, y)
    png = _drawn(env, pickle.dumps((chart, _WIDTH, _HEIGHT)))
    forms = {
        "image/png": base64.b64encode(png).decode(),
        "text/plain": f"<{chart.style} plot>",
    }
    return forms, {"image/png": {"width": _WIDTH, "height": _HEIGHT}}, chart.note


def _drawn(env: Context, order: bytes) -> bytes:
    command = [sys.executable, "-P", "-m", "eli_ide.plots"]
    # A file, since input to `communicate` cannot be sent in several tries.
    with tempfile.TemporaryFile() as file:
        file.write(order)
        file.seek(0)
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=file, stdout=pipe, stderr=pipe) as painter:
            try:
                png, complaint = _output(env, painter)
            finally:
                painter.kill()
    env.poll()  # Jupyter interrupts the whole process group
    if painter.returncode or not png:
        reason = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise EliError("domain error", f"the plot could not be drawn: {reason}")
    return png


def _output(env: Context, painter: "subprocess.Popen[bytes]") -> tuple[bytes, bytes]:
    while True:
        env.poll()
        with contextlib.suppress(subprocess.TimeoutExpired):
            return painter.communicate(timeout=_POLL_SECONDS)

"""Saving a chart from code.

The window's own canvas draws it, so that a file looks as the panel does. That needs Qt on a main
thread, and `interp` imports no Qt, so it runs as a process of its own, with no display.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from interp.errors import EliError
from interp.plotting.charts import Chart
from interp.storage.files import atomic
from interp.values.context import Context

SUFFIXES = (".png", ".svg")
_PAINTER = "eli_ide.plots.painter"
_POLL_SECONDS = 0.05


def save_chart(env: Context, chart: Chart, path: Path, size: tuple[int, int]) -> None:
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise EliError("file error", f"cannot write {path.name}: a plot is a .png or .svg file")
    with env.meter.task(f"Drawing {path.name}"), atomic(path) as file:
        file.write(_painted(env, pickle.dumps((chart, suffix, size))))


def _painted(env: Context, request: bytes) -> bytes:
    places = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    with tempfile.TemporaryFile() as given:
        given.write(request)
        given.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", "-m", _PAINTER],
            stdin=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(places)},
        ) as process:
            try:
                while True:
                    env.poll()
                    env.meter.tick()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        picture, complaint = process.communicate(timeout=_POLL_SECONDS)
                        break
            finally:
                process.kill()
    if process.returncode or not picture:
        reason = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise EliError("file error", f"the plot could not be drawn: {reason or 'Qt did not start'}")
    return picture

"""Runs a user's Python function on another thread, so that Stop works even while it waits."""

import builtins
import contextlib
import ctypes
import importlib
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TextIO

from interp.errors import EliError
from interp.runtime.workspace import Workspace

_POLL_SECONDS = 0.02
_MOST_WAITING = 200  # pieces of output, after which Python waits for the host to take them


class _Outcome(NamedTuple):
    result: object
    failure: str | None


class _Worker(threading.Thread):
    """It serves one call after another, since some libraries keep to the thread they began on."""

    def __init__(self) -> None:
        super().__init__(name="eli-python", daemon=True)
        self.jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self.news: SimpleQueue[str | _Outcome] = SimpleQueue()
        self.room = threading.Semaphore(_MOST_WAITING)
        self.abandoned = False
        self.start()

    def run(self) -> None:
        with contextlib.suppress(KeyboardInterrupt):
            while not self.abandoned:
                job = self.jobs.get()
                try:
                    self.news.put(_Outcome(job(), None))
                except BaseException as error:
                    self.news.put(_Outcome(None, _described(error)))

    def print(self, text: str) -> None:
        if not self.abandoned:
            self.room.acquire()
            self.news.put(text)

    def abandon(self) -> None:
        """Its code gets a KeyboardInterrupt, as soon as it is out of any call into C."""
        self.abandoned = True
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.ident or 0), ctypes.py_object(KeyboardInterrupt)
        )
        self.room.release()
        self.jobs.put(object)


_idle: list[_Worker] = []


class _Stream:
    """Stands in for a standard stream. What other threads write goes where it went before."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        thread = threading.current_thread()
        if isinstance(thread, _Worker):
            thread.print(text)
        elif self._stream:
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._stream:
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextlib.contextmanager
def _surroundings(streams: Sequence[str], folders: Sequence[Path]) -> Iterator[None]:
    """The folders come last, so that a file in one cannot hide a library."""
    before = {name: getattr(sys, name) for name in streams}
    added = [name for name in dict.fromkeys(map(str, folders)) if name not in sys.path]
    sys.path += added
    for name, stream in before.items():
        setattr(sys, name, _Stream(stream))
    try:
        yield
    finally:
        for name, stream in before.items():
            setattr(sys, name, stream)
        sys.path[:] = [name for name in sys.path if name not in added]


def call_by_name(
    ws: Workspace,
    name: str,
    arguments: Sequence[object],
    keywords: Mapping[str, object],
    folders: Sequence[Path],
    finish: Callable[[object], object],
) -> object:
    """What `finish` makes of the result. Modules are sought in `folders` too."""
    worker = _idle.pop() if _idle else _Worker()
    streams = ("stdout", "stderr") if ws.host.interactive else ("stdout",)
    with _surroundings(streams, folders):
        try:
            worker.jobs.put(partial(_call, name, arguments, keywords, finish))
            outcome = _outcome(ws, worker)
        except BaseException:
            worker.abandon()
            raise
    _idle.append(worker)
    if outcome.failure is not None:
        raise EliError("python error", outcome.failure)
    return outcome.result


def _outcome(ws: Workspace, worker: _Worker) -> _Outcome:
    while True:
        ws.poll()
        with contextlib.suppress(Empty):
            news = worker.news.get(timeout=_POLL_SECONDS)
            if isinstance(news, _Outcome):
                return news
            ws.host.write(news)
            worker.room.release()


def _call(
    name: str,
    arguments: Sequence[object],
    keywords: Mapping[str, object],
    finish: Callable[[object], object],
) -> object:
    found = _resolved(name)
    is_constant = not (callable(found) or arguments or keywords)
    return finish(found if is_constant else found(*arguments, **keywords))


def _resolved(name: str) -> Any:
    first, *rest = name.split(".")
    found = getattr(builtins, first) if hasattr(builtins, first) else _module(first)
    for part in rest:
        if not hasattr(found, part) and hasattr(found, "__path__"):
            with contextlib.suppress(_NoModule):
                _module(f"{found.__name__}.{part}")
        found = getattr(found, part)
    return found


class _NoModule(Exception):
    """The module itself is absent, and not one that it imports."""


def _module(name: str) -> Any:
    if name not in sys.modules:
        importlib.invalidate_caches()  # it may have been installed or written a moment ago
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise _NoModule(error) from None


def _described(error: BaseException) -> str:
    if isinstance(error, _NoModule):
        how = "" if getattr(sys, "frozen", False) else f"{sys.executable} -m pip install"
        return f"ModuleNotFoundError: {error}" + f"; packages are added with {how}" * bool(how)
    with contextlib.suppress(Exception):
        if message := str(error):
            return f"{type(error).__name__}: {message}"
    return type(error).__name__

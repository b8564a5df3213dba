"""Finds and runs the tests of a script: its functions whose names start with `test_`."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interp.analysis.outline import Piece, family, outline_of
from interp.display.text import preview
from interp.errors import Halt, Interrupt, Report
from interp.runtime import machine
from interp.runtime.host import Silent
from interp.runtime.workspace import Workspace
from interp.saving import scripts
from interp.session import Session
from interp.storage.files import read_text
from interp.system.textfiles import OpenFiles

PREFIX = "test_"


class Place(NamedTuple):
    path: Path
    line: int  # from 1
    function: str = ""


class Outcome(NamedTuple):
    test: Place  # its function is empty if the script itself failed
    failure: Report | None
    calls: tuple[Place, ...]  # where it failed, from the test inward
    output: str


class _Recorder(Silent):
    def __init__(self) -> None:
        self.parts: list[str] = []

    def write(self, text: str) -> None:
        self.parts.append(text)

    def taken(self) -> str:
        parts, self.parts = self.parts, []
        return "".join(parts)


def tests_in(path: Path) -> list[Place]:
    """In the order of the text. Nothing is run."""
    functions = outline_of(read_text(path).text).functions.items()
    return [
        Place(path, each.first + 1, name) for name, each in functions if name.startswith(PREFIX)
    ]


class Runner:
    """Runs the tests of one script. Any thread may call `interrupt`."""

    def __init__(self, path: Path, folder: Path | None = None) -> None:
        self._path, self._folder, self._host = path, folder, _Recorder()
        self._session = Session(self._host, folder)
        self._running = self._session.workspace
        self._interrupted = False

    def interrupt(self) -> None:
        self._interrupted = self._running.interrupted = True

    def outcomes(self, names: Collection[str] = ()) -> Iterator[Outcome]:
        """Of the tests named, or of all. A script that has none is not run."""
        whole = Place(self._path, 1)
        try:
            text = read_text(self._path).text
            tests = [each for each in tests_in(self._path) if not names or each.function in names]
            if tests or (PREFIX in text and outline_of(text).errors):  # which may hide them
                with self._session.running() as ws:
                    path = self._path.absolute()
                    scripts.run_script(ws, path, scripts.read_script(path))
        except (Halt, SystemExit) as error:
            report = _report_of(error)
            line = report.file_line if report.file == self._path.name else None
            yield Outcome(whole._replace(line=line or 1), report, (), self._host.taken())
            return
        self._host.taken()
        yield from map(self._outcome, tests)

    def outcome_in(self, session: Session, name: str) -> Outcome:
        """Of a test that is in a workspace and in no script. It runs in a copy of that."""
        return self._outcome(Place(self._path, 0, name), session.workspace)

    def _outcome(self, test: Place, original: Workspace | None = None) -> Outcome:
        own = self._session.workspace
        ws = self._running = _copy_of(original or own, own.sibling())
        ws.interrupted, failure, calls = self._interrupted, None, []
        ws.folders.scripts.append(self._path.absolute())
        try:
            with self._session.running():
                ws.poll()
                failure = _run(ws, test.function)
        except (Halt, SystemExit) as error:
            failure, calls = _report_of(error), error.calls if isinstance(error, Halt) else []
        finally:
            ws.folders.scripts.pop()
            ws.state(OpenFiles).clear()
        return Outcome(test, failure, tuple(self._places(calls[::-1])), self._host.taken())

    def _places(self, calls: list[tuple[str, int]]) -> Iterator[Place]:
        sources: dict[str, tuple[Path, Piece]] = {}
        for path, _, outline in family(self._path, self._folder) if calls else ():
            sources = {name: (path, each) for name, each in outline.functions.items()} | sources
        for name, number in dict.fromkeys(calls):
            if name in sources:
                path, piece = sources[name]
                yield Place(path, piece.line_of(number) + 1, name)


def _copy_of(ws: Workspace, copy: Workspace) -> Workspace:
    """Values can be shared, since none is changed in place while two names have it."""
    for function in ws.names.functions().values():
        copy.define(function.definition)
    for name, value in ws.names.variables().items():
        copy.assign(name, value)
    for name, value in ws.settings().items():
        copy.change_setting(name, value)
    return copy


def _run(ws: Workspace, name: str) -> Report | None:
    """A test that ends in a false comparison was meant to fail, though it lacks `[]assert`."""
    if not ws.function_named(name).niladic:
        return Report("valence error", "a test takes no arguments, and a short one has no x or y")
    result = machine.query(ws, [name])
    if isinstance(result, bool | np.ndarray) and np.asarray(result).dtype == bool:
        return None if np.all(result) else Report("assertion error", _untrue(ws, result))
    return None


def _untrue(ws: Workspace, result: bool | np.ndarray) -> str:
    return f"the test's result is {preview(ws, result)}"


def _report_of(error: Halt | SystemExit) -> Report:
    if isinstance(error, Interrupt):
        raise error
    if isinstance(error, SystemExit):
        return Report("exit", f"the program ended itself, with status {error.code}")
    return error.report

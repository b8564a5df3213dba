"""The Tests panel: runs the `test_` functions as `eli --test` does, each in a workspace apart."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QWidget

from eli_ide.link.queries import while_alive
from eli_ide.project.project import Project
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import share_action
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.formatting import error_text
from eli_ide.widgets.list_panel import add_notice, lay_out_browser
from eli_ide.widgets.rows_view import ColouredCell, Column, FilterField, Row, RowsView
from interp import Report, Session
from interp.analysis.documents import Place, View, functions_among
from interp.services.testing import PREFIX, Outcome, Runner
from interp.storage.folders import is_shipped
from interp.storage.library import file_command
from interp.syntax.script_functions import functions_in

_COLUMNS = (Column("Test", code=True), Column("Result"), Column("Script"), Column("Message"))
_EMPTY = f"A test is a function named {PREFIX}…, such as\n{{{PREFIX}sum: 6 []assert +/1 2 3}}"
_REDRAW_MS = 100
_LONGEST_OUTPUT = 10_000


class _Test(NamedTuple):
    path: Path | None  # None for one that only the workspace has
    name: str  # empty for a script that failed before its tests could run

    @property
    def key(self) -> str:
        return f"{self.name} {self.path or ''}"


def _find(view: View) -> dict[_Test, Place]:
    """A script that cannot be read to its end may hide some, so it is tried as a whole."""
    documents = [
        each
        for each in view.documents().all
        if PREFIX in each.text and not (each.path and is_shipped(each.path))
    ]
    found = {_Test(each.path, ""): Place(each, 0) for each in documents if each.path}
    places = (each for each in functions_among(documents) if each.function.startswith(PREFIX))
    return found | {_Test(each.document.path, each.function): each for each in places}


def _is_loaded(view: View, path: Path) -> bool:
    loaded = view.functions
    return not view.states() and all(
        each.name in loaded and each.reads(loaded[each.name].text)
        for each in functions_in(view.text_of(path))
    )


class TestsPanel(QWidget):
    finished = Signal()

    def __init__(self, appearance: Appearance, project: Project) -> None:
        super().__init__()
        self._project, self._worker = project, project.worker
        self._ask = while_alive(self, self._worker.ask)
        self._tests: dict[_Test, Place] = {}
        self._outcomes: dict[_Test, Outcome] = {}
        self._waiting: deque[tuple[Path | None, list[str]]] = deque()
        self._runner: Runner | None = None
        self._counts = {"passed": 0, "failed": 0}
        self.running = self._is_stopped = False
        self.rows = RowsView(appearance, "Tests", _COLUMNS, _EMPTY)
        self.rows.sort_by(1)
        self.details = named(QPlainTextEdit(readOnly=True), "test_details", "Details of the test")
        self.details.setFont(appearance.code_font(zoomed=False))
        self.details.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.details.hide()
        body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        body.addWidget(self.rows)
        body.addWidget(self.details)
        body.setSizes([6000, 4000])
        field = FilterField("Filter tests", self.rows)
        self.notice = add_notice(lay_out_browser(self, field, self._add_actions(), body))
        self.setFocusProxy(self.rows)
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._show)
        self.rows.opened.connect(self._open)
        self.rows.current_changed.connect(self._show_details)
        self._worker.interrupting.connect(self._stop)
        project.changed.connect(self._look_again)
        self._look(lambda: None)

    def _add_actions(self) -> list[QAction]:
        add, chosen = partial(self.rows.commands.add, self.rows.menu), self.rows.current_key
        actions = [
            add("run_all_tests", "Run &All Tests", self.run, icon="test"),
            add(
                "run_test",
                "&Run This Test",
                self._run_chosen,
                "Ctrl+Return",
                icon="run",
                enabled=chosen,
            ),
            add("debug_test", "&Debug This Test", self._debug, icon="step-into", enabled=chosen),
            add(
                "show_test",
                "&Show Its Source",
                self._show_source,
                "F4",
                icon="edit",
                enabled=chosen,
            ),
        ]
        for action in actions:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            share_action(self.rows, action)
        self.rows.commands.refresh()
        return actions

    def _chosen(self) -> _Test | None:
        return next((each for each in self._tests if each.key == self.rows.current_key()), None)

    # Finding and showing

    def _look(self, then: Callable[[], object]) -> None:
        def found(tests: dict[_Test, Place]) -> None:
            self._tests = tests
            self._show()
            then()

        def failed(report: Report) -> None:
            self.running = False
            self.notice.show_error(report)

        self._project.aside(_find, found, failed)

    def _look_again(self) -> None:
        if self.isVisible() and not self.running:
            self._look(lambda: None)

    def _row(self, test: _Test) -> Row:
        outcome = self._outcomes.get(test)
        failure = outcome and outcome.failure
        result = (
            ("failed", "error")
            if failure
            else ("passed", "success")
            if outcome
            else ("not run", "muted")
        )
        script = test.path.name if test.path else "workspace"
        message = error_text(failure).partition("\n")[0] if failure else ""
        return (
            test.name or "(the script)",
            ColouredCell(*result),
            ColouredCell(script, "muted"),
            message,
        )

    def _show(self) -> None:
        self.rows.set_rows(
            {t.key: self._row(t) for t in self._tests if t.name or t in self._outcomes}
        )
        self._show_details()

    def _show_details(self) -> None:
        test, parts = self._chosen(), []
        if outcome := test and self._outcomes.get(test):
            parts += [str(outcome.failure)] * bool(outcome.failure)
            parts += [
                f"in {each.function}, {each.path.name}:{each.line}" for each in outcome.calls[::-1]
            ]
            parts += [f"It printed:\n{outcome.output[-_LONGEST_OUTPUT:]}"] * bool(outcome.output)
        self.details.setPlainText("\n".join(parts))
        self.details.setVisible(bool(parts))

    # Running

    def run(self, script: Path | None = None, only: _Test | None = None) -> None:
        """All the tests, or those of a script if it has any. They run from the saved files."""

        def begin() -> None:
            own = [each for each in self._tests if script and each.path == script]
            tests = [only] if only else own if any(each.name for each in own) else list(self._tests)
            names: dict[Path | None, list[str]] = {}
            for each in tests:
                names.setdefault(each.path, []).extend(filter(None, [each.name]))
                self._outcomes.pop(each, None)
                self._outcomes.pop(each._replace(name=""), None)
            self._waiting, self._counts = deque(names.items()), {"passed": 0, "failed": 0}
            self._show()
            self._next_script()

        def saved() -> None:
            self.running, self._is_stopped = True, False
            self.notice.say("Running…", "accent")
            self._look(begin)

        if not self.running:
            self._project.editors.save_scripts(saved, new=False)

    def _run_chosen(self) -> None:
        if test := self._chosen():
            self.run(only=test)

    def _next_script(self) -> None:
        if self._is_stopped or not self._waiting:
            self._end()
            return
        (path, names), folder = self._waiting.popleft(), self._worker.snapshot.folder

        def outcomes(session: Session) -> Iterator[Outcome]:
            runner = self._runner = Runner(path or folder / "workspace", folder)
            if self._is_stopped:
                runner.interrupt()
            if path:
                return runner.outcomes(names)
            return (runner.outcome_in(session, name) for name in names)

        self._ask(outcomes, partial(self._next_test, path), self._break_off)

    def _next_test(self, path: Path | None, outcomes: Iterator[Outcome]) -> None:
        """One at a time, so that results show as they come and other work has its turn."""

        def show(outcome: Outcome | None) -> None:
            if outcome is None:
                self._next_script()
                return
            test = _Test(path, outcome.test.function)
            self._outcomes[test] = outcome
            self._counts["failed" if outcome.failure else "passed"] += 1
            if not self._redraw.isActive():
                self._redraw.start()
            self._next_test(path, outcomes)

        self._ask(lambda _: next(outcomes, None), show, self._break_off)

    def _stop(self) -> None:
        self._is_stopped = self.running
        if self._runner:
            self._runner.interrupt()

    def _break_off(self, report: Report) -> None:
        self._is_stopped = True
        self._end()
        if report.kind != "interrupt":
            self.notice.show_error(report)

    def _end(self) -> None:
        self.running, self._runner = False, None
        self._show()
        summary = ", ".join(f"{count:,} {word}" for word, count in self._counts.items())
        failed = next(
            (t for t in self._tests if t in self._outcomes and self._outcomes[t].failure), None
        )
        if self._is_stopped:
            self.notice.say(f"Stopped: {summary}", "warning")
        elif self._counts["failed"]:
            self.notice.say(f"{summary}. Enter debugs a failure.", "error")
            if failed:
                self.rows.choose(failed.key)
        else:
            self.notice.say(
                *(summary, "success")
                if self._counts["passed"]
                else ("No tests were found", "warning")
            )
        self.finished.emit()

    # Going to one

    def _open(self) -> None:
        outcome = (test := self._chosen()) and self._outcomes.get(test)
        self._debug() if outcome and outcome.failure else self._show_source()

    def _show_source(self) -> None:
        if test := self._chosen():
            self._project.open_place(self._tests[test])

    def _debug(self) -> None:
        """It runs in the user's workspace. With no error to stop at, it stops at its first line."""
        if not (test := self._chosen()):
            return
        outcome, path = self._outcomes.get(test), test.path
        stops = outcome and outcome.failure and outcome.failure.source is not None
        lines = [test.name if stops else f")debug {test.name}"] * bool(test.name)

        def run(is_loaded: bool) -> None:
            if path and not (is_loaded and test.name):
                lines.insert(
                    0, file_command(")fcopy", path, self._worker.snapshot.folder.resolve())
                )
            self._worker.run(lines)

        def saved() -> None:
            self._project.aside(lambda view: not path or _is_loaded(view, path), run)

        self._project.editors.save_scripts(saved, new=False)

"""The window that `@.` opens."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from eli_ide.editor.breakpoints import store_breakpoints
from eli_ide.editor.drafts import Draft
from eli_ide.editor.function_editor import FunctionEditor
from eli_ide.editor.window import EditorWindow
from eli_ide.link.queries import while_alive
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import SEPARATOR, add_menu, key_name
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.common_actions import Standard
from eli_ide.widgets.code.positions import select
from interp import EliError, Report, Session, Span
from interp.analysis.documents import Function
from interp.analysis.examining import Remark, examine_function, origins_in, strip_dels, with_local
from interp.frontends.link.messages import Mode, Snapshot
from interp.services.sources import functions_of
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import is_name


def _source(session: Session, name: str) -> str | None:
    return session.source(name) if any(f.name == name for f in session.functions()) else None


class Redefinition(NamedTuple):
    name: str
    text: str
    before: Function | None  # None if it is new, or if nothing has changed


def _define(session: Session, text: str, breakpoints: Mapping[int, str]) -> Redefinition:
    """A text that has not changed is left alone, so that the workspace stays saved."""
    name = read_definition(text).name
    before = functions_of(session).get(name)
    if before and before.text == text:
        before = None
    else:
        session.define(text)
    store_breakpoints(session, name, breakpoints)
    return Redefinition(name, session.source(name), before)


class FunctionWindow(EditorWindow):
    shown = Signal()
    defined = Signal()
    redefined = Signal(object)  # Redefinition
    refused = Signal()  # `notice` says why

    commit_verb = "&Define"
    editor: FunctionEditor

    def __init__(self, appearance: Appearance, worker: Worker, name: str, text: str) -> None:
        """A function that has only its header gets an empty first line, with the caret on it."""
        is_header = bool(text) and "\n" not in text and not text.lstrip().startswith("{")
        text += "\n" * is_header
        super().__init__(FunctionEditor(appearance, worker), text, examine_function)
        self.setObjectName("function_editor")
        self.name = name
        self._ask = while_alive(self, worker.ask)
        self._version = self._version_in(worker.snapshot)
        self._add_menus()
        self.set_committed(text)
        self.editor.go_to(int(is_header))
        self.editor.del_entered.connect(self.define_and_close)
        worker.changed.connect(self._follow)

    def _add_menus(self) -> None:
        menu, add = add_menu(self, "&File"), self.commands.add
        add(menu, "define", "&Define", self.commit, Standard.Save, icon="save")
        add(
            menu,
            "define_and_close",
            "Define &and Close",
            self.define_and_close,
            "Esc",
            icon="define",
        )
        add(menu, "discard", "Dis&card…", self._ask_to_discard, "Shift+Esc", icon="erase")
        add(menu, "close", "C&lose", self.close, Standard.Close, "Ctrl+W")
        add(self.add_edit_menu(), "localize", "Toggle &Local Name", self.localize, "Ctrl+Up")
        self.add_view_menu()
        self.add_help_menu()
        groups = ("define_and_close", "define", "discard", SEPARATOR, "undo", "redo", SEPARATOR)
        self.addToolBar(
            self.commands.toolbar(*groups, "find", "comment", SEPARATOR, "symbols", "help")
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit()

    def set_committed(self, text: str) -> None:
        super().set_committed(text)
        self.editor.source_map.follow(self.name, text, origins_in(text))

    def subject(self) -> str:
        return self.name or "a new function"

    def draft(self) -> Draft:
        return Draft("function", self.name, self.editor.text())

    def position(self, line: int) -> str:
        return f"Line [{line}]"

    def hint(self) -> str:
        if not self.editor.text().strip():
            return "Line [0] is the header, such as z<-double x"
        function = self.worker.snapshot.texts.get(self.name)
        file = f"    From {function.source.path.name}" if function and function.source else ""
        closes, stays = (key_name(self.commands[each]) for each in ("define_and_close", "define"))
        return f"{closes} defines and closes; {stays} defines and stays{file}"

    def describe(self, remark: Remark) -> str:
        cure = f"; {key_name(self.commands['localize'])} makes it local"
        return super().describe(remark) + cure * (remark.tone == "warning")

    def go_to_definition(self) -> None:
        """A label is defined on its line, and a local in the header."""
        name = self.editor.word()
        try:
            definition = read_definition(strip_dels(self.editor.text()))
        except EliError:
            definition = None
        if definition and name in definition.scope.own:
            self.editor.go_to(definition.body.labels.get(name, 0))
        else:
            super().go_to_definition()

    # Defining

    def define_and_close(self) -> None:
        if self.editor.text().strip():
            self.commit(self._close_if_unchanged)
        else:
            self.close()

    def _close_if_unchanged(self) -> None:
        if not self.modified:
            self.close()

    def commit(self, then: Callable[[], object] | None = None) -> None:
        try:
            name = read_definition(strip_dels(self.editor.text())).name
        except EliError as error:
            self._refuse(error.report)
            return
        if name != self.name and any(info.name == name for info in self.worker.snapshot.functions):
            text = f"There is another function called {name}. Replace it?"
            dialogs.question(self, text, ("&Replace", lambda: self._send(then)))
        else:
            self._send(then)

    def _send(self, then: Callable[[], object] | None) -> None:
        shown = self.editor.text()

        def defined(outcome: Redefinition) -> None:
            name = self.name = outcome.name
            self.redefined.emit(outcome)
            self.editor.mark_failure(None)
            self.set_committed(shown)
            self.notice.say(f"{name} is defined", "success")
            if then:
                then()
            self.defined.emit()

        if self.worker.running and self.worker.prompt.mode is Mode.BUSY:
            self.notice.say("It will be defined when the running line ends", "warning")
        text = strip_dels(shown).lstrip()
        breakpoints = self.editor.breakpoints.numbered(origins_in(shown))
        self._ask(lambda session: _define(session, text, breakpoints), defined, self._refuse)

    def _refuse(self, report: Report) -> None:
        text, span = self.editor.text(), report.span or Span(0, 0, 1)
        span = span._replace(line=span.line + len(text) - len(text.lstrip("\n")))
        self.editor.go_to(span.line, span.start)
        self.editor.mark_failure(span)
        self.notice.say(f"Not defined: {report.message or report.kind}", "error")
        self.refused.emit()

    def confirm_discard(self, parent: QWidget) -> None:
        text = f"Discard your changes to {self.subject()}?"
        dialogs.question(parent, text, ("&Discard", self.discard))

    def _ask_to_discard(self) -> None:
        if self.modified:
            self.confirm_discard(self)
        else:
            self.close()

    def localize(self) -> None:
        """Toggle the name at the caret; failing that, localize what its line assigns."""
        editor, word = self.editor, self.editor.word()
        remarks, colours, *_ = examine_function(editor.text(), {})
        if not colours or editor.text().lstrip().startswith("{"):
            return
        block, header = editor.textCursor().block(), editor.line(0)
        assigned = [
            block.text()[span.start : span.end]
            for span, _, tone in remarks
            if tone == "warning" and span.line == block.blockNumber()
        ]
        functions = {info.name for info in self.worker.snapshot.functions}
        text, role = header.text(), colours.get(word)
        is_variable = is_name(word) and role in ("text", "global") and word not in functions
        if is_variable and (role == "global" or len(with_local(text, word)) < len(text)):
            assigned = [word]
        for name in dict.fromkeys(assigned):
            text = with_local(text, name)
        if text != header.text():
            select(header, 0).insertText(text)

    # Following the workspace

    def _version_in(self, snapshot: Snapshot) -> int | None:
        return next((info.version for info in snapshot.functions if info.name == self.name), None)

    def _follow(self, snapshot: Snapshot) -> None:
        """Show a definition that was made elsewhere, unless that would lose the user's changes."""
        version, name = self._version_in(snapshot), self.name
        if version != self._version and version is not None:
            self._ask(lambda session: _source(session, name), self._adopt)
        self._version = version

    def _adopt(self, text: str | None) -> None:
        if text is None or text == strip_dels(self.editor.text()).lstrip():
            return
        if self.modified:
            self.editor.source_map.follow(self.name, text, origins_in(text))
        else:
            self.editor.replace_text(text)
            self.set_committed(text)

"""The chosen call's source, which can be edited in place.

A change is kept in a function editor that is not shown. So it is copied to disk, asked about at the
end and defined just as any other unsaved text is, and it outlives the call that it was made in.
"""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from eli_ide.debugger.controller import DebugController
from eli_ide.editor.function_editor import FunctionEditor
from eli_ide.editor.function_window import FunctionWindow
from eli_ide.editor.syntax_checker import SyntaxChecker
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import Actions, add_action
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.code.positions import column_of
from eli_ide.widgets.labels import Label
from eli_ide.widgets.placement import bring_forward
from interp import FrameInfo
from interp.analysis.examining import Analysis, examine_function, origins_in


def as_written(frame: FrameInfo, edited: str, line: int, column: int) -> tuple[str, int, int]:
    """Carry a change to one line of a short function's listing, and the caret, over to its text."""
    written, lines, origins = frame.text.split("\n"), edited.split("\n"), origins_in(frame.text)
    if frame.text == "\n".join(frame.source):
        return edited, line, column
    line = min(line, len(origins) - 1)
    old, new, origin = frame.source[line], lines[line], origins[line]
    start = 0  # past the earlier statements of the same line, which may read alike
    for at in range(1, line + 1):
        statement = frame.source[at]
        if origins[at] != origin:
            continue
        added = "z<-" * (statement not in written[origin][start:])  # by the listing, to a result
        statement = statement.removeprefix(added)
        found = written[origin].find(statement, start)
        if found < 0:
            break
        start = found + len(statement)
        if at == line and len(lines) == len(frame.source) and old != new and new.startswith(added):
            head, tail = written[origin][:found], written[origin][start:]
            written[origin] = head + new.removeprefix(added) + tail
            return "\n".join(written), origin, found + column - len(added)
    return frame.text, origin, start


class SourcePane(QWidget):
    def __init__(
        self, appearance: Appearance, controller: DebugController, commands: Actions
    ) -> None:
        super().__init__()
        self._controller = controller
        self._draft_windows: dict[str, FunctionWindow] = {}
        self._frame: FrameInfo | None = None
        self._draft_window: FunctionWindow | None = None  # the one that is on show
        self._shown = ""
        editor = FunctionEditor(appearance, controller.worker)
        self.editor = named(editor, "suspended_source", "Source of the selected call")
        self._checker = SyntaxChecker(editor, examine_function)
        controller.show_values_in(editor)
        self._define = add_action(editor, "define_edit", "Define", "Ctrl+S", self._commit)
        self._discard = add_action(editor, "discard_edit", "Discard", "Shift+Esc", self._ask)
        self.notice = Label(overflow="wrap")
        self._buttons = [
            tool_button(each) for each in (self._define, self._discard, commands["restart"])
        ]
        self._lay_out()
        editor.textChanged.connect(self._take_edit)
        editor.breakpoints_changed.connect(self._keep_breakpoints)
        editor.del_entered.connect(self._commit)
        controller.changed.connect(self._follow)
        self._follow()

    def _lay_out(self) -> None:
        self.banner = named(QFrame(), "source_banner", "State of the source")
        row = QHBoxLayout(self.banner)
        row.setContentsMargins(10, 4, 6, 4)
        row.setSpacing(4)
        row.addWidget(self.notice, 1)
        for button in self._buttons:
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.editor, 1)
        column.addWidget(self.banner)  # below, so that the text stays put when it appears

    # Showing

    def _follow(self) -> None:
        running = {frame.function for frame in self._controller.frames.values()}
        for name, window in list(self._draft_windows.items()):
            if not window.modified:
                window.close()
            elif name not in running:
                window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
                window.show()
                window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, False)
        self._show()

    def _show(self) -> None:
        frame, editor = self._controller.frame, self.editor
        draft = self._draft_windows.get(frame.function) if frame else None
        if (frame, draft) == (self._frame, self._draft_window):
            return
        moved, self._frame, self._draft_window = frame != self._frame, frame, draft
        text = draft.editor.text() if draft else "\n".join(frame.source if frame else ())
        replaced = self._load(text)
        editor.setReadOnly(not frame or (frame.outdated and not draft))
        if draft:
            source_map = draft.editor.source_map
            editor.source_map.follow(source_map.name, source_map.text, source_map.origins)
            editor.breakpoints.place(draft.editor.breakpoints.all())
        else:
            name = frame.function if frame and not frame.outdated else ""
            editor.source_map.follow(name, text, tuple(range(editor.blockCount())))
        editor.show_call(None if draft and frame and frame.outdated else frame)
        if frame and not draft and (moved or replaced):
            editor.go_to(frame.span.line, frame.span.start)
        self._show_state()

    def _load(self, text: str) -> bool:
        """Gives whether the text was another."""
        self._shown = text
        if text == self.editor.text():
            return False
        self.editor.breakpoints.place([])
        self.editor.setPlainText(text)
        self.editor.show_analysis(Analysis([], None))
        self._checker.check_now()
        return True

    def _show_state(self) -> None:
        editing = self._draft_window is not None
        outdated = bool(self._frame and self._frame.outdated) and not editing
        for action in self._define, self._discard:
            action.setEnabled(editing)
        for button, shown in zip(self._buttons, (editing, editing, outdated), strict=True):
            button.setVisible(shown)
        self.editor.setTabChangesFocus(not editing)
        self.banner.setVisible(editing or outdated)
        stuck = "The edit could not be applied to this call, which still runs the old code."
        self.notice.say(stuck if outdated else "Edited, and not running yet.")

    # Editing

    def _take_edit(self) -> None:
        text, frame = self.editor.text(), self._frame
        if text == self._shown or not frame:
            return
        self._shown = text
        if not self._draft_window:
            self._begin(frame, text)
            return
        self._draft_window.editor.replace_text(text)
        self._keep_breakpoints()
        if not self._draft_window.modified and self._draft_window.editor.text() == "\n".join(
            frame.source
        ):
            self._draft_window.close()
        self._show_state()

    def _begin(self, frame: FrameInfo, text: str) -> None:
        """If the function is open in an editor, the typing goes on there."""
        editors, cursor = self._controller.editors, self.editor.textCursor()
        written, line, column = as_written(frame, text, cursor.blockNumber(), column_of(cursor))
        if window := editors.function_window(frame.function):
            if not window.modified:
                window.editor.replace_text(written)
                window.editor.go_to(line, column)
            self._frame = None
            self._show()
            bring_forward(window)
            return
        window = self._draft_windows[frame.function] = editors.new_function(
            frame.function, frame.text
        )
        window.editor.replace_text(written)
        if written == text:
            window.editor.breakpoints.place(self.editor.breakpoints.all())
        window.ended.connect(partial(self._release, window))
        window.shown.connect(partial(self._release, window))
        window.defined.connect(self._follow)
        window.refused.connect(partial(self._show_refusal, window))
        self._show()
        self.editor.go_to(line, column)

    def _keep_breakpoints(self) -> None:
        if self._draft_window:
            self._draft_window.editor.breakpoints.place(self.editor.breakpoints.all())

    def _release(self, window: FunctionWindow) -> None:
        """Its text has been defined, discarded, or taken over by a window that can be seen."""
        self._draft_windows = {
            name: each for name, each in self._draft_windows.items() if each is not window
        }
        self._show()

    def _commit(self) -> None:
        if window := self._draft_window:
            window.commit()

    def _show_refusal(self, window: FunctionWindow) -> None:
        if window is self._draft_window and (span := window.editor.failure):
            self.editor.go_to(span.line, span.start)
            self.editor.mark_failure(span)
            self.notice.say(window.notice.text(), "error")
        else:
            bring_forward(window)

    def _ask(self) -> None:
        if window := self._draft_window:
            window.confirm_discard(self)

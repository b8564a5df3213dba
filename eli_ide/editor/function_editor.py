"""The widget that holds one function, in its own window or in the debugger."""

from PySide6.QtCore import QEvent, QPoint, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from eli_ide.editor.breakpoints import Breakpoints
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.profile_column import ProfileColumn
from eli_ide.editor.source_map import SourceMap
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.positions import column_of
from interp import FrameInfo, Span
from interp.language import name_at

_PAUSES = ("step", "breakpoint", "stop", "interrupt")


def has_failed(frame: FrameInfo) -> bool:
    return frame.reason not in ("", *_PAUSES)


class FunctionEditor(CodeEditor):
    breakpoints_changed = Signal()  # by the user
    hovered = Signal(str, QPoint)  # a name, and where the pointer rests on the screen

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__(appearance, worker, of_function=True)
        self.source_map = SourceMap(self)
        self.breakpoints = Breakpoints(self, self.source_map, self.breakpoints_changed.emit)
        self.shares = ProfileColumn(self, self.source_map)
        self._frame: FrameInfo | None = None
        self.margin.add_column(self.breakpoints, 0)
        self.margin.add_column(self.shares, 0)
        self.source_map.changed.connect(self._refresh)
        worker.changed.connect(self._refresh)

    def show_call(self, frame: FrameInfo | None) -> None:
        """Mark where a call stands, for as long as this is the text that it runs."""
        self._frame = frame
        self._refresh()

    def _refresh(self) -> None:
        frame, origins, span = self._frame, self.source_map.origins, None
        if frame and self.source_map.unchanged and frame.span.line < len(origins):
            span = frame.span._replace(line=origins[frame.span.line])
            source = frame.source[frame.span.line]
            is_ahead = frame.reason in _PAUSES and not source[: span.start].strip()
            # A short function's columns are those of its listing, and not of its text.
            if is_ahead or self.line(span.line).text() != source:
                span = Span(span.line, 0, 0)
        self.mark_call(span, bool(frame and has_failed(frame)))
        self.breakpoints.follow_workspace()
        self.shares.refresh()
        self.margin.fit()

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        cursor = self.cursorForPosition(event.pos())
        reach = self.fontMetrics().averageCharWidth()
        near = self.cursorRect(cursor).adjusted(-reach, 0, reach, 0).contains(event.pos())
        if near and (name := name_at(cursor.block().text(), column_of(cursor))):
            self.hovered.emit(name, event.globalPos())
        else:
            QToolTip.hideText()
        return True

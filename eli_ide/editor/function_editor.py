"""The widget that holds one function, in its own window or in the debugger."""

from PySide6.QtCore import Signal

from eli_ide.editor.breakpoints import Breakpoints
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.profile_column import ProfileColumn
from eli_ide.editor.source_map import SourceMap, running_line
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from interp import FrameInfo
from interp.analysis.examining import origins_in


class FunctionEditor(CodeEditor):
    breakpoints_changed = Signal()  # by the user

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__(appearance, worker, of_function=True)
        self.source_map = SourceMap(self)
        self.breakpoints = Breakpoints(self, self.source_map, self.breakpoints_changed.emit)
        self.shares = ProfileColumn(self)
        self._frame: FrameInfo | None = None
        self.margin.add_column(self.breakpoints, 0)
        self.margin.add_column(self.shares, 0)
        self.source_map.changed.connect(self._refresh)
        worker.changed.connect(self._refresh)

    def show_call(self, frame: FrameInfo | None) -> None:
        """Mark where a call stands, for as long as this is the text that it runs."""
        self._frame = frame
        self._refresh()

    def function_on(self, line: int) -> str:
        return self.source_map.name

    def running_line(self, line: int) -> int:
        source_map = self.source_map
        origins = source_map.origins if source_map.unchanged else origins_in(self.text())
        return running_line(origins, line) or line

    def _refresh(self) -> None:
        source_map, profile = self.source_map, self.worker.snapshot.profile
        self.mark_frame(self._frame if source_map.unchanged else None, source_map.origins)
        self.breakpoints.follow_workspace()
        self.shares.show(profile, {source_map.name: source_map.origins}, source_map.unchanged)
        self.margin.fit()

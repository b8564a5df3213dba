"""Ties the lines of an editor to those of a defined function, which `)SI` and `[]STOP` number."""

from PySide6.QtCore import QObject, Signal

from eli_ide.editor.code_editor import CodeEditor


class SourceMap(QObject):
    changed = Signal()  # it follows another text, or the editor has left that text or come back

    def __init__(self, editor: CodeEditor) -> None:
        super().__init__(editor)
        self._editor = editor
        self.name = ""
        self.text = ""  # the function as it is defined
        self.origins: tuple[int, ...] = ()  # for each line that runs, the line of `text`
        self.unchanged = False  # whether the editor holds `text`
        editor.edited.connect(self._compare)

    def follow(self, name: str, text: str, origins: tuple[int, ...]) -> None:
        self.name, self.text, self.origins = name, text, origins
        self.unchanged = self._editor.text() == text
        self.changed.emit()

    def _compare(self) -> None:
        if self.unchanged != (self._editor.text() == self.text):
            self.unchanged = not self.unchanged
            self.changed.emit()

    @property
    def live(self) -> bool:
        """Whether the editor shows a function just as the workspace has it."""
        functions = self._editor.worker.snapshot.functions
        return self.unchanged and any(info.name == self.name for info in functions)


def running_line(origins: tuple[int, ...], line: int) -> int | None:
    """The first line that runs, of those written on a line of the text or below it."""
    return next((at for at, origin in enumerate(origins) if at and origin >= line), None)

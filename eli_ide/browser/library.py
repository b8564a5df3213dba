"""The Library dock: the workspace folder's files, and the scripts that come with ELI."""

import contextlib
import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.labels import Label
from eli_ide.widgets.list_panel import lay_out_browser
from eli_ide.widgets.rows_view import Column, FilterField, Row, RowsView, SortableCell
from interp.storage.folders import SHIPPED
from interp.storage.library import is_workspace, library_files

_SETTLE_MS = 100


class LibraryBrowser(QWidget):
    load_requested = Signal(object)  # Path
    copy_requested = Signal(object)
    edit_requested = Signal(object)

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self.files = RowsView(
            appearance,
            "Library files",
            [Column("File"), Column("Type"), Column("Modified")],
            "Saved workspaces and scripts appear here.",
        )
        self.files.sort_by(1, Qt.SortOrder.AscendingOrder)
        self.files.opened.connect(self._open)
        self._folder = Label(overflow="elide")
        self._folder.setContentsMargins(8, 4, 8, 4)
        add = partial(self.files.commands.add, self.files.menu, enabled=self._script_chosen)
        load, copy, edit = self.load_requested, self.copy_requested, self.edit_requested
        buttons = [
            add(
                "library_load",
                "&Load",
                lambda: load.emit(self._chosen()),
                "Ctrl+Return",
                icon="load-script",
                enabled=self.files.current_key,
            ),
            add(
                "library_copy",
                "&Copy into the Workspace",
                lambda: copy.emit(self._chosen()),
                "Ins",
                "Ctrl+Shift+Return",
                icon="run",
            ),
            add("library_edit", "&Edit", lambda: edit.emit(self._chosen()), "F2", icon="edit"),
        ]
        self.field = FilterField("Filter files", self.files)
        lay_out_browser(self, self.field, buttons, self.files).addWidget(self._folder)
        self._settled = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settled.timeout.connect(self._list)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.directoryChanged.connect(self._list_soon)
        worker.changed.connect(self._list_soon)
        worker.finished.connect(self._list_soon)  # the line may have made the folder

    def _chosen(self) -> Path:
        return Path(self.files.current_key())

    def _script_chosen(self) -> bool:
        return bool(self.files.current_key()) and not is_workspace(self._chosen())

    def _open(self) -> None:
        (self.edit_requested if self._script_chosen() else self.load_requested).emit(self._chosen())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._list()

    def _list_soon(self) -> None:
        if not self._settled.isActive():
            self._settled.start()

    def _list(self) -> None:
        folder, rows = self._worker.snapshot.folder, dict[str, Row]()
        for path in library_files(folder):
            kind = SortableCell("workspace", 0) if is_workspace(path) else SortableCell("script", 1)
            if path.parent == SHIPPED != folder:
                rows[str(path)] = path.name, SortableCell("built-in script", 2), SortableCell("", 0)
                continue
            with contextlib.suppress(OSError):
                changed = path.stat().st_mtime
                when = time.strftime("%Y-%m-%d %H:%M", time.localtime(changed))
                rows[str(path)] = path.name, kind, SortableCell(when, changed)
        self.files.set_rows(rows)
        self._folder.say(str(folder), "muted")
        if self._watcher.directories() != [str(folder)] and folder.is_dir():
            for watched in self._watcher.directories():
                self._watcher.removePath(watched)
            self._watcher.addPath(str(folder))

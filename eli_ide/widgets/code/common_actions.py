"""The menu entries that the main window and the editors have in common."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from eli_ide.link.worker import Worker
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.find_bar import FindBar
from interp.language import INDENT

Standard = QKeySequence.StandardKey


def add_editing(actions: Actions, menu: QMenu, bar: FindBar) -> None:
    def on_focus(method: str) -> Callable[[], object]:
        return lambda: getattr(bar.window().focusWidget(), method, lambda: None)()

    add = actions.add
    add(menu, "undo", "&Undo", on_focus("undo"), Standard.Undo, icon="undo")
    add(menu, "redo", "&Redo", on_focus("redo"), Standard.Redo, icon="redo")
    menu.addSeparator()
    add(menu, "cut", "Cu&t", on_focus("cut"), Standard.Cut)
    add(menu, "copy", "&Copy", on_focus("copy"), Standard.Copy)
    add(menu, "paste", "&Paste", on_focus("paste"), Standard.Paste)
    add(menu, "select_all", "Select &All", on_focus("selectAll"), Standard.SelectAll)
    menu.addSeparator()
    add(menu, "complete", "Autoco&mplete\tTab", on_focus("complete"))
    add(menu, "find", "&Find…", bar.open, Standard.Find, icon="find")
    add(menu, "find_next", "Find &Next", bar.find_next, Standard.FindNext)
    add(
        menu,
        "find_previous",
        "Find Pre&vious",
        lambda: bar.find_next(backward=True),
        Standard.FindPrevious,
    )


def add_zooming(actions: Actions, menu: QMenu, appearance: Appearance) -> None:
    add = actions.add
    add(menu, "zoom_in", "Zoom &In", lambda: appearance.zoom(1), Standard.ZoomIn, "Ctrl+=")
    add(menu, "zoom_out", "Zoom &Out", lambda: appearance.zoom(-1), Standard.ZoomOut)
    add(menu, "zoom_reset", "&Reset Zoom", lambda: appearance.zoom(0), "Ctrl+0")


def add_stop(actions: Actions, menu: QMenu, worker: Worker) -> None:
    # Ctrl+Break arrives as Pause on X11 and as Cancel on Windows; a Mac has no such key.
    actions.add(
        menu,
        "stop",
        "S&top",
        worker.interrupt,
        *("Ctrl+.", "Ctrl+Pause", "Ctrl+Cancel"),
        icon="stop",
        enabled=lambda: not worker.idle or worker.prompt.text != INDENT,
    )

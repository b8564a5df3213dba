"""The menu entries that the main window and the editors have in common."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from eli_ide.link.worker import Worker
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.find_bar import FindBar
from interp.errors import INDENT

Standard = QKeySequence.StandardKey


def _on_focus(bar: FindBar, method: str) -> Callable[[], object]:
    return lambda: getattr(bar.window().focusWidget(), method, lambda: None)()


def _nearest(bar: FindBar) -> FindBar:
    """That of the script's tab, if the focus is in one."""
    widget: QWidget | None = bar.window().focusWidget()
    while widget and not (found := getattr(widget, "find_bar", None)):
        widget = widget.parentWidget()
    return found if widget and isinstance(found, FindBar) else bar


def add_text_undo(actions: Actions, menu: QMenu, bar: FindBar) -> None:
    actions.add(menu, "undo", "&Undo", _on_focus(bar, "undo"), Standard.Undo, icon="undo")
    actions.add(menu, "redo", "&Redo", _on_focus(bar, "redo"), Standard.Redo, icon="redo")


def add_editing(actions: Actions, menu: QMenu, bar: FindBar) -> None:
    add, on_focus = actions.add, partial(_on_focus, bar)
    menu.addSeparator()
    add(menu, "cut", "Cu&t", on_focus("cut"), Standard.Cut)
    add(menu, "copy", "&Copy", on_focus("copy"), Standard.Copy)
    add(menu, "paste", "&Paste", on_focus("paste"), Standard.Paste)
    add(menu, "select_all", "Select &All", on_focus("selectAll"), Standard.SelectAll)
    menu.addSeparator()
    add(menu, "complete", "Autoco&mplete\tTab", on_focus("complete"))
    add(menu, "find", "&Find…", lambda: _nearest(bar).open(), Standard.Find, icon="find")
    add(menu, "find_next", "Find &Next", lambda: _nearest(bar).find_next(), Standard.FindNext)
    add(
        menu,
        "find_previous",
        "Find Pre&vious",
        lambda: _nearest(bar).find_next(backward=True),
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

"""The Debug menus of the main window and of the editors."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolBar

from eli_ide.console.console import Console
from eli_ide.debugger.actions import STEPS, add_line_actions, add_step_actions
from eli_ide.debugger.controller import DebugController
from eli_ide.link.worker import Worker
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.code.code_edit import CodeEdit
from interp import Session
from interp.frontends.link.messages import Origin
from interp.services.debugging import Debugger

if TYPE_CHECKING:
    from eli_ide.debugger.calls_panel import CallsPanel
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_window import ScriptWindow


def fill_debug_menu(
    actions: Actions,
    menu: QMenu,
    controller: DebugController,
    console: Console,
    *,
    focused_text: Callable[[], CodeEdit],
    show_calls: "Callable[[], CallsPanel]",
    show_explain: Callable[[], None],
) -> None:
    """The main window's."""

    def edit() -> None:
        if frame := controller.frame:
            controller.editors.edit_function(frame.function, frame.line)

    def add_watch() -> None:
        word = focused_text().word()
        show_calls().watches.start(word)

    def suspended() -> bool:
        return bool(controller.worker.snapshot.depth)

    _add_console_actions(actions, menu, console, show_explain)
    menu.addSeparator()
    add_step_actions(actions, menu, controller, None, ("F5", "F6"))
    add_line_actions(actions, menu, controller, None, lambda: show_calls().source.editor, suspended)
    _add_caught_errors(actions, menu, controller.worker)
    add = partial(actions.add, menu, enabled=suspended)
    add("add_watch", "Add a &Watch", add_watch, "Ctrl+Shift+A")
    add("edit_suspended", "&Edit the Suspended Function", edit, "F4", icon="edit")


def _add_caught_errors(actions: Actions, menu: QMenu, worker: Worker) -> None:
    def choose() -> None:
        stops = action.isChecked()

        def apply(session: Session) -> None:
            Debugger(session).stops_at_caught = stops

        worker.ask(apply, lambda _: None)

    action = actions.add(menu, "stop_at_caught", "Stop at Cau&ght Errors", choose, checked=False)
    worker.changed.connect(lambda snapshot: action.setChecked(snapshot.stops_at_caught))


def add_editor_debug_menus(controller: DebugController) -> None:
    """Each editor gets its own as it opens."""
    controller.editors.function_opened.connect(partial(_add_function_menu, controller))
    controller.editors.script_opened.connect(partial(_add_script_menu, controller))


def _add_console_actions(
    actions: Actions, menu: QMenu, console: Console, show_explain: Callable[[], None]
) -> None:
    add = partial(actions.add, menu)

    def run_with(command: str) -> None:
        if line := console.take_line():
            console.run([f"{command} {line}"])
        else:
            console.note(f"Type a line first. It will run after {command}.")

    def explain() -> None:
        if line := console.take_line():
            console.run([line], Origin.EXPLAINED)
        show_explain()

    trace = add(
        "trace_line", "&Trace the Line", partial(run_with, ")debug"), "Ctrl+Return", "Ctrl+Enter"
    )
    trace.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)  # the Library has this key too
    console.addAction(trace)
    add("explain_line", "E&xplain the Line", explain, "Ctrl+E", icon="explain")
    add("profile_line", "&Profile the Line", partial(run_with, ")profile"), "Ctrl+Shift+P")


def _add_function_menu(controller: DebugController, window: "FunctionWindow") -> None:
    actions, menu = window.commands, window.add_menu_before_help("&Debug")
    add_step_actions(actions, menu, controller, window, ("F5", "F6"))
    add_line_actions(actions, menu, controller, window, lambda: window.editor, None)
    if toolbar := window.findChild(QToolBar):
        toolbar.addSeparator()
        toolbar.addActions([actions[name] for name in ("breakpoint", *STEPS)])
    actions.refresh()


def _add_script_menu(controller: DebugController, window: "ScriptWindow") -> None:
    actions, menu = window.commands, window.add_menu_before_help("&Debug")
    add_step_actions(actions, menu, controller, None, ("F6",))  # F5 runs the script
    add_line_actions(actions, menu, controller, None, lambda: window.editor, None)
    actions.refresh()

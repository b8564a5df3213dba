"""The Debug menus. An entry runs the line that a user would type, so the two can be mixed."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolBar

from eli_ide.debugger.controller import DebugController
from eli_ide.editor.analysis import origins_in
from eli_ide.editor.source_map import running_line
from eli_ide.link.messages import Origin
from eli_ide.widgets.actions import Actions, add_menu

if TYPE_CHECKING:
    from eli_ide.debugger.calls_panel import CallsPanel
    from eli_ide.editor.function_editor import FunctionEditor
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.window import EditorWindow
    from eli_ide.shell.main_window import MainWindow

STEPS = ("continue", "step_over", "step_into", "step_out")


def add_debug_menu(window: "MainWindow", menu: QMenu) -> None:
    """The main window's. Each editor gets its own as it opens."""
    controller, worker, actions = window.panels.debugger, window.worker, window.commands

    def panel() -> "CallsPanel":
        window.panels.stack.reveal()
        return window.panels.stack.content.panel

    def edit() -> None:
        if frame := controller.frame:
            window.editors.edit_function(frame.function, frame.line)

    def add_watch() -> None:
        word = window.focused_text().word()
        panel().watches.start(word)

    def suspended() -> bool:
        return bool(worker.snapshot.depth)

    _add_console_commands(window, menu)
    menu.addSeparator()
    _add_steps(actions, menu, controller, None, ("F5", "F6"))
    _add_line_commands(actions, menu, controller, None, lambda: panel().source.editor, suspended)
    add = partial(actions.add, menu, enabled=suspended)
    add("add_watch", "Add a &Watch", add_watch, "Ctrl+Shift+A")
    add("edit_suspended", "&Edit the Suspended Function", edit, "F4", icon="edit")
    window.editors.function_opened.connect(partial(_add_function_menu, controller))
    window.editors.script_opened.connect(partial(_add_script_menu, controller))


def _add_console_commands(window: "MainWindow", menu: QMenu) -> None:
    add, console = partial(window.commands.add, menu), window.console

    def run_with(command: str) -> None:
        if line := console.take_line():
            console.run([f"{command} {line}"])
        else:
            console.note(f"Type a line first. It will run after {command}.")

    def explain() -> None:
        if line := console.take_line():
            console.run([line], Origin.EXPLAINED)
        window.panels.enter(window.panels.explain)

    trace = add(
        "trace_line", "&Trace the Line", partial(run_with, ")debug"), "Ctrl+Return", "Ctrl+Enter"
    )
    trace.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)  # the Library has this key too
    console.addAction(trace)
    add("explain_line", "E&xplain the Line", explain, "Ctrl+E", icon="explain")
    add("profile_line", "&Profile the Line", partial(run_with, ")profile"), "Ctrl+Shift+P")


def _editor_menu(window: "EditorWindow") -> QMenu:
    last, menu = window.menuBar().actions()[-1], add_menu(window, "&Debug")
    window.menuBar().insertMenu(last, menu)
    return menu


def _add_function_menu(controller: DebugController, window: "FunctionWindow") -> None:
    actions, menu = window.commands, _editor_menu(window)
    _add_steps(actions, menu, controller, window, ("F5", "F6"))
    _add_line_commands(actions, menu, controller, window, lambda: window.editor, None)
    if toolbar := window.findChild(QToolBar):
        toolbar.addSeparator()
        toolbar.addActions([actions[name] for name in ("breakpoint", *STEPS)])
    actions.refresh()


def _add_script_menu(controller: DebugController, window: "EditorWindow") -> None:
    _add_steps(
        window.commands, _editor_menu(window), controller, None, ("F6",)
    )  # F5 runs the script
    window.commands.refresh()


def _add_steps(
    actions: Actions,
    menu: QMenu,
    controller: DebugController,
    window: "FunctionWindow | None",
    continue_keys: tuple[str, ...],
) -> None:
    add = partial(actions.add, menu, enabled=lambda: controller.worker.snapshot.depth)
    go, run = partial(controller.go, window=window), controller.worker.run
    add("continue", "&Continue", lambda: go(")continue"), *continue_keys, icon="continue")
    add("step_over", "Step &Over", lambda: go(")step"), "F10", icon="step-over")
    add("step_into", "Step &Into", lambda: go(")step into"), "F11", "Ctrl+F11", icon="step-into")
    add("step_out", "Step O&ut", lambda: go(")step out"), "Shift+F11", icon="step-out")
    add("restart", "Re&start the Call", lambda: go(")restart"), "Ctrl+Shift+F10")
    add("drop", "&Drop a Level", lambda: run(["->"]), "Shift+F5", icon="drop")
    add("reset", "&Reset", lambda: run([")reset"]), "Ctrl+Shift+F5", icon="reset")


def _add_line_commands(
    actions: Actions,
    menu: QMenu,
    controller: DebugController,
    window: "FunctionWindow | None",
    editor: "Callable[[], FunctionEditor]",
    enabled: Callable[[], object] | None,
) -> None:
    """Those that act on the caret's line."""

    def line() -> int:
        return editor().textCursor().blockNumber()

    def run_to_caret() -> None:
        source_map = editor().source_map
        origins = source_map.origins if source_map.unchanged else origins_in(editor().text())
        if source_map.name:
            target = running_line(origins, line()) or line()
            controller.go(f")until {target} {source_map.name}", window)

    add, worker = partial(actions.add, menu), controller.worker
    add(
        "run_to_cursor",
        "Ru&n to Cursor",
        run_to_caret,
        "Ctrl+F10",
        icon="run-to",
        enabled=lambda: worker.snapshot.depth,
    )
    menu.addSeparator()
    add(
        "breakpoint",
        "Toggle &Breakpoint",
        lambda: editor().breakpoints.toggle(line()),
        "F9",
        icon="breakpoint",
        enabled=enabled,
    )
    add(
        "breakpoint_condition",
        "Breakpoint with &a Condition…",
        lambda: editor().breakpoints.ask_for_condition(line()),
        "Shift+F9",
        enabled=enabled,
    )
    add(
        "clear_breakpoints",
        "C&lear All Breakpoints",
        controller.clear_breakpoints,
        "Ctrl+Shift+F9",
        enabled=lambda: worker.snapshot.breakpoints,
    )

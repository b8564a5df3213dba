"""The stepping and breakpoint actions, which the main window and the editors all have.

Each runs the line that a user would type, so the two can be mixed.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from eli_ide.debugger.controller import DebugController
from eli_ide.widgets.actions import Actions

if TYPE_CHECKING:
    from eli_ide.editor.function_editor import FunctionEditor
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_editor import ScriptEditor

STEPS = ("continue", "step_over", "step_into", "step_out", "step_back")


def add_step_actions(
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
    add(
        "step_back",
        "Step Bac&k",
        lambda: go(")step back"),
        *("Ctrl+Shift+Backspace", "Ctrl+Shift+F11"),
        icon="step-back",
        enabled=lambda: controller.worker.snapshot.can_step_back,
    )
    add("restart", "Re&start the Call", lambda: go(")restart"), "Ctrl+Shift+F10")
    add("drop", "&Drop a Level", lambda: run(["->"]), "Shift+F5", icon="drop")
    add("reset", "&Reset", lambda: run([")reset"]), "Ctrl+Shift+F5", icon="reset")


def add_line_actions(
    actions: Actions,
    menu: QMenu,
    controller: DebugController,
    window: "FunctionWindow | None",
    editor: "Callable[[], FunctionEditor | ScriptEditor]",
    enabled: Callable[[], object] | None,
) -> None:
    """Those that act on the caret's line."""

    def line() -> int:
        return editor().textCursor().blockNumber()

    def run_to_cursor() -> None:
        if name := editor().function_on(line()):
            controller.go(f")until {editor().running_line(line())} {name}", window)

    add, worker = partial(actions.add, menu), controller.worker
    add(
        "run_to_cursor",
        "Ru&n to Cursor",
        run_to_cursor,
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
        enabled=lambda: worker.snapshot.breakpoints or worker.snapshot.script_breakpoints,
    )

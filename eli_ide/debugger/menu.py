"""The Debug menu. Each entry runs the line that a user would type, so the two can be mixed."""

from functools import partial

from PySide6.QtWidgets import QMenu

from eli_ide.actions import Actions
from eli_ide.debugger.view import StackView
from eli_ide.worker import Worker


def add_debugging(actions: Actions, menu: QMenu, worker: Worker, view: StackView) -> None:
    add = partial(actions.add, menu, enabled=lambda: worker.snapshot.depth)
    for action in (
        add("continue", "&Continue", lambda: worker.run(["->[]LC"]), "F5", icon="continue"),
        add("drop", "&Drop a Level", lambda: worker.run(["->"]), "Shift+F5", icon="drop"),
        add("reset", "&Reset", lambda: worker.run([")reset"]), "Ctrl+Shift+F5", icon="reset"),
        add("edit_suspended", "&Edit the Suspended Function", view.edit_frame, "F4", icon="edit"),
    ):
        view.add_button(action)

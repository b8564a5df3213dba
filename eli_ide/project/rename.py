"""Renames across the workspace and the scripts, and keeps the scripts in step with undo."""

import re
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.function_editor import FunctionEditor
from eli_ide.editor.script_editor import ScriptEditor
from eli_ide.link.background import run_aside
from eli_ide.project.project import Project
from eli_ide.project.rename_preview import RenamePreview
from eli_ide.project.script_edits import apply_edits
from eli_ide.widgets import dialogs
from eli_ide.widgets.code.positions import column_of
from eli_ide.widgets.formatting import pluralize
from interp import EliError, Report, Session
from interp.analysis.documents import Document
from interp.analysis.rename_plan import Choice, Part, Plan, ScriptEdit, choose, plan_rename
from interp.analysis.renaming import renamed, renamed_within
from interp.frontends.link.messages import Snapshot
from interp.services.renaming import rename
from interp.syntax.lexer import whole_word


class _Revision(NamedTuple):
    parent: int
    old: str
    new: str
    edits: list[ScriptEdit]

    @property
    def label(self) -> str:
        return f"Rename of {self.old} to {self.new}"


class Renamer(QObject):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._project, self._parent = project, parent
        self._worker, self._editors = project.worker, project.editors
        self._revisions: dict[int, _Revision] = {}
        self._numbers = count(1)
        self._at = self._worker.snapshot.revision  # the one that the scripts are at
        self._worker.changed.connect(self._follow_undo)
        self._editors.script_opened.connect(lambda window: self._share_undo(window.editor))
        for window in self._editors.scripts:
            self._share_undo(window.editor)

    # Asking

    def start_in(self, editor: CodeEditor) -> None:
        """For the name at the caret. A local that no other text sees needs no preview."""
        name, cursor, text = editor.word(), editor.textCursor(), editor.text()
        path = editor.path if isinstance(editor, ScriptEditor) else None
        function = editor.source_map.name if isinstance(editor, FunctionEditor) else ""
        is_bare = not isinstance(editor, ScriptEditor) and not text.lstrip().startswith(("{", "@."))
        own = Document(path, f"@.{text}\n@." if is_bare else text, function)
        refuse = partial(self._refuse, editor)

        def show(choice: Choice, texts: dict[int, str]) -> None:
            if editor.text() == text:
                editor.replace_text(
                    texts[0].removeprefix("@.").removesuffix("\n@.") if is_bare else texts[0]
                )
                if choice.is_quoted:
                    left = f"{name} is also in quotes, as in a query, where it was not changed."
                    dialogs.show_message(editor, left)

        def rename_here(choice: Choice, new: str) -> None:
            if new != name:
                work = partial(renamed, choice.program, choice.variable, name, new)
                run_aside(editor, work, partial(show, choice), refuse)

        def go_on(choice: Choice) -> None:
            if not isValid(editor):
                return
            if choice.is_all_here:
                question = f"The new name of the local {name}:"
                dialogs.ask_text(editor, "Rename", question, name, partial(rename_here, choice))
            else:
                self.start(name, editor, path, "" if choice.variable.is_global else choice.function)

        line, column = cursor.blockNumber(), column_of(cursor)
        self._project.aside(lambda view: choose(view, own, name, line, column), go_on, refuse)

    def start(
        self, old: str, parent: QWidget, script: Path | None = None, local_of: str = ""
    ) -> None:
        def plan(new: str) -> None:
            if new == old:
                return
            for window in self._editors.scripts:
                window.follow_file()
            snapshot = self._worker.snapshot
            variables = {each.name for each in snapshot.variables}
            if not local_of and (new in variables or new in snapshot.texts):
                self._refuse(parent, Report("domain error", f"{new} is in use already"))
                return
            work = partial(
                plan_rename,
                old=old,
                new=new,
                start=script,
                is_variable=old in variables,
                local_of=local_of,
            )
            self._project.aside(work, partial(self._preview, parent), partial(self._refuse, parent))

        dialogs.ask_text(parent, "Rename", f"The new name of {old}:", old, plan)

    def _warnings(self, old: str) -> list[str]:
        unfiled = [each for each in self._editors.scripts if not each.path]
        return [
            f"The editor of {window.subject()} has unsaved text with {old}, which is not changed."
            for window in (*self._editors.functions, *unfiled)
            if window.modified and re.search(whole_word(old), window.editor.text())
        ]

    def _alive(self, parent: QWidget) -> QWidget:
        return parent if isValid(parent) and parent.isVisible() else self._parent

    def _refuse(self, parent: QWidget, report: Report) -> None:
        dialogs.show_message(
            self._alive(parent), f"Nothing was renamed: {report.message or report.kind}."
        )

    def _preview(self, parent: QWidget, plan: Plan) -> None:
        plan = plan._replace(warnings=self._warnings(plan.old) + plan.warnings)
        if not (plan.quoted or plan.warnings or any(part.places for part in plan.parts)):
            self._apply(plan, plan.parts)
            return
        dialog = RenamePreview(self._alive(parent), self._editors.appearance, plan)
        dialog.accepted.connect(lambda: self._apply(plan, dialog.chosen()))
        dialogs.show(dialog)

    # Doing it

    def _apply(self, plan: Plan, parts: list[Part]) -> None:
        """The scripts go first, as they can be put back without a trace in the undo history."""
        edits, number = [part.edit for part in parts if part.edit], next(self._numbers)
        within = [name for part in parts if part.path is None for name in part.within]
        if not parts:
            return
        try:
            apply_edits(self._editors, edits)
        except EliError as error:
            self._refuse(self._parent, error.report)
            return

        def work(session: Session) -> int:
            return rename(session, plan.old, plan.new, within, number)

        def done(parent: int) -> None:
            self._revisions[number], self._at = _Revision(parent, plan.old, plan.new, edits), number
            if (
                "" in within
                and (window := self._editors.function_window(plan.old))
                and not window.modified
            ):
                window.close()
                self._editors.edit_function(plan.new)
            if edits:
                unsaved = sum(bool(self._editors.script_window(each.path)) for each in edits)
                rest = f" {pluralize(unsaved, 'open script')} still to be saved." * bool(unsaved)
                self._project.told.emit(
                    f"{plan.old} is now {plan.new} in {pluralize(len(edits), 'script')}.{rest}"
                )
            self._project.changed.emit()

        def failed(report: Report) -> None:
            self._move([each.reversed() for each in edits], plan.new, plan.old)
            self._refuse(self._parent, report)

        self._worker.ask(work, done, failed)

    # Undo

    def _lineage(self, number: int) -> list[int]:
        line = []
        while number in self._revisions:
            line.append(number)
            number = self._revisions[number].parent
        return line

    def _follow_undo(self, snapshot: Snapshot) -> None:
        if snapshot.revision == self._at:
            return
        left, reached = self._lineage(self._at), self._lineage(snapshot.revision)
        self._at = snapshot.revision
        for step in (self._revisions[n] for n in left if n not in reached):
            self._move([each.reversed() for each in step.edits], step.new, step.old)
        for step in (self._revisions[n] for n in reversed(reached) if n not in left):
            self._move(step.edits, step.old, step.new)
        self._project.changed.emit()

    def _move(self, edits: list[ScriptEdit], old: str, new: str) -> None:
        """What has been typed in a script since is kept, and the name is changed around it."""
        view = self._project.view()
        for path, before, after, within in edits:
            try:
                text = view.text_of(path)
                wanted = (
                    after
                    if text == before
                    else text
                    if text == after
                    else renamed_within(text, old, new, within, with_global="" in within)
                )
                if (window := self._editors.script_window(path)) and text == before:
                    window.editor.return_to(wanted)
                elif wanted != text:
                    apply_edits(self._editors, [ScriptEdit(path, text, wanted)])
            except EliError as error:
                dialogs.show_message(self._parent, f"{path.name} still has {old}: {error.message}.")

    def _share_undo(self, editor: ScriptEditor) -> None:
        editor.undo_elsewhere = partial(self._undo_from, editor)

    def _undo_from(self, editor: ScriptEditor, verb: str) -> bool:
        """Undo in a script takes back all of a rename that was the last thing done."""
        snapshot, undoing = self._worker.snapshot, verb == "undo"
        for number, step in self._revisions.items():
            is_next = (number if undoing else step.parent) == self._at
            texts = [
                each.after if undoing else each.before
                for each in step.edits
                if each.path == editor.path
            ]
            if (
                is_next
                and step.label == (snapshot.undo if undoing else snapshot.redo)
                and editor.text() in texts
            ):
                if self._worker.idle:
                    self._worker.run([f"){verb}"])
                return True
        return False

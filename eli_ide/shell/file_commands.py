"""What the File menu does. Each step runs the command that a user would type."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from eli_ide.link.worker import Worker
from eli_ide.recovery.manager import RecoveryManager
from eli_ide.shell.settings import Settings
from eli_ide.widgets import dialogs
from interp import EliError, Session
from interp.frontends.link.messages import Echo, Mode, Origin, Prompt, Snapshot
from interp.storage.files import Text, write_text
from interp.storage.folders import chosen_folder_file
from interp.storage.library import file_command, is_workspace

Then = Callable[[], object]


class FileCommands(QObject):
    told = Signal(str)  # something that the user should read
    performed = Signal(str)  # the line that does what a dialog has done

    def __init__(
        self, parent: QWidget, worker: Worker, settings: Settings, recovery: RecoveryManager
    ) -> None:
        super().__init__(parent)
        self._parent = parent
        self._worker = worker
        self._settings = settings
        self._path: Path | None = None
        self._recovery = recovery
        self._saving: tuple[str, Then | None] | None = None  # the last `)save` that a menu gave
        self._reloading = False  # in place of that save
        self._running_line = ""
        worker.changed.connect(self._note_path)
        worker.echoed.connect(self._note_line)
        worker.prompted.connect(self._ask_before_replacing)

    @property
    def folder(self) -> Path:
        return self._worker.snapshot.folder

    def recent_files(self) -> list[Path]:
        return self._settings.recent_files()

    def add_recent_file(self, path: Path) -> None:
        self._settings.add_recent_file(path)

    def _note_path(self, snapshot: Snapshot) -> None:
        if snapshot.path and snapshot.path != self._path:
            self._settings.add_recent_file(snapshot.path)
        self._path = snapshot.path

    def _command(self, command: str, path: Path) -> str:
        return file_command(command, path, self.folder)

    def after_saving(self, before: str, then: Then) -> None:
        """Do something that drops the workspace, but first offer to save it if it has changed.

        A line that is still running may have changed it, so then the offer is always made.
        """
        worker, running = self._worker, self._worker.running
        if not (worker.snapshot.modified or running):
            then()
            return

        def stopping(step: Then) -> Then:
            def proceed() -> None:
                if worker.running:
                    worker.interrupt()
                step()

            return proceed

        name = worker.snapshot.name
        text = f"Save the workspace{f' {name}' if name else ''} before {before}?"
        dialogs.question(
            self._parent,
            text + "\nThe line that is running will be stopped." * running,
            ("&Save", stopping(lambda: self.save(then))),
            ("&Don't Save", stopping(then)),
        )

    # Workspaces

    def new(self) -> None:
        self.after_saving("clearing it", lambda: self._recovery.run_discarding(")clear"))

    def load(self, path: Path, *more: Path) -> None:
        """A workspace, or a script in place of the workspace; then `more` scripts are copied in."""
        line = self._command(")load" if is_workspace(path) else ")fload", path)
        if not is_workspace(path):
            self._settings.add_recent_file(path)

        def load() -> None:
            self._recovery.run_discarding(line)
            for each in more:
                self.copy(each)

        self.after_saving(f"loading {path.name}", load)

    def choose_workspace(self) -> None:
        dialogs.choose_file(self._parent, "Load", self.folder, dialogs.WORKSPACES, self.load)

    def save(self, then: Then | None = None) -> None:
        if self._worker.snapshot.name:
            self._save(")save", then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        dialogs.choose_save_file(
            self._parent,
            "Save As",
            self._worker.snapshot.path or self._suggested(".eli"),
            dialogs.WORKSPACES,
            lambda path: self._save(self._command(")save", path), then, Origin.CONFIRMED),
        )

    def _save(self, line: str, then: Then | None, origin: Origin = Origin.COMMAND) -> None:
        def done(saved: bool) -> None:
            self._saving = None
            if saved and then and not self._reloading:
                then()

        self._saving, self._reloading = (line, then), False
        self._worker.run([line], origin, done)

    def _note_line(self, echo: Echo) -> None:
        self._running_line = echo.line

    def _ask_before_replacing(self, prompt: Prompt) -> None:
        """`)save` asks in the console, where someone who used a menu is not looking."""
        if not (self._saving and prompt.mode is Mode.INPUT):
            return
        (line, then), snapshot = self._saving, self._worker.snapshot
        if line != self._running_line:
            return

        def answer(letter: str) -> None:
            self._worker.run([letter], Origin.TYPED)

        def keep_both() -> None:
            answer("n")
            self.save_as(then)

        def reload() -> None:
            self._reloading = True
            answer("reload")

        choices: list[dialogs.Choice] = [("&Replace It", lambda: answer("y"))]
        text = f"There is already a workspace file named {Path(snapshot.name).name}."
        if snapshot.path:
            choices.insert(0, ("Re&load", reload))
            text = (
                f"{snapshot.path.name} has changed on disk since this workspace was loaded or "
                "saved.\nReload loads that version, and Undo then brings yours back."
            )
        safe = "Save &As…", keep_both
        dialogs.question(self._parent, text, safe, *choices, cancelled=lambda: answer("n"))

    def recover(self) -> None:
        self._recovery.offer_all(self.after_saving)

    def _suggested(self, suffix: str, name: str = "") -> Path:
        return (
            self.folder / f"{name or Path(self._worker.snapshot.name).name or 'untitled'}{suffix}"
        )

    # Scripts

    def choose_script(self, title: str, then: Callable[[Path], object]) -> None:
        dialogs.choose_file(self._parent, title, self.folder, dialogs.SCRIPTS, then)

    def copy(self, path: Path) -> None:
        self._worker.run([self._command(")fcopy", path)])

    def write_script(self, name: str = "") -> None:
        """Of one name, or else of the whole workspace."""

        def write(path: Path) -> None:
            self._worker.run([f"{self._command(')out', path)} {name}".rstrip()], Origin.CONFIRMED)

        suggested = self._suggested(".esf", name)
        dialogs.choose_save_file(self._parent, "Write Script", suggested, dialogs.SCRIPTS, write)

    # Tables

    def import_table(self, path: Path | None = None) -> None:
        from eli_ide.datafiles import ImportDialog

        dialog = ImportDialog(self._worker.ask, path, self._parent)
        dialog.imported.connect(lambda name: self.told.emit(f"Imported the table as {name}."))
        dialog.performed.connect(self.performed)
        self._worker.progressed.connect(dialog.show_progress)
        dialog.open()

    def export_table(self, name: str = "") -> None:
        from eli_ide.datafiles import ExportDialog

        dialog = ExportDialog(self._worker.ask, name, self._parent)
        dialog.exported.connect(lambda path: self.told.emit(f"Exported the table to {path}."))
        dialog.performed.connect(self.performed)
        self._worker.progressed.connect(dialog.show_progress)
        dialog.open()

    # The rest

    def save_log(self, text: Callable[[], str]) -> None:
        def write(path: Path) -> None:
            self._write(path, text().rstrip() + "\n", "The log was not saved")

        suggested = self.folder / "session.log"
        dialogs.choose_save_file(
            self._parent, "Save the Log", suggested, "Text (*.log *.txt)", write
        )

    def choose_folder(self) -> None:
        def adopt(folder: Path) -> None:
            def change(session: Session) -> None:
                session.folder = folder

            self._worker.ask(change, lambda _: None)
            self._write(chosen_folder_file(), f"{folder}\n", "The choice will not be remembered")

        dialogs.choose_folder(self._parent, "Workspace Folder", self.folder, adopt)

    def _write(self, path: Path, text: str, otherwise: str) -> None:
        try:
            write_text(path, Text(text))
        except EliError as error:
            dialogs.show_message(self._parent, f"{otherwise}: {error.message}.")

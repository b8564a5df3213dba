"""Questions and file choosers. None blocks: each calls back, so output goes on behind it."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHeaderView,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from eli_ide.widgets.code.dead_keys import DeadKeys

Choice = tuple[str, Callable[[], object]]
WORKSPACES = "Workspaces (*.eli)"
SCRIPTS = "Scripts (*.esf *.txt)"


def show(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "ELI", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def show_message(
    parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> None:
    show(_message_box(parent, icon, text))


def question(
    parent: QWidget,
    text: str,
    accept: Choice | None,
    *destroy: Choice,
    cancelled: Callable[[], object] = lambda: None,
) -> None:
    """Enter takes `accept`, or cancels if there is none. Esc cancels."""
    box = _message_box(parent, QMessageBox.Icon.Question, text)
    role = QMessageBox.ButtonRole
    buttons = [(box.addButton(accept[0], role.AcceptRole), accept[1])] if accept else []
    buttons += [(box.addButton(label, role.DestructiveRole), then) for label, then in destroy]
    cancel = box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0][0] if accept else cancel)

    def answered() -> None:
        next((then for button, then in buttons if button is box.clickedButton()), cancelled)()

    box.finished.connect(answered)
    show(box)


def ask_text(
    parent: QWidget, title: str, label: str, text: str, then: Callable[[str], object]
) -> None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(label)
    dialog.setTextValue(text)
    for child in dialog.findChildren(QLabel):
        child.setTextFormat(Qt.TextFormat.PlainText)
    for field in dialog.findChildren(QLineEdit):
        DeadKeys(field)
    dialog.accepted.connect(lambda: then(dialog.textValue().strip()))
    show(dialog)


def ensure_folder(folder: Path) -> Path:
    """The workspace folder is made when first needed. Qt would take a missing one for a file."""
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def _suffixes(kinds: str) -> list[str]:
    return kinds.partition("(")[2].rstrip(")").replace("*", "").split()


def file_dialog(parent: QWidget, title: str, start: str = "") -> QFileDialog:
    """Where the system has none to offer, Qt's own would cut every size, type and date short."""
    dialog = QFileDialog(parent, title, start)
    if header := dialog.findChild(QHeaderView):
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        dialog.resize(QSize(760, 460).boundedTo(parent.screen().availableSize()))
    return dialog


def _chooser(
    parent: QWidget, title: str, folder: Path, then: Callable[[Path], object]
) -> QFileDialog:
    dialog = file_dialog(parent, title, str(ensure_folder(folder)))
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    return dialog


def choose_file(
    parent: QWidget, title: str, folder: Path, kinds: str, then: Callable[[Path], object]
) -> None:
    dialog = _chooser(parent, title, folder, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([kinds, "All files (*)"])
    dialog.setDefaultSuffix(_suffixes(kinds)[0])  # so that it opens by the name it was saved under
    show(dialog)


def choose_folder(
    parent: QWidget, title: str, folder: Path, then: Callable[[Path], object]
) -> None:
    dialog = _chooser(parent, title, folder, then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    show(dialog)


def choose_save_file(
    parent: QWidget, title: str, suggested: Path, kinds: str, then: Callable[[Path], object]
) -> None:
    """The file gets the suggested one's suffix, unless it has one that `kinds` lists."""
    suffixes = _suffixes(kinds)

    def chosen(path: Path) -> None:
        target = path if path.suffix.lower() in suffixes else Path(f"{path}{suggested.suffix}")
        if target != path and target.exists():
            text = f"{target.name} already exists. Replace it?"
            question(parent, text, None, ("&Replace", lambda: then(target)))
        else:
            then(target)

    dialog = _chooser(parent, title, suggested.parent, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(kinds)
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.selectFile(suggested.name)
    show(dialog)

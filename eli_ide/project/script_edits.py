"""Changes the text of scripts: in the editor where one is open, and otherwise on disk."""

from collections.abc import Sequence

from eli_ide.editor.manager import EditorManager
from interp import EliError
from interp.analysis.rename_plan import ScriptEdit
from interp.storage.files import read_text
from interp.storage.folders import is_shipped
from interp.storage.rewriting import rewrite_text


def apply_edits(editors: EditorManager, edits: Sequence[ScriptEdit]) -> None:
    """All of them or none. Raises `EliError` if a text is no longer what its edit was made for."""
    windows = {edit.path: editors.script_window(edit.path) for edit in edits}
    files = {path: read_text(path) for path, window in windows.items() if not window}
    for path, before, *_ in edits:
        window = windows[path]
        if is_shipped(path):
            raise EliError("file error", f"{path.name} comes with ELI, and is never written")
        if before != (window.editor.text() if window else files[path].text):
            raise EliError("file error", f"{path.name} has changed meanwhile")
    written = []
    try:
        for edit in (each for each in edits if each.path in files):
            rewrite_text(edit.path, files[edit.path]._replace(text=edit.after))
            written.append(edit.path)
    except EliError:
        for path in written:
            rewrite_text(path, files[path])
        raise
    for edit in edits:
        if window := windows[edit.path]:
            window.editor.replace_text(edit.after)

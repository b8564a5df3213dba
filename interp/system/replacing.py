"""Which files a workspace may replace unasked, and the question about any other."""

import contextlib
from pathlib import Path
from typing import Literal

from interp.errors import EliError
from interp.runtime.workspace import Workspace
from interp.storage.files import read_text
from interp.storage.folders import SCRIPT_SUFFIXES

Consent = Literal["replace", "reload", "keep"]


def stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def note_written(ws: Workspace, path: Path) -> tuple[int, int] | None:
    """Gives the file's new stamp."""
    stamp = stamp_of(path)
    if ws.identity.origin and _are_one(ws.identity.origin[0], path):
        ws.identity = ws.identity._replace(origin=(path, stamp))
    return stamp


def consent_to_replace(ws: Workspace, path: Path) -> Consent:
    stamp, me = stamp_of(path), ws.identity
    if stamp is None or path.is_dir() or ws.folders.is_confined:
        return "replace"
    changed = f"{path.name} has changed on disk since this workspace was loaded or saved."
    if not ws.host.interactive or ws.folders.scripts or ws.running:  # a program knows its files
        return _confirmed(ws, changed) if path == me.path and stamp != me.stamp else "replace"
    own = filter(None, [(me.path, me.stamp) if me.path else None, me.origin, me.last_script])
    stamps = [known for each, known in own if _are_one(each, path)]
    if not stamps:
        return _confirmed(ws, f"{path.name} already exists.")
    if stamp not in stamps:
        is_whole = path.suffix.lower() not in SCRIPT_SUFFIXES  # `)fload` would run the script
        return (_resolved if is_whole and ws.host.offers_reload else _confirmed)(ws, changed)
    is_last_written = me.last_script is not None and me.last_script[1] == stamp
    if path.suffix.lower() in SCRIPT_SUFFIXES and not is_last_written and _has_notes(ws, path):
        return _confirmed(ws, f"{path.name} has comments that would be lost.")
    return "replace"


def _are_one(a: Path, b: Path) -> bool:
    with contextlib.suppress(OSError):
        return a.samefile(b)
    return False


def _has_notes(ws: Workspace, path: Path) -> bool:
    """Whether a script has comments that are in no function."""
    kept = "\n".join(function.definition.text for function in ws.names.functions().values())
    try:
        comments = (line.partition("//")[2].strip() for line in read_text(path).lines)
    except EliError:
        return True
    return any(comment not in kept for comment in comments)


def _confirmed(ws: Workspace, reason: str) -> Consent:
    return "replace" if ws.host.confirm(f"{reason} Replace it?") else "keep"


def _resolved(ws: Workspace, reason: str) -> Consent:
    answer = ws.host.ask(f"{reason}\nType reload to load that version. Replace it? (y/n)")
    return "replace" if answer in ("y", "yes") else "reload" if answer == "reload" else "keep"

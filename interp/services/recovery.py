"""Recovery copies of a workspace: taken quickly between two lines, and written on any thread.

The file format's modules are imported on first use, since a window imports this one as it starts.
"""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from interp.errors import EliError
from interp.runtime.scopes import peel, visible_scope
from interp.runtime.workspace import Workspace
from interp.session import Session
from interp.storage.folders import Identity
from interp.syntax.definitions import read_definition

_DEEPEST_STACK_KEPT = 1000  # copying a runaway recursion's would hold up the next line


class Mark(NamedTuple):
    """What tells one state of a workspace from another. It holds none of the values."""

    versions: dict[str, int]  # of the names in use
    modified: bool
    rest: tuple[object, ...]

    @classmethod
    def of(cls, session: Session) -> "Mark":
        ws = session.workspace
        modified, functions = ws.modified, ws.names.functions()
        versions = {name: ws.names[name].version for name in (*ws.names.variables(), *functions)}
        stops = {name: dict(each.stops) for name, each in functions.items() if each.stops}
        stack = len(ws.frames), [frame.step for frame in ws.frames[-1:]]
        return cls(versions, modified, (ws.identity[:2], ws.settings(), stops, stack))

    @property
    def unsaved(self) -> bool:
        """Whether there is anything to lose."""
        return self.modified and bool(self.versions)

    def replaces(self, earlier: "Mark") -> bool:
        """Whether nothing is left of the earlier workspace, and not just by assignment."""
        if self.versions.items() & earlier.versions.items():
            return False
        return not (self.modified and earlier.versions.keys() <= self.versions.keys())


class Copy:
    """The workspace as it is now. It shares the values, so let go of it once it is written."""

    def __init__(self, session: Session) -> None:
        from interp.saving.snapshot import capture

        ws = session.workspace
        name, path, stamp, *_ = ws.identity
        origin = {"name": name, "path": path and str(path), "stamp": stamp}
        kept = ws if len(ws.frames) <= _DEEPEST_STACK_KEPT else _globals_alone(ws)
        self._content = capture(kept) | {"origin": origin}

    def write(self, folder: Path, poll: Callable[[], None] = lambda: None) -> None:
        """Replace the copy in `folder`. `poll` may raise to give up, which leaves the old one."""
        from interp.storage.recovery_folder import write_mirror

        write_mirror(folder, self._content, poll)


def _globals_alone(ws: Workspace) -> Workspace:
    scope, apart = visible_scope(ws), ws.sibling()
    # Only a function's oldest call hides globals with its locals, and peeling the rest is slow.
    oldest = {frame.function: frame for frame in reversed(ws.frames)}
    apart.frames = [f for f in ws.frames if f.hidden or f.settings or oldest[f.function] is f]
    for _ in peel(apart, scope):
        pass
    apart.frames = []
    for name, value in scope.variables.items():
        apart.names[name].value = value
    for name, function in scope.functions.items():
        apart.names[name].function = function
    for name, setting in scope.settings.items():
        apart.change_setting(name, setting)
    return apart


def _manifest_file(folder: Path) -> Path:
    from interp.storage.image import MANIFEST

    return folder / MANIFEST


def has_copy(folder: Path) -> bool:
    return os.path.isfile(_manifest_file(folder))  # noqa: PTH113 - unlike Path's, it never raises


def forget(folder: Path) -> None:
    """In one step, make the folder no longer a copy. The rest of it may then go at leisure."""
    with contextlib.suppress(OSError):
        _manifest_file(folder).unlink()


class Summary(NamedTuple):
    name: str
    time: str
    written: float  # for putting copies in order
    names: list[str]


def summary(folder: Path) -> Summary | None:
    """None if the copy is damaged, or of a later version."""
    from interp.storage.image import MALFORMED, parse_manifest

    file = _manifest_file(folder)
    try:
        manifest = parse_manifest(folder, file.read_bytes())
        functions = (read_definition(manifest["texts"][n]).name for n in manifest["functions"])
        names = sorted([*manifest["variables"], *functions])
        name = str(manifest["origin"]["name"])
        return Summary(name, manifest["saved"], file.stat().st_mtime, names)
    except (*MALFORMED, OSError, EliError):
        return None


def restore(session: Session, folder: Path) -> None:
    """Replace the workspace by the copy, which counts as unsaved. A failure changes nothing."""
    from interp.saving import snapshot
    from interp.storage.image import MALFORMED, damaged
    from interp.storage.recovery_folder import read_mirror

    with session.action("Recovery"), session.running() as ws:
        if ws.running:
            raise EliError("domain error", "a line is still running")
        image = read_mirror(folder, ws.poll)
        try:
            origin = image.manifest["origin"]
            name, path = str(origin["name"]), origin["path"] and Path(origin["path"])
            stamp = origin["stamp"] and (int(origin["stamp"][0]), int(origin["stamp"][1]))
        except MALFORMED as error:
            raise damaged(folder, error) from None
        snapshot.restore(ws, image, folder)
        ws.identity, ws.modified = Identity(name, path, stamp), True

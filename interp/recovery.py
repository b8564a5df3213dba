"""Recovery copies of a workspace: taken quickly between two lines, and written on any thread."""

from pathlib import Path

from interp.runtime import saving
from interp.session import Session
from interp.storage.image import MALFORMED, MANIFEST, Poll, damaged
from interp.storage.mirror import read_mirror, write_mirror


class Copy:
    """The workspace as it is now. It shares the values, so let go of it once it is written."""

    def __init__(self, session: Session) -> None:
        ws = session.workspace
        origin = {"name": ws.name, "path": ws.path and str(ws.path), "stamp": ws.stamp}
        self._content = saving.capture(ws) | {"origin": origin}

    def write(self, folder: Path, poll: Poll = lambda: None) -> None:
        """Replace the copy in `folder`. `poll` may raise to give up, which leaves the old one."""
        write_mirror(folder, self._content, poll)


def has_copy(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def restore(session: Session, folder: Path) -> None:
    """Replace the workspace by the copy, which counts as unsaved. A failure changes nothing."""
    with session.running() as ws:
        image = read_mirror(folder, ws.poll)
        try:
            origin = image.manifest["origin"]
            name, path = str(origin["name"]), origin["path"] and Path(origin["path"])
            stamp = origin["stamp"] and (int(origin["stamp"][0]), int(origin["stamp"][1]))
        except MALFORMED as error:
            raise damaged(folder, error) from None
        saving.restore(ws, image, folder)
        ws.name, ws.path, ws.stamp, ws.modified = name, path, stamp, True

"""`)box`, which chooses how lists are displayed."""

from interp.errors import EliError
from interp.runtime.commands import command
from interp.runtime.workspace import Workspace


@command(")box [on|off]", "Draws every list in boxes, or stops that. Alone, it tells which is set.")
def box(ws: Workspace, word: str = "") -> None:
    if not word:
        ws.host.write(f"box is {'on' if ws.boxed else 'off'}\n")
    elif word.lower() in ("on", "off"):
        ws.boxed = word.lower() == "on"
    else:
        raise EliError("syntax error", "write )box on or )box off")

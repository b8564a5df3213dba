"""`)hints`, which turns the hints on queries and joins on and off."""

from interp.errors import EliError
from interp.runtime.commands import command
from interp.runtime.workspace import Workspace


@command(
    ")hints [on|off]",
    "Shows how a query or a join was read where SQL would read it otherwise, or stops that. "
    "Alone, it tells which is set.",
)
def hints(ws: Workspace, word: str = "") -> None:
    if not word:
        ws.host.write(f"hints are {'on' if ws.hints.enabled else 'off'}\n")
    elif word.lower() in ("on", "off"):
        ws.hints.enabled = word.lower() == "on"
    else:
        raise EliError("syntax error", "write )hints on or )hints off")

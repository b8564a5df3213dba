"""`)hints`, which turns the hints on queries and joins on and off."""

from interp.errors import EliError
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command


@command(
    ")hints [on|off]",
    "Turns hints on or off. A hint shows how ELI read a query or join that means something else "
    "in SQL. With no argument, shows the setting.",
)
def hints(ws: Workspace, word: str = "") -> None:
    if not word:
        ws.host.write(f"hints are {'on' if ws.hints.enabled else 'off'}\n")
    elif word.lower() in ("on", "off"):
        ws.hints.enabled = word.lower() == "on"
    else:
        raise EliError("syntax error", "write )hints on or )hints off")

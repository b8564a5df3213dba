"""`)box`, which chooses how lists are displayed."""

from interp.errors import EliError
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command


@command(
    ")box [on|off]",
    "Turns the boxed display of all lists on or off. With no argument, shows the setting.",
)
def box(ws: Workspace, word: str = "") -> None:
    if not word:
        ws.host.write(f"box is {'on' if ws.boxed else 'off'}\n")
    elif word.lower() in ("on", "off"):
        ws.boxed = word.lower() == "on"
    else:
        raise EliError("syntax error", "write )box on or )box off")

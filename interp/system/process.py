"""What a script has of its process: arguments, environment and exit status."""

import os

from interp.errors import EliError, Exit
from interp.primitives.table import monadic, niladic
from interp.runtime.workspace import Workspace
from interp.values import coerce
from interp.values.model import Value, chars
from interp.values.packed import list_of_texts


@niladic(
    "[]ARGS",
    "command line arguments",
    "",
    "The list of strings that follow the script's name in eli FILE.esf a b.",
    "^[]ARGS",
)
def arguments(ws: Workspace) -> Value:
    return list_of_texts(ws.folders.arguments)


@monadic(
    "[]ENV",
    "environment variable",
    "",
    "The text of an environment variable, or '' if it is not set.",
    "^[]ENV 'NO_SUCH_NAME'",
)
def environment(ws: Workspace, right: Value) -> Value:
    name = coerce.text(right, "the name")
    return chars(os.environ.get(name, "") if name.isprintable() else "")


@monadic(
    "[]exit",
    "exit",
    "⎕OFF",
    "Ends the program with an exit status from 0 to 255. In the window it ends the running line.",
    "",
)
def exit_with(ws: Workspace, right: Value) -> Value:
    status = coerce.integer(ws, right, "the exit status")
    if not 0 <= status <= 255:  # the system would make a success of 256
        raise EliError("domain error", "an exit status runs from 0 to 255")
    raise Exit(status)

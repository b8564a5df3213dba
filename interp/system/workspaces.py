"""The system commands for workspaces, scripts and names."""

from collections.abc import Iterable
from pathlib import Path

from interp.errors import EliError, Stop
from interp.runtime.calls import unwind
from interp.runtime.workspace import Workspace
from interp.saving import scripts
from interp.storage.folders import SCRIPT_SUFFIXES, WORKSPACE_SUFFIXES
from interp.syntax.commands import command
from interp.syntax.definitions import read_definition
from interp.syntax.reader import opening_del
from interp.system.replacing import consent_to_replace, note_written, stamp_of

CLEAR = "CLEAR WS"
_MOST_FRAMES_SHOWN = 200


def _say(ws: Workspace, words: Iterable[str]) -> None:
    if line := " ".join(words):
        ws.host.write(line + "\n")


def _starting(names: Iterable[str], prefix: str) -> list[str]:
    return sorted(name for name in names if name.startswith(prefix))


@command(")clear", "Starts an empty workspace.", replaces=True)
def clear(ws: Workspace) -> None:
    ws.clear()
    _say(ws, [CLEAR])


@command(")wsid [file]", "Shows the workspace's name, or changes it.")
def wsid(ws: Workspace, name: str = "") -> None:
    _say(ws, ["was"] * bool(name) + [ws.identity.name or CLEAR])
    if name:
        ws.identity = ws.identity._replace(name=name, path=None)


@command(")save [file]", "Saves the workspace, suspended functions included, as a .eli file.")
def save(ws: Workspace, name: str = "") -> None:
    from interp.saving import snapshot
    from interp.storage import image

    if not name and not ws.identity.name:
        raise EliError("file error", "this workspace has no name yet; write )save and a name")
    own = None if name or ws.folders.is_confined else ws.identity.path
    path = own or ws.folders.place(name or ws.identity.name, WORKSPACE_SUFFIXES)
    consent = consent_to_replace(ws, path)
    if consent == "reload":
        load(ws, str(path))
        return
    if consent == "keep":
        raise Stop("not saved; )save with another name keeps both")
    time = image.write_image(path, snapshot.capture(ws, path.parent), ws.poll)
    _adopt(ws, path)
    _say(ws, ["saved", time])


@command(")load file", "Replaces the workspace with a saved one.", replaces=True)
def load(ws: Workspace, name: str) -> None:
    from interp.saving import snapshot
    from interp.storage import image

    path = ws.folders.find(name, WORKSPACE_SUFFIXES)
    if path.suffix.lower() in SCRIPT_SUFFIXES:
        raise EliError("file error", f"{path.name} is a script; )fload loads those")
    found = image.read_image(path, ws.poll)
    snapshot.restore(ws, found, path)
    _adopt(ws, path)
    ws.identity = ws.identity._replace(origin=(path, ws.identity.stamp))
    _say(ws, ["saved", found.manifest["saved"]])


def _adopt(ws: Workspace, path: Path) -> None:
    if ws.folders.is_confined:  # the file will not last, so the work does not count as saved
        ws.identity, ws.modified = ws.identity._replace(name=path.stem, path=None), True
    else:
        stamp, ws.modified = note_written(ws, path), False
        ws.identity = ws.identity._replace(name=path.stem, path=path, stamp=stamp)


def _script(ws: Workspace, name: str) -> Path:
    path = ws.folders.find(name, SCRIPT_SUFFIXES)
    if path.suffix.lower() in WORKSPACE_SUFFIXES:
        raise EliError("file error", f"{path.name} is a workspace; )load loads those")
    return path


@command(")fload file", "Clears the workspace and runs a script.", replaces=True)
def fload(ws: Workspace, name: str) -> None:
    path = _script(ws, name)
    units = scripts.read_script(path)
    ws.clear()
    scripts.run_script(ws, path, units)
    ws.modified = False
    ws.identity = ws.identity._replace(origin=(path, stamp_of(path)))


@command(")in file [names...]", "The same as )fcopy.")
@command(")fcopy file [names...]", "Runs a script in this workspace, or copies some names from it.")
def fcopy(ws: Workspace, name: str, *names: str) -> None:
    path = _script(ws, name)
    if names:
        scripts.copy_names(ws, path, names)
    else:
        scripts.run_script(ws, path, scripts.read_script(path))


@command(")out file [names...]", "Writes all names, or those given, as a .esf script.")
def out(ws: Workspace, name: str, *names: str) -> None:
    path = ws.folders.place(name, SCRIPT_SUFFIXES)
    if consent_to_replace(ws, path) != "replace":
        raise Stop("not written; )out with another name keeps both")
    scripts.write_script(ws, path, names)
    stamp = note_written(ws, path)
    ws.identity = ws.identity._replace(last_script=(path, stamp))
    scripts.link_written(ws, path)
    _say(ws, ["written", path.name])


@command(")lib [prefix]", "Lists the workspaces and scripts in the workspace folder.")
def lib(ws: Workspace, prefix: str = "") -> None:
    _say(ws, _starting(ws.folders.listing(), prefix))


@command(")fns [prefix]", "Lists the functions.")
def fns(ws: Workspace, prefix: str = "") -> None:
    _say(ws, _starting(ws.names.functions(), prefix))


@command(")vars [prefix]", "Lists the variables.")
def variables(ws: Workspace, prefix: str = "") -> None:
    _say(ws, _starting(ws.names.variables(), prefix))


@command(")erase names...", "Removes variables and functions.")
def erase(ws: Workspace, *names: str) -> None:
    if missing := [name for name in names if not ws.erase(name)]:
        _say(ws, ["not found:", *missing])


@command(")si", "Shows the call stack, newest call first, with line numbers.")
def state_indicator(ws: Workspace) -> None:
    lines = [f"{f.function.spelling}[{f.line}]\n" for f in ws.function_frames() if f.function]
    if ws.host.interactive and len(lines) > _MOST_FRAMES_SHOWN:
        half = _MOST_FRAMES_SHOWN // 2
        lines[half:-half] = [f"... {len(lines) - 2 * half} more\n"]
    ws.host.write("".join(lines))


@command(")reset", "Abandons all suspended functions.", replaces=True)
def reset(ws: Workspace) -> None:
    unwind(ws, 0)
    ws.note_locals()


def editable(ws: Workspace, header: str) -> tuple[str, str]:
    """The name that a header gives, and the text to edit: the function's own, if there is one."""
    definition = read_definition(opening_del(header) or header)
    existing = ws.names[definition.name].function
    if ws.lookup(definition.name) is not None:
        raise EliError("domain error", f"{definition.name} is a variable, not a function")
    return definition.name, existing.definition.text if existing else definition.text


@command(")edit header", "Opens the editor on a function, given its name or a new header.")
def edit(ws: Workspace, header: str) -> None:
    ws.host.edit(*editable(ws, header))


@command(")off", "Ends the session.")
def off(ws: Workspace) -> None:
    raise SystemExit(0)

"""The workspaces and scripts that a bare file name can reach, and commands that name a file."""

import os
from pathlib import Path

from interp.storage.folders import SCRIPT_SUFFIXES, SHIPPED, WORKSPACE_SUFFIXES
from interp.syntax.lexer import is_name
from interp.syntax.literals import quoted


def library_files(folder: Path) -> list[Path]:
    """Those of the workspace folder, and then the shipped ones."""
    found = []
    for place in dict.fromkeys((folder, SHIPPED)):
        try:
            names = sorted(entry.name for entry in os.scandir(place) if entry.is_file())
        except OSError:
            continue
        suffixes = WORKSPACE_SUFFIXES + SCRIPT_SUFFIXES
        found += [place / name for name in names if name.lower().endswith(suffixes)]
    return found


def is_workspace(path: Path) -> bool:
    return path.suffix.lower() in WORKSPACE_SUFFIXES


def file_command(command: str, path: Path, folder: Path) -> str:
    """The line that a user would type, with the folder left out where that means the same."""
    unhidden = path.parent == SHIPPED and not (folder / path.name).exists()
    name = path.name if path.parent == folder or unhidden else str(path)
    if name == path.name and is_name(path.stem):
        return f"{command} {name}"
    # A command takes a curly quote for a straight one, except between double quotes.
    return f'{command} "{name}"' if set(name) & set("‘’") else f"{command} {quoted(name)}"

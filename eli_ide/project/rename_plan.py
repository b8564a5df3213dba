"""What a rename would change, and what it would leave. No Qt is used, so any thread may ask."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from eli_ide.project.documents import Document, Place, View, families, places_of
from eli_ide.project.script_edits import ScriptEdit
from interp import EliError
from interp.renaming import check_name, renamed_in, shared_locals
from interp.sources import as_in_script, is_shipped
from interp.uses import Kind, uses_in


class Part(NamedTuple):
    """A script, or with no path the workspace."""

    path: Path | None
    places: list[Place]  # with their lines as they will be
    edit: ScriptEdit | None
    reason: str = ""  # why it is left out unless the user says otherwise


class Plan(NamedTuple):
    old: str
    new: str
    parts: list[Part]
    quoted: list[Place]
    warnings: list[str]


def _showing(places: Iterable[Place], after: str) -> list[Place]:
    lines = after.split("\n")
    return [each._replace(text=lines[each.line].strip()) for each in places]


def plan_rename(view: View, old: str, new: str, start: Path | None, is_variable: bool) -> Plan:
    """`start` is the script where the name was chosen; `is_variable` is of the workspace."""
    check_name(new)
    documents, unread = view.documents()
    scripts = [each for each in documents if each.path]
    found = {each.path: list(places_of(each, uses_in(each.text, old))) for each in scripts}
    defining = (Kind.DEFINITION.value, Kind.ASSIGNMENT.value)
    definers = {
        path for path, places in found.items() if path and any(p.kind in defining for p in places)
    }
    reached, function = families(scripts, view.folder), view.functions.get(old)
    loaded = {each.source.path for each in view.functions.values() if each.source}
    source = {function.source.path} if function and function.source else set()
    homes = (
        (reached.get(start, set()) & definers if start else set())
        or source
        or (definers & loaded if is_variable else set())
        or (definers if start and len(definers) == 1 else set())
    )
    if not (homes or function or is_variable):
        raise EliError(
            "value error",
            f"{old} is not defined in the workspace, nor in this script or one that it copies",
        )
    if shipped := next((path for path in homes if is_shipped(path)), None):
        raise EliError("domain error", f"{old} belongs to {shipped.name}, which comes with ELI")
    related = {each for family in reached.values() if family & homes for each in family}
    parts, changing = [], []
    for document in scripts:
        assert document.path
        path, places = document.path, found[document.path]
        others = reached[path] & definers - homes
        is_own = path in related and not (
            path in others and places and any(p.kind == defining[0] for p in places)
        )
        reason = ""
        if not is_own and (others or not homes):
            reason = f"it has another {old}" if others else "it has no part in this workspace"
        if not reason and not is_shipped(path) and (path in related or places):
            changing.append(document)
            renamed_in(document.text, old, new, path.name)
        own = [each for each in places if each.kind not in (Kind.LOCAL.value, Kind.QUOTED.value)]
        if own and not is_shipped(path):
            with contextlib.suppress(EliError):  # one that is left out anyway may have the new name
                after = renamed_in(document.text, old, new, path.name)
                parts.append(
                    Part(path, _showing(own, after), ScriptEdit(path, document.text, after), reason)
                )
    texts = [each.text for each in changing]
    if not (source and homes and not source & homes):
        texts += _add_workspace(view, documents, old, new, parts, is_variable)
        changing += [each for each in documents if not each.path]
    quoted = [
        p
        for each in changing
        for p in places_of(each, uses_in(each.text, old))
        if p.kind == Kind.QUOTED.value
    ]
    users = {place.function for part in parts if not part.reason for place in part.places}
    warnings = [
        f"{caller} has a local {name}, which {callee} sees when it is called from there."
        for name in (old, new)
        for caller, callee in shared_locals(texts, name, users)
    ]
    return Plan(old, new, parts, quoted, warnings + [f"Not searched: {each}." for each in unread])


def _add_workspace(
    view: View, documents: list[Document], old: str, new: str, parts: list[Part], is_variable: bool
) -> list[str]:
    """Its part lists only what no script shows. Gives the texts of all its functions."""
    texts = {name: as_in_script(each.text) for name, each in view.functions.items()}
    changed = [name for name, text in texts.items() if renamed_in(text, old, new, name) != text]
    listed = {place.function for part in parts if not part.reason for place in part.places}
    unsaved = {each.function for each in documents}
    places = [
        place
        for name in changed
        if name in unsaved or name not in listed
        for place in _showing(
            places_of(
                Document(None, texts[name], name),
                [u for u in uses_in(texts[name], old) if u.is_global],
            ),
            renamed_in(texts[name], old, new, name),
        )
    ]
    if changed or is_variable:
        parts.append(Part(None, places, None))
    return list(texts.values())

"""What a rename would change, and what it would leave."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from interp.analysis.documents import Document, Place, View, families, places_of
from interp.analysis.program import Program, Variable
from interp.analysis.renaming import check_name, renamed
from interp.analysis.uses import Kind
from interp.errors import EliError
from interp.storage.folders import is_shipped
from interp.syntax.resolve import Home
from interp.syntax.script_functions import as_in_script


class ScriptEdit(NamedTuple):
    path: Path
    before: str
    after: str
    within: frozenset[str] = frozenset()  # the functions in which a rename changes it

    def reversed(self) -> "ScriptEdit":
        return self._replace(before=self.after, after=self.before)


class Part(NamedTuple):
    """A script, or with no path the workspace."""

    path: Path | None
    places: list[Place]  # with their lines as they will be
    edit: ScriptEdit | None
    within: frozenset[str]  # the functions that it changes; the empty name is the global itself
    reason: str = ""  # why it is left out unless the user says otherwise


class Plan(NamedTuple):
    old: str
    new: str
    parts: list[Part]
    quoted: list[Place]
    warnings: list[str]


def _in_workspace(view: View) -> list[Document]:
    return [Document(None, as_in_script(f.text), name) for name, f in view.functions.items()]


def _around(view: View, scripts: list[Document], path: Path | None) -> list[Document]:
    """The scripts that may run together with one, and the workspace's functions."""
    related = {each for f in families(scripts, view.folder).values() if path in f for each in f}
    return [each for each in scripts if each.path in related] + _in_workspace(view)


def _script_of(view: View, function: str) -> Path | None:
    source = view.functions[function].source if function in view.functions else None
    return source.path if source else None


class Choice(NamedTuple):
    """The variable at a caret."""

    program: Program  # whose first text is the editor's
    variable: Variable
    function: str  # the one around the caret
    is_quoted: bool  # whether those who see the variable have its name in quotes too

    @property
    def is_all_here(self) -> bool:
        return not self.variable.is_global and not any(use.text for use in self.variable.uses)


def choose(view: View, own: Document, name: str, line: int, column: int) -> Choice:
    """`own` is the text in the editor, which stands in for what else has its path or name."""
    scripts = [each for each in view.documents().all if each.path]
    others = [
        each
        for each in _around(view, scripts, own.path or _script_of(view, own.function))
        if (each.path, each.function) != (own.path, own.function)
        and not (own.path and _script_of(view, each.function) == own.path)
    ]
    program = Program([own.text, *(each.text for each in others)])
    here = [use for use in program.uses(name) if (use.text, use.line) == (0, line) and use.is_code]
    nearest = sorted(here, key=lambda each: abs(each.column + len(name) / 2 - column))[:1]
    variable = program.variable(name, *nearest)
    quoted = (use for use in program.uses(name) if use.kind is Kind.QUOTED)
    is_quoted = any(program.way_up(use, name)[1] & variable.owners for use in quoted)
    return Choice(program, variable, "".join(use.function for use in nearest), is_quoted)


def plan_rename(
    view: View, old: str, new: str, start: Path | None, is_variable: bool, local_of: str = ""
) -> Plan:
    """`start` is the script where the name was chosen; `is_variable` is of the workspace.

    With `local_of`, it is the name that this function shares with its callers or its callees.
    """
    check_name(new)
    documents, unread = view.documents()
    scripts, reasons = [each for each in documents if each.path], dict[Document, str]()
    if local_of:
        changing = _around(view, scripts, start or _script_of(view, local_of))
    else:
        changing, reasons = _reach_of_global(view, scripts, old, start, is_variable)
    program = Program([each.text for each in changing])
    starts = [use for use in program.uses(old) if use.is_code and use.function == local_of]
    if local_of and not starts:
        raise EliError("value error", f"{local_of} has no {old} until it is defined as it stands")
    variable = program.variable(old, *starts if local_of else ())
    parts = _parts(changing, program, variable, old, new)
    if is_variable and not local_of and all(part.path for part in parts):
        parts.append(Part(None, [], None, frozenset()))
    if variable.is_global:
        parts = [p if p.path else p._replace(within=p.within | {""}) for p in parts]
    for document, reason in reasons.items():
        with contextlib.suppress(EliError):  # one that is left out anyway may have the new name
            alone = Program([document.text])
            found = _parts([document], alone, alone.variable(old), old, new)
            parts += [part._replace(reason=reason) for part in found]
    parts.sort(key=lambda part: (part.path is None, part.path))
    listed = {each.function for each in documents}
    quoted = [
        place
        for place in places_of(changing, (u for u in program.uses(old) if u.kind is Kind.QUOTED))
        if place.document.function in listed
    ]
    hiders = {u.function for u in variable.uses if u.home is not Home.GLOBAL and variable.is_global}
    warnings = [
        f"{name} has a local {old}, which a function that it calls sees, so that changes too."
        for name in sorted(hiders)
    ]
    return Plan(old, new, parts, quoted, warnings + [f"Not searched: {each}." for each in unread])


def _reach_of_global(
    view: View, scripts: list[Document], old: str, start: Path | None, is_variable: bool
) -> tuple[list[Document], dict[Document, str]]:
    """The texts in which it changes, and why each other script is left out."""
    everything = Program([each.text for each in scripts])
    uses = [use for use in everything.uses(old) if use.home is Home.GLOBAL]
    functions, variables = (
        {path for use in uses if use.kind is kind and (path := scripts[use.text].path)}
        for kind in (Kind.DEFINITION, Kind.ASSIGNMENT)
    )
    definers, reached = functions | variables, families(scripts, view.folder)
    loaded = {each.source.path for each in view.functions.values() if each.source}
    source = {path} if (path := _script_of(view, old)) else set()
    homes = (
        (reached.get(start, set()) & definers if start else set())
        or source
        or (definers & loaded if is_variable else set())
        or (definers if start and len(definers) == 1 else set())
    )
    if not (homes or old in view.functions or is_variable):
        raise EliError(
            "value error",
            f"{old} is not defined in the workspace, nor in this script or one that it copies",
        )
    related = {each for family in reached.values() if family & homes for each in family}
    changing, reasons, users = [], dict[Document, str](), {scripts[use.text].path for use in uses}
    for document in scripts:
        assert document.path
        path, others = document.path, reached[document.path] & definers - homes
        is_own = path in related and path not in others & functions
        if not is_own and (others or not homes):
            reason = f"it has another {old}" if others else "it has no part in this workspace"
            reasons |= {} if is_shipped(path) else {document: reason}
        elif path in related or path in users:
            changing.append(document)
    is_apart = source and homes and not source & homes
    return changing + ([] if is_apart else _in_workspace(view)), reasons


def _parts(
    documents: list[Document], program: Program, variable: Variable, old: str, new: str
) -> list[Part]:
    """The workspace's part lists only the functions that no script shows as they are."""
    parts, places, within = [], [], set[str]()
    for number, after in renamed(program, variable, old, new).items():
        document, lines = documents[number], after.split("\n")
        uses = [use for use in variable.uses if use.text == number]
        found = [p._replace(text=lines[p.line].strip()) for p in places_of(documents, uses)]
        functions = frozenset(use.function for use in uses)
        if document.path and is_shipped(document.path):
            raise EliError(
                "domain error", f"{old} belongs to {document.title}, which comes with ELI"
            )
        if document.path:
            edit = ScriptEdit(document.path, document.text, after, functions)
            parts.append(Part(document.path, found, edit, functions))
        else:
            within |= functions
            text = document.text.removeprefix("@.").removesuffix("\n@.")
            places += [] if any(text in p.edit.before for p in parts if p.edit) else found
    return parts + [Part(None, places, None, frozenset(within))] * bool(within)

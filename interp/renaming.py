"""Gives a function or a variable another name, in the code that uses it too."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from interp.errors import EliError
from interp.session import Session
from interp.syntax.definitions import Definition, read_definition
from interp.syntax.layout import Written, as_in_script, functions_in
from interp.syntax.lexer import NAME, SOFT_KEYWORDS, code_tokens, is_name
from interp.uses import Kind, Use, hides, replaced, uses_in


def check_name(name: str) -> None:
    if not is_name(name) or name in SOFT_KEYWORDS:
        message = f"{name!r} is not a name: a letter, then letters, digits and _, and no keyword"
        raise EliError("syntax error", message)


def renamed_in(script: str, old: str, new: str, where: str) -> str:
    """Refuses if the new name would mean something else anywhere. `where` names the text."""
    uses = [each for each in uses_in(script, old) if each.is_global]
    for use in uses_in(script, new):
        if use.is_global:
            raise EliError("domain error", f"{new} is in use already, in {use.function or where}")
    callers = {each.function for each in uses}
    for function in functions_in(script) if uses else ():
        if function.name in callers and (
            hides(function.text, new) or (function.is_short and new in ("x", "y", "z"))
        ):
            raise EliError("domain error", f"{new} is local to {function.name}, which uses {old}")
    return replaced(script, uses, old, new)


def local_uses(script: str, name: str, line: int) -> list[Use]:
    """Those in the function around a line, if the name is local to it."""
    uses = [each for each in uses_in(script, name) if each.kind is Kind.LOCAL]
    here = {each.function for each in uses if each.line == line}
    around = [each for each in functions_in(script) if each.name in here and line in each.whole]
    return [u for u in uses for f in around[:1] if u.function == f.name and u.line in f.whole]


def renamed_local(script: str, old: str, new: str, line: int) -> str:
    check_name(new)
    uses = local_uses(script, old, line)
    if not uses:
        raise EliError("value error", f"{old} is no longer a local of that function")
    function = next(
        f for f in functions_in(script) if f.name == uses[0].function and line in f.whole
    )
    if function.is_short and {old, new} & {"x", "y", "z"}:
        raise EliError("domain error", "x, y and z have fixed meanings in a short function")
    if any(t.text == new for each in function.text.split("\n") for t in code_tokens(each)):
        raise EliError("domain error", f"{new} is in use already, in {function.name}")
    return replaced(script, uses, old, new)


def shared_locals(
    scripts: Sequence[str], name: str, users: Iterable[str]
) -> Iterator[tuple[str, str]]:
    """Each function that makes a name local, with one of `users` that it calls, however indirectly.

    Names are scoped dynamically, so in such a call the name means that local.
    """
    functions: dict[str, Written] = {f.name: f for text in scripts for f in functions_in(text)}
    wanted = {each for each in users if each in functions and not functions[each].is_short}
    hiders = [
        f.name for f in functions.values() if wanted and name in f.text and hides(f.text, name)
    ]
    calls: dict[str, set[str]] = {}
    for hider in hiders:
        waiting, seen = [hider], {hider}
        for each in waiting:
            if each in wanted:
                yield hider, each
                break
            if each not in calls:
                code = re.sub(r"//.*", "", functions[each].text)
                calls[each] = functions.keys() & set(re.findall(NAME, code))
            waiting += sorted(calls[each] - seen)
            seen |= calls[each]


def _renamed_text(text: str, old: str, new: str) -> str:
    script = as_in_script(text)
    result = replaced(script, [each for each in uses_in(script, old) if each.is_global], old, new)
    return result if script == text else result.removeprefix("@.").removesuffix("\n@.")


def _renamed(definition: Definition, old: str, new: str) -> Definition:
    source = definition.source
    return replace(
        read_definition(_renamed_text(definition.text, old, new)),
        source=source and source._replace(text=_renamed_text(source.text, old, new)),
    )


def rename(
    session: Session, old: str, new: str, *, revision: int | None = None, in_workspace: bool = True
) -> None:
    """One step of undo, which puts back the `revision` too. A refusal changes nothing."""
    check_name(new)
    with session.action(f"Rename of {old} to {new}"), session.running() as ws:
        functions = ws.names.functions() if in_workspace else {}
        if in_workspace and (ws.lookup(new) is not None or ws.names[new].function):
            raise EliError("domain error", f"{new} is in use already")
        for frame in ws.function_frames() if in_workspace else ():
            own = frame.function.definition if frame.function else None
            if own and (old == own.name or {old, new} & set(own.local_names)):
                message = (
                    f"{own.name} has not ended, and has that name in use; continue it or )reset"
                )
                raise EliError("domain error", message)
        changed = {}
        for name, function in functions.items():
            script = as_in_script(function.definition.text)
            if renamed_in(script, old, new, name) != script:
                changed[name] = _renamed(function.definition, old, new)
        for name, definition in changed.items():
            ws.define(definition)
            if name == old:
                ws.set_stops(ws.function_named(new), dict(functions[old].stops))
        if in_workspace and (value := ws.lookup(old)) is not None:
            ws.assign(new, value)
        if in_workspace:
            ws.erase(old)
        if revision is not None:
            ws.revision = revision
        ws.follow_edits()

"""A workspace, with its suspended calls, to the content of a `.eli` file and back.

A place in the code is stored as a line and a column, and a half-evaluated statement as the number
of the call it waits on and its operands so far. None of that depends on how code is compiled.
"""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from interp.errors import EliError, Span
from interp.primitives.tabular.records import records_of
from interp.runtime import compiler
from interp.runtime.calls import enter, restarting_frame
from interp.runtime.frames import CallSite, Code, Defined, Frame, Kind, Statement, Suspension
from interp.runtime.loops import Loop
from interp.runtime.scopes import Scope, peel, visible_scope
from interp.runtime.workspace import Workspace
from interp.storage.folders import SHIPPED
from interp.storage.image import MALFORMED, Held, Image, Json, damaged
from interp.syntax.definitions import Source, read_definition
from interp.syntax.lexer import is_name
from interp.syntax.resolve import Role
from interp.values.model import shape_of
from interp.values.tables import Table

_SHIPPED_MARK = "eli:"


def capture(ws: Workspace, folder: Path | None = None) -> Json:
    """The content of a manifest. Nothing that the workspace does later changes it.

    A script in or below `folder` is named relative to it, so that the two can be moved together.
    """
    texts: dict[str, int] = {}

    def text_number(text: str) -> int:
        return texts.setdefault(text, len(texts))

    sources: Json = {}

    def packed(scope: Scope) -> Json:
        for name, function in scope.functions.items():
            if source := function.definition.source:
                sources[name] = [
                    _stored(source.path, folder),
                    source.line,
                    text_number(source.text),
                ]
        return {
            "variables": {name: Held(value) for name, value in scope.variables.items()},
            "functions": [text_number(each.definition.text) for each in scope.functions.values()],
            "settings": scope.settings,
            "breakpoints": {
                n: list(f.stops.items()) for n, f in scope.functions.items() if f.stops
            },
        }

    scope = visible_scope(ws)
    frames: list[Json] = []
    running = True  # a command given to execute saves from above the suspended calls
    for frame, own in peel(ws, scope):
        running = running and frame.suspension is None
        if running:
            continue
        if frame.code.kind in (Kind.TASK, Kind.EXECUTE):
            if "restart" not in frames[-1]:
                frames.append({"restart": True})
        else:
            text = frame.function.definition.text if frame.function else "\n".join(frame.code.lines)
            source = {"function" if frame.function else "line": text_number(text)}
            frames.append(source | _packed_position(ws, frame) | packed(own))
    content = packed(scope) | {"frames": frames[::-1], "texts": list(texts)}
    return content | {"sources": sources} if sources else content


def _stored(path: Path, folder: Path | None) -> str:
    if path.parent == SHIPPED.resolve():
        return _SHIPPED_MARK + path.name
    inside = folder and path.is_relative_to(folder.resolve())
    return (path.relative_to(folder.resolve()) if folder and inside else path).as_posix()


def _place(statement: Statement) -> list[Any]:
    instruction = statement.instruction
    return [instruction.op.value, instruction.span.line, instruction.span.start]


def _packed_position(ws: Workspace, frame: Frame) -> Json:
    position: Json = {"at": _place(frame.step.statement)}
    if frame.loops:
        position["loops"] = [
            [
                _place(head),
                Held(records_of(ws, loop.source) if type(loop.source) is Table else loop.source),
                None if loop.step is None else Held(loop.step),
                loop.count,
                loop.done,
            ]
            for head, loop in frame.loops.items()
        ]
    if frame.suspension:
        position["suspension"] = frame.suspension
    if frame.site:
        position["call"] = frame.site.number
        position["roles"] = {name: role.value for name, role in frame.site.roles.items()}
        position["operands"] = [None if v is None else Held(v) for v in frame.stack]
    return position


def restore(ws: Workspace, image: Image, path: Path) -> None:
    """Replace the workspace. The image is tried apart first, so a bad one changes nothing."""
    try:
        _Restorer(ws.sibling(), image, path.parent).restore()
    except (*MALFORMED, EliError) as error:
        raise damaged(path, error.message if isinstance(error, EliError) else error) from None
    ws.clear()
    _Restorer(ws, image, path.parent).restore()
    ws.note_locals()


class _Restorer:
    def __init__(self, ws: Workspace, image: Image, folder: Path) -> None:
        self.ws = ws
        self.folder = folder
        self.content = image.manifest
        self.values = image.values
        self.functions: dict[int, Defined] = {}
        self.places: dict[Code, dict[tuple[Any, ...], Statement]] = {}
        self.sites: dict[tuple[Any, ...], list[CallSite]] = {}

    def function(self, number: int) -> Defined:
        if number not in self.functions:
            texts = self.content["texts"]
            definition = read_definition(texts[number])
            if stored := self.content.get("sources", {}).get(definition.name):
                file, line, text = stored
                folder = SHIPPED if file.startswith(_SHIPPED_MARK) else self.folder
                path = (folder / file.removeprefix(_SHIPPED_MARK)).resolve()
                definition = replace(definition, source=Source(path, int(line), str(texts[text])))
            self.functions[number] = self.ws.link(definition)
        return self.functions[number]

    def restore(self) -> None:
        self.fill(self.content, None)
        for saved in self.content["frames"]:
            self.push(saved)
        frames = self.ws.frames
        if frames and (frames[0].code.kind is not Kind.PROMPT or not frames[-1].suspension):
            raise ValueError("its stack has no suspended function")
        for below, frame in pairwise(frames):
            if (frame.code.kind is Kind.PROMPT) != bool(below.suspension and below.function):
                raise ValueError("its calls do not follow from each other")

    def fill(self, saved: Json, frame: Frame | None) -> None:
        for number in saved["functions"]:
            function = self.function(number)
            cell = self.ws.names[function.spelling]
            if frame:
                frame.hidden = {cell: None, **(frame.hidden or {})}
            cell.bind(function)
            cell.changed = True
            if stops := saved["breakpoints"].get(cell.name):
                self.ws.monitor.set_stops(function, {int(line): str(text) for line, text in stops})
        for name, number in saved["variables"].items():
            if not is_name(name):
                raise ValueError(f"{name!r} is not a name")
            self.ws.names[name].value, self.ws.names[name].changed = self.values[number], True
        for name, setting in saved["settings"].items():
            self.ws.change_setting(name, float(setting))

    def statement(self, code: Code, place: list[Any]) -> Statement:
        if code not in self.places:
            self.places[code] = {tuple(_place(each)): each for each in code.statements}
        return self.places[code][tuple(place)]

    def push(self, saved: Json) -> None:
        ws = self.ws
        if "restart" in saved:
            ws.frames.append(restarting_frame(ws))
            return
        if "function" in saved:
            frame = enter(ws, self.function(saved["function"]))
        else:
            frame = Frame(ws.code(Kind.PROMPT, self.content["texts"][saved["line"]].split("\n")))
        ws.frames.append(frame)
        self.fill(saved, frame)
        statement = frame.step = frame.previous = self.statement(frame.code, saved["at"])
        frame.loops = {
            self.statement(frame.code, head): Loop(
                self.values[source],
                None if step is None else self.values[step],
                int(count),
                int(done),
            )
            for head, source, step, count, done in saved.get("loops", ())
        }
        for loop in frame.loops.values():
            listed = loop.step is not None or shape_of(loop.source) == (loop.count,)
            if loop.done < 0 or not listed:
                raise ValueError("a loop runs past its items")
        if "suspension" in saved:
            reason, message, span = saved["suspension"]
            frame.suspension = Suspension(str(reason), str(message), Span(*map(int, span)))
            if "call" not in saved:
                return
        key = (statement, *saved["roles"].items())
        if key not in self.sites:
            roles = {name: Role(role) for name, role in saved["roles"].items()}
            self.sites[key] = compiler.call_sites(ws, statement, roles)
        frame.site = self.sites[key][saved["call"]]
        frame.stack = [None if n is None else self.values[n] for n in saved["operands"]]
        if frame.suspension:  # the call has returned, and its result is the last operand
            frame.step = frame.site.resume

"""The texts of a program, as the user last saw them."""

import contextlib
import functools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from interp.analysis.outline import copied_script, copies_in, scripts_in, text_on_disk
from interp.analysis.program import Program
from interp.analysis.uses import Kind, Use
from interp.analysis.words import name_at
from interp.errors import EliError
from interp.storage.folders import SHIPPED, is_shipped
from interp.syntax.definitions import Source
from interp.syntax.resolve import Home
from interp.syntax.script_functions import as_in_script, find_function, functions_in


class Function(NamedTuple):
    text: str
    source: Source | None


class Document(NamedTuple):
    """A script, or else a function of the workspace that no script has in that form."""

    path: Path | None
    text: str
    function: str = ""

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.function


class Place(NamedTuple):
    document: Document
    line: int  # from 0
    column: int = 0
    function: str = ""
    kind: str = ""
    text: str = ""  # of the line

    @property
    def label(self) -> str:
        title = self.document.title
        return f"{title}:{self.line + 1}" if self.document.path else f"{title}[{self.line}]"


class Documents(NamedTuple):
    all: list[Document]
    unread: list[str]  # why each file that is missing here could not be read


class View(NamedTuple):
    """What the window knows at one moment. Its methods read the disk."""

    folder: Path
    open_texts: Mapping[Path, str]
    functions: Mapping[str, Function]

    def text_of(self, path: Path) -> str:
        return self.open_texts[path] if path in self.open_texts else text_on_disk(path)

    def _paths(self, shipped: bool) -> list[Path]:
        """Those in and below the folder, and those beside any script that is open or loaded."""
        own = {*self.open_texts, *(f.source.path for f in self.functions.values() if f.source)}
        found = scripts_in([self.folder]) if self.folder.is_dir() else []
        for folder in {path.parent for path in own} | ({SHIPPED} if shipped else set()):
            found += folder.glob("*.[eE][sS][fF]")
        found += [path for path in own if path in self.open_texts or path.exists()]
        inside = SHIPPED.resolve()
        paths = {path.resolve() for path in found if not path.name.startswith(".")}
        ordered = sorted(paths, key=lambda path: (path.parent == inside, path))
        return [path for path in ordered if shipped or path.parent != inside or path in own]

    def documents(self, *, shipped: bool = False) -> Documents:
        texts, unread = {}, []
        for path in self._paths(shipped):
            try:
                texts[path] = self.text_of(path)
            except EliError as error:
                unread.append(error.message)
        found = [Document(path, text) for path, text in texts.items()]
        for name, (text, source) in sorted(self.functions.items()):
            written = source and find_function(texts.get(source.path, ""), name, text)
            if not (written and written.reads(text)):
                found.append(Document(None, as_in_script(text), name))
        return Documents(found, unread)

    def states(self) -> dict[str, str]:
        """For each function that has a script and is not as that has it, what is the matter."""
        states, texts = {}, dict[Path, str | None]()
        for name, (text, source) in self.functions.items():
            if not source:
                continue
            if source.path not in texts:
                texts[source.path] = None
                with contextlib.suppress(EliError):
                    texts[source.path] = self.text_of(source.path)
            script = texts[source.path]
            written = script and find_function(script, name, text)
            if not written:
                states[name] = "gone from" if script is not None else "cannot read"
            elif not written.reads(text):
                states[name] = "differs from"
        return states


def families(documents: list[Document], folder: Path) -> dict[Path, set[Path]]:
    """For each script, itself and all that it copies, however indirectly."""
    copies: dict[Path, set[Path]] = {}
    for path, text, _ in documents:
        if path:
            copies[path] = {path}
            for copy in copies_in(text):
                with contextlib.suppress(EliError):
                    copies[path].add(copied_script(copy, path, folder).resolve())
    for family in copies.values():
        while more := {other for each in family for other in copies.get(each, ())} - family:
            family |= more
    return copies


def row_in_script(view: View, name: str, line: int) -> tuple[Path, int] | None:
    """Where a line of a function stands, if its script has the function as the workspace does."""
    function = view.functions.get(name)
    if function and function.source:
        with contextlib.suppress(EliError):
            written = find_function(view.text_of(function.source.path), name, function.text)
            if written and written.reads(function.text):
                return function.source.path, written.rows()[: line + 1][-1]
    return None


def places_of(documents: Sequence[Document], uses: Iterable[Use]) -> Iterator[Place]:
    """The uses are those of a program whose texts are these documents'."""
    lines_of = functools.cache(lambda number: documents[number].text.split("\n"))
    for use in uses:
        line = lines_of(use.text)[use.line]
        function = name_at(line, use.column) if use.kind is Kind.DEFINITION else use.function
        yield Place(
            documents[use.text], use.line, use.column, function, use.kind.value, line.strip()
        )


def find_uses(documents: list[Document], name: str) -> list[Place]:
    """Those of the global or the built-in, and those in quotes."""
    uses = Program([each.text for each in documents]).uses(name, with_locals=False)
    wanted = (u for u in uses if u.home in (Home.GLOBAL, Home.BUILTIN) or u.kind is Kind.QUOTED)
    return list(places_of(documents, wanted))


def find_text(documents: list[Document], pattern: re.Pattern[str]) -> list[Place]:
    """One place for each line that has it."""
    places = []
    for document in (each for each in documents if pattern.search(each.text)):
        owners = {line: f.name for f in functions_in(document.text) for line in f.whole}
        for number, line in enumerate(document.text.split("\n")):
            if found := pattern.search(line):
                places.append(
                    Place(document, number, found.start(), owners.get(number, ""), "", line.strip())
                )
    return places


def functions_among(documents: list[Document]) -> list[Place]:
    return [
        Place(document, each.first, each.column, each.name)
        for document in documents
        for each in functions_in(document.text)
    ]


def _definitions(documents: list[Document], name: str) -> list[Place]:
    """Of a function; failing that, the first assignment in each text."""
    found = find_uses(documents, name)
    first = {p.document[::2]: p for p in found[::-1] if p.kind == Kind.ASSIGNMENT.value}
    return [p for p in found if p.kind == Kind.DEFINITION.value] or [*first.values()][::-1]


def definitions_for(view: View, name: str, own: Document | None, line: int) -> list[Place]:
    """Those that a name on a line of a script most likely means, looking ever further afield."""
    if own:
        program = Program([own.text])
        here = [use for use in program.uses(name) if use.line == line and use.is_code][:1]
        variable = program.variable(name, *here)
        declared = [use for use in variable.uses if use.kind is Kind.DECLARATION][-1:]
        local = [] if variable.is_global else declared or variable.uses[:1]
        if found := list(places_of([own], local)) or _definitions([own], name)[-1:]:
            return found
    documents = view.documents(shipped=True).all
    places = _definitions(documents, name)
    copied = families(documents, view.folder).get(own.path, set()) if own and own.path else set()
    source = view.functions[name].source if name in view.functions else None
    return (
        [each for each in places if each.document.path in copied]
        or [each for each in places if source and each.document.path == source.path]
        or [each for each in places if not (each.document.path and is_shipped(each.document.path))]
        or [each for each in places if each.kind == Kind.DEFINITION.value]
    )

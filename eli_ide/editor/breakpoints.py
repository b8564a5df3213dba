"""The breakpoints in a function's margin.

While the editor shows the function as it is defined, they are the interpreter's, and a change goes
there at once. In an edited text they move with their lines, and are set when it is defined.
"""

from collections.abc import Callable, Mapping

from eli_ide.editor.breakpoint_column import Breakpoint, BreakpointColumn
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.source_map import SourceMap, running_line
from eli_ide.link.queries import while_alive
from interp import EliError, Session
from interp.analysis.line_map import line_map
from interp.services.debugging import Debugger


def store_breakpoints(session: Session, name: str, conditions: Mapping[int, str]) -> None:
    """Those that have nothing to run at or below them are dropped."""
    try:
        Debugger(session).set_breakpoints(name, conditions)
    except EliError:
        if not conditions:
            raise
        store_breakpoints(session, name, dict(sorted(conditions.items())[:-1]))


class Breakpoints(BreakpointColumn):
    def __init__(
        self, edit: CodeEditor, source_map: SourceMap, changed: Callable[[], None]
    ) -> None:
        super().__init__(edit)
        self._source_map = source_map
        self._changed = changed
        self._ask = while_alive(edit, edit.worker.ask)
        self._lines: list[str] = []  # the text in which they were anchored
        self._known: Mapping[int, str] = {}  # the interpreter's, when they were last looked at
        self._base = source_map.name, source_map.text
        edit.document().contentsChange.connect(self._follow_edit)
        source_map.changed.connect(self._follow_source_map)

    def place(self, breakpoints: list[Breakpoint]) -> None:
        self._lines = self.edit.text().split("\n") if breakpoints else []
        super().place(breakpoints)

    def numbered(self, origins: tuple[int, ...]) -> dict[int, str]:
        """The conditions, by the lines that run."""
        found = {}
        for line, condition, nth in self.all():
            if first := running_line(origins, line):
                found[first + min(nth, origins[first:].count(origins[first]) - 1)] = condition
        return found

    # Following the text and the workspace

    def _follow_edit(self, position: int, removed: int, added: int) -> None:
        if not self._anchored:
            return
        old, new = self._lines, self.edit.text().split("\n")
        document = self.edit.document()
        end = min(position + added, document.characterCount() - 1)
        first, last = (document.findBlock(at).blockNumber() for at in (position, end))
        if last - first > max(len(new) - len(old), 0):
            # Several lines were replaced by others, which leaves all their anchors at the end.
            moved = line_map(old, new)
            self.place([b._replace(line=moved.get(b.line, b.line)) for _, b in self._anchored])
            return
        self._lines = new
        self._keep_anchors()

    def _defined(self) -> Mapping[int, str]:
        return self.edit.worker.snapshot.breakpoints.get(self._source_map.name, {})

    def _follow_source_map(self) -> None:
        if self._source_map.unchanged:
            self._known = self._defined()
            self.place(self._in_text(self._known))
        elif not self._anchored and self._base != (self._source_map.name, self._source_map.text):
            self._known = {}
        self._base = self._source_map.name, self._source_map.text

    def follow_workspace(self) -> None:
        """In an edited text, only what has changed elsewhere is taken over."""
        before, self._known = self._known, self._defined()
        if before == self._known:
            return
        gone = {each.line for each in self._in_text(dict(before.items() - self._known.items()))}
        if self._source_map.unchanged:
            self.place(self._in_text(self._known))
        else:
            new = self._in_text(dict(self._known.items() - before.items()))
            gone |= {each.line for each in new}
            self.place([each for each in self.all() if each.line not in gone] + new)

    def _in_text(self, conditions: Mapping[int, str]) -> list[Breakpoint]:
        source_map, origins = self._source_map, self._source_map.origins
        found = [
            Breakpoint(origins[line], condition, origins[1:line].count(origins[line]))
            for line, condition in conditions.items()
            if line < len(origins)
        ]
        if source_map.unchanged or not found:
            return found
        moved = line_map(source_map.text.split("\n"), self.edit.text().split("\n"))
        return [each._replace(line=moved[each.line]) for each in found]

    # Changing them

    def _set(self, line: int, condition: str | None) -> None:
        source_map = self._source_map
        if not source_map.name and self.edit.isReadOnly():
            return
        super()._set(line, condition)
        self._changed()
        if source_map.live:
            name, wanted = source_map.name, self.numbered(source_map.origins)

            def store(session: Session) -> dict[int, str]:
                store_breakpoints(session, name, wanted)
                return Debugger(session).breakpoints(name)

            self._ask(store, lambda stored: self._settle(name, wanted, stored))

    def _settle(self, name: str, wanted: dict[int, str], stored: dict[int, str]) -> None:
        """One that was put on a line with nothing to run has moved down, or gone."""
        source_map = self._source_map
        if (
            source_map.live
            and source_map.name == name
            and self.numbered(source_map.origins) == wanted
        ):
            self.place(self._in_text(stored))

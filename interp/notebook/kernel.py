"""The Jupyter kernel: Jupyter's requests, answered from one session."""

import contextlib
import io
import sys
from typing import Any

from ipykernel.iostream import OutStream
from ipykernel.kernelbase import Kernel

from interp import EliError, Report, __version__
from interp.analysis.completion import completions
from interp.analysis.words import name_at, word_at
from interp.notebook.cells import Notebook, sendable
from interp.services.sources import known_to
from interp.syntax.lexer import scan_command
from interp.syntax.reader import Reader
from interp.system.help import explained

_Reply = dict[str, Any]


class EliKernel(Kernel):  # type: ignore[misc]
    implementation = "eli"
    implementation_version = __version__
    banner = f"ELI {__version__}    )help explains"
    language_info = {  # noqa: RUF012 - as ipykernel declares it
        "name": "eli",
        "version": __version__,
        "mimetype": "text/x-eli",
        "file_extension": ".esf",
        "pygments_lexer": "eli",
    }

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._notebook = Notebook(self._display, self.raw_input)
        self._is_silent = False

    @property
    def kernel_info(self) -> _Reply:
        """With no subshells, which would use the session from several threads."""
        return {**super().kernel_info, "supported_features": []}

    def _display(self, forms: dict[str, Any], metadata: dict[str, Any]) -> None:
        if not self._is_silent:
            content = {"data": forms, "metadata": metadata}
            self.send_response(self.iopub_socket, "display_data", content)

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: object = None,
        allow_stdin: bool = False,
    ) -> _Reply:
        self._allow_stdin, self._is_silent = allow_stdin, silent
        for stream in sys.stdout, sys.stderr:  # so that their text goes under this cell
            if isinstance(stream, OutStream):
                stream.set_parent(self.get_parent("shell"))
        try:
            with contextlib.redirect_stdout(io.StringIO() if silent else sys.stdout):
                failure = self._notebook.run(code)
        except SystemExit as end:
            failure = Report(f"exit with status {end.code}") if end.code else None
        reply = {"execution_count": self.execution_count}
        if failure is None:
            return {**reply, "status": "ok", "payload": [], "user_expressions": {}}
        error = {
            "ename": sendable(failure.kind),
            "evalue": sendable(failure.message),
            "traceback": sendable(str(failure)).split("\n"),
        }
        if not silent:
            self.send_response(self.iopub_socket, "error", error)
        return {**reply, "status": "error", **error}

    async def do_complete(self, code: str, cursor_pos: int) -> _Reply:
        line = code[:cursor_pos].rpartition("\n")[2]
        start, end, words = completions(line, len(line), known_to(self._notebook.session))
        return {
            "status": "ok",
            "matches": list(map(sendable, words)),
            "cursor_start": cursor_pos - (end - start),
            "cursor_end": cursor_pos,
            "metadata": {},
        }

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: object = ()
    ) -> _Reply:
        start = code.rfind("\n", 0, cursor_pos) + 1
        line, column = code[start:].partition("\n")[0], cursor_pos - start
        text = self._help_on(
            ("" if scan_command(line) else name_at(line, column)) or word_at(line, column)
        )
        forms = {"text/plain": sendable(text)} if text else {}
        return {"status": "ok", "found": bool(text), "data": forms, "metadata": {}}

    def _help_on(self, word: str) -> str:
        session = self._notebook.session
        for info in session.variables():
            if info.name == word:
                shape = f", shape {' '.join(map(str, info.shape))}" * bool(info.shape)
                return f"{word}: {info.type}{shape}\n{info.preview}"
        try:
            return "\n".join(explained(session.workspace, word)) if word else ""
        except EliError:
            return ""

    async def do_is_complete(self, code: str) -> _Reply:
        reader = Reader(script=True)
        try:
            for line in code.split("\n"):
                reader.feed(line)
        except EliError:
            return {"status": "invalid"}
        return {"status": "incomplete", "indent": ""} if reader.open else {"status": "complete"}

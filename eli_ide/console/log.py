"""The console's document: the lines so far, and last the prompt with what is being typed."""

import re
from enum import IntEnum
from typing import NamedTuple

from PySide6.QtGui import QTextBlock, QTextCursor, QTextDocument

from eli_ide.widgets.code.highlighter import Highlighter
from eli_ide.widgets.code.positions import select

MOST_LINES = 20_000
MOST_CHARACTERS = 4_000_000
TOUR_LINK = "Take the tour"
REOPEN_LINK = "Reopen it"
_FUNCTION_LINE = re.compile(r"(?P<function>[^\W\d_]\w*)\[(?P<line>\d{1,9})\]")
_FILE_LINE = re.compile(r"(?<=^in )(?P<file>.+), line (?P<line>\d{1,9})$")
_KINDS = 8


class Kind(IntEnum):
    OUTPUT = 0
    CODE = 1
    REPLY = 2  # to `[)`
    ERROR = 3
    SOURCE = 4  # the line that an error quotes
    NOTE = 5
    PAUSE = 6  # why the debugger stopped


_TONES = {Kind.ERROR: "error", Kind.NOTE: "muted", Kind.PAUSE: "warning"}


def kind_of(block: QTextBlock) -> Kind:
    return Kind(max(block.userState(), 0) % _KINDS)


def prompt_width(block: QTextBlock) -> int:
    return max(block.userState(), 0) // _KINDS


def _set_kind(block: QTextBlock, kind: Kind, prompt: str = "") -> None:
    block.setUserState(kind + _KINDS * len(prompt))


class Link(NamedTuple):
    start: int
    end: int
    function: str = ""
    file: str = ""
    line: int = 0
    command: str = ""  # the name of an action


def link_in(text: str, kind: Kind) -> Link | None:
    if kind is Kind.SOURCE or (kind is Kind.OUTPUT and text.endswith("]")):
        found = (_FUNCTION_LINE.match if kind is Kind.SOURCE else _FUNCTION_LINE.fullmatch)(text)
        return found and Link(*found.span(), function=found["function"], line=int(found["line"]))
    if kind is Kind.ERROR and (found := _FILE_LINE.search(text)):
        return Link(*found.span(), file=found["file"], line=int(found["line"]) - 1)
    for words, command in (TOUR_LINK, "tour"), (REOPEN_LINK, "reopen"):
        if kind is Kind.NOTE and (at := text.find(words)) >= 0:
            return Link(at, at + len(words), command=command)
    return None


class LogHighlighter(Highlighter):
    def highlightBlock(self, text: str) -> None:
        if self.currentBlockState() <= Kind.OUTPUT and not text.endswith("]"):
            return
        block = self.currentBlock()
        kind = kind_of(block)
        link = link_in(text, kind)
        if kind is Kind.CODE:
            self.paint(text, 0, prompt_width(block), "muted")
            self.colour_code(text, prompt_width(block))
        elif kind is Kind.SOURCE:
            self.colour_code(text, link.end if link else 0)
        elif kind in _TONES:
            self.paint(text, 0, len(text), _TONES[kind])
        if link:
            self.paint(text, link.start, link.end, "accent", link=True)


class Log:
    def __init__(self, document: QTextDocument) -> None:
        self._document = document
        self._unfinished = False  # whether the last line of output still lacks its end
        self.prompt = ""

    @property
    def input_block(self) -> QTextBlock:
        return self._document.lastBlock()

    def input(self) -> QTextCursor:
        """A selection of what has been typed after the prompt."""
        return select(self.input_block, len(self.prompt))

    def write(self, text: str) -> None:
        """Add output, which need not end a line."""
        if self._unfinished:
            head, newline, text = text.partition("\n")
            cursor = self._begin()
            cursor.movePosition(QTextCursor.MoveOperation.PreviousCharacter)
            cursor.insertText(_printable(head))
            self._end(cursor)
            self._unfinished = not newline
        if text:
            self.add(text.removesuffix("\n"), Kind.OUTPUT)
            self._unfinished = not text.endswith("\n")

    def add(self, text: str, kind: Kind, prompt: str = "") -> None:
        """Add whole lines above the prompt."""
        state, cursor = self.input_block.userState(), self._begin()
        start = cursor.position()
        cursor.insertText(prompt + _printable(text) + "\n")
        block = self._document.findBlock(start)
        for _ in range(1 if kind is Kind.OUTPUT else text.count("\n") + 1):
            _set_kind(block, kind, prompt)
            block = block.next()
        self.input_block.setUserState(state)
        self._end(cursor)
        self._unfinished = False
        self._trim()

    def set_prompt(self, prompt: str, kind: Kind = Kind.CODE) -> None:
        if (prompt, kind) != (self.prompt, kind_of(self.input_block)):
            cursor = select(self.input_block, 0, len(self.prompt))
            cursor.beginEditBlock()
            cursor.insertText(prompt)
            _set_kind(self.input_block, kind, prompt)
            self.prompt = prompt
            self._end(cursor)

    def take_unfinished_line(self) -> str:
        """Remove the line of output that has no end yet, and give its text."""
        if not self._unfinished:
            return ""
        last, self._unfinished = self.input_block.previous(), False
        text = last.text()
        self._remove(last.position(), self.input_block)
        return text

    def clear(self) -> None:
        self._unfinished = False
        self._remove(0, self.input_block)

    def _trim(self) -> None:
        """A tenth goes at a time, since the cost is mostly for each removal."""
        document, keep = self._document, 0
        if document.blockCount() > MOST_LINES:
            keep = document.blockCount() - MOST_LINES * 9 // 10
        if (size := self.input_block.position()) > MOST_CHARACTERS:
            keep = max(keep, document.findBlock(size - MOST_CHARACTERS * 9 // 10).blockNumber())
        if keep:
            self._remove(0, document.findBlockByNumber(keep))

    def _remove(self, start: int, kept: QTextBlock) -> None:
        state, cursor = kept.userState(), self._begin()
        cursor.setPosition(start)
        cursor.setPosition(kept.position(), QTextCursor.MoveMode.KeepAnchor)
        cursor.removeSelectedText()
        cursor.block().setUserState(state)
        self._end(cursor)

    def _begin(self) -> QTextCursor:
        """Lines are coloured when the edit ends, by which time they have their kinds."""
        self._document.setUndoRedoEnabled(False)
        cursor = QTextCursor(self.input_block)
        cursor.beginEditBlock()
        return cursor

    def _end(self, cursor: QTextCursor) -> None:
        """Undo is for typing alone, and must not take back output."""
        cursor.endEditBlock()
        self._document.setUndoRedoEnabled(True)
        self._document.clearUndoRedoStacks()


def _printable(text: str) -> str:
    """Without the characters, apart from the newline, at which Qt would start a new block."""
    return re.sub("[\r\u2029\ufdd0\ufdd1]", " ", text.replace("\r\n", "\n"))

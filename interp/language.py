"""What an editor may ask about ELI text. Nothing here touches a workspace, so any thread may."""

import contextlib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from interp.debugger.edit_and_continue import line_map
from interp.errors import INDENT, EliError, Span
from interp.primitives.table import FUNCTIONS, OPERATORS, SETTINGS
from interp.runtime.commands import COMMANDS
from interp.runtime.faults import as_halt
from interp.runtime.faults import log as log_fault
from interp.storage.blocks import block_lines, block_name
from interp.storage.files import Text, read_text, write_text
from interp.storage.folders import (
    SCRIPT_SUFFIXES,
    SHIPPED,
    WORKSPACE_SUFFIXES,
    chosen_folder_file,
    default_folder,
    user_folder,
)
from interp.storage.rewriting import differences, rewrite_text
from interp.syntax.blocks import Body, lower
from interp.syntax.definitions import Definition, assigned_names, read_definition, written_body
from interp.syntax.lexer import (
    KEYWORDS,
    MARKS,
    SOFT_KEYWORDS,
    Token,
    code_tokens,
    is_continued,
    is_name,
    scan,
    tokenize,
)
from interp.syntax.literals import quoted, symbol_literal
from interp.syntax.parser import Role, UndefinedName, parse
from interp.syntax.reader import Reader, Unit, UnitKind, is_closing_del, opening_del, read_units
from interp.system.help import Topic, topics, topics_on

__all__ = [
    "INDENT",
    "IN_NAME",
    "SCRIPT_SUFFIXES",
    "SHIPPED",
    "WORKSPACE_SUFFIXES",
    "Definition",
    "Problem",
    "Reader",
    "Text",
    "Token",
    "Topic",
    "Unit",
    "UnitKind",
    "as_halt",
    "assigned_names",
    "block_lines",
    "builtin_words",
    "chosen_folder_file",
    "code_tokens",
    "default_folder",
    "definition_line",
    "differences",
    "function_problems",
    "is_closing_del",
    "is_name",
    "join_continued",
    "line_map",
    "log_fault",
    "name_at",
    "opening_del",
    "quoted",
    "read_definition",
    "read_text",
    "rewrite_text",
    "scan",
    "script_problems",
    "search_pattern",
    "symbol_literal",
    "topics",
    "topics_on",
    "unit_around",
    "user_folder",
    "whole_word",
    "write_text",
]

IN_NAME = rf"[\w{MARKS}]"  # a pattern for any character of a name


class Problem(NamedTuple):
    span: Span
    message: str


def builtin_words() -> list[str]:
    """All that can be completed apart from the user's names: keywords, built-ins and commands."""
    spellings = (word for word in (*FUNCTIONS, *OPERATORS) if word[-1].isalpha())
    return sorted({*KEYWORDS, *SOFT_KEYWORDS, *spellings, *SETTINGS, *COMMANDS})


def whole_word(text: str) -> str:
    """A pattern for a text that is not part of a longer name. Qt reads it as Python does."""
    before, after = (bool(re.match(IN_NAME, end)) for end in (text[:1], text[-1:]))
    return f"(?<!{IN_NAME})" * before + re.escape(text) + f"(?!{IN_NAME})" * after


def search_pattern(text: str, match_case: bool, whole: bool) -> re.Pattern[str]:
    return re.compile(whole_word(text) if whole else re.escape(text), 0 if match_case else re.I)


def name_at(line: str, column: int) -> str:
    """The name that touches a column, if one does."""
    names = (token for token in scan(line) if token.kind == "name")
    return next((token.text for token in names if token.start <= column <= token.end), "")


def join_continued(script: Iterable[str]) -> list[str]:
    """The lines of a script as they would be typed: one that ends in `\\` is joined to the next."""
    reader, lines, joins = Reader(script=True), list[str](), False
    for line in script:
        if not lines and line.startswith("#!/"):  # `#!n` may be a line from anywhere
            line = ""
        if joins:
            lines[-1] = lines[-1][: code_tokens(lines[-1])[-1].start] + " " + line
        else:
            lines.append(line)
        reader.feed(line)
        is_code = reader.open is not None and reader.open.kind is UnitKind.CODE
        joins = is_code and is_continued(code_tokens(line))
    return lines


def unit_around(lines: Sequence[str], line: int) -> range:
    """The lines of a script that must run together with one of them. All count from 0."""
    reader, start = Reader(script=True), 0
    for number, text in enumerate(lines):
        if reader.feed(text):
            if number >= line:
                return range(start, number + 1)
            start = number + 1
    return range(start, len(lines))


def definition_line(script: str, name: str) -> int | None:
    """The line, from 0, on which a script defines a function."""
    for number, line in enumerate(script.split("\n")):
        if name not in line:
            continue
        if [token.text for token in code_tokens(line)[:3]] == ["{", name, ":"]:
            return number
        with contextlib.suppress(EliError):
            if (header := opening_del(line)) and read_definition(header).name == name:
                return number
    return None


def function_problems(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> list[Problem]:
    """The syntax errors in a function. `functions` maps known ones to whether each is niladic.

    A name among `variables` hides the built-in that is spelled like it.
    """
    try:
        definition = read_definition(text)
    except EliError as error:
        return [_problem(error)]
    known = {**functions, definition.name: definition.right is None}
    body = written_body(definition, text.split("\n"))
    return _body_problems(body, known, definition.local_names, variables)


def script_problems(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> list[Problem]:
    """The syntax errors in a script, apart from the data in its blocks."""
    (units, unfinished), problems = read_units(text.split("\n")), []
    variables = {*variables, *(name for unit in units for name in _globals_of(unit))}
    for unit in units:
        source, found = "\n".join(unit.lines), []
        if unit.kind is UnitKind.FUNCTION and unit.lines:
            found = function_problems(source, functions, variables)
        elif unit.kind is UnitKind.CODE:
            try:
                body = lower(tokenize(unit.lines), typed=True)
                found = _body_problems(body, functions, (), variables)
            except EliError as error:
                found = [_problem(error)]
        for span, message in found:
            problems.append(Problem(span._replace(line=span.line + unit.first_line - 1), message))
    if unfinished:
        span, message = _problem(unfinished)
        problems.append(Problem(span._replace(line=(unfinished.file_line or 1) - 1), message))
    return problems


def _globals_of(unit: Unit) -> set[str]:
    """The global variables that a part of a script assigns, if any is spelled like a built-in."""
    with contextlib.suppress(EliError):
        if unit.kind is UnitKind.BLOCK:
            return {block_name(unit.lines)}
        source = "\n".join(unit.lines)
        if unit.kind is UnitKind.COMMAND or not any(map(_is_builtin, re.findall(r"\w+", source))):
            return set()
        if unit.kind is UnitKind.CODE:
            return {token.text for token in assigned_names(lower(tokenize(unit.lines), typed=True))}
        definition = read_definition(source)
        return {token.text for token in assigned_names(definition.body)} - {*definition.local_names}
    return set()


def _is_builtin(name: str) -> bool:
    return name in FUNCTIONS or name in OPERATORS


def _problem(error: EliError) -> Problem:
    return Problem(error.span or Span(0, 0, 1), error.message)


def _body_problems(
    body: Body, functions: Mapping[str, bool], own: tuple[str, ...], outer: Collection[str]
) -> list[Problem]:
    """An unknown name may become a function, so what only fails because of one is no problem."""
    variables = {*own, *(token.text for token in assigned_names(body))}

    def role_of(name: str) -> Role:
        if name in functions and name not in own:
            return Role.NILADIC if functions[name] else Role.FUNCTION
        if name in variables:
            return Role.VARIABLE
        if _is_builtin(name):
            return Role.VARIABLE if name in outer else Role.BUILTIN
        return Role.UNDEFINED

    problems = []
    for tokens in (run for instruction in body.instructions for run in instruction.expressions):
        try:
            parse(tokens, role_of)
        except UndefinedName:
            continue
        except EliError as error:
            problems.append(_problem(error))
    return problems

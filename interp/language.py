"""What an editor may ask about ELI text. Nothing here touches a workspace, so any thread may."""

from collections.abc import Mapping
from typing import NamedTuple

from interp.errors import INDENT, EliError, Span
from interp.primitives.table import FUNCTIONS, OPERATORS, SETTINGS
from interp.runtime.commands import COMMANDS
from interp.runtime.faults import log as log_fault
from interp.runtime.system.help import Topic, topics, topics_on
from interp.storage.files import Text, read_text, write_text
from interp.storage.folders import (
    SCRIPT_SUFFIXES,
    SHIPPED,
    chosen_folder_file,
    default_folder,
    user_folder,
)
from interp.syntax.blocks import Body, lower
from interp.syntax.definitions import Definition, assigned_names, read_definition
from interp.syntax.lexer import KEYWORDS, Token, is_name, scan, tokenize
from interp.syntax.literals import quoted, symbol_literal
from interp.syntax.parser import Role, UndefinedName, parse
from interp.syntax.reader import Reader, Unit, UnitKind, is_closing_del, opening_del

__all__ = [
    "INDENT",
    "SCRIPT_SUFFIXES",
    "SHIPPED",
    "Definition",
    "Problem",
    "Reader",
    "Text",
    "Token",
    "Topic",
    "Unit",
    "UnitKind",
    "assigned_names",
    "builtin_words",
    "chosen_folder_file",
    "default_folder",
    "function_problems",
    "is_closing_del",
    "is_name",
    "log_fault",
    "opening_del",
    "quoted",
    "read_definition",
    "read_text",
    "scan",
    "script_problems",
    "symbol_literal",
    "topics",
    "topics_on",
    "user_folder",
    "write_text",
]


class Problem(NamedTuple):
    span: Span
    message: str


def builtin_words() -> list[str]:
    """All that can be completed apart from the user's names: keywords, built-ins and commands."""
    spellings = (word for word in (*FUNCTIONS, *OPERATORS) if word[-1].isalpha())
    return sorted({*KEYWORDS, *spellings, *SETTINGS, *COMMANDS})


def function_problems(text: str, functions: Mapping[str, bool]) -> list[Problem]:
    """The syntax errors in a function. `functions` maps known ones to whether each is niladic."""
    try:
        definition = read_definition(text)
    except EliError as error:
        return [_problem(error)]
    known = {**functions, definition.name: definition.right is None}
    if definition.short:  # its body is numbered by the listing, not by the text
        tokens = tokenize(text.split("\n"))
        kinds = [token.kind for token in tokens]
        body = lower(tokens[kinds.index("{") + 3 : len(kinds) - 1 - kinds[::-1].index("}")])
        return _body_problems(body, known, definition.local_names)
    return _body_problems(definition.body, known, definition.local_names)


def script_problems(text: str, functions: Mapping[str, bool]) -> list[Problem]:
    """The syntax errors in a script, apart from the data in its blocks."""
    reader, problems = Reader(script=True), []
    for unit in [unit for line in text.split("\n") if (unit := reader.feed(line))]:
        source, found = "\n".join(unit.lines), []
        if unit.kind is UnitKind.FUNCTION and unit.lines:
            found = function_problems(source, functions)
        elif unit.kind is UnitKind.CODE:
            try:
                found = _body_problems(lower(tokenize(unit.lines), typed=True), functions, ())
            except EliError as error:
                found = [_problem(error)]
        for span, message in found:
            problems.append(Problem(span._replace(line=span.line + unit.first_line - 1), message))
    try:
        reader.finish()
    except EliError as error:
        span, message = _problem(error)
        problems.append(Problem(span._replace(line=(error.file_line or 1) - 1), message))
    return problems


def _problem(error: EliError) -> Problem:
    return Problem(error.span or Span(0, 0, 1), error.message)


def _body_problems(
    body: Body, functions: Mapping[str, bool], own: tuple[str, ...]
) -> list[Problem]:
    """An unknown name may become a function, so what only fails because of one is no problem."""
    variables = {*own, *(token.text for token in assigned_names(body))}

    def role_of(name: str) -> Role:
        if name in functions and name not in own:
            return Role.NILADIC if functions[name] else Role.FUNCTION
        if name in variables:
            return Role.VARIABLE
        return Role.BUILTIN if name in FUNCTIONS or name in OPERATORS else Role.UNDEFINED

    problems = []
    for tokens in (run for instruction in body.instructions for run in instruction.expressions):
        try:
            parse(tokens, role_of)
        except UndefinedName:
            continue
        except EliError as error:
            problems.append(_problem(error))
    return problems

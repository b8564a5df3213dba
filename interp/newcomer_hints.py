"""The ELI spelling of what someone types who is used to Python, SQL, q or APL."""

import re
from itertools import pairwise

from interp.errors import Report
from interp.runtime.workspace import Workspace
from interp.storage.folders import standard_names
from interp.syntax.lexer import NAME, code_tokens, scan, spelling_for
from interp.syntax.literals import quoted
from interp.tasks import tasks_for

_ASSIGNMENT = re.compile(rf"\s*({NAME})\s*(?::=|=|:)(?!=)\s*(\S.*)")
_DOUBLE_QUOTED = re.compile(r"""'[^']*'|(?:(?<=[\s(;,=])|(?<=<-)|^)["“]([^"“”]*)["”]""")
_QUERY = re.compile(
    r"\s*(select|exec|update|delete|insert|create)\s.*\b(from|set|into|table)\b", re.I
)
_PRINT = re.compile(r"\s*print\s*\((.*)\)\s*")
_WORDS = {
    **dict.fromkeys(("exit", "quit"), "to end the session, type )off"),
    "help": "for help, type )help and perhaps a word, as in )help sort",
    "clear": "to empty the workspace, type )clear",
    **dict.fromkeys(("ls", "dir", "whos"), ")vars and )fns list the names, and )lib the files"),
    **dict.fromkeys(("True", "true", "TRUE"), "true is written 1"),
    **dict.fromkeys(("False", "false", "FALSE"), "false is written 0"),
    **dict.fromkeys(("None", "null", "NULL", "NaN", "nan", "NA"), "the missing number is 0n"),
    **dict.fromkeys(("def", "function", "lambda"), "a function is written {double: 2*x}"),
    "import": ")fcopy brings in a script, and []py calls Python",
}
# These run, but do not do what they do elsewhere.
_PAIRS = {
    "**": "y**x multiplies by the sign of x; a power is y*.x",
    "==": "y==x compares with the distinct items of x; equal is y=x",
    "!=": "y!=x looks up the distinct items of x; not equal is y~=x",
}
_AMBIGUOUS = frozenset("*!?~,")  # APL has these too, and some with another meaning


def with_advice(report: Report) -> Report:
    """The error, with the ELI spelling if its line looks like another language's."""
    if report.source is None or report.kind not in ("syntax error", "value error", "valence error"):
        return report
    line, span = report.source, report.span
    name = line[span.start : span.end] if span and report.kind == "value error" else ""
    if not report.message.startswith(f"{name} has no value"):
        name = ""
    advice = _for_line(line, name, failed_to_parse=report.kind != "value error")
    if advice:
        return report._replace(message=f"{report.message.partition('; did you')[0]}; {advice}")
    if name and ";" not in report.message and (advice := _for_name(name)):
        return report._replace(message=f"{report.message}; {advice}")
    return report


def _for_line(line: str, name: str, *, failed_to_parse: bool) -> str:
    if _QUERY.match(line):
        return f"a query is text for do: do {quoted(line.strip().removesuffix(';'))}"
    if name in _WORDS:
        return _WORDS[name]
    if not (name or failed_to_parse):
        return ""
    single = _DOUBLE_QUOTED.sub(lambda m: m[0] if m[1] is None else quoted(m[1]), line).strip()
    assigned, printed = _ASSIGNMENT.fullmatch(single), _PRINT.fullmatch(single)
    if printed and name in ("", "print"):
        return f"to print, write []<-{printed[1]}"
    if assigned and (name == assigned[1] or single != line.strip()):
        return f"to assign, write {assigned[1]}<-{assigned[2]}"
    if failed_to_parse and single != line.strip():
        return f"text goes in single quotes: {single}"
    if failed_to_parse and (items := re.search(r"(?:^|<-|[=(])\s*\[([\d.,\s]+)\]", line)):
        numbers = " ".join(items[1].replace(",", " ").split())
        return f"a vector has only blanks between its items: {numbers}"
    return _from_apl(line)


def _for_name(name: str) -> str:
    found = [] if name in standard_names() or len(name) < 3 else tasks_for(name, exactly=True)
    return f"for {found[0].title}, see )help {name}" if found else ""


def _from_apl(line: str) -> str:
    """The whole line, where it has several glyphs and no doubt about the rest."""
    code, mark, comment = line.partition("⍝")
    tokens = list(scan(code.replace("∘.", "∘ ")))
    glyphs = [each for each in tokens if each.kind == "error"]
    if len(glyphs) < 2 or not all(spelling_for(each.text) for each in glyphs):
        return ""
    if any(each.text in _AMBIGUOUS - {","} or each.kind == "{" for each in tokens):
        return ""
    for each in reversed(glyphs):
        word, end = spelling_for(each.text), each.end + (each.text == "∘")
        code = code[: each.start] + (f" {word} " if word[1:].isalpha() else word) + code[end:]
    if len(code_tokens(code)) != len(tokens) - line.count("¯") - line.count("⎕"):
        return ""  # two spellings have run together into a third
    return f"in ELI the line is {code.strip()}{f' //{comment}' * bool(mark)}"


def hint_at(ws: Workspace, line: str, told: set[str]) -> None:
    """After a typed line that ran. Each hint is given once, since the line may be meant."""
    tokens = code_tokens(line)
    found = {
        pair: _PAIRS[pair]
        for a, b in pairwise(tokens[1:])
        if a.end == b.start and (pair := a.text + b.text) in _PAIRS
    }
    shape = [token.text if token.kind == "glyph" else token.kind for token in tokens]
    if shape in (["name", "=", "number"], ["name", "=", "string"]):
        found["="] = f"= compares; to assign, write {tokens[0].text}<-{tokens[2].text}"
    for habit in found.keys() - told:
        told.add(habit)
        ws.hint(found[habit])

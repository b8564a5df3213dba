"""The ELI spelling of what someone types who is used to Python, SQL, q or APL."""

from itertools import pairwise, takewhile

from interp.errors import Report
from interp.help.tasks import tasks_for
from interp.storage.folders import standard_names
from interp.syntax.lexer import code_tokens, scan, spelling_for, words_in
from interp.syntax.literals import quoted
from interp.values.context import Context

_QUERY_VERBS = ("select", "exec", "update", "delete", "insert", "create")
_QUERY_CLAUSES = frozenset({"from", "set", "into", "table"})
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
    first, *later = line.lower().split() or [""]
    if first in _QUERY_VERBS and _QUERY_CLAUSES & {word.text for word in words_in(" ".join(later))}:
        return f"a query is text for do: do {quoted(line.strip().removesuffix(';'))}"
    if name in _WORDS:
        return _WORDS[name]
    if not (name or failed_to_parse):
        return ""
    single = _in_single_quotes(line).strip()
    tokens, is_requoted = code_tokens(single), single != line.strip()
    shape = [token.text if token.kind == "glyph" else token.kind for token in tokens]
    if (
        shape[:2] + shape[-1:] == ["name", "(", ")"]
        and tokens[0].text == (name or "print") == "print"
    ):
        return f"to print, write []<-{single[tokens[1].end : tokens[-1].start]}"
    for sign in ["name", ":", "="], ["name", "="], ["name", ":"]:
        is_assignment = shape[: len(sign)] == sign and shape[len(sign) :][:1] not in ([], ["="])
        if is_assignment and (name == tokens[0].text or is_requoted):
            return f"to assign, write {tokens[0].text}<-{single[tokens[len(sign)].start :]}"
    if failed_to_parse and is_requoted:
        return f"text goes in single quotes: {single}"
    for at in (at for at, kind in enumerate(shape) if kind == "[" and failed_to_parse):
        items = list(
            takewhile(lambda each: each.kind == "number" or each.text == ",", tokens[at + 1 :])
        )
        if (
            items
            and ["(", *shape][at] in ("(", "<-", "=")
            and shape[at + 1 + len(items) :][:1] == ["]"]
        ):
            numbers = " ".join(each.text for each in items if each.kind == "number")
            return f"a vector has only blanks between its items: {numbers}"
    return _from_apl(line)


def _in_single_quotes(line: str) -> str:
    """A double quote opens a string where it cannot be each, which follows a function."""
    for token in scan(line):
        before, rest = line[: token.start], line[token.end :].replace("”", '"')
        if (
            token.text == '"'
            and '"' in rest
            and (not before or before.endswith((*" \t(;,=", "<-")))
        ):
            text, _, after = rest.partition('"')
            return before + quoted(text) + _in_single_quotes(after)
    return line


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


def hint_at(env: Context, line: str, told: set[str]) -> None:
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
        env.hint(found[habit])

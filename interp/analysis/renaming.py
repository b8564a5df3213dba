"""Gives a variable, a label or a function another name in the texts of a program."""

from collections.abc import Collection, Iterable, Iterator

from interp.analysis.program import Program, Variable
from interp.analysis.uses import Kind, Use
from interp.errors import EliError
from interp.syntax.lexer import SOFT_KEYWORDS, is_name
from interp.syntax.resolve import IMPLIED
from interp.syntax.script_functions import as_in_script


def check_name(name: str) -> None:
    if not is_name(name) or name in SOFT_KEYWORDS:
        message = f"{name!r} is not a name: a letter, then letters, digits and _, and no keyword"
        raise EliError("syntax error", message)


def renamed(program: Program, variable: Variable, old: str, new: str) -> dict[int, str]:
    """The texts that change, by their numbers. Refuses if any name would mean something else."""
    check_name(new)
    if cause := next(_clashes(program, variable, old, new), None):
        raise EliError("domain error", cause)
    by_text: dict[int, list[Use]] = {}
    for use in variable.uses:
        by_text.setdefault(use.text, []).append(use)
    return {at: replaced(program.texts[at], uses, old, new) for at, uses in by_text.items()}


def _clashes(program: Program, variable: Variable, old: str, new: str) -> Iterator[str]:
    if old in IMPLIED and any(owner and owner[2].is_sealed for owner in variable.owners):
        yield "x, y and z have fixed meanings in a short function"
    for owner, use in {use.owner: use for use in variable.uses}.items():
        if program.hides(owner, new) or (use.scope.is_sealed and new in IMPLIED):
            yield f"{new} is local to {use.function}, which uses {old}"
        if any(program.hides(each, new) for each in program.way_up(use, old)[0]):
            yield f"{new} is local to a function that calls {use.function}"
    others = (use for use in program.uses(new) if use.kind not in (Kind.QUOTED, Kind.COLUMN))
    for use in {use.owner: use for use in others}.values():
        between, tops = program.way_up(use, new)
        if variable.owners & (between | (tops & {None})):
            yield f"{new} is in use already" + f", in {use.function}" * bool(use.function)


def replaced(script: str, uses: Iterable[Use], old: str, new: str) -> str:
    """A column that had its name from the variable keeps it: `([] old)` is `([] old<-new)`."""
    lines = script.split("\n")
    for use in sorted(uses, key=lambda each: each[1:3], reverse=True):
        line = lines[use.line]
        lines[use.line] = line[: use.column] + new + line[use.column + len(old) :]
        if use.lends:
            row, column = use.line - use.lends[0], use.lends[1]
            is_joined = lines[row][:column].endswith("[]")  # `([]io<-` would be the origin
            lines[row] = f"{lines[row][:column]}{' ' * is_joined}{old}<-{lines[row][column:]}"
    return "\n".join(lines)


def renamed_within(
    script: str, old: str, new: str, functions: Collection[str], *, with_global: bool = False
) -> str:
    """For a rename that was planned on the whole program, and reaches these functions.

    The empty name stands for what is outside any. `with_global` adds the script's own global.
    """
    program = Program([script])
    uses = {use[1:3]: use for use in program.variable(old).uses if with_global}
    uses |= {
        use[1:3]: use for use in program.uses(old) if use.is_code and use.function in functions
    }
    return replaced(script, uses.values(), old, new)


def renamed_function(text: str, old: str, new: str, functions: Collection[str]) -> str:
    """The same for the text of one function."""
    script = as_in_script(text)
    result = renamed_within(script, old, new, functions)
    return result if script == text else result.removeprefix("@.").removesuffix("\n@.")

"""The scalar functions on single items, as Python. Whatever no case takes goes to the primitive.

tests/interp/runtime/test_generated.py holds each case to the primitive's own answer.
"""

from typing import NamedTuple

from interp.values.kinds import MAX_FLOAT, MAX_INT


class Case(NamedTuple):
    """In the texts, `a` and `b` are the arguments and `ws` the workspace. `r` is free for use."""

    types: str  # the set that each argument's type must be in
    result: str
    condition: str | bool = True


def _within(limit: float, value: str) -> list[Case]:
    return [Case("REAL", "r", f"{-limit!r} <= (r := {value}) <= {limit!r}")]


def _comparison(sign: str) -> list[Case]:
    apart = "abs({a} - {b}) > {ws}.ct * (abs({a}) + abs({b}))"
    texts = [Case(each, f"bool({{a}} {sign} {{b}})") for each in ("CHAR", "SYMBOL")]
    exact = f"{{a}} {sign} {{b}}"
    return [Case("WHOLE", exact), Case("REAL", exact, apart), *texts * (sign in ("==", "!="))]


CASES: dict[tuple[str, int], list[Case]] = {
    **{(sign, 2): _within(MAX_INT, f"{{a}} {sign} {{b}}") for sign in "+-*"},
    **{(sign, 2): _comparison(sign) for sign in ("<", "<=", ">", ">=")},
    ("=", 2): _comparison("=="),
    ("~=", 2): _comparison("!="),
    ("%", 2): [Case("REAL", "r", f"{{b}} and abs(r := float({{a}}) / {{b}}) <= {MAX_FLOAT!r}")],
    ("|", 2): [Case("WHOLE", "{b} % {a}", "{a}")],
    ("^", 2): [Case("BOOL", "{a} and {b}")],
    ("&", 2): [Case("BOOL", "{a} or {b}")],
    ("_.", 2): [Case("WHOLE", "+({a} if {a} < {b} else {b})")],
    ("~.", 2): [Case("WHOLE", "+({a} if {a} > {b} else {b})")],
    ("~", 1): [Case("BOOL", "not {b}")],
    ("-", 1): _within(MAX_INT, "0 - {b}"),
    ("|", 1): _within(MAX_INT, "abs({b})"),
}

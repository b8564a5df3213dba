"""`matches`, `extract` and `rewrite`. The patterns are Python's, run by the `regex` package.

`re` cannot be stopped, and holds the interpreter's lock. RE2, which takes long lists where it reads
the pattern alike, lacks look-ahead and Unicode word boundaries.
"""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import truth
from typing import Any, TypeVar

import numpy as np

from interp.errors import EliError
from interp.primitives.table import dyadic
from interp.primitives.text import linear_matching
from interp.primitives.text.strings import Rule, over_text, pair_of_texts
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import BOOL
from interp.values.limits import LARGE, reserve
from interp.values.model import Packed, Value
from interp.values.packed import Ragged

_T = TypeVar("_T")

# Seconds for each try at one string. A search cannot be resumed, so Stop is seen between tries.
TIME_LIMITS = (0.2, 0.5, 1.0, 2.0)
_SECONDS_PER_CHARACTER = 2e-6  # more, so that a long text is no cause to give up
_MOST_REPEATS = 100_000  # the package writes out each counted repeat as it compiles
_COUNTS = r"(?s)\\.|\[\^?\]?(?:\\.|[^]])*\]|\{\s*(\d+)|."
_MOST_WAYS = 50_000_000  # steps, which is about a tenth of a second
_BLOCK = 4096  # strings, which stay in the cache
# A repeated group; recursion and flags such as (?x); and matching with errors, as in {e<2}
_UNBOUNDED = r"\)[*+{]|\(\?(?![:=!]|<[=!]|P<|i\))|(?<!\\[pP])\{(?!\d*,?\d*\})"
# What `re` reads otherwise than the package does, or warns of
_DISPUTED = r"\[\[|\[:|--|&&|~~|\|\||\\B|[*+?}]\+"
_REFERENCE = r"(?s)\\(?:([1-9]\d?)|g<([^>]*)>|.)"


@lru_cache(256)
def _compiled(pattern: str) -> Any:
    import regex

    if _written_out(pattern) > _MOST_REPEATS + len(pattern):
        raise EliError("domain error", f"a pattern's counts multiply to at most {_MOST_REPEATS:,}")
    try:
        return regex.compile(pattern)
    except (regex.error, ValueError, OverflowError, KeyError) as error:
        place = getattr(error, "pos", None)
        where = "" if place is None else f", at character {min(place + 1, len(pattern))}"
        why = getattr(error, "msg", error)
        raise EliError("domain error", f"the pattern is not valid: {why}{where}") from None


def _written_out(pattern: str) -> int:
    """About how long the pattern would be without its counts."""
    sizes, last = [0], 0
    for found in re.finditer(_COUNTS, pattern):
        if found[1]:
            count = int(found[1][:12])
            sizes[-1] += last * max(count - 1, 0)
            last *= count
        elif found[0] == "(":
            sizes.append(0)
        else:
            last = sizes.pop() if found[0] == ")" and len(sizes) > 1 else 1
            sizes[-1] += last
    return sum(sizes)


@lru_cache(256)
def _surely_quick(pattern: str) -> int:
    """The length up to which a text needs no time limit, whose clock costs more than the search.

    With no repeated group, a search at worst tries each way to share the text among the repeats.
    """
    if re.search(_UNBOUNDED, pattern):
        return -1
    lengths = (*range(128), 256, 512, 1024)
    return max((n for n in lengths if _ways(pattern, n) <= _MOST_WAYS), default=-1)


def _ways(pattern: str, length: int) -> int:
    repeats, choices = 1 + sum(map(pattern.count, "*+{")), sum(map(pattern.count, "|?"))
    return math.comb(length + repeats, repeats) * len(pattern or " ") << choices


def _in_time(env: Context, run: Callable[..., _T], quick: int, text: str) -> _T:
    if env.interrupted:
        env.poll()
    if len(text) <= quick:
        return run(text, concurrent=False)
    for seconds in TIME_LIMITS:
        try:
            return run(text, timeout=seconds + len(text) * _SECONDS_PER_CHARACTER)
        except TimeoutError:
            env.poll()
    raise EliError(
        "limit error",
        "the pattern takes too long on this text; a repeat within a repeat, as in (a+)+, can "
        "match in too many ways",
    )


def _plain_matches(env: Context, pattern: str, strings: Ragged) -> Value | None:
    """For short texts in printable ASCII, where `re` finds the same in a third of the time."""
    if not pattern.isascii() or re.search(_DISPUTED, pattern):
        return None
    if (longest := int(strings.lengths.max())) > _surely_quick(pattern):
        return None
    try:
        search = re.compile(pattern).search
    except re.error:
        return None
    data, offsets = strings
    step, found = min(_BLOCK, _MOST_WAYS // _ways(pattern, longest)), bytearray()
    for start in range(0, offsets.size - 1, step):
        env.poll()
        ends = offsets[start : start + step + 1]
        points = data[ends[0] : ends[-1]]
        if points.min(initial=32) < 32 or points.max(initial=0) > 126:
            return None
        found.extend(map(truth, map(search, coerce.texts(Packed(data, ends), "the text"))))
    return np.frombuffer(found, BOOL).copy()


@dyadic(
    "matches",
    "matches regex",
    "",
    "1 where the regular expression on the right is found in a text.",
    r"`a7 `bc matches '\d'",
)
def matches(env: Context, left: Value, right: Value) -> Value:
    pattern = coerce.text(right, "the pattern")
    search, quick = _compiled(pattern).search, _surely_quick(pattern)

    def one(text: str) -> bool:
        return _in_time(env, search, quick, text) is not None

    def at_once(strings: Ragged) -> Value | None:
        found = linear_matching.matches(env, pattern, one, strings)
        return _plain_matches(env, pattern, strings) if found is None else found

    return over_text(env, Rule("matches", one, at_once, is_test=True), left)


@dyadic(
    "extract",
    "extract regex groups",
    "",
    "The list of groups in the first match of a regular expression, or the match itself if there "
    "are no groups. With no match, an empty list.",
    r"'(\d+)x(\d+)' extract 'a 640x480 image'",
)
def extract(env: Context, left: Value, right: Value) -> Value:
    pattern = coerce.text(left, "the pattern")
    compiled, quick = _compiled(pattern), _surely_quick(pattern)

    def one(text: str) -> str | Sequence[str]:
        found = _in_time(env, compiled.search, quick, text)
        return () if found is None else found.groups("") or found[0]

    at_once = partial(linear_matching.extract, env, pattern, compiled.groups, one)
    return over_text(env, Rule("extract", one, at_once), right)


@dyadic(
    "rewrite",
    "rewrite regex matches",
    "",
    r"With (pattern;new) on the left, replaces every match of a regular expression. In new, \1 is "
    r"the first group and \0 the whole match.",
    r"('(\w+), (\w+)';'\2 \1') rewrite 'Lovelace, Ada'",
)
def rewrite(env: Context, left: Value, right: Value) -> Value:
    pattern, new = pair_of_texts(left, "('pattern';'new') rewrite text")
    substitute, quick = _substitution(pattern, new), _surely_quick(pattern)

    def one(text: str) -> str:
        if len(text) * len(new) > LARGE:
            reserve((len(text) * (1 + len(new)),), 1)
        return _in_time(env, substitute, quick, text)

    at_once = partial(linear_matching.rewrite, env, pattern, new, one)
    return over_text(env, Rule("rewrite", one, at_once), right)


@lru_cache(256)
def _substitution(pattern: str, new: str) -> Callable[..., str]:
    """The replacement is checked now, since the package would wait for the first match."""
    compiled = _compiled(pattern)
    if re.sub(_REFERENCE, "", new).endswith("\\"):
        raise EliError("domain error", r"the replacement ends in \; write \\ for a backslash")

    def checked(found: re.Match[str]) -> str:
        group = found[1] or found[2]
        if group is None and found[0][1] not in "0\\nt":
            raise EliError(
                "domain error", rf"{found[0]} means nothing in a replacement; \\ is a backslash"
            )
        if group is None:
            return r"\g<0>" if found[0] == r"\0" else found[0]
        is_number = group.isascii() and group.isdecimal() and len(group) < 9
        if not (int(group) <= compiled.groups if is_number else group in compiled.groupindex):
            raise EliError("domain error", f"the pattern has no group {group}")
        return rf"\g<{group}>"

    return partial(compiled.sub, re.sub(_REFERENCE, checked, new))

"""Letter case and trimming, which the standard script's `upper`, `lower` and `trim` stand on."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.primitives.text.at_once import BLOCK, shortened
from interp.primitives.text.strings import Rule, over_text
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import BOOL, CHAR, INT, Array
from interp.values.model import Value, chars, text_of
from interp.values.packed import Ragged, list_of_runs

_SPACES = " \u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_SIGMA = "\u03a3"  # its small letter depends on its place in the word
_CASED = 0x1F000  # no later character has a case
_LONGEST_RUN = 100  # of spaces, that is taken off a character at a time


def _one_for_one(change: Callable[[str], str], character: str) -> str:
    """A text keeps its length, so ß stays. The small İ is i and a dot, of which i is kept."""
    changed = change(character)
    return changed[0] if len(changed) == 1 or change is str.lower else character


def _cased(change: Callable[[str], str], text: str) -> str:
    changed = change(text)
    if len(changed) == len(text):
        return changed
    if change is str.lower:
        return text.replace("\u0130", "I").lower()
    return "".join(_one_for_one(change, character) for character in text)


@cache
def _table(change: Callable[[str], str], size: int) -> Array:
    return chars("".join(_one_for_one(change, chr(code)) for code in range(size)))


def _all_cased(change: Callable[[str], str], strings: Ragged) -> Value | None:
    result = np.empty_like(strings.data)
    for start in range(0, result.size, BLOCK):
        data, out = strings.data[start : start + BLOCK], result[start : start + BLOCK]
        top = int(data.max())
        if top < 128:
            narrow = data.astype(np.uint8)
            is_changed = narrow - np.uint8(ord("a" if change is str.upper else "A")) < 26
            out[:] = narrow ^ is_changed.view(np.uint8) * np.uint8(32)
        elif change is str.lower and (data == ord(_SIGMA)).any():
            return None
        else:
            table = _table(change, min(1 << top.bit_length(), _CASED))
            table.take(data, out=out, mode="clip")
            np.copyto(out, data, where=top >= _CASED and data >= _CASED)
    return list_of_runs(result, strings.offsets)


def _change_case(env: Context, rule: Rule, value: Value) -> Value:
    if type(value) is np.ndarray and not value.size:
        return value
    if type(value) is np.ndarray and value.dtype == CHAR and value.ndim > 1:  # with its padding
        rows = [str(rule.one(text_of(row))) for row in value.reshape(-1, value.shape[-1])]
        return chars("".join(rows)).reshape(value.shape)
    return over_text(env, rule, value)


_UPPER = Rule("upper", partial(_cased, str.upper), partial(_all_cased, str.upper))
_LOWER = Rule("lower", partial(_cased, str.lower), partial(_all_cased, str.lower))


@monadic("upper", "upper case", "", "A text in capitals, in any alphabet.", "upper 'søren'")
def upper(env: Context, right: Value) -> Value:
    return _change_case(env, _UPPER, right)


@monadic("lower", "lower case", "", "A text in small letters.", "lower `ÅS `Ōita")
def lower(env: Context, right: Value) -> Value:
    return _change_case(env, _LOWER, right)


@cache
def _space_table() -> Array:
    table = np.zeros(max(map(ord, _SPACES)) + 2, BOOL)
    table[chars(_SPACES)] = True
    return table


def _are_spaces(data: Array) -> Array:
    is_plain = data.max() < 0xA0
    return np.asarray(data == ord(" ") if is_plain else _space_table().take(data, mode="clip"))


def _spaces_from(data: Array, places: Array, room: Array, step: int) -> Array:
    """For each place, how many spaces follow one another from there, within its room."""
    counts, is_running = np.zeros(places.size, np.uint8), room > 0
    for count in range(_LONGEST_RUN):
        if not is_running.any():
            break
        is_running &= _are_spaces(data.take(places + step * count, mode="clip")) & (room > count)
        counts += is_running.view(np.uint8)
    lengths = counts.astype(INT)
    for row in np.flatnonzero(is_running).tolist():
        run = text_of(data[places[row] :: step][: room[row]])
        lengths[row] = len(run) - len(run.lstrip(_SPACES))
    return lengths


def _trimming(start: bool, end: bool) -> Rule:
    def one(text: str) -> str:
        text = text.lstrip(_SPACES) if start else text
        return text.rstrip(_SPACES) if end else text

    def cuts(part: Ragged) -> tuple[Array | int, Array | int]:
        data, offsets = part
        heads = _spaces_from(data, part.starts, part.lengths, 1) if start else 0
        return heads, _spaces_from(data, offsets[1:] - 1, part.lengths - heads, -1) if end else 0

    return Rule("trim", one, lambda strings: list_of_runs(*shortened(strings, cuts)))


_TRIMMINGS = {
    (start, end): _trimming(start, end) for start, end in product((False, True), repeat=2)
}


@monadic("[]trim", "trim", "", "A text without spaces at either end.", "[]trim (' ab';'cd  ')")
def trim(env: Context, right: Value) -> Value:
    return over_text(env, _TRIMMINGS[True, True], right)


@dyadic(
    "[]trim",
    "trim one end",
    "",
    "With 1 0 on the left, takes spaces off the start of a text; with 0 1, off the end.",
    "'<',(1 0 []trim '  ab '),'>'",
)
def trim_ends(env: Context, left: Value, right: Value) -> Value:
    ends = coerce.booleans(env, left, "the left side")
    if ends.shape != (2,):
        raise EliError("length error", "the left side is 1 0 for the start, or 0 1 for the end")
    return over_text(env, _TRIMMINGS[ends.item(0), ends.item(1)], right)

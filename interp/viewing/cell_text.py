"""Items as text and text as items: for a cell, for its editor, and for a spreadsheet."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from interp.display.cells import EXACT, cells
from interp.display.text import preview
from interp.errors import EliError
from interp.runtime import machine
from interp.runtime.workspace import Workspace
from interp.syntax.lexer import LITERAL_KINDS, scan
from interp.syntax.literals import items_in, symbol_literal
from interp.values import temporal
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    INT,
    KINDS,
    MONTH,
    NUMBERS,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    Array,
    DType,
)
from interp.values.model import (
    Collection,
    Value,
    as_array,
    chars,
    is_scalar,
    item_at,
    object_array,
    simple_array,
    text_of,
)
from interp.values.nesting import unified
from interp.values.symbols import spelling_of, symbols
from interp.values.tables import decoded

_WIDEST = 200  # characters shown in a cell
_LONGEST_EDITED = 10_000
_FORMULA = re.compile(r"'*[=+\-@].", re.DOTALL)
_GROUPED = re.compile(r"-?\d{1,3}(?:(?:,\d{3})+\.\d+|(?:,\d{3}){2,})")
_DECIMAL_COMMA = re.compile(r"-?(?:\d+,(?!\d{3}$)|0,|\d{4,},)\d+")
_WORDS = {"": "0n", "true": "1", "false": "0"}


class Cell(NamedTuple):
    text: str
    entry: str | None  # what its editor starts with; None if it is opened instead
    numeric: bool = False
    missing: bool = False


def is_text(item: Value) -> bool:
    return isinstance(item, np.ndarray | np.generic) and item.dtype == CHAR and item.ndim < 2


def shown(env: Context, items: Array) -> list[Cell]:
    if items.dtype == OBJECT:
        return [shown_item(env, item) for item in items]
    texts = cells(items, env.pp, backticks=False)
    if items.dtype in (CHAR, SYMBOL):
        return [Cell(_one_line(text), text) for text in texts]
    numeric = items.dtype in NUMBERS
    return [
        Cell(text, exact, numeric, text.startswith("0n"))
        for text, exact in zip(texts, cells(items, EXACT), strict=True)
    ]


def shown_item(env: Context, item: Value) -> Cell:
    """An item of a list. A symbol keeps its back-tick, which tells it from a string."""
    if is_text(item):
        text = text_of(as_array(item).flat[: _LONGEST_EDITED + 1])
        return Cell(_one_line(text), text if len(text) <= _LONGEST_EDITED else None)
    if not is_scalar(item):
        return Cell(preview(env, item), None)
    array = as_array(item).reshape(1)
    if array.dtype == SYMBOL:
        literal = symbol_literal(spelling_of(array[0]))
        return Cell(_one_line(literal), literal)
    return shown(env, array)[0]


def _one_line(text: str) -> str:
    text = text if len(text) <= _WIDEST else text[: _WIDEST - 1] + "…"
    return text if text.isprintable() else "".join(c if c.isprintable() else "·" for c in text)


def for_spreadsheet(items: Array) -> list[str]:
    """Every digit, a minus sign, ISO dates, nothing for a missing value, and never a formula."""
    if items.dtype == OBJECT:
        return [_item_for_spreadsheet(item) for item in items]
    texts = cells(items, EXACT, backticks=False)
    if items.dtype in (CHAR, SYMBOL):
        return [as_plain_text(text) for text in texts]
    if items.dtype.kind == "M":
        texts = [t.replace(".", "-", 2).replace("T", " ").removesuffix("m") for t in texts]
    return ["" if text.startswith("0n") else text.replace("_", "-") for text in texts]


def _item_for_spreadsheet(item: Value) -> str:
    if isinstance(item, Collection):
        raise EliError(
            "domain error", f"a {item.noun} does not fit in one cell; open it to copy it"
        )
    array = as_array(item).reshape(-1)
    if array.dtype == CHAR:
        return as_plain_text(text_of(array))
    words = for_spreadsheet(array)
    return words[0] if len(words) == 1 else as_plain_text(" ".join(words))


def as_plain_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text. Pasting takes it off again."""
    return "'" + text if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def pasted(env: Context, texts: Sequence[str], old: Array) -> Array:
    """Texts as items to replace the `old` ones. They are data: nothing in them is run."""
    texts = [_unguarded(text) for text in texts]
    if old.dtype == OBJECT:
        return object_array([_pasted_item(*pair) for pair in zip(texts, old, strict=True)])
    items = _simple(texts, old.dtype)
    if items is not None:
        return items
    parts = []
    for text in texts:
        env.poll()
        part = _simple([text], old.dtype)
        if part is None:
            raise EliError("domain error", f"'{_one_line(text)}' is not {_wanted(old.dtype)}")
        parts.append(part)
    return np.concatenate(unified(parts))


def _pasted_item(text: str, old: Value) -> Value:
    if not is_text(old):
        dtype = as_array(old).dtype if is_scalar(old) else INT
        for kind in dtype, INT:
            if (items := _simple([text], kind)) is not None:
                return item_at(items, 0)
    return chars(text)


def typed(ws: Workspace, text: str, old: Array) -> Array:
    """What was typed over one item: text where that was text, else a constant or an expression."""
    if old.dtype == OBJECT:
        if is_text(old[0]):
            return object_array([chars(text)])
        number = _simple([text], INT)
        return object_array([_evaluated(ws, text) if number is None else item_at(number, 0)])
    if old.dtype == SYMBOL and (literal := _constant(text, 1)) is not None and text[0] == "`":
        return literal
    items = _simple([text], old.dtype)
    # As an expression, a mistyped date such as 2024-02-30 would be a subtraction.
    if items is None and (old.dtype in NUMBERS or (old.dtype in TEMPORAL and text[:1].isalpha())):
        items = simple_array([_evaluated(ws, text)])
    if items is None:
        raise EliError("domain error", f"'{_one_line(text)}' is not {_wanted(old.dtype)}")
    return items


def _evaluated(ws: Workspace, text: str) -> Value:
    answer = machine.query(ws, [text])
    if answer is None:
        raise EliError("value error", f"{text} gives no value")
    return decoded(ws, answer)


def _wanted(dtype: DType) -> str:
    if dtype in TEMPORAL:
        sample = np.datetime64("2030-12-31T23:59:59.000")
        like = sample if dtype.kind == "M" else sample - sample.astype("M8[D]")
        return f"a {KINDS[dtype].name} such as {temporal.spell(np.array([like]).astype(dtype))[0]}"
    return "one character" if dtype == CHAR else "one number"


def _simple(texts: Sequence[str], dtype: DType) -> Array | None:
    """The items that the texts spell, if each is one item that suits an array of this kind."""
    if dtype == SYMBOL:
        return symbols(texts)
    if dtype == CHAR:
        joined = "".join(text or " " for text in texts)
        return chars(joined) if len(joined) == len(texts) else None
    words = (_time(t.strip(), dtype) if dtype in TEMPORAL else _number(t.strip()) for t in texts)
    items = _constant(" ".join(words), len(texts))
    if items is None:
        return None
    if dtype in NUMBERS:
        if items.dtype == INT and ((items == 0) | (items == 1)).all():
            return items.astype(BOOL)
        return items if items.dtype in NUMBERS else None
    if items.dtype not in TEMPORAL or items.dtype.kind != dtype.kind:
        return None
    cast = items.astype(dtype)
    return cast if ((cast == items) | np.isnat(items)).all() else None


def _constant(text: str, count: int) -> Array | None:
    tokens = list(scan(text))
    if len(tokens) != 1 or tokens[0].kind not in LITERAL_KINDS:
        return None
    try:
        items = items_in(tokens[0])
    except EliError:
        return None
    return items if items.size == count else None


def _number(text: str) -> str:
    if "," in text:
        if _GROUPED.fullmatch(text):
            text = text.replace(",", "")
        elif _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(",", ".")
    word = _WORDS.get(text.lower(), text).removeprefix("+").replace("-", "_").replace("−", "_")
    return word.replace(".", "0.", 1) if word.startswith((".", "_.")) else word or text


def _time(text: str, dtype: DType) -> str:
    if text in ("", "0n"):
        return temporal.MISSING[dtype]
    text = re.sub(r"(?<![\d:])(?=\d:)", "0", text.replace("-", ".").replace(" ", "T"))
    return text + "m" if dtype == MONTH and len(text) == len("2030.12") else text

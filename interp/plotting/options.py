"""What `[]plot` is told on its left: a style, a title, labels, a log scale, a file."""

import re
from typing import Literal, NamedTuple, get_args

import numpy as np

from interp.errors import EliError, did_you_mean
from interp.values import coerce
from interp.values.kinds import CHAR
from interp.values.model import List, Value, items_of, shape_of
from interp.values.symbols import symbol
from interp.values.tables import Dictionary

Style = Literal["line", "bars", "scatter", "histogram", "heat map"]

_KEYS = ("style", "title", "xlabel", "ylabel", "log", "x", "by", "file", "size")
_NEXT_OPTION = re.compile(r";(?=\s*[^\W\d]\w*:)")
_PIXELS = range(200, 4001)


class Look(NamedTuple):
    """How a chart is dressed. A label that is None is the name of the column."""

    title: str = ""
    x_label: str | None = None
    y_label: str | None = None
    log_x: bool = False
    log_y: bool = False


class Options(NamedTuple):
    style: Style | None = None
    look: Look = Look()
    by: str = ""  # the column that has a series for each of its values
    file: str = ""
    size: tuple[int, int] = (800, 500)  # of that file's picture


def split_left(left: Value | None, right: Value) -> tuple[Value | None, Options | None]:
    """The left argument is x, or options, or the list `(options;x)`."""
    if left is None:
        return None, None
    x, given = None, _given(left, shape_of(right)[:1])
    if given is None and isinstance(left, List) and shape_of(left) == (2,):
        first, x = items_of(left)
        is_label = isinstance(x, np.ndarray) and x.dtype == CHAR and x.ndim == 1
        given = None if is_label else _given(first, ())
    if given is None:
        return left, None
    for key in given.keys() - set(_KEYS):
        hint = did_you_mean(key, _KEYS) or f"; it has {', '.join(_KEYS)}"
        raise EliError("domain error", f"a plot has no option {key}{hint}")
    return symbol(given["x"]) if "x" in given else x, _options(given)


def _given(value: Value, points: tuple[int, ...]) -> dict[str, str] | None:
    if isinstance(value, Dictionary):
        pairs = zip(coerce.texts(value.keys, "the options"), items_of(value.values), strict=True)
        return {key.lower(): coerce.text(item, f"the option {key}") for key, item in pairs}
    if not isinstance(value, np.ndarray) or value.dtype != CHAR or value.ndim != 1:
        return None
    text = coerce.text(value, "the options")
    first = re.match(r"\s*(\w+):", text)
    if not first or (value.shape == points and first[1].lower() not in _KEYS):
        return None  # a letter for each point
    parts = (part.partition(":") for part in _NEXT_OPTION.split(text.rstrip("; ")))
    return {key.strip().lower(): each.strip() for key, _, each in parts}


def _options(given: dict[str, str]) -> Options:
    styles: tuple[Style, ...] = get_args(Style)
    wanted = given.get("style", "").lower().replace(" ", "").removesuffix("s")
    style = next((s for s in styles if s.replace(" ", "").removesuffix("s") == wanted), None)
    if "style" in given and style is None:
        raise EliError("domain error", f"a plot's style is one of: {', '.join(styles)}")
    if (log := given.get("log", "").lower().replace(" ", "")) not in ("", "x", "y", "xy", "yx"):
        raise EliError("domain error", "write log:y, log:x or log:xy")
    size = re.fullmatch(r"([0-9]{1,4}) *[x ] *([0-9]{1,4})", given.get("size", "800x500"))
    if not size or not all(int(length) in _PIXELS for length in size.groups()):
        raise EliError("domain error", "write size:800x500, with lengths from 200 to 4000")
    if given.get("file") == "":
        raise EliError("domain error", "name the file, as in file:sales.png")
    look = Look(
        given.get("title", ""), given.get("xlabel"), given.get("ylabel"), "x" in log, "y" in log
    )
    return Options(
        style, look, given.get("by", ""), given.get("file", ""), (int(size[1]), int(size[2]))
    )

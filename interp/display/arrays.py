"""Simple arrays laid out in rows, columns and planes."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from interp.display.cells import displayed
from interp.values.context import Context
from interp.values.kinds import CHAR, FLOAT, SYMBOL, Array, Shape
from interp.values.limits import reserve
from interp.values.model import chars, text_of

_BLANK = ord(" ")


def character_form(env: Context, array: Array, *, backticks: bool = True) -> Array:
    """The display as characters: a vector for a scalar or vector, else of the array's rank."""
    if array.dtype == CHAR:
        return array
    reserve((array.size,), 200)
    words = displayed(env, array, backticks=backticks)
    if array.ndim < 2:
        return chars(" ".join(words))
    if not words:
        return np.zeros((*array.shape[:-1], 0), CHAR)
    grid = np.array(words, str).reshape(-1, array.shape[-1])
    if array.dtype == FLOAT:
        env.poll()
        grid = _align_points(grid)
    env.poll()
    return join_columns(grid, left=array.dtype == SYMBOL).reshape(*array.shape[:-1], -1)


def _align_points(grid: Array) -> Array:
    """Pad each number on the right, so that right-aligning lines the decimal points up."""
    lengths = np.strings.str_len(grid)
    point, exponent = np.strings.find(grid, "."), np.strings.find(grid, "e")
    tails = lengths - np.where(point >= 0, point, np.where(exponent >= 0, exponent, lengths))
    return np.strings.ljust(grid, lengths + tails.max(axis=0) - tails)


def join_columns(grid: Array, *, left: bool = False, gap: int = 1) -> Array:
    """A character matrix from a matrix of strings; each column is as wide as its widest."""
    widths = np.strings.str_len(grid).max(axis=0)
    widest = max(1, int(widths.max()) + gap)
    reserve((grid.size, widest), 12)
    aligned = grid if left else np.strings.rjust(grid, np.maximum(widths, 1))
    padded = np.strings.ljust(aligned, widest).astype(f"U{widest}")
    keep = np.arange(widest) < (widths + gap)[:, None]
    matrix = padded.view(CHAR).reshape(len(grid), -1)[:, keep.ravel()]
    return matrix[:, : matrix.shape[1] - gap]


def array_lines(env: Context, array: Array, *, backticks: bool = True) -> Iterator[str]:
    form = character_form(env, array, backticks=backticks)
    if form.ndim < 2:
        return iter([text_of(form)])
    count, width = math.prod(form.shape[:-1]), form.shape[-1]
    reserve((count,), 64)
    text = text_of(form)
    rows: Iterable[str] = (text[row * width : (row + 1) * width] for row in range(count))
    if array.dtype != CHAR:
        rows = map(str.rstrip, rows)
    return part_planes(rows, form.shape)


def part_planes(rows: Iterable[str], shape: Shape) -> Iterator[str]:
    """A blank line goes between planes, and one more for each further axis that turns over."""
    periods = [math.prod(shape[axis:-1]) for axis in range(1, len(shape) - 1)]
    for number, row in enumerate(rows):
        for period in periods:
            if number and number % period == 0:
                yield ""
        yield row

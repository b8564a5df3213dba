"""A long line as the few points that look the same on a screen."""

from collections.abc import Sequence

import numpy as np

from interp.values.kinds import Array

Points = tuple[Array, Array]  # x and y

_MOST_SCANNED = 200_000  # points for each frame
_RUN = 32
_POINTS_PER_PIXEL = 3


def _extremes(x: Array, y: Array, starts: Array) -> Points:
    """The least and the greatest of each run. A run with nothing but gaps stays a gap."""
    pairs = np.empty((len(starts), 2))
    pairs[:, 0], pairs[:, 1] = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    middles = pairs.sum(axis=1)
    falling = np.diff(middles, append=middles[-1]) < 0
    pairs[falling] = pairs[falling, ::-1]
    ends = np.append(starts[1:], len(x)) - 1
    return np.column_stack((x[starts], x[ends])).ravel(), pairs.ravel()


def levels_of(x: Array, y: Array) -> tuple[Points, ...]:
    """A line with ascending x, then ever coarser likenesses of it."""
    levels = [(x, y)]
    while len(x) > _MOST_SCANNED:
        x, y = _extremes(x, y, np.arange(0, len(x), _RUN))
        levels.append((x, y))
    return tuple(levels)


def line_points(levels: Sequence[Points], left: float, right: float, pixels: int) -> Points:
    """What to draw of a line between two values of x. It keeps every peak, however narrow."""
    for x, y in levels:
        first, last = np.searchsorted(x, (left, right))
        seen = slice(max(0, first - 1), last + 1)
        x, y = x[seen], y[seen]
        if len(x) <= _MOST_SCANNED:
            break
    if len(x) <= max(pixels, 1) * _POINTS_PER_PIXEL:
        return x, y
    edges = np.searchsorted(x, np.linspace(left, right, pixels + 1))
    return _extremes(x, y, np.unique(np.append(edges[edges < len(x)], 0)))

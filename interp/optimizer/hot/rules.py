"""The table of what writes the code for each primitive that is not a scalar function."""

from collections.abc import Callable
from functools import partial

from interp.optimizer.hot import searching, structural
from interp.optimizer.hot.values import Held

# By spelling and valence. Those that work along an axis take it last.
STRUCTURAL: dict[tuple[str, int], Callable[..., Held]] = {
    ("#", 1): structural.shape,
    ("^", 1): structural.count,
    ("!", 1): structural.interval,
    (",", 1): structural.ravel,
    ("^.", 1): structural.first,
    ("$", 1): structural.reverse,
    ("$.", 1): partial(structural.reverse, axis=0),
    ("&.", 1): structural.transpose,
    ("?", 1): structural.where,
    ("<", 1): searching.grade,
    (">", 1): partial(searching.grade, descending=True),
    ("#", 2): structural.reshape,
    (",", 2): structural.catenate,
    (",.", 2): partial(structural.catenate, axis=0),
    ("^.", 2): structural.take,
    ("!.", 2): structural.drop,
    ("$", 2): structural.rotate,
    ("$.", 2): partial(structural.rotate, axis=0),
    ("/", 2): structural.compress,
    ("/.", 2): structural.compress,
    ("!", 2): searching.index_of,
    ("?", 2): searching.member,
    ("~", 2): searching.match,
    ("=", 1): searching.unique,
    (",.", 1): structural.ravel,
    ("||", 1): structural.partition_count,
    ("+.", 1): structural.format_value,
    ("[]UCS", 1): structural.code_points,
    ("<.", 2): structural.encode,
    (">.", 2): structural.decode,
}
ALONG_AN_AXIS = frozenset({("$", 1), ("$.", 1), ("$", 2), ("$.", 2), (",", 2), (",.", 2)})

"""Indexing simple arrays."""

from collections.abc import Sequence
from functools import partial

from interp.native.ir import Term, Unsupported
from interp.optimizer.hot.forms import MAX_RANK
from interp.optimizer.hot.values import Held, Item, Items, Place, evenly, item
from interp.optimizer.hot.writer import Writer
from interp.values.kinds import INT


class Selection:
    """The places in an array that some subscripts select. All have been checked."""

    def __init__(self, w: Writer, array: Items, subscripts: Sequence[Held | None]) -> None:
        if len(subscripts) != array.rank:
            raise Unsupported
        self.shape: list[Term] = []
        self._parts: list[Term | Items] = []
        for subscript, length in zip(subscripts, array.shape, strict=True):
            if subscript is None:
                part: Term | Items = Items(INT, (length,), lambda place: place[0])
            elif isinstance(subscript, Item):
                part = _offset(w, subscript, length)
                if subscript.rank:
                    part = w.array(item(part))
            elif subscript.spacing:
                first, step = subscript.spacing
                part = evenly(subscript.size, first - w.origin, step)
                ends = [part.get([at]).below(length) for at in (w.word(0), part.size - 1)]
                w.require(part.size.equals(0) | (ends[0] & ends[1]))
            else:
                get = partial(_offset_at, w, subscript, length)
                part = w.copy(Items(INT, subscript.shape, get))
            self._parts.append(part)
            self.shape += part.shape if isinstance(part, Items) else ()
        if len(self.shape) > MAX_RANK:
            raise Unsupported
        if len(self.shape) > 1:
            w.limit(self.shape)

    def source(self, place: Place) -> Place:
        offsets, rest = [], list(place)
        for part in self._parts:
            if isinstance(part, Items):
                offsets.append(part.get(rest[: part.rank]))
                del rest[: part.rank]
            else:
                offsets.append(part)
        return offsets


def _offset(w: Writer, subscript: Item, length: Term) -> Term:
    at = w.integer(subscript) - w.origin
    w.require(at.below(length))
    return at


def _offset_at(w: Writer, subscripts: Items, length: Term, place: Place) -> Term:
    return _offset(w, item(subscripts.get(place), subscripts.kind), length)


def index(w: Writer, value: Held, subscripts: Sequence[Held | None]) -> Held:
    if value.rank == 0:
        raise Unsupported
    array = w.solid(w.array(value))
    chosen = Selection(w, array, subscripts)
    if not chosen.shape:
        return item(array.get(chosen.source([])), array.kind)
    shape = tuple(chosen.shape)
    return w.simplest(Items(array.kind, shape, lambda place: array.get(chosen.source(place))))

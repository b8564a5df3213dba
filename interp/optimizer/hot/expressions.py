"""The code for the expressions of one statement. Assignments wait until nothing more can fail."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeAlias

import numpy as np

from interp.native.ir import POINTER, TYPES, WORD, Term, Unsupported
from interp.native.scalars import is_compiled
from interp.optimizer.hot import itemwise, numbers, structural
from interp.optimizer.hot.analysis import Analysis
from interp.optimizer.hot.forms import CODES, ORIGIN, SEED, Field, Form, form_of
from interp.optimizer.hot.values import (
    Held,
    Item,
    Items,
    in_memory,
    item,
    listed,
    load,
    number,
    offset,
    save,
    words_of,
)
from interp.optimizer.hot.writer import LONGEST_RUN, Writer
from interp.primitives.numeric.random_numbers import MODULUS, MULTIPLIER
from interp.runtime.frames import Defined, Statement
from interp.syntax import tree
from interp.syntax.tree import post_order, spelling_of
from interp.values.kinds import REAL, Array
from interp.values.model import Value

# A tuple is a list that is written out, which can only be spread over names. None is no result.
Result: TypeAlias = Held | tuple[Held, ...] | None

# The statement goes on at the first of these whose condition holds. The last has none.
Ways: TypeAlias = list[tuple[Term | None, Statement]]

_MOST_NODES = 150  # the code for an array's item is written by recursion
_MOST_LISTED = 4


def held(result: Result) -> Held:
    if not isinstance(result, Item | Items):
        raise Unsupported
    return result


class Surroundings(Protocol):
    """What a statement needs of the routine that it is written into."""

    writer: Writer
    analysis: Analysis
    labels: dict[str, int]

    def keep(self, constant: Array) -> int: ...
    def record(self, name: str) -> Term: ...
    def store(self, name: str) -> Term: ...
    def is_outer(self, name: str) -> bool: ...
    def may_assign(self, name: str) -> bool: ...
    def note_change(self, name: str) -> None: ...
    def set_origin(self, origin: float | None) -> None: ...
    def forget_log(self) -> None: ...
    def go_on(self, evaluation: "Evaluation", ways: Ways) -> None: ...
    def call(self, e: "Evaluation", function: Defined, left: Result, right: Result) -> Result: ...


class Evaluation:
    def __init__(self, unit: Surroundings, forms: dict[str, Form]) -> None:
        self.unit = unit
        self.w = unit.writer
        self.forms = dict(forms)  # of the variables, as they will be after the statement
        self.pending: dict[str, tuple[Held, Term | None]] = {}  # an array comes with its store
        self.viewed: set[str] = set()  # arrays whose items may be yet to be read
        self.logs = False  # whether a call has changed something outside itself

    def evaluate(self, root: tree.Node, *, is_statement: bool = False) -> Result:
        """Only a statement's last act may change an array in place, as nothing fails after it."""
        nodes = list(post_order(root))
        if len(nodes) > _MOST_NODES:
            raise Unsupported
        stack: list[Result] = []
        views: list[set[str]] = []  # for each result on the stack, the arrays that it reads
        for node, count in nodes:
            start = len(stack) - count
            operands, stack[start:] = stack[start:], []
            if any(operand is None for operand in operands):  # it would pass for an absent argument
                raise Unsupported
            self.viewed = set().union(*views)
            mine, views[start:] = set[str]().union(*views[start:]), []
            stack.append(self._node(node, operands, last=is_statement and node is root))
            mine.update([node.name] if isinstance(node, tree.Variable) else [])
            views.append(set() if isinstance(stack[-1], Item) else mine)
        return stack[0]

    def _node(self, node: tree.Node, operands: list[Result], *, last: bool) -> Result:
        match node:
            case tree.Constant(value=value):
                return self._constant(value)
            case tree.Variable(name=name):
                return self.read(name)
            case tree.Setting(name=name) if name in (ORIGIN, SEED):
                return item(self.w.word(self.w.origin)) if name == ORIGIN else self.read(SEED)
            case tree.Group():
                return operands[0]
            case tree.ListOf():
                return tuple(map(held, operands[::-1]))
            case tree.Apply():
                left = operands[-1] if node.left else None
                return self._apply(node.verb, left, operands[0] if node.right else None)
            case tree.Index():
                return structural.index(self.w, held(operands[-1]), _subscripts(node, operands))
            case tree.Assign(target=tree.Variable(name=name)):
                return self.assign(name, held(operands[0]))
            case tree.Assign(target=list(targets)):
                for target, part in zip(
                    targets, self.spread(operands[0], len(targets)), strict=True
                ):
                    self.assign(target.name, part)
                return operands[0] if last else None
            case tree.Assign(target=tree.Setting(name=name)) if last and name == ORIGIN:
                self.unit.set_origin(self.w.integer(held(operands[0])).known)
                return operands[0]
            case tree.Append(variable=variable):
                return self._append(variable.name, node.primitive.spelling, held(operands[0]), last)
            case tree.Amend(path=[tree.Index() as brackets]) if last:
                subscripts = _subscripts(brackets, operands[1:])
                self._amend(node.variable.name, subscripts, held(operands[0]))
                return operands[0]
        raise Unsupported

    def _constant(self, value: Value) -> Held:
        form, code = form_of(value), self.w.code
        if form is None:
            raise Unsupported
        array = np.asarray(value, order="C")
        if 0 < array.size <= _MOST_LISTED and array.ndim <= 1:
            terms = [code.constant(TYPES[array.dtype], each) for each in array.ravel().tolist()]
            return listed(array.dtype, terms) if array.ndim else item(terms[0], array.dtype)
        data = code.constant(POINTER, self.unit.keep(array))
        return in_memory(array.dtype, list(map(self.w.word, array.shape)), data)

    # Variables

    def read(self, name: str) -> Held:
        if name in self.unit.labels:
            return item(self.w.word(self.unit.labels[name]))
        if name in self.pending:
            return self.pending[name][0]
        if name not in self.forms:
            raise Unsupported
        value = load(self.unit.record(name), self.forms[name])
        return replace(value, variable=name) if isinstance(value, Items) else value

    def assign(self, name: str, value: Held) -> Held:
        store = None
        if not self.unit.may_assign(name) or (
            isinstance(value, Items) and self.unit.is_outer(name)
        ):
            raise Unsupported
        if isinstance(value, Item):
            value = numbers.for_variable(self.w, value, self.forms.get(name))
        elif value.variable != name:  # a queue that drops its first item stays where it is
            value = self.w.copy(value) if value.data is None or value.store is None else value
            store, value = value.store, replace(value, store=None)
        self.pending[name], self.forms[name] = (value, store), value.form
        return value

    def spread(self, value: Result, count: int) -> Sequence[Held]:
        """One item for each of so many names."""
        if isinstance(value, tuple) and len(value) == count:
            return value
        value = held(value)
        if isinstance(value, Item) and not value.rank:
            return [value] * count
        if not isinstance(value, Items) or value.rank != 1:
            raise Unsupported
        self.w.require(value.shape[0].equals(count))
        if value.shape[0].known not in (None, count):
            raise Unsupported
        return [item(value.get([self.w.word(at)]), value.kind) for at in range(count)]

    def commit(self) -> None:
        """Make the assignments. Only a call, whose caller undoes it all, can fail in this."""
        w, unit = self.w, self.unit
        for name, (value, store) in self.pending.items():
            record = unit.record(name)
            unit.note_change(name)
            if unit.is_outer(name):
                for place in Field.LAYOUT, *(place for place, _ in words_of(value)):
                    w.log(record.at(8 * place), WORD)
            save(record, value)
            if store is not None:
                record.field(Field.WRITABLE).set(1)
                for word in range(2):  # the variable's old memory is the statement's next
                    mine, theirs = store.field(word), unit.store(name).field(word)
                    old = theirs.get()
                    theirs.set(mine.get())
                    mine.set(old)
        self.pending.clear()
        if self.logs:
            unit.forget_log()
            self.logs = False

    def _amend(self, name: str, subscripts: Sequence[Held | None], new: Held) -> None:
        w, old = self.w, self.read(name)
        if old.rank == 0 or not self.unit.may_assign(name):
            raise Unsupported
        if old.kind != new.kind and not {old.kind, new.kind} <= REAL:
            raise Unsupported
        array = w.array(old)
        chosen = structural.Selection(w, array, subscripts)
        if isinstance(new, Item):
            new = self._fitted(new, array)
        else:
            new = w.copy(new) if chosen.shape else w.single(new)
        structural.require_short(w, old, new)
        if chosen.shape:
            w.limit(chosen.shape, LONGEST_RUN)
            if isinstance(new, Items):
                itemwise.common_shape(w, [new, Items(new.kind, tuple(chosen.shape), new.get)])
        if isinstance(old, Item) or CODES[new.kind] > CODES[old.kind]:
            kind = max(old.kind, new.kind, key=CODES.__getitem__)
            for length in chosen.shape:
                w.require(length > 0)
            term = array.get
            widened = Items(kind, array.shape, lambda place: term(place).to(TYPES[kind]))
            array = w.array(self.assign(name, widened))
        elif name not in self.pending:
            array = self._writable(name, array)
        elif self.pending[name][1] is None:
            raise Unsupported
        self.commit()
        self.unit.note_change(name)
        with w.places(chosen.shape) as place:
            target = chosen.source(place)
            if self.unit.is_outer(name):
                assert array.data is not None
                kind_held = TYPES[array.kind]
                w.log(array.data.at(offset(array.shape, target), kind_held), kind_held)
            w.put(array, target, new.term if isinstance(new, Item) else new.get(place))

    def _fitted(self, new: Item, array: Items) -> Item:
        """An item that may be of several kinds is expected to be one that the array holds."""
        if len(new.kinds) == 1 or CODES[new.kind] <= CODES[array.kind]:
            return new
        if all(CODES[kind] > CODES[array.kind] for kind in new.kinds):
            return self.w.of_one_kind(new)
        self.w.require(new.code <= CODES[array.kind])
        whole = new.term if new.whole is None else new.whole
        return item(whole.to(TYPES[array.kind]))

    def _writable(self, name: str, array: Items) -> Items:
        """A variable's array, copied first if anything else can see it."""
        w, record = self.w, self.unit.record(name)
        writable = record.field(Field.WRITABLE)
        if self.unit.is_outer(name):
            w.require(writable.get().differs(0))
            return array
        with w.code.when(writable.get().equals(0), rarely=True):
            save(record, w.copy(array, store=self.unit.store(name)))
            writable.set(1)
        return w.array(self.read(name))

    def _append(self, name: str, spelling: str, tail: Held, last: bool) -> Held:
        w, old = self.w, self.read(name)
        in_place = last and name not in self.pending and not self.unit.is_outer(name)
        if not (
            in_place
            and isinstance(old, Items)
            and self.unit.may_assign(name)
            and old.rank == 1 >= tail.rank
            and CODES[tail.kind] <= CODES[old.kind]
        ):
            return self.assign(name, structural.STRUCTURAL[spelling, 2](w, old, tail))
        extra = structural.as_neighbours(w, old, tail)[1]
        kind = structural.shared_kind(w, old, extra)
        w.limit(extra.shape)
        extra, store = w.solid(extra), self.unit.store(name)
        record, length = self.unit.record(name), old.size + extra.size
        assert old.data is not None
        start, room = old.data.distance(store.field(0, POINTER).get()), store.field(1).get()
        data = w.code.variable(old.data)
        with w.code.when(
            ~(start.below(room) & (start + length * kind.itemsize <= room)), rarely=True
        ):
            data.set(w.grow(store, length * kind.itemsize))
            w.code.copy(data.get(), old.data, old.size * kind.itemsize)
        grown = in_memory(kind, [length], data.get())
        with w.places(extra.shape) as (at,):
            w.put(grown, [old.size + at], extra.get([at]))
        save(record, grown)
        record.field(Field.WRITABLE).set(1)
        self.unit.note_change(name)
        return grown

    # Functions

    def _apply(self, verb: tree.Verb, left: Result, right: Result) -> Result:
        w = self.w
        if isinstance(verb, tree.NamedVerb):
            return self.unit.call(self, self._function(verb), left, right)
        arguments, axis = [held(right)] if left is None else [held(left), held(right)], None
        if isinstance(verb, tree.AxisVerb):
            given = verb.axis.value if isinstance(verb.axis, tree.Constant) else None
            rank = max(each.rank for each in arguments)
            if not isinstance(given, int) or not 0 <= given - w.origin < rank:
                raise Unsupported
            verb, axis = verb.verb, given - w.origin
        if isinstance(verb, tree.DerivedVerb):
            return self._derived(verb, axis, arguments)
        key = spelling_of(verb), len(arguments)
        if axis is not None:
            if key not in structural.ALONG_AN_AXIS:
                raise Unsupported
            return structural.STRUCTURAL[key](w, *arguments, axis=axis)
        if key in structural.STRUCTURAL:
            return structural.STRUCTURAL[key](w, *arguments)
        if key == ("?.", 1):
            return self._roll(arguments[0])
        if not is_compiled(*key):
            raise Unsupported
        return itemwise.apply(w, key[0], *arguments)

    def _function(self, verb: tree.NamedVerb) -> Defined:
        function = self.unit.analysis.functions.get(verb.name)
        if function is None or function.stops:
            raise Unsupported
        return function

    def _derived(self, verb: tree.DerivedVerb, axis: int | None, arguments: list[Held]) -> Held:
        w, key = self.w, (verb.operator.spelling, len(arguments))
        if key[0] == '"' and axis is None and isinstance(verb.parts[0], tree.NamedVerb):
            return itemwise.mapped(w, partial(self._one_of_each, verb.parts[0]), *arguments)
        operands = [spelling_of(part) for part in verb.parts]
        if not all(is_compiled(operand, 2) for operand in operands):
            raise Unsupported
        along = axis if axis is not None else 0 if key[0][-1] == "." else -1
        if key in (("/", 1), ("/.", 1)):
            return itemwise.reduce(w, operands[0], arguments[0], along)
        if key in (("\\", 1), ("\\.", 1)):
            return itemwise.scan(w, operands[0], arguments[0], along)
        if key == (".:", 2) and axis is None:
            return itemwise.outer(w, operands[0], *arguments)
        if key == (":", 2) and axis is None:
            return itemwise.inner(w, operands[0], operands[1], *arguments)
        raise Unsupported

    def _one_of_each(self, verb: tree.NamedVerb, *items: Item) -> Held:
        """The code is written once for all the calls, so each must leave the forms as they were."""
        function = self._function(verb)
        for name in self.unit.analysis.reach(function) & self.forms.keys():
            self.forms[name] = self.forms[name].loosened()
        before = dict(self.forms)
        result = self.unit.call(self, function, items[0] if len(items) == 2 else None, items[-1])
        if not all(form.admits(self.forms.get(name)) for name, form in before.items()):
            raise Unsupported
        self.forms = before
        return held(result)

    def _roll(self, limits: Held) -> Held:
        w = self.w
        seed = w.code.variable(w.integer(self.read(SEED)))

        def roll(limit: Item) -> Item:
            count = w.integer(limit)
            w.require((count - 1).below(MODULUS))
            seed.set(seed.get() * MULTIPLIER % MODULUS)
            return item(seed.get() * count / MODULUS + w.origin)

        number(limits)
        result = (
            roll(limits).at_rank(limits.rank)
            if isinstance(limits, Item)
            else itemwise.mapped(w, roll, limits)
        )
        self.assign(SEED, item(seed.get()))
        return result


def _subscripts(node: tree.Index, operands: Sequence[Result]) -> list[Held | None]:
    """`operands` starts with the values of the subscripts that are given, from the right."""
    given = iter(operands)
    return [held(next(given)) if part else None for part in reversed(node.subscripts)][::-1]

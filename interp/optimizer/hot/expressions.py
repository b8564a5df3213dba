"""The code for the expressions of one statement."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from interp.native.ir import POINTER, TYPES, Term, Unsupported
from interp.native.scalars import is_compiled
from interp.optimizer.hot import (
    general,
    general_updates,
    itemwise,
    mapping,
    patterns,
    searching,
    subscripts,
    times,
    updates,
)
from interp.optimizer.hot.boxing import expecting
from interp.optimizer.hot.feedback import Seen, key_of, one_form
from interp.optimizer.hot.forms import ANY, ORIGIN, ROW, SEED, EachOfRun, Form, form_of
from interp.optimizer.hot.objects import reading
from interp.optimizer.hot.rules import ALONG_AN_AXIS, STRUCTURAL
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.values import (
    Given,
    Held,
    Item,
    Items,
    Place,
    Ref,
    Result,
    held,
    in_memory,
    item,
    listed,
    number,
)
from interp.optimizer.hot.writer import Guess
from interp.primitives.numeric.random_numbers import MODULUS, MULTIPLIER
from interp.primitives.operators.fillers import is_harmless
from interp.primitives.table import FUNCTIONS
from interp.runtime.frames import Defined
from interp.syntax import tree
from interp.syntax.tree import post_order, spelling_of
from interp.values.kinds import BOOL, CHAR, COMPLEX, FLOAT, REAL, TEMPORAL, WHOLE, Array
from interp.values.model import Value, make_list

_MOST_NODES = 150  # the code for an array's item is written by recursion
_MOST_LISTED = 4
_ON_NUMBERS = frozenset({"+", "-", "*", "%", "|", "<", "<=", ">", ">=", "_.", "~."})
_BOOLEAN = Form(frozenset({BOOL}), 0, False)
_OPERATIONS = tree.Apply, tree.Index, tree.Attribute, tree.Amend, tree.Append
_WORK_ON_ARRAYS = 2  # statements on scalars that the interpreter runs in the time of one operation
_SEARCHES = frozenset({("!", 2), ("?", 2), ("=", 1)})


class Evaluation(Scope):
    def evaluate(self, root: tree.Node, *, is_statement: bool = False) -> Result:
        """Only a statement's last act may change a value in place, as nothing fails after it."""
        if (
            is_statement
            and isinstance(root, tree.Amend)
            and self.forms.get(root.variable.name) == ANY
        ):
            root = patterns.as_addition(root)
        if is_statement and (found := patterns.count_dropped(root)) and self._shortened(*found):
            return None
        nodes = list(post_order(root))
        if len(nodes) > _MOST_NODES:
            raise Unsupported
        self._searched = {patterns.keys_searched(node) for node, _ in nodes}
        self._summed = {
            operand
            for node, _ in nodes
            if isinstance(node, tree.Apply) and spelling_of(node.verb) in ("+", "-", "*")
            for operand in node.operands()
        }
        self._cells = {
            each.owner: each
            for each, _ in nodes
            if self._is_cell_of_a_row(each) and isinstance(each, tree.Attribute)
        }
        stack: list[Result] = []
        work = 0
        views: list[set[str]] = []  # for each result on the stack, the variables that it reads
        for node, count in nodes:
            start = len(stack) - count
            operands = [each for each in stack[start:] if each is not None]
            if len(operands) < count:  # no result would pass for an absent argument
                raise Unsupported
            self.viewed_names = set().union(*views)
            mine, views[start:] = set[str]().union(*views[start:]), []
            stack[start:] = [self._node(node, operands, last=is_statement and node is root)]
            is_scalar = all(isinstance(each, Item) for each in (*operands, stack[-1]))
            work += 0 if is_scalar or not isinstance(node, _OPERATIONS) else _WORK_ON_ARRAYS
            mine.update([node.name] if isinstance(node, tree.Variable) else [])
            views.append(set() if isinstance(stack[-1], Item) else mine)
        if work:
            self.w.charge(work)
        return stack[0]

    def _shortened(self, name: str, count: tree.Node) -> bool:
        """Whether the code for `v<-n!.v` has been written as a change in place."""
        if self.forms.get(name) != ANY or not self.unit.is_outer(name):
            return False
        if not all(patterns.is_plain(node) for node, _ in post_order(count)):
            return False
        with self._if_supported():
            dropped = self.evaluate(count)
            if not (isinstance(dropped, Item) and dropped.kinds <= WHOLE):
                raise Unsupported
            general_updates.shorten(self, name, dropped)
            return True
        return False

    def _is_cell_of_a_row(self, node: tree.Node) -> bool:
        owner = node.owner if isinstance(node, tree.Attribute) else None
        return isinstance(owner, tree.Variable) and self.forms.get(owner.name) == ROW

    def _cell(self, node: tree.Attribute, name: str) -> Given:
        if (row := self.row(name)) is None:
            raise Unsupported  # the statement has given the variable another value
        subscripts = self.viewed([item(row.offset), general.name_of(self, node.name)])
        self.w.require(reading.cell(self.code, row.table, subscripts, 0, out := self.new_view()))
        return self.received(out, self._seen(node))

    def _node(self, node: tree.Node, operands: list[Given], *, last: bool) -> Result:
        match node:
            case tree.Constant(value=value):
                return self._constant(value)
            case tree.Variable(name=name) if node in self._cells:
                return self._cell(self._cells[node], name)
            case tree.Attribute(owner=owner) if owner in self._cells:
                return operands[0]
            case tree.Variable():
                return self._variable(node)
            case tree.Setting(name=name) if name in (ORIGIN, SEED):
                return item(self.w.word(self.w.origin)) if name == ORIGIN else self.read(SEED)
            case tree.Group():
                return operands[0]
            case tree.ListOf():
                return (
                    tuple(map(self._solid, operands[::-1]))
                    if operands
                    else self._constant(make_list([]))
                )
            case tree.Apply():
                return self._application(node, operands)
            case tree.Index() | tree.Attribute():
                return self._selection(node, operands)
            case tree.Assign(target=tree.Variable(name=name)):
                return self.assign(name, operands[0])
            case tree.Assign(target=list(targets)):
                parts = self.spread(operands[0], len(targets))
                for target, part in zip(targets, parts, strict=True):
                    self.assign(target.name, part)
                return operands[0] if last else None
            case tree.Assign(target=tree.Setting(name=name)) if last and name == ORIGIN:
                self.unit.set_origin(self.w.integer(held(operands[0])).known)
                return operands[0]
            case tree.Append():
                return self._append(node, operands[0], last)
            case tree.Amend() if last:
                self._amend(node, operands)
                return operands[0]
            case tree.Select(axis=None) if last and self.forms.get(node.variable.name) == ANY:
                general_updates.select(self, node, *operands)
                return operands[0]
        raise Unsupported

    def _solid(self, value: Given) -> Given:
        return self.w.solid(value) if isinstance(value, Items) else value

    def _constant(self, value: Value) -> Held | Ref:
        code = self.code
        if form_of(value) == ANY:
            return Ref(self.unit.keep(value))
        array = np.asarray(value, order="C")
        if 0 < array.size <= _MOST_LISTED and array.ndim <= 1 and array.dtype != COMPLEX:
            numbers = array.astype("i8") if array.dtype in TEMPORAL else array
            terms = [code.constant(TYPES[array.dtype], each) for each in numbers.ravel().tolist()]
            return listed(array.dtype, terms) if array.ndim else item(terms[0], array.dtype)
        thing, data = self.unit.keep(array), code.constant(POINTER, array.ctypes.data)
        if array.ndim <= 1 and array.size == 1:
            return item(data.load(TYPES[array.dtype]), array.dtype).at_rank(array.ndim)
        items = in_memory(array.dtype, list(map(self.w.word, array.shape)), data)
        if array.dtype == CHAR and array.ndim == 1:  # so that a search for one is a few comparisons
            items = replace(items, get=partial(_known_or_read, array, items))
        return self.came_from(items, lambda: thing)

    def _variable(self, node: tree.Variable) -> Held | Ref:
        value = self.read(node.name)
        if not isinstance(value, Ref) or node.name in self.pending:
            return value
        seen = self.unit.seen(node.name)
        if form := one_form(seen.forms):
            return self.narrowed(self.viewed([value]), form, is_large=seen.large)
        return expecting(value.pointer, seen)

    @contextmanager
    def _if_supported(self) -> Iterator[None]:
        """Take back the code that was written for something that turns out to be unsupported."""
        length, known, pending = len(self.code.lines), dict(self.forms), dict(self.pending)
        try:
            yield
        except Unsupported:
            del self.code.lines[length:]
            self.forms, self.pending = known, pending

    # Parts of values

    def _selection(self, node: tree.Selector, operands: list[Given]) -> Given:
        owner, *given = operands[::-1]
        with self._if_supported():
            if isinstance(node, tree.Index):
                return subscripts.index(self.w, held(owner), _subscripts(node, given))
            if isinstance(owner, Item):
                return times.field(self.w, owner, node.name).at_rank(owner.rank)
        return self.received(general.selected(self, node, owner, given), self._seen(node))

    def _amend(self, node: tree.Amend, operands: list[Given]) -> None:
        name, (new, *backward) = node.variable.name, operands
        if self.forms.get(name) == ANY:
            general_updates.amend(
                self, node, backward[::-1], new, joins=isinstance(node, patterns.Addition)
            )
        elif self.forms.get(name) == ROW:
            raise Unsupported
        elif len(node.path) == 1 and isinstance(brackets := node.path[0], tree.Index):
            updates.amend(self, name, _subscripts(brackets, backward[::-1]), held(new))
        else:
            raise Unsupported

    def _append(self, node: tree.Append, tail: Given, last: bool) -> Result:
        name, old = node.variable.name, self.read(node.variable.name)
        if isinstance(old, Ref) and last:
            general_updates.append(self, name, node.primitive, tail)
            return None
        if isinstance(old, Ref):
            raise Unsupported  # it would be copied, where the interpreter adds to it in place
        with self._if_supported():
            if self.w.guess is Guess.NONE:
                raise Unsupported
            return updates.append(self, name, node.primitive.spelling, held(tail), last)
        joined = general.applied(self, node.primitive, [old, tail])
        return self.assign(name, self.received(joined, Seen()))

    def _seen(self, node: tree.Node | None) -> Seen:
        seen = Seen() if node is None else self.unit.seen(key_of(node))
        if node in self._summed and seen.forms == {_BOOLEAN}:  # a count that is still 0 or 1
            return Seen({_BOOLEAN.loosened()})
        return seen

    # Functions

    def _application(self, node: tree.Apply, operands: list[Given]) -> Result:
        verb, spelling = node.verb, spelling_of(node.verb)
        arguments = operands[-1:] * (node.left is not None) + operands[: node.right is not None]
        if isinstance(verb, tree.DerivedVerb) and verb.operator.spelling == "fold" and arguments:
            with self._if_supported():
                return self._fold(verb, operands[1:], arguments, node)
        if node in self._searched:
            return arguments[0]  # the search that it is for looks in the index
        if (keys := patterns.keys_searched(node)) is not None:
            collection, sought = arguments if keys is node.left else arguments[::-1]
            out = general.among_keys(self, self.boxed(collection), sought, as_index=spelling == "!")
            return self.received(out, self._seen(node))
        if (names := patterns.record_names(node)) is not None and isinstance(arguments[1], tuple):
            return general.record(self, names, arguments[1])
        if isinstance(node, EachOfRun):
            assert isinstance(verb, tree.DerivedVerb) and isinstance(verb.parts[0], tree.Verb)
            return self._each(verb.parts[0], arguments, of_run=True)
        return self._apply(verb, arguments, node)

    def _apply(self, verb: tree.Verb, arguments: list[Given], node: tree.Apply | None) -> Result:
        """`node` is None for the operand of each."""
        key = spelling_of(verb), len(arguments)
        if isinstance(verb, tree.NamedVerb):
            left, right = (None, None, *arguments)[-2:]
            return self.unit.call(self, self._function(verb), left, right)
        if key == ("?.", 1) and node:
            return self._roll(held(arguments[0]))
        if key[0] == "[]assert" and node and arguments:
            self._assert(arguments)
            return None
        if key == ("!.", 1):
            return general.executed(self, arguments[0])
        if key == ("!.", 2) and (origin := self.origin_of(arguments[1])) and origin.is_large:
            arguments = [arguments[0], self.boxed(arguments[1])]  # a queue is not copied
        if key == ("<.", 1):
            return (self._solid(arguments[0]),)
        function = patterns.constant_function(verb)
        if function is None:
            if not (isinstance(verb, tree.DerivedVerb) and isinstance(verb.parts[0], tree.Verb)):
                raise Unsupported
            if verb.operator.spelling in ("/", "/.") and len(arguments) == 1:
                step = self._repeated(verb.parts[0])
                return mapping.reduced(self, step, arguments[0], self._seen(node))
            if verb.operator.spelling != '"':
                raise Unsupported
            return self._each(verb.parts[0], arguments)
        ws = self.unit.analysis.ws
        is_general = self.w.guess is Guess.NONE and is_harmless(function, ws, len(arguments))
        if not (node and (is_general or (key in _SEARCHES and self._is_long_search(node)))):
            with self._if_supported():
                if node and key[0] in _ON_NUMBERS and any(isinstance(a, Ref) for a in arguments):
                    return self._natively(verb, self._as_numbers(node, arguments))
                return self._natively(verb, arguments)
        if not arguments or not is_harmless(function, ws, len(arguments)):
            raise Unsupported
        return self.received(general.applied(self, function, arguments), self._seen(node))

    def _fold(
        self, verb: tree.DerivedVerb, given: list[Given], arguments: list[Given], node: tree.Apply
    ) -> Given:
        operand = verb.parts[1]
        if not isinstance(operand, tree.NamedVerb) or not isinstance(given[0], Item):
            raise Unsupported
        *left, right = map(self._solid, arguments)
        self.w.require((count := self.w.integer(given[0])) >= 0)
        apply = self._repeated(operand)
        total = mapping.iterated(self, right, count, lambda _, total: apply(*left, total))
        return (
            self.received(self.viewed([total]), self._seen(node))
            if isinstance(total, Ref)
            else total
        )

    def _assert(self, arguments: list[Given]) -> None:
        w = self.w
        if len(arguments) == 1:
            conditions = w.array(number(held(self.as_integers(arguments[0]))), FLOAT)
            w.limit(conditions.shape)
            with w.places(conditions.shape) as place:
                w.require(conditions.get(place).equals(1))
            return
        with self._if_supported():
            w.require(w.single(searching.match(w, *map(held, arguments))).term)
            return
        out = general.applied(self, FUNCTIONS["~"], arguments)
        w.require(w.single(self.narrowed(out, _BOOLEAN)).term)

    def _as_numbers(self, node: tree.Apply, arguments: list[Given]) -> list[Given]:
        """Where a result has always been one number, so is an object that a call has given."""
        result = one_form(self._seen(node).forms)
        if not (result and result.rank == 0 and result.kinds <= REAL):
            return arguments
        if any(isinstance(each, Item) and each.kind not in REAL for each in arguments):
            return arguments
        is_whole = result.kinds <= WHOLE and spelling_of(node.verb) in ("+", "-", "*")
        form = Form(WHOLE if is_whole else WHOLE | {FLOAT}, 0, False)
        return [
            self.narrowed(self.viewed([a]), form) if isinstance(a, Ref) else a for a in arguments
        ]

    def _is_long_search(self, node: tree.Apply) -> bool:
        """Among floats, which only the interpreter hashes."""
        sides = [self.unit.seen(key_of(each), required=False) for each in node.operands()]
        has_floats = any(FLOAT in form.kinds for seen in sides for form in seen.forms)
        return (
            has_floats
            and all(any(form.is_array for form in seen.forms) for seen in sides)
            and any(seen.large for seen in sides)
        )

    def _natively(self, verb: tree.Verb, given: list[Given]) -> Result:
        w, axis = self.w, None
        if isinstance(verb, tree.DerivedVerb) and isinstance(operand := verb.parts[0], tree.Verb):
            if verb.operator.spelling == '"' and not is_compiled(spelling_of(operand), len(given)):
                return self._each(operand, given)
            if verb.operator.spelling == "/" and len(given) == 1 and isinstance(given[0], Ref):
                return general.reduced(self, spelling_of(operand), given[0])
        if is_compiled(spelling_of(verb), len(given)):
            given = list(map(self.as_integers, given))
        arguments = list(map(held, given))
        if isinstance(verb, tree.AxisVerb):
            named = verb.axis.value if isinstance(verb.axis, tree.Constant) else None
            rank = max(each.rank for each in arguments)
            if not isinstance(named, int) or not 0 <= named - w.origin < rank:
                raise Unsupported
            verb, axis = verb.verb, named - w.origin
        if isinstance(verb, tree.DerivedVerb):
            return self._derived(verb, axis, arguments)
        key = spelling_of(verb), len(arguments)
        if axis is not None:
            if key not in ALONG_AN_AXIS:
                raise Unsupported
            return STRUCTURAL[key](w, *arguments, axis=axis)
        if key in STRUCTURAL:
            return STRUCTURAL[key](w, *arguments)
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

    def _repeated(self, verb: tree.Verb) -> Callable[..., Result]:
        """The code is written once for all the calls, so each must leave the forms as they were."""
        for function in map(self._function, patterns.named_in(verb)):
            self.unit.prepare(self, function)
            for name in self.unit.analysis.reach(function) & self.forms.keys():
                self.forms[name] = self.forms[name].loosened()
        before = dict(self.forms)

        def apply(*items: Given) -> Result:
            result = self._apply(verb, list(items), None)
            if not all(
                form.admits(after := self.forms.get(name))
                and after
                and after.is_array == form.is_array
                for name, form in before.items()
            ):
                raise Unsupported
            self.forms = dict(before)
            return result

        return apply

    def _each(self, verb: tree.Verb, arguments: list[Given], *, of_run: bool = False) -> Result:
        apply = self._repeated(verb)
        if any(isinstance(each, Items) and each.rank > 1 for each in arguments):
            return itemwise.mapped(
                self.w, lambda *items: held(apply(*items)), *map(held, arguments)
            )
        ws = self.unit.analysis.ws
        is_tried = not isinstance(verb, tree.NamedVerb) or is_harmless(
            self._function(verb), ws, len(arguments)
        )
        return mapping.each(self, apply, arguments, of_run=of_run, is_tried=is_tried)

    def _roll(self, limits: Held) -> Held:
        w = self.w
        seed = w.code.variable(w.integer(held(self.read(SEED))))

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


def _subscripts(node: tree.Index, given: Sequence[Given]) -> list[Held | None]:
    """`given` has the subscripts that are not left out, from the left."""
    values = iter(given)
    return [held(next(values)) if part else None for part in node.subscripts]


def _known_or_read(array: Array, stored: Items, place: Place) -> Term:
    at = place[0].known
    if at is None or not 0 <= at < array.size:
        return stored.get(place)
    return place[0].code.constant(TYPES[array.dtype], array.item(int(at)))

"""The oracle: ELI by plain recursion over the syntax tree.

It calls the parser and the primitives, and nothing of `interp.runtime`. It has no operand stack, no
shortcut and no cache, and it copies whatever it changes.
"""

import numpy as np

from interp.display.text import display
from interp.errors import EliError
from interp.primitives import indexing
from interp.primitives.operators.fillers import is_harmless
from interp.primitives.table import FUNCTIONS, SELECTIVES, SETTINGS, Function
from interp.primitives.tabular.columns import make_table
from interp.primitives.tabular.records import record_at
from interp.syntax import tree
from interp.syntax.blocks import Op, lower
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import tokenize
from interp.syntax.parser import parse
from interp.syntax.resolve import Role
from interp.values import coerce
from interp.values.context import Context
from interp.values.model import as_array, chars, items_of, make_list
from interp.values.symbols import symbol, symbols
from interp.values.tables import Dictionary, Tabular, unkeyed


class Undecided(BaseException):
    """The program takes too long, or does something that the oracle has no rule for."""


class Defined(Function):
    """To the operators it is direct, since here a call is a call of Python's."""

    def __init__(self, oracle, definition):
        self.oracle, self.definition, self.spelling = oracle, definition, definition.name

    def apply(self, env, left, right):
        return self.oracle.call(self.definition, left, right)


@is_harmless.register
def _tried_on_a_filler(function: Defined, env, valence):
    raise Undecided


def failure(kind):
    """Only the primitives' messages are compared."""
    return EliError(kind, "")


def caught(error):
    """A handler first drops the message, since not every message is known here."""
    kind = symbol(error.kind.removesuffix(" error"))
    values = make_list([kind, chars(error.message), chars(error.place or "")])
    return Dictionary(symbols(["kind", "message", "place"]), values)


def spread(value, count):
    array = as_array(value)
    if array.ndim > 1:
        raise failure("rank error")
    if array.ndim and array.size != count:
        raise failure("length error")
    return items_of(value) if array.ndim else items_of(value) * count


class Oracle(Context):
    def __init__(self):
        super().__init__()
        self.variables, self.functions, self.output = {}, {}, ""
        self.at_error = None  # what could be seen where the last error arose
        self.calls_left = 5000  # a count that has gone wrong must not make a program endless

    def lookup(self, name):
        return self.variables.get(name)

    def settings(self):
        return {name: getattr(self, name[2:].lower()) for name in SETTINGS}

    def define(self, text):
        definition = read_definition(text)
        self.functions[definition.name] = Defined(self, definition)

    def run(self, line):
        self.at_error = None
        with np.errstate(over="raise", divide="raise", invalid="ignore", under="ignore"):
            self.perform(lower(tokenize([line])), [line])

    # Statements

    def perform(self, body, lines, definition=None):
        at, loops = 0, {}
        while at < len(body.instructions):
            instruction = body.instructions[at]
            try:
                at = self.step(body, at, loops, definition)
            except EliError as error:
                error.point_at(instruction.span)
                error.quote(lines, definition and definition.name)
                self.at_error = self.at_error or (dict(self.variables), self.settings())
                if definition and error.place is None:
                    error.place = f"{definition.name}[{instruction.span.line}]"
                at = self.handler(body, instruction, lines)
                if at is None:
                    raise
                self.at_error = None
                self.variables[body.instructions[at].name] = caught(error)

    def handler(self, body, instruction, lines):
        """The catch of the innermost try around an instruction, by the braces in the text."""
        opened, around, tokens = [], None, tokenize(lines)
        for at, token in enumerate(tokens):
            if token.kind == "{":
                opened.append((at > 0 and tokens[at - 1].text == "try", token.span))
            elif token.kind == "}":
                is_try, start = opened.pop()
                if is_try and not around and start < instruction.span < token.span:
                    around = token.span
        catches = (n for n, each in enumerate(body.instructions) if each.op is Op.CATCH)
        return around and next(n for n in catches if body.instructions[n].span > around)

    def step(self, body, at, loops, definition):
        """Runs one instruction, and gives the place of the next."""
        instruction = body.instructions[at]
        roots = [parse(tokens, self.role) for tokens in instruction.expressions]
        if instruction.op is Op.EVALUATE:
            value = self.evaluate(roots[0], needed=False)
            if value is not None and not isinstance(roots[0], tree.Assignment):
                self.show(value)
            return at + 1
        values = [self.evaluate(root) for root in roots]
        match instruction.op:
            case Op.TEST:
                holds = coerce.single(
                    coerce.booleans(self, values[0], "a condition"), "a condition"
                )
                return at + 1 if holds else instruction.target
            case Op.CASE:
                return self.arm(instruction, *values)
            case Op.FOR:
                loops[at + 1] = self.rounds(*values)
                return at + 1
            case Op.NEXT:
                if (value := next(loops[at], None)) is None:
                    return instruction.target
                self.variables[instruction.name] = value
                return at + 1
            case Op.BRANCH if definition:
                if not as_array(values[0]).size:
                    return at + 1
                line = coerce.integer(self, items_of(values[0])[0], "a line number")
                later = (
                    n for n, each in enumerate(body.instructions) if each.span.line >= line > 0
                )
                return next(later, len(body.instructions))
            case Op.CATCH:
                return at + 1
            case Op.LINK | Op.LEAVE:
                return instruction.target
        raise Undecided

    def arm(self, instruction, value, *labels):
        what = "the value of a case"
        key = coerce.single(coerce.simple(value, what), what)
        if key.dtype.kind not in "bif":
            raise Undecided
        key = coerce.integer(self, key.item(), what)
        for label, arm in zip(labels, instruction.arms, strict=True):
            if FUNCTIONS["?"].dyadic(self, key, label):
                return arm
        return instruction.target

    def rounds(self, *bounds):
        if len(bounds) == 1 and isinstance(bounds[0], Dictionary):
            return iter(items_of(bounds[0].values))
        if len(bounds) == 1 and isinstance(bounds[0], Tabular):
            table = unkeyed(bounds[0])
            return (record_at(table, row) for row in range(table.shape[0]))
        if len(bounds) == 1:
            return iter(items_of(bounds[0]))
        if not all(type(bound) in (bool, int, float) and abs(bound) < 1000 for bound in bounds):
            raise Undecided
        first, last, step = [*bounds, 1][:3]
        if not step:
            raise failure("domain error")
        count = FUNCTIONS["_."].monadic(self, (last - first) / step) + 1
        if count > 1000:
            raise Undecided
        return (first + step * done for done in range(count))

    def show(self, value):
        self.output += "".join(line + "\n" for line in display(self, value, cut=False))

    def role(self, name):
        if name in self.functions:
            return Role.NILADIC if self.functions[name].definition.right is None else Role.FUNCTION
        if name in self.variables:
            return Role.VARIABLE
        return Role.BUILTIN if name in FUNCTIONS or name in ("fold", "limit") else Role.UNDEFINED

    def call(self, definition, left, right):
        self.calls_left -= 1
        if not self.calls_left:
            raise Undecided
        if (left is None, right is None) != (definition.left is None, definition.right is None):
            raise failure("valence error")
        given = {definition.left: left, **definition.body.labels}
        if isinstance(definition.right, tuple):
            given |= zip(definition.right, spread(right, len(definition.right)), strict=True)
        else:
            given[definition.right] = right
        names, settings = definition.hidden, self.settings()
        hidden = {name: self.variables.pop(name) for name in names if name in self.variables}
        self.variables |= {name: value for name, value in given.items() if name}
        try:
            self.perform(definition.body, definition.lines, definition)
            return self.variables.get(definition.result)
        finally:
            self.variables = {n: v for n, v in self.variables.items() if n not in names} | hidden
            for name in definition.settings:
                setattr(self, name[2:].lower(), settings[name])

    # Expressions

    def evaluate(self, node, *, needed=True):
        try:
            value = self.value(node)
            if value is None and needed:
                raise failure("value error")
            return value
        except FloatingPointError:
            raise EliError("domain error", "", node.span) from None
        except EliError as error:
            error.point_at(node.span)
            raise

    def from_the_right(self, nodes):
        return [node and self.evaluate(node) for node in reversed(nodes)][::-1]

    def value(self, node):
        match node:
            case tree.Constant():
                return node.value
            case tree.Variable():
                if node.name not in self.variables:
                    raise failure("value error")
                return self.variables[node.name]
            case tree.Setting():
                return self.settings()[node.name]
            case tree.Group():
                return self.evaluate(node.inner)
            case tree.ListOf():
                return make_list(self.from_the_right(node.items))
            case tree.TableOf():
                columns = self.from_the_right(node.columns)
                return make_table(self, node.names, columns, node.key_count)
            case tree.Index():
                array, *subscripts = self.from_the_right([node.array, *node.subscripts])
                return indexing.index(self, array, subscripts)
            case tree.Attribute():
                return indexing.attribute(self, self.evaluate(node.owner), node.name)
            case tree.Apply():
                right = node.right and self.evaluate(node.right)
                function = self.function(node.verb)
                left = node.left and self.evaluate(node.left)
                if function is FUNCTIONS["!."] and left is None:
                    return self.execute(coerce.text(right, "the text to execute"))
                if function.spelling == "[]assert":  # a task that calls nothing, and has no result
                    return next(function.task(self, left, right), None)
                return function.apply(self, left, right)
        return self.assignment(node, self.evaluate(node.value))

    def execute(self, text):
        (instruction,) = lower(tokenize([text])).instructions
        try:
            return self.evaluate(parse(instruction.expressions[0], self.role))
        except EliError as error:
            error.quote([text])
            raise

    def function(self, verb):
        match verb:
            case tree.PrimitiveVerb():
                return verb.primitive
            case tree.NamedVerb():
                return self.functions[verb.name]
            case tree.AxisVerb():
                axis = self.evaluate(verb.axis)
                return self.function(verb.verb).with_axis(axis)
        parts = [
            self.function(part) if isinstance(part, tree.Verb) else self.evaluate(part)
            for part in reversed(verb.parts)
        ]
        return verb.operator.derive(*parts[::-1])

    def assignment(self, node, new):
        match node:
            case tree.Assign(target=tree.Variable(name=name)):
                self.variables[name] = new
            case tree.Assign(target=tree.Quad()):
                self.show(new)
            case tree.Assign(target=tree.Setting(name=name)):
                setattr(self, name[2:].lower(), float(new) if name == "[]CT" else int(new))
            case tree.Assign(target=targets):
                names = [target.name for target in targets]
                self.variables.update(zip(names, spread(new, len(names)), strict=True))
            case tree.Append():
                new = node.primitive.dyadic(self, self.evaluate(node.variable), new)
                self.variables[node.variable.name] = new
            case tree.Select():
                axis, other = self.from_the_right([node.axis, node.other])
                store, old = SELECTIVES[node.primitive.spelling].store, self.evaluate(node.variable)
                self.variables[node.variable.name] = store(self, old, other, axis, new)
            case tree.Amend():
                keys = [
                    self.from_the_right(step.subscripts)
                    if isinstance(step, tree.Index)
                    else step.name
                    for step in reversed(node.path)
                ]
                old = self.evaluate(node.variable)
                self.variables[node.variable.name] = self.amended(old, keys[::-1], new)
        return new

    def amended(self, value, keys, new):
        key, *deeper = keys
        is_name = isinstance(key, str)
        if deeper:
            part = (indexing.attribute if is_name else indexing.index)(self, value, key)
            new = self.amended(part, deeper, new)
        if is_name:
            return indexing.amend_attribute(self, value, key, new)
        return indexing.amend(self, value, key, new, owned=False)

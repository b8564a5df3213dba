"""Tells from its text whether a defined function may be tried on a filler.

It may if it prints and reads nothing, assigns only its own locals, has no loop but `for`, and calls
only functions of which the same holds, none of them recursively.
"""

from dataclasses import dataclass, field
from functools import partial
from weakref import WeakKeyDictionary

from interp.errors import EliError
from interp.primitives.operators.fillers import gives_result, is_harmless
from interp.primitives.table import OPERATORS
from interp.runtime.frames import Defined
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Instruction, Op
from interp.syntax.definitions import Definition
from interp.syntax.parser import parse
from interp.syntax.resolve import Role

_QUIET = frozenset({Op.TEST, Op.CASE, Op.FOR, Op.NEXT, Op.LEAVE})
_KEEP_VALENCE = [OPERATORS[spelling] for spelling in ('"', "fold", "limit")]


@dataclass
class _Reading:
    """What one function's own text does, while its names have these roles."""

    roles: dict[str, Role] = field(default_factory=dict)
    callees: set[str] = field(default_factory=set)
    harmless: bool = False


# A walk over a tree meets an empty array at every leaf, so a function is read only once.
_readings: WeakKeyDictionary[Defined, _Reading] = WeakKeyDictionary()


class _Reader:
    def __init__(self, ws: Workspace, definition: Definition) -> None:
        self.ws = ws
        self.definition = definition
        self.reading = _Reading()

    def read(self) -> _Reading:
        try:
            self.reading.harmless = all(
                self.instruction(at, each)
                for at, each in enumerate(self.definition.body.instructions)
            )
        except EliError:
            self.reading.harmless = False
        return self.reading

    def role(self, name: str) -> Role:
        role = self.reading.roles[name] = self.ws.names.role(self.definition.scope, name)
        return role

    def instruction(self, at: int, instruction: Instruction) -> bool:
        roots = [parse(tokens, self.role) for tokens in instruction.expressions]
        match instruction.op:
            case Op.EVALUATE:
                allowed = isinstance(roots[0], tree.Assignment)
            case Op.BRANCH:
                allowed = bool(roots) and self.goes_forward(roots[0], instruction.span.line)
            case Op.LINK:
                target = instruction.target
                allowed = target > at or self.definition.body.instructions[target].op is Op.NEXT
            case Op.NEXT | Op.CATCH:
                allowed = instruction.name in self.definition.scope.own
            case op:
                allowed = op in _QUIET
        while allowed and roots:
            node = roots.pop()
            allowed = self.node(node)
            roots += node.operands()
        return allowed

    def goes_forward(self, target: tree.Node, line: int) -> bool:
        """Whether a branch is to 0 or a later label, perhaps behind a compress."""
        match target:
            case tree.Apply(verb=tree.PrimitiveVerb(primitive=function), right=tree.Node() as rest):
                return function.spelling == "/" and self.goes_forward(rest, line)
            case tree.Variable(name=name):
                return self.definition.body.labels.get(name, 0) > line
        return isinstance(target, tree.Constant) and target.value is False

    def node(self, node: tree.Node) -> bool:
        own = self.definition.scope.own
        match node:
            case tree.Apply():
                return self.verb(node.verb, (node.left is not None) + (node.right is not None))
            case tree.Assign(target=tree.Setting(name=name)):
                return name in self.definition.settings
            case tree.Assign(target=tree.Variable(name=name)):
                return name in own
            case tree.Assign(target=targets):
                return isinstance(targets, list) and all(each.name in own for each in targets)
            case tree.Amend() | tree.Select() | tree.Append():
                return node.variable.name in own
        return not isinstance(node, tree.Quad)

    def verb(self, verb: tree.Verb, valence: int) -> bool:
        match verb:
            case tree.PrimitiveVerb():
                return is_harmless(verb.primitive, self.ws, valence)
            case tree.AxisVerb():
                return self.verb(verb.verb, valence)
            case tree.DerivedVerb():
                inner = valence if verb.operator in _KEEP_VALENCE else 2
                return all(self.verb(p, inner) for p in verb.parts if isinstance(p, tree.Verb))
        assert isinstance(verb, tree.NamedVerb)
        self.reading.callees.add(verb.name)
        return True


def _reading_of(ws: Workspace, function: Defined) -> _Reading:
    definition, known = function.definition, _readings.get(function)
    role = partial(ws.names.role, definition.scope)
    if known is None or any(role(name) is not was for name, was in known.roles.items()):
        known = _readings[function] = _Reader(ws, definition).read()
    return known


@is_harmless.register
def _defined(function: Defined, ws: Workspace, valence: int) -> bool:
    verdicts: dict[Defined, bool] = {}

    def harmless(function: Defined) -> bool:
        if function not in verdicts:
            verdicts[function] = False  # which is the answer if it comes round to call itself
            reading = _reading_of(ws, function)
            verdicts[function] = reading.harmless and all(
                harmless(ws.function_named(name)) for name in reading.callees
            )
        return verdicts[function]

    return harmless(function)


@gives_result.register
def _has_result(function: Defined) -> bool:
    return function.result is not None

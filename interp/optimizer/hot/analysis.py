"""What can be told of code before its types are known: its trees, its paths and its names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from interp.errors import EliError
from interp.optimizer.hot.forms import SEED
from interp.runtime.frames import Code, Defined, Kind, Statement
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.parser import parse
from interp.syntax.resolve import Home, Role
from interp.syntax.tree import post_order, spelling_of
from interp.values.graphs import closure
from interp.values.kinds import WHOLE
from interp.values.model import as_array

LOOP_PARTS = ("source", "step", "count", "done")


def loop_name(head: Statement, part: str) -> str:
    """A `for` keeps its state in variables whose names nobody can type."""
    return f"{head.code.statements.index(head)} {part}"


def bounds_of(head: Statement) -> int:
    """How many expressions the heading of a `for` has."""
    statements = head.code.statements
    return len(statements[statements.index(head) - 1].instruction.expressions)


@dataclass
class Facts:
    """Of one statement."""

    trees: list[tree.Node] | None  # None if it does not parse
    reads: set[str] = field(default_factory=set)
    assigns: set[str] = field(default_factory=set)
    amends: set[str] = field(default_factory=set)
    appends: set[str] = field(default_factory=set)
    calls: set[Defined] = field(default_factory=set)
    lines: list[int] = field(default_factory=list)  # that a branch is expected to go to


class Analysis:
    """It holds while the names that it has looked at are the functions that they were."""

    def __init__(self, ws: Workspace) -> None:
        self.ws = ws
        self.functions: dict[str, Defined | None] = {}
        self.builtins: set[str] = set()  # the names that have been taken to be built-in functions
        self._facts: dict[Statement, Facts] = {}
        self._reach: dict[Defined, set[str]] = {}

    def facts(self, statement: Statement) -> Facts:
        if statement not in self._facts:
            expressions = statement.instruction.expressions
            try:
                trees = [
                    parse(each, lambda name: self._role(statement, name)) for each in expressions
                ]
            except EliError:
                self._facts[statement] = Facts(None)
            else:
                self.study(statement, trees)
        return self._facts[statement]

    def _role(self, statement: Statement, name: str) -> Role:
        home, role = statement.code.scope.bind(name, self.ws.names[name].role)
        if self._look_up(name) and home is not Home.GLOBAL:
            raise EliError("syntax error", "the name may or may not be a function when this runs")
        if home is Home.BUILTIN:
            self.builtins.add(name)
        return role

    def _look_up(self, name: str) -> Defined | None:
        if name[0] != "[" and " " not in name:
            self.functions[name] = self.ws.names[name].function
        return self.functions.get(name)

    def study(self, statement: Statement, trees: list[tree.Node]) -> None:
        facts = self._facts[statement] = Facts(trees)
        op, labels = statement.instruction.op, statement.code.body.labels
        numbers: set[int] = set()
        for node in (node for root in trees for node, _ in post_order(root)):
            match node:
                case tree.Variable(name=name) | tree.Setting(name=name):
                    facts.reads.add(name)
                case tree.Assign(target=tree.Variable(name=name) | tree.Setting(name=name)):
                    facts.assigns.add(name)
                case tree.Assign(target=list(targets)):
                    facts.assigns.update(target.name for target in targets)
                case tree.Amend() | tree.Append() | tree.Select():
                    facts.reads.add(node.variable.name)
                    facts.amends.add(node.variable.name)
                    if not isinstance(node, tree.Amend):
                        facts.appends.add(node.variable.name)
                case tree.Apply(verb=verb):
                    self._study_verb(facts, verb)
                case tree.Constant(value=value) if op is Op.BRANCH:
                    if isinstance(value, int | np.ndarray) and as_array(value).dtype in WHOLE:
                        numbers.update(map(int, np.ravel(value)[:64]))
        # A variable would hide a built-in, so its name is looked at as a variable's is.
        words = {token.text for tokens in statement.instruction.expressions for token in tokens}
        facts.reads |= words & self.builtins
        if op is Op.FOR:
            facts.assigns.update(loop_name(statement.following, part) for part in LOOP_PARTS)
        elif op is Op.NEXT:
            # At its end a loop leaves its variable as it is, so that is not sure to be assigned.
            facts.reads.update(loop_name(statement, part) for part in LOOP_PARTS)
            facts.amends |= {statement.instruction.name, *facts.reads}
        elif op is Op.BRANCH and statement.code.kind is Kind.FUNCTION:
            named = {labels[name] for name in facts.reads if name in labels}
            facts.lines = sorted({0, *(named or {*labels.values(), *numbers})})
            if not named and len(trees) == 1 and (plain := _plain_lines(trees[0])):
                facts.lines = plain
        for name in facts.assigns | facts.amends:
            self._look_up(name)

    def _study_verb(self, facts: Facts, verb: tree.Verb | tree.Node) -> None:
        if isinstance(verb, tree.NamedVerb) and (function := self._look_up(verb.name)):
            facts.calls.add(function)
        elif isinstance(verb, tree.DerivedVerb):
            for part in verb.parts:
                self._study_verb(facts, part)
        elif isinstance(verb, tree.AxisVerb):
            self._study_verb(facts, verb.verb)
        elif spelling_of(verb) == "?.":
            facts.reads.add(SEED)
            facts.assigns.add(SEED)

    def successors(self, statement: Statement) -> list[Statement]:
        instruction, code = statement.instruction, statement.code
        if statement is code.exit or self.facts(statement).trees is None:
            return []
        if instruction.op is Op.BRANCH:
            lines = [code.start_of(line) for line in self.facts(statement).lines]
            roots = self.facts(statement).trees or ()
            if any(
                isinstance(root, tree.Variable) and root.name in code.body.labels for root in roots
            ):
                return lines
            return [statement.following, *lines]
        jumps = [code.at(at) for at in (instruction.target, *instruction.arms) if at >= 0]
        return jumps if instruction.op in (Op.LEAVE, Op.CASE) else [statement.following, *jumps]

    def reachable(self, start: Statement) -> set[Statement]:
        return closure([start], self.successors)

    def loop_around(self, head: Statement, *, outer: bool) -> set[Statement]:
        """The statements on some path from `head` back to it; with `outer`, through outer loops."""
        statements = head.code.statements
        sources = defaultdict(list)
        for each in self.reachable(head) - set(
            () if outer else statements[: statements.index(head)]
        ):
            for successor in self.successors(each):
                sources[successor].append(each)
        return closure([head], sources.__getitem__)

    def reach(self, function: Defined) -> set[str]:
        """The names of its callers' that a call can see or change, or can call."""
        if function not in self._reach:
            family = self._family(function)
            self._reach[function] = {name for each in family for name in self._free(each)}
        return self._reach[function]

    def replaced(self, function: Defined) -> set[str]:
        """Those of them that it may give a whole new value, or a longer one."""
        return {
            name
            for each in self._family(function)
            for facts in self._all(each.code)
            for name in (facts.assigns | facts.appends) - {cell.name for cell in each.cells}
            if " " not in name
        }

    def may_start_again(self, statement: Statement) -> bool:
        """Whether its calls change nothing outside them, and make none that would start again."""
        for function in self.facts(statement).calls:
            own = {cell.name for cell in function.cells}
            for facts in self._all(function.code):
                if facts.calls or any(" " not in n for n in (facts.assigns | facts.amends) - own):
                    return False
        return True

    def _family(self, function: Defined) -> set[Defined]:
        return closure(
            [function], lambda each: (f for facts in self._all(each.code) for f in facts.calls)
        )

    def _all(self, code: Code) -> Iterator[Facts]:
        return map(self.facts, self.reachable(code.entry))

    def _free(self, function: Defined) -> set[str]:
        hidden = {cell.name for cell in function.cells}
        names, callees = set[str](), set[str]()
        for facts in self._all(function.code):
            names |= facts.reads | facts.assigns | facts.amends
            callees.update(callee.spelling for callee in facts.calls)
        return callees | {name for name in names - hidden if " " not in name}

    def live(self, region: Iterable[Statement], at_exit: set[str]) -> dict[Statement, set[str]]:
        """For each statement, the names whose values on reaching it may be read in the region."""
        ordered = sorted(region, key=lambda each: each.instruction.span, reverse=True)
        live = {each: set(at_exit if each is each.code.exit else ()) for each in ordered}
        changed = True
        while changed:
            changed = False
            for statement in ordered:
                facts, names = self.facts(statement), set[str]()
                for successor in self.successors(statement):
                    needed = live.get(successor, set())
                    if statement.instruction.op is Op.NEXT and successor is statement.following:
                        needed = needed - {statement.instruction.name}
                    names |= needed
                names = (names - facts.assigns).union(facts.reads, *map(self.reach, facts.calls))
                changed |= not names <= live[statement]
                live[statement] |= names
        return live


def _plain_lines(root: tree.Node) -> list[int]:
    """The lines of `->3` and of `->(condition)/3 5`, whatever numbers the condition has."""
    if isinstance(root, tree.Apply) and spelling_of(root.verb) == "/" and root.right:
        root = root.right
    if isinstance(root, tree.Constant) and isinstance(root.value, int | np.ndarray):
        return (
            sorted(map(int, np.unique(root.value))) if as_array(root.value).dtype in WHOLE else []
        )
    return []

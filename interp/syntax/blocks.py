"""Statements and control structures, lowered to a flat list of instructions.

This needs no knowledge of names, so it is done when a function is defined. The expressions stay
tokens until they first run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum

from interp.errors import EliError, Span
from interp.syntax.lexer import LITERAL_KINDS, Token
from interp.syntax.parser import MAX_NESTING
from interp.syntax.resolve import Act, Mention, mentions

_OPENERS, _CLOSERS = ("(", "["), (")", "]")
_ENDS = ("newline", "{", "}", "else", "end")


class Op(Enum):
    EVALUATE = "evaluate"
    BRANCH = "branch"  # with no expression, it drops a suspension
    TEST = "test"  # goes to `target` unless its expression is 1
    CASE = "case"  # goes to the arm whose label matches, else to `target`
    FOR = "for"  # sets a loop up
    NEXT = "next"  # steps the loop, or goes to `target` at its end
    LEAVE = "leave"  # break or continue
    CATCH = "catch"  # starts a handler. The machine comes here, with the error assigned to `name`
    LINK = "link"  # a jump that the user did not write
    DEFINE = "define"
    LIST = "list"
    COMMAND = "command"  # a system command given to execute
    UNTAKEN = "untaken"  # notes that an else typed on the next line is to run


@dataclass(slots=True, eq=False)
class Instruction:
    op: Op
    span: Span
    expressions: list[list[Token]] = field(default_factory=list)
    target: int = -1
    arms: list[int] = field(default_factory=list)  # of CASE: a target for each label
    name: str = ""
    end: Span | None = None  # of DEFINE: its closing brace
    handler: int = -1  # the CATCH of the innermost try around it

    def mentions(self) -> Iterator[Mention]:
        """Those of a short function that it defines are that function's own."""
        if self.op in (Op.NEXT, Op.CATCH, Op.LIST):
            act = Act.READS if self.op is Op.LIST else Act.ASSIGNS
            yield Mention(Token("name", self.name, *self.span), act)
        for tokens in self.expressions:
            yield from mentions(tokens)


@dataclass(slots=True)
class Body:
    instructions: list[Instruction]
    labels: dict[str, int]
    starts_with_else: bool = False
    ends_with_if: bool = False

    def names(self, *acts: Act) -> list[str]:
        """Those to which it does any of these things, in the order that it first does."""
        found = (each for instruction in self.instructions for each in instruction.mentions())
        return list(dict.fromkeys(each.token.text for each in found if each.act in acts))


class Unfinished(EliError):
    """The text ended inside a structure; more lines may finish it."""

    def __init__(self, message: str, span: Span) -> None:
        super().__init__("syntax error", message, span)


def lower(tokens: Sequence[Token], *, labels: bool = False, typed: bool = False) -> Body:
    """With `labels`, lines may have them. With `typed`, an else may arrive after its if has run."""
    return _Lowering(tokens, labels).body(typed)


def split(tokens: Sequence[Token], separator: str) -> list[list[Token]]:
    """The runs between the separators that are outside any brackets."""
    runs: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.kind in _OPENERS) - (token.kind in _CLOSERS)
        if depth == 0 and token.text == separator:
            runs.append([])
        else:
            runs[-1].append(token)
    return runs


def _fail(message: str, token: Token) -> EliError:
    return EliError("syntax error", message, token.span)


class _Lowering:
    def __init__(self, tokens: Sequence[Token], labels: bool) -> None:
        last = tokens[-1] if tokens else Token("", "", 0, 0, 0)
        self.tokens = [*tokens, *[Token("end", "", last.line, last.end, last.end)] * 3]
        self.at = 0
        self.depth = 0
        self.code: list[Instruction] = []
        self.labels: dict[str, int] | None = {} if labels else None
        self.loops: list[tuple[int, list[Instruction]]] = []  # where each starts, and its breaks
        self.open_test: Instruction | None = None  # of the if just read, when it had no else

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead]

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def skip(self, *kinds: str) -> None:
        while self.peek().kind in kinds:
            self.at += 1

    def emit(
        self, op: Op, token: Token, *expressions: list[Token], target: int = -1
    ) -> Instruction:
        self.code.append(Instruction(op, token.span, list(expressions), target))
        return self.code[-1]

    def link(self, target: int = -1) -> Instruction:
        return self.emit(Op.LINK, self.peek(-1), target=target)

    def body(self, typed: bool) -> Body:
        starts_with_else = typed and self.peek().kind == "else"
        if starts_with_else:
            self.take()
        self.sequence()
        if self.peek().kind != "end":
            raise _fail("this } has no { to close", self.peek())
        if typed and self.open_test:
            over = self.link()
            self.open_test.target = len(self.code)
            self.emit(Op.UNTAKEN, self.peek())
            over.target = len(self.code)
        return Body(self.code, self.labels or {}, starts_with_else, self.open_test is not None)

    def sequence(self) -> None:
        while True:
            self.skip("newline", ";")
            if self.peek().kind in ("}", "end"):
                return
            self.label()
            self.statement(standalone=True)

    def label(self) -> None:
        token = self.peek()
        at_line_start = self.at == 0 or self.peek(-1).kind == "newline"
        if (
            self.labels is not None
            and at_line_start
            and token.kind == "name"
            and self.peek(1).text == ":"
        ):
            if token.text in self.labels:
                raise _fail(f"the label {token.text} is used twice", token)
            self.labels[token.text] = token.line
            self.at += 2

    def statement(self, *, standalone: bool = False) -> None:
        token = self.peek()
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise EliError("limit error", f"statements nest at most {MAX_NESTING} deep", token.span)
        open_test = None
        match token.kind:
            case "if":
                open_test = self.conditional()
            case "while" | "for":
                self.loop()
            case "case":
                self.case()
            case "name" if token.text == "try" and self.opens_try():
                self.attempt()
            case "break" | "continue":
                self.leave()
            case "{":
                self.braces(standalone)
            case "else":
                raise _fail("this else follows no if", token)
            case "->":
                self.emit(Op.BRANCH, self.take(), *filter(None, [self.expression()]))
            case _:
                if expression := self.expression():
                    self.emit(Op.EVALUATE, token, expression)
        self.open_test = open_test
        self.depth -= 1

    def expression(self) -> list[Token]:
        start, depth = self.at, 0
        while (kind := self.peek().kind) not in _ENDS and (kind != ";" or depth > 0):
            depth += (kind in _OPENERS) - (kind in _CLOSERS)
            self.at += 1
        if kind == "{" and self.tokens[start].text == "catch":
            raise _fail("this catch follows no try", self.tokens[start])
        if kind == "{":
            raise _fail("a { must start a statement", self.peek())
        return self.tokens[start : self.at]

    def heading(self, keyword: Token) -> list[Token]:
        """What stands in the parentheses after a keyword."""
        opener = self.take()
        if opener.kind != "(":
            raise _fail(f"{keyword.text} is followed by parentheses", keyword)
        start, depth = self.at, 1
        while depth:
            kind = self.take().kind
            if kind in ("newline", "end"):
                raise _fail("this ( is never closed", opener)
            depth += (kind == "(") - (kind == ")")
        if self.at - 1 == start:
            raise _fail("these parentheses are empty", opener)
        return self.tokens[start : self.at - 1]

    def governed(self, keyword: Token) -> None:
        """The statement that a keyword controls, which may start on the next line."""
        self.skip("newline")
        if self.peek().kind == "end":
            raise Unfinished(f"this {keyword.text} has no statement to run", keyword.span)
        self.label()
        self.statement()

    def takes_else(self) -> Token | None:
        start = self.at
        self.skip("newline", ";")
        if self.peek().kind == "else":
            return self.take()
        self.at = start
        return None

    def conditional(self) -> Instruction | None:
        """An if with its chain of else-ifs. Gives the last test if no else ends the chain."""
        exits: list[Instruction] = []
        while True:
            keyword = self.take()
            test = self.emit(Op.TEST, keyword, self.heading(keyword))
            self.governed(keyword)
            if otherwise := self.takes_else():
                exits.append(self.emit(Op.LINK, self.tokens[self.at - 2]))
            test.target = len(self.code)
            if otherwise and self.peek().kind == "if":
                continue
            if otherwise:
                self.governed(otherwise)
            for link in exits:
                link.target = len(self.code)
            return None if otherwise else test

    def loop(self) -> None:
        keyword = self.take()
        heading = self.heading(keyword)
        if keyword.kind == "while":
            head = self.emit(Op.TEST, keyword, heading)
        else:
            bounds = split(heading[2:], ";")
            if (
                heading[0].kind != "name"
                or not all(bounds)
                or len(bounds) > 3
                or heading[1].text != ":"
            ):
                raise _fail(
                    "write for (i:first;last), for (i:first;last;step) or for (i:items)", keyword
                )
            self.emit(Op.FOR, keyword, *bounds)
            head = self.emit(Op.NEXT, heading[0])
            head.name = heading[0].text
        start, exits = len(self.code) - 1, [head]
        self.loops.append((start, exits))
        self.governed(keyword)
        self.loops.pop()
        self.link(start)
        for instruction in exits:
            instruction.target = len(self.code)

    def opens_try(self) -> bool:
        """The word is a name like any other, except where no name could stand."""
        if self.peek(1).kind != "newline":
            return self.peek(1).kind == "{"
        start = self.at
        self.take()
        self.skip("newline")
        depth = int(self.take().kind == "{")
        has_block = bool(depth)
        while depth and (kind := self.peek().kind) != "end":
            depth += (kind == "{") - (kind == "}")
            self.take()
        self.skip("newline")
        found = has_block and (self.peek().text, self.peek(1).kind) == ("catch", "(")
        self.at = start
        return found

    def attempt(self) -> None:
        """A try costs nothing until something fails: its instructions just know their handler."""
        keyword, start = self.take(), len(self.code)
        self.skip("newline")
        self.braces(standalone=False)
        guarded, over = self.code[start:], self.link()
        self.skip("newline", ";")
        if self.peek().kind == "end":
            raise Unfinished("this try has no catch", keyword.span)
        catch = self.take()
        if catch.text != "catch":
            raise _fail("this try has no catch", keyword)
        if [self.peek(ahead).kind for ahead in range(3)] != ["(", "name", ")"]:
            raise _fail("write catch (e), with a name for the error", catch)
        (name,) = self.heading(catch)
        for instruction in guarded:
            if instruction.handler < 0:
                instruction.handler = len(self.code)
        self.emit(Op.CATCH, name).name = name.text
        self.governed(catch)
        over.target = len(self.code)

    def leave(self) -> None:
        keyword = self.take()
        if not self.loops:
            raise _fail(f"{keyword.text} belongs inside a for or a while", keyword)
        if self.peek().kind not in (*_ENDS, ";"):
            raise _fail(f"{keyword.text} is a whole statement", self.peek())
        start, exits = self.loops[-1]
        jump = self.emit(Op.LEAVE, keyword, target=start)
        if keyword.kind == "break":
            exits.append(jump)

    def case(self) -> None:
        keyword = self.take()
        switch = self.emit(Op.CASE, keyword, self.heading(keyword))
        self.skip("newline")
        opener = self.take()
        if opener.kind == "end":
            raise Unfinished("this case has no arms", keyword.span)
        if opener.kind != "{":
            raise _fail("the arms of a case stand in braces", opener)
        exits = []
        while self.inside(opener):
            if self.peek().kind == "else":
                switch.target = len(self.code)
                self.take()
                self.arm()
            else:
                for label in self.arm_labels():
                    switch.expressions.append(label)
                    switch.arms.append(len(self.code))
                self.arm()
            exits.append(self.link())
        for instruction in [*exits, switch] if switch.target < 0 else exits:
            instruction.target = len(self.code)

    def arm_labels(self) -> list[list[Token]]:
        first, start = self.peek(), self.at
        while self.peek().text != ":" and self.peek().kind not in _ENDS:
            self.at += 1
        labels = split(self.tokens[start : self.at], ",")
        if self.take().text != ":" or not all(labels):
            raise _fail("an arm of case starts with its values and a colon, as in 1,2:", first)
        return labels

    def arm(self) -> None:
        """The statements up to the next arm."""
        if self.peek().kind != "else":
            self.statement()
        while True:
            self.skip("newline", ";")
            end = self.at
            while self.tokens[end].kind in (*LITERAL_KINDS, "name") or self.tokens[end].text == ",":
                end += 1
            if self.peek().kind in ("}", "else", "end") or self.tokens[end].text == ":":
                return
            self.statement()

    def inside(self, opener: Token) -> bool:
        """Whether more stands before the closing brace, which this takes if not."""
        self.skip("newline", ";")
        if self.peek().kind == "end":
            raise Unfinished("this { is never closed", opener.span)
        if self.peek().kind == "}":
            self.take()
            return False
        return True

    def braces(self, standalone: bool) -> None:
        opener, name, after = self.take(), self.peek(), self.peek(1)
        if standalone and name.kind == "name" and after.kind == "}":
            self.emit(Op.LIST, name).name = name.text
            self.at += 2
        elif standalone and name.kind == "name" and after.text == ":":
            depth = 1
            while depth:
                if self.peek().kind == "end":
                    raise Unfinished("this { is never closed", opener.span)
                kind = self.take().kind
                depth += (kind == "{") - (kind == "}")
            definition = self.emit(Op.DEFINE, opener)
            definition.name, definition.end = name.text, self.peek(-1).span
        else:
            self.sequence()
            self.inside(opener)

"""The tokens of one expression to a tree. How they parse depends on which names are functions."""

from collections.abc import Callable, Sequence
from functools import cached_property

from interp.errors import EliError, Span
from interp.primitives.table import FUNCTIONS, OPERATORS, SETTINGS, builtin_spelling
from interp.syntax import tree
from interp.syntax.lexer import JOINED, LITERAL_KINDS, Token, complaint
from interp.syntax.literals import value_of
from interp.syntax.resolve import (
    CLOSERS,
    Act,
    Role,
    end_of_targets,
    first_column,
    mentions,
    opens_table,
)
from interp.syntax.targets import assignment
from interp.syntax.tree import Node, Verb
from interp.values.model import EMPTY, make_list

MAX_NESTING = 100

# After these, a colon before a function that is not scalar is the type function: `0=:^.x`.
_TESTS = frozenset({"=", "~=", "<", "<=", ">", ">=", "?", "~", "!"})


class UndefinedName(EliError):
    """A name with no meaning stands where only a function could."""

    def __init__(self, variable: tree.Variable) -> None:
        super().__init__("value error", f"{variable.name} has no value", variable.span)
        self.name = variable.name


def parse(tokens: Sequence[Token], role_of: Callable[[str], Role]) -> Node:
    return _Parser(tokens, role_of).whole()


def _fail(message: str, span: Span) -> EliError:
    return EliError("syntax error", message, span)


class _Parser:
    """Reads values and functions from left to right, then joins them from right to left."""

    def __init__(self, tokens: Sequence[Token], role_of: Callable[[str], Role]) -> None:
        last = tokens[-1]
        self.tokens = [*tokens, *[Token("end", "", last.line, last.end, last.end)] * 3]
        self.at = 0
        self.depth = 0
        self.role_of = role_of
        self.groups: dict[int, tuple[Node | Verb, int]] = {}  # so that looking ahead stays linear
        self.first_columns: set[int] = set()  # where `[]name` has turned out to open a table

    @cached_property
    def last_assigned(self) -> dict[str, Span]:
        found = mentions(self.tokens)
        return {each.token.text: each.token.span for each in found if each.act is Act.ASSIGNS}

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead]

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def whole(self) -> Node:
        for token in self.tokens:
            if token.kind == "error":
                raise _fail(complaint(token), token.span)
        node = self.value()
        if self.peek().kind != "end":
            raise _fail(f"this {self.peek().text} has no partner to open it", self.peek().span)
        return node

    def value(self) -> Node:
        phrase = self.phrase()
        if isinstance(phrase, Verb):
            raise _fail("this function needs an argument on its right", phrase.span)
        return phrase

    def phrase(self) -> Node | Verb:
        """Everything up to the next closing bracket or semicolon."""
        items: list[Node | Verb | Token] = []
        while self.peek().kind not in CLOSERS:
            after_value = bool(items) and isinstance(items[-1], Node)
            operator = OPERATORS.get(self.spelling(self.peek()) or "")
            if self.peek().kind == "<-":
                items.append(self.take())
            elif (
                operator
                and operator.operands == "n_f"
                and isinstance(count := items[-1] if items else None, Node)
            ):
                span = self.take().span
                items[-1] = tree.DerivedVerb(span, operator, (count, self.operand(span)))
            elif verb := self.verb(has_left=after_value):
                items.append(verb)
            elif self.peek().text == '"' and items and isinstance(items[-1], tree.Variable):
                raise self.misplaced(items[-1], items[-1], 'each (") needs a function on its left')
            else:
                items.append(self.selected(self.noun()))
        if not items:
            raise _fail("a value is missing here", self.peek().span)
        return items[0] if len(items) == 1 and isinstance(items[0], Verb) else self.join(items)

    def join(self, items: list[Node | Verb | Token]) -> Node:
        node = items.pop()
        if isinstance(node, Token):
            raise _fail("there is nothing to assign", node.span)
        if isinstance(node, Verb):
            raise _fail("this function needs an argument on its right", node.span)
        while items:
            item = items.pop()
            if isinstance(item, Node):
                raise self.misplaced(
                    item, node, "two values stand side by side with no function between"
                )
            before = items[-1] if items else None
            left = before if isinstance(before, Node) else None
            if isinstance(item, Verb):
                node = tree.Apply(item.span, item, left, node)
            else:
                node = assignment(left, item.span, node)
            del items[len(items) - (left is not None) :]
        return node

    def misplaced(self, left: Node, right: Node, message: str) -> EliError:
        """Two values meet. If one is an unknown name, it was probably meant as a function."""
        if (
            isinstance(left, tree.Apply)
            and isinstance(left.verb, tree.NamedVerb)
            and not left.right
        ):
            return EliError("valence error", f"{left.verb.name} takes no argument", left.span)
        while isinstance(right, tree.Apply) and right.left:
            right = right.left
        for node in left, right:
            if isinstance(node, tree.Variable) and self.role_of(node.name) is Role.UNDEFINED:
                return UndefinedName(node)
        return _fail(message, right.span)

    def role(self, token: Token) -> Role:
        """The role of the name at the cursor. An assignment further right has run by then."""
        role = Role.VARIABLE if self.at in self.first_columns else self.role_of(token.text)
        if role is Role.BUILTIN and self.last_assigned.get(token.text, ()) >= token.span:
            return Role.VARIABLE
        return Role.VARIABLE if self.peek(1).kind == "<-" else role

    def spelling(self, token: Token) -> str | None:
        """The key in the table of primitives for the token at the cursor, if it has one."""
        if token.kind == "system":
            return builtin_spelling(token.text[2:])
        builtin = token.kind == "name" and self.role(token) is Role.BUILTIN
        return token.text if builtin or token.kind == "glyph" else None

    # Functions

    def verb(self, *, has_left: bool) -> Verb | None:
        """A function with all its operators, if one starts here."""
        verb = self.product(has_left=has_left)
        while verb:
            token = self.peek()
            operator = OPERATORS.get(token.text) if token.kind == "glyph" else None
            if operator and operator.operands == "f_":
                self.take()
                span = Span(verb.span.line, verb.span.start, max(verb.span.end, token.end))
                verb = self.inner(tree.DerivedVerb(span, operator, (verb,)), has_left=has_left)
            elif token.kind == "[":
                axes = self.bracketed()
                if len(axes) != 1 or axes[0] is None:
                    raise _fail("an axis is one expression in brackets", token.span)
                verb = tree.AxisVerb(verb.span, verb, axes[0])
            else:
                break
        return verb

    def operand(self, span: Span, *, whole: bool = True) -> Verb:
        """The function to the right of an operator."""
        self.descend(span)
        verb = self.verb(has_left=True) if whole else self.product(has_left=True)
        self.depth -= 1
        if verb:
            return verb
        if self.peek().kind == "name" and self.role(self.peek()) is Role.UNDEFINED:
            raise UndefinedName(tree.Variable(self.peek().span, self.peek().text))
        raise _fail("this operator needs a function on its right", span)

    def product(self, *, has_left: bool) -> Verb | None:
        token = self.peek()
        spelling = self.spelling(token)
        operator = OPERATORS.get(spelling or "")
        verb: Verb
        if operator and operator.operands == "_f":
            self.take()
            part = self.operand(token.span, whole=token.kind != "glyph")
            return tree.DerivedVerb(token.span, operator, (part,))
        if spelling in FUNCTIONS and 0 not in FUNCTIONS[spelling].forms:
            after = self.peek(1)
            if (
                spelling + after.text in JOINED
                and after.start == token.end
                and self.joins(has_left)
            ):
                spelling += after.text
                token = token._replace(end=self.take().end + 1)
            verb = tree.PrimitiveVerb(token.span, FUNCTIONS[spelling])
            self.take()
        elif token.kind == "name" and self.role(token) is Role.FUNCTION:
            verb = tree.NamedVerb(self.take().span, token.text)
        elif token.kind == "(":
            start, inside = self.at, self.group()
            if not isinstance(inside, Verb):
                self.at = start
                return None
            verb = inside
        else:
            return None
        return self.inner(verb, has_left=has_left)

    def joins(self, has_left: bool) -> bool:
        """Whether `~^` or `~&` at the cursor is nand or nor."""
        after = self.peek(2)
        return after.kind == ")" or (has_left and after.text[:1] not in (".", "/", "\\"))

    def inner(self, reducer: Verb, *, has_left: bool) -> Verb:
        """An inner product if a colon and a function follow, unless the colon means type."""
        colon, start = self.peek(), self.at
        if colon.text != ":" or colon.kind != "glyph":
            return reducer
        if colon.start > self.tokens[start - 1].end and self.peek(1).start == colon.end:
            return reducer
        self.take()
        self.descend(colon.span)
        pairer = self.product(has_left=True)
        self.depth -= 1
        if pairer and self.is_product(reducer, pairer, has_left):
            end = max(reducer.span.end, pairer.span.end)
            return tree.DerivedVerb(
                reducer.span._replace(end=end), OPERATORS[":"], (reducer, pairer)
            )
        self.at = start
        return reducer

    def is_product(self, reducer: Verb, pairer: Verb, has_left: bool) -> bool:
        if self.peek().kind in CLOSERS:
            return True
        f, g = (
            v.primitive if isinstance(v, tree.PrimitiveVerb) else None for v in (reducer, pairer)
        )
        if not has_left:
            return self.peek().text[:1] in ("/", "\\") and bool(f and f.is_scalar)
        if g and not {1, 2} <= g.forms.keys():
            return 2 in g.forms
        in_parentheses = self.tokens[self.at - 1].kind == ")"
        return not (f and f.spelling in _TESTS) or in_parentheses or bool(g and g.is_scalar)

    # Values

    def noun(self) -> Node:
        token = self.peek()
        span, spelling = token.span, self.spelling(token)
        if token.kind == "(":
            inside = self.group()
            assert isinstance(inside, Node)
            return inside
        niladic = token.kind == "name" and self.role(token) is Role.NILADIC
        self.take()
        if token.kind in LITERAL_KINDS:
            return tree.Constant(span, value_of(token))
        if spelling in SETTINGS:
            return tree.Setting(span, spelling)
        if spelling in FUNCTIONS:
            return tree.Apply(span, tree.PrimitiveVerb(span, FUNCTIONS[spelling]), None, None)
        if spelling:
            raise _fail(f"{token.text} needs an operand on its left", span)
        if niladic:
            return tree.Apply(span, tree.NamedVerb(span, token.text), None, None)
        if token.kind == "name":
            return tree.Variable(span, token.text)
        if token.kind in ("[]", "[)"):
            return tree.Quad(span, token.kind == "[)")
        if token.kind == "underscore":
            if self.peek().kind not in CLOSERS or (self.at > 1 and self.peek(-2).kind == "name"):
                raise _fail("_ goes directly before a digit, and cannot end a name", span)
            return tree.Constant(span, make_list([EMPTY], ()))
        if token.kind == "system":
            raise EliError("value error", f"{token.text} is not a system name", span)
        raise _fail(f"{token.text} cannot stand here", span)

    def selected(self, node: Node) -> Node:
        """The value with the brackets and dots that follow it."""
        while True:
            token = self.peek()
            if token.kind == "[":
                node = tree.Index(token.span, node, self.bracketed())
            elif token.kind == "[]":
                node = tree.Index(self.take().span, node, [None])
            elif token.kind == "attribute":
                node = tree.Attribute(self.take().span, node, token.text[1:])
            else:
                return node

    def descend(self, span: Span) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise EliError("limit error", f"an expression nests at most {MAX_NESTING} deep", span)

    def close(self, opener: Token, closer: str) -> None:
        if self.take().kind != closer:
            raise _fail(f"this {opener.text} is never closed", opener.span)
        self.depth -= 1

    def parts(self) -> list[Node | None]:
        """Expressions parted by semicolons, any of which may be left out."""
        parts: list[Node | None] = []
        while True:
            parts.append(None if self.peek().kind in CLOSERS else self.value())
            if self.peek().kind != ";":
                return parts
            self.take()

    def bracketed(self) -> list[Node | None]:
        opener = self.take()
        self.descend(opener.span)
        parts = self.parts()
        self.close(opener, "]")
        return parts

    def group(self) -> Node | Verb:
        start = self.at
        if start not in self.groups:
            opener = self.take()
            self.descend(opener.span)
            inside = self.names() or self.table(opener) or self.list_or_phrase(opener)
            self.close(opener, ")")
            self.groups[start] = inside, self.at
        inside, self.at = self.groups[start]
        return inside

    def names(self) -> Node | None:
        """The target `(a;b)` or `(a b)`, whatever those names are now."""
        if (end := end_of_targets(self.tokens, self.at)) <= self.at:
            return None
        names: list[Node] = [
            tree.Variable(token.span, token.text)
            for token in self.tokens[self.at : end]
            if token.kind == "name"
        ]
        span, self.at = self.peek().span, end
        return tree.ListOf(span, names)

    def list_or_phrase(self, opener: Token) -> Node | Verb:
        if self.peek().kind == ")":
            return tree.Constant(opener.span, make_list([]))
        first = None if self.peek().kind == ";" else self.phrase()
        if first and self.peek().kind != ";":
            return tree.Group(opener.span, first) if isinstance(first, tree.Assignment) else first
        if isinstance(first, Verb):
            raise _fail("this function needs an argument on its right", first.span)
        self.take()
        items = [item or tree.Constant(opener.span, EMPTY) for item in (first, *self.parts())]
        return tree.ListOf(opener.span, items)

    def table(self, opener: Token) -> Node | None:
        token, keys = self.peek(), []
        if not opens_table(self.tokens, self.at):
            return None
        if token.kind == "[":
            self.descend(self.take().span)
            keys = self.columns() if self.peek().kind != "]" else []
            self.close(token, "]")
        elif token.kind == "[]":
            self.take()
        else:
            self.first_columns.add(self.at)
            self.tokens[self.at] = first_column(token)
        names, columns = zip(*keys, *self.columns(), strict=True)
        return tree.TableOf(opener.span, list(names), list(columns), len(keys))

    def columns(self) -> list[tuple[str, Node]]:
        """Each is `name<-values`, or a variable or attribute that lends its name."""
        columns = []
        while True:
            name = (
                self.peek().text if self.peek().kind == "name" and self.peek(1).kind == "<-" else ""
            )
            self.at += 2 * bool(name)
            node = self.value()
            if not name and not isinstance(node, tree.Variable | tree.Attribute):
                raise _fail("a column needs a name, as in price<-1 2 3", node.span)
            columns.append((name or getattr(node, "name", ""), node))
            if self.peek().kind != ";":
                return columns
            self.take()

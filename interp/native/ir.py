"""Writes LLVM IR as text. A `Term` is a value in the code being written, of one lane or several.

Python's operators on terms write the plain machine operations, which check nothing.
"""

import operator
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from interp.values.kinds import BOOL, CHAR, COMPLEX, FLOAT, INT, SYMBOL, TEMPORAL, DType

BIT, BYTE, HALF, WORD, DOUBLE, POINTER, VOID = "i1", "i8", "i32", "i64", "double", "ptr", "void"
PAIR = "<2 x double>"  # a complex number
TYPES: dict[DType, str] = {BOOL: BIT, INT: WORD, FLOAT: DOUBLE, CHAR: HALF, SYMBOL: HALF}
TYPES |= {COMPLEX: PAIR} | dict.fromkeys(TEMPORAL, WORD)
NUMBERS: dict[str, DType] = {BIT: BOOL, WORD: INT, DOUBLE: FLOAT}
SIZES = {BIT: 1, BYTE: 1, HALF: 4, WORD: 8, DOUBLE: 8, POINTER: 8, PAIR: 16}

Operand: TypeAlias = "Term | bool | int | float"

# Memory is of two classes that never overlap: the items of arrays, and the records about them.
_ALIASING = """
!0 = !{!"eli"}
!1 = !{!"items", !0}
!2 = !{!"records", !0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!"branch_weights", i32 4000, i32 1}
"""
_FOLDED: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "icmp eq": operator.eq,
    "icmp sgt": operator.gt,
    "icmp sge": operator.ge,
    "icmp sle": operator.le,
}


class Unsupported(Exception):
    """Native code cannot do this as the interpreter does, so the interpreter must."""


def _spelled(kind: str, lanes: int) -> str:
    return kind if lanes == 1 else f"<{lanes} x {kind}>"


class Term:
    __slots__ = ("code", "known", "lanes", "text", "type")

    def __init__(
        self, code: "Routine", kind: str, text: str, lanes: int = 1, known: float | None = None
    ) -> None:
        self.code = code
        self.type = kind
        self.text = text
        self.lanes = lanes
        self.known = known  # its value, if it is a constant

    def __str__(self) -> str:
        return f"{_spelled(self.type, self.lanes)} {self.text}"

    def __bool__(self) -> bool:
        raise TypeError("the value of a term is not known until it runs")

    def binary(self, whole: str, other: Operand, real: str = "", result: str = "") -> "Term":
        a, b = self.code.alike(self, other)
        if a.known is not None and b.known is not None and whole in _FOLDED and a.type == WORD:
            folded = _FOLDED[whole](a.known, b.known)
            if abs(folded) < 2**63:
                return self.code.constant(result or WORD, folded).spread(a.lanes)
        name = real if a.type == DOUBLE else whole
        return self.code.value(result or a.type, f"{name} {a}, {b.text}", a.lanes)

    def __add__(self, other: Operand) -> "Term":
        return self.binary("add", other, "fadd")

    def __sub__(self, other: Operand) -> "Term":
        return self.binary("sub", other, "fsub")

    def __mul__(self, other: Operand) -> "Term":
        return self.binary("mul", other, "fmul")

    def __truediv__(self, other: Operand) -> "Term":
        """Integers are cut toward 0."""
        return self.binary("sdiv", other, "fdiv")

    def __mod__(self, other: Operand) -> "Term":
        return self.binary("srem", other)

    def __and__(self, other: Operand) -> "Term":
        return self.binary("and", other)

    def __or__(self, other: Operand) -> "Term":
        return self.binary("or", other)

    def __xor__(self, other: Operand) -> "Term":
        return self.binary("xor", other)

    def __lshift__(self, other: Operand) -> "Term":
        return self.binary("shl", other)

    def __rshift__(self, other: Operand) -> "Term":
        return self.binary("lshr", other)

    def __invert__(self) -> "Term":
        return self ^ True

    def __neg__(self) -> "Term":
        return self.code.constant(self.type, 0) - self

    def __abs__(self) -> "Term":
        return self.code.intrinsic("fabs", self) if self.type == DOUBLE else self.max(-self)

    def __lt__(self, other: Operand) -> "Term":
        return self.binary("icmp slt", other, "fcmp olt", BIT)

    def __le__(self, other: Operand) -> "Term":
        return self.binary("icmp sle", other, "fcmp ole", BIT)

    def __gt__(self, other: Operand) -> "Term":
        return self.binary("icmp sgt", other, "fcmp ogt", BIT)

    def __ge__(self, other: Operand) -> "Term":
        return self.binary("icmp sge", other, "fcmp oge", BIT)

    def equals(self, other: Operand) -> "Term":
        return self.binary("icmp eq", other, "fcmp oeq", BIT)

    def differs(self, other: Operand) -> "Term":
        return self.binary("icmp ne", other, "fcmp une", BIT)

    def below(self, other: Operand) -> "Term":
        """Whether an integer is at least 0 and less than `other`."""
        return self.binary("icmp ult", other, result=BIT)

    def min(self, other: Operand) -> "Term":
        return (self < other).choose(self, other)

    def max(self, other: Operand) -> "Term":
        return (self > other).choose(self, other)

    def choose(self, yes: Operand, no: Operand) -> "Term":
        a, b = (term.spread(self.lanes) for term in self.code.alike(yes, no))
        return self.code.value(a.type, f"select {self}, {a}, {b}", a.lanes)

    def to(self, kind: str) -> "Term":
        """The same number in another type. Only 64-bit integers have a sign."""
        if kind == self.type:
            return self
        if self.known is not None and self.type != DOUBLE:
            return self.code.constant(kind, self.known).spread(self.lanes)
        if DOUBLE in (kind, self.type):
            how = {DOUBLE: "fptosi", WORD: "sitofp"}.get(self.type, "uitofp")
        else:
            how = "zext" if int(kind[1:]) > int(self.type[1:]) else "trunc"
        return self.code.value(kind, f"{how} {self} to {_spelled(kind, self.lanes)}", self.lanes)

    def extended(self) -> "Term":
        """A signed byte as a 64-bit integer."""
        return self.code.value(WORD, f"sext {self} to {_spelled(WORD, self.lanes)}", self.lanes)

    def spread(self, lanes: int) -> "Term":
        """The same value in each lane."""
        if lanes <= self.lanes:
            return self
        if self.known is not None:
            return Term(self.code, self.type, f"splat ({self})", lanes, self.known)
        vector, value = _spelled(self.type, lanes), self.code.value
        first = value(self.type, f"insertelement {vector} poison, {self}, i32 0", lanes)
        zeros = f"<{lanes} x i32> zeroinitializer"
        return value(self.type, f"shufflevector {first}, {vector} poison, {zeros}", lanes)

    def halves(self) -> list["Term"]:
        half, parts = self.lanes // 2, []
        for start in 0, half:
            places = ", ".join(f"i32 {start + lane}" for lane in range(half))
            shuffle = f"shufflevector {self}, {self}, <{half} x i32> <{places}>"
            text = shuffle if half > 1 else f"extractelement {self}, {places}"
            parts.append(self.code.value(self.type, text, half))
        return parts

    def packed(self) -> "Term":
        """An integer with a bit for each lane."""
        if self.lanes == 1:
            return self
        return self.code.value(f"i{self.lanes}", f"bitcast {self} to i{self.lanes}")

    def all(self) -> "Term":
        return self if self.lanes == 1 else self.packed().equals(-1)

    def at(self, offset: Operand, kind: str = BYTE) -> "Term":
        """The address of an item, counted from this one."""
        index = self.code.term(offset, WORD)
        text = f"getelementptr {BYTE if kind == BIT else kind}, {self}, {index}"
        return self.code.value(POINTER, text, index.lanes)

    def distance(self, start: "Term") -> "Term":
        """The number of bytes from another address to this one."""
        mine, theirs = (self.code.value(WORD, f"ptrtoint {each} to i64") for each in (self, start))
        return mine - theirs

    def load(self, kind: str, offset: Operand = 0, lanes: int = 1) -> "Term":
        if kind == BIT:
            return self.load(BYTE, offset, lanes).differs(0)
        text = f"load {_spelled(kind, lanes)}, {self.at(offset, kind)}, align 1, !tbaa !3"
        return self.code.value(kind, text, lanes)

    def store(self, offset: Operand, item: "Term") -> None:
        item = item.to(BYTE) if item.type == BIT else item
        self.code.do(f"store {item}, {self.at(offset, item.type)}, align 1, !tbaa !3")

    def prefetch(self) -> None:
        """Start to bring this address into the cache. It need not be a valid one."""
        hints = (self.code.constant(HALF, hint) for hint in (0, 3, 1))
        self.code.call(VOID, "llvm.prefetch.p0", self, *hints)

    def field(self, place: int, kind: str = WORD) -> "Variable":
        """One word of the record at this address."""
        return Variable(self.at(8 * place), kind)


class Variable:
    def __init__(self, address: Term, kind: str, lanes: int = 1) -> None:
        self.address = address
        self.type = kind
        self.lanes = lanes

    def get(self) -> Term:
        text = f"load {_spelled(self.type, self.lanes)}, {self.address}, align 8, !tbaa !4"
        return self.address.code.value(self.type, text, self.lanes)

    def set(self, value: Operand) -> None:
        code = self.address.code
        term = code.term(value, self.type).spread(self.lanes)
        code.do(f"store {term}, {self.address}, align 8, !tbaa !4")


class Routine:
    """One function. Instructions go to the end of `lines`."""

    def __init__(self, name: str, result: str, parameters: Sequence[str], traits: str = "") -> None:
        self.name = name
        self.result = result
        self.traits = traits
        self.parameters = [Term(self, kind, f"%p{n}") for n, kind in enumerate(parameters)]
        self.declarations: dict[str, str] = {}
        self.lines: list[str] = []
        self._allocations: list[str] = []
        self._count = 0

    def __str__(self) -> str:
        parameters = ", ".join(map(str, self.parameters))
        head = f"define {self.result} @{self.name}({parameters}) nounwind {self.traits} {{"
        return "\n".join([head, *self._allocations, *self.lines, "}"])

    def do(self, instruction: str) -> None:
        self.lines.append(instruction)

    def value(self, kind: str, instruction: str, lanes: int = 1) -> Term:
        self._count += 1
        self.lines.append(f"%t{self._count} = {instruction}")
        return Term(self, kind, f"%t{self._count}", lanes)

    def constant(self, kind: str, number: float) -> Term:
        if kind == DOUBLE:
            return Term(self, kind, "0x" + struct.pack(">d", number).hex(), known=float(number))
        text = str(int(number))
        if kind == POINTER:
            text = f"inttoptr (i64 {text} to ptr)"
        return Term(self, kind, text, known=number)

    def term(self, operand: Operand, kind: str) -> Term:
        return operand if isinstance(operand, Term) else self.constant(kind, operand)

    def alike(self, a: Operand, b: Operand) -> tuple[Term, Term]:
        """Two terms with as many lanes. A Python number takes the other's type."""
        kind = next((side.type for side in (a, b) if isinstance(side, Term)), WORD)
        a, b = self.term(a, kind), self.term(b, kind)
        return a.spread(b.lanes), b.spread(a.lanes)

    def steps(self, start: Term, lanes: int) -> Term:
        """`start`, and one more in each further lane."""
        if lanes == 1:
            return start
        offsets = ", ".join(f"i64 {lane}" for lane in range(lanes))
        return start + Term(self, WORD, f"<{offsets}>", lanes)

    def room(self, size: int) -> Term:
        """Bytes on the stack."""
        self._count += 1
        self._allocations.append(f"%t{self._count} = alloca [{size} x i8], align 16")
        return Term(self, POINTER, f"%t{self._count}")

    def null_pointer(self) -> Term:
        """The address of a word on the stack that is null when the routine starts."""
        address = self.room(8)
        self._allocations.append(f"store ptr null, {address}")
        return address

    def variable(self, first: Operand, lanes: int = 1) -> Variable:
        first = self.term(first, WORD)
        lanes = max(lanes, first.lanes)
        variable = Variable(self.room(SIZES[first.type] * lanes), first.type, lanes)
        variable.set(first)
        return variable

    def call(
        self,
        result: str,
        callee: str | int | Term,
        *arguments: Operand,
        lanes: int = 1,
        traits: str = "",
    ) -> Term:
        """`callee` is an address, or the name of a routine or of an intrinsic."""
        terms = [self.term(argument, WORD) for argument in arguments]
        returned = _spelled(result, lanes)
        target = f"@{callee}" if isinstance(callee, str) else self.term(callee, POINTER).text
        if target.startswith("@llvm."):
            types = ", ".join(_spelled(term.type, term.lanes) for term in terms)
            self.declarations[target] = f"declare {returned} {target}({types})"
        text = f"call {returned} {target}({', '.join(map(str, terms))}) {traits}"
        if result == VOID:
            self.do(text)
            return Term(self, VOID, "")
        return self.value(result, text, lanes)

    def intrinsic(self, name: str, first: Term, *others: Term, result: str = "") -> Term:
        """One of LLVM's functions that is named for the type of its first argument."""
        lanes = max(term.lanes for term in (first, *others))
        suffix = f"v{lanes}" * (lanes > 1) + ("f64" if first.type == DOUBLE else first.type)
        terms = [term.spread(lanes) for term in (first, *others)]
        return self.call(
            result or first.type, f"llvm.{name}.{suffix}", *terms, lanes=1 if result else lanes
        )

    def copy(self, target: Term, source: Term, size: Term) -> None:
        self.call(VOID, "llvm.memmove.p0.p0.i64", target, source, size, self.constant(BIT, 0))

    # Control

    def label(self) -> str:
        self._count += 1
        return f"b{self._count}"

    def begin(self, label: str) -> None:
        self.do(f"{label}:")

    def jump(self, label: str) -> None:
        self.do(f"br label %{label}")

    def branch(self, condition: Term, yes: str, no: str, *, likely: bool = False) -> None:
        self.do(f"br {condition}, label %{yes}, label %{no}" + ", !prof !5" * likely)

    def unless(self, condition: Term, label: str) -> None:
        """Go to `label` in the rare case that the condition fails."""
        following = self.label()
        self.branch(condition, following, label, likely=True)
        self.begin(following)

    def leave(self, result: Operand) -> None:
        self.do(f"ret {self.term(result, self.result)}")

    def give(self, result: "Operand | None" = None) -> None:
        """Return from the middle of a block."""
        self.do("ret void") if result is None else self.leave(result)
        self.begin(self.label())

    def give_if(self, condition: Term, result: "Operand | None" = None) -> None:
        with self.when(condition):
            self.give(result)

    @contextmanager
    def when(self, condition: Term, *, rarely: bool = False) -> Iterator[None]:
        inside, after = self.label(), self.label()
        self.branch(~condition, after, inside, likely=rarely)
        self.begin(inside)
        yield
        self.jump(after)
        self.begin(after)

    @contextmanager
    def repeat(self) -> Iterator[str]:
        """A loop, which ends by a jump to the label that is given."""
        head, after = self.label(), self.label()
        self.jump(head)
        self.begin(head)
        yield after
        self.jump(head)
        self.begin(after)

    def proceed_if(self, condition: Term, otherwise: str) -> None:
        following = self.label()
        self.branch(condition, following, otherwise)
        self.begin(following)

    @contextmanager
    def loop(self, start: Operand, stop: Operand, step: Operand = 1) -> Iterator[Term]:
        counter = self.variable(start)
        with self.repeat() as done:
            index = counter.get()
            self.proceed_if(index < stop, done)
            yield index
            counter.set(index.binary("add nsw", step))


def module(*routines: Routine) -> str:
    """The text of a module. Its first routine is the one that Python calls."""
    declarations = {name: line for each in routines for name, line in each.declarations.items()}
    inner = [str(each).replace("define", "define internal", 1) for each in routines[1:]]
    return "\n".join([str(routines[0]), *inner, *declarations.values(), _ALIASING])

"""Random expressions and random programs give the same with native code as without."""

from unittest import mock

import numpy as np
from hypothesis import given, note
from hypothesis import strategies as st

from interp.optimizer.hot.rules import STRUCTURAL
from tests.interp.optimizer.both_ways import compare

ARITHMETIC = ["+", "-", "*", "_.", "~."]
COMPARISONS = ["=", "~=", "<", "<=", ">", ">="]
DYADIC = [*ARITHMETIC * 3, *COMPARISONS, "|", "|", "%", "^", "&", "~^", "~&", "*."]
MONADIC = ["-", "|", "_.", "~.", "*", "+", "%", "~", "*.", "%.", "@", "1@", "2@", "_1@", "7@"]
USUAL = ["0", "1", "2", "3", "_1", "7", "0.5", "2.0", "_2.25"]
EXTREME = ["0n", "1e308", "9223372036854775807", "_9223372036854775808", "1.00000000000001", "0.0"]
SETTINGS = ["", "", "", "[]IO<-0", "[]CT<-0", "[]CT<-0.01"]
# These seldom fail, and keep numbers small.
EXACT_DYADIC = [*ARITHMETIC, *COMPARISONS, "|"]


def arrays(random, shape):
    wild = random.choice([0.1, 1 + 1e-14, 1.0, np.nan, 1e308, -1e308, 5e-324, 0.0, -3.7], shape)
    large = random.choice([2**62, -(2**63), 2**63 - 1, 2**53 + 1, -1, 0, 3037000500], shape)
    return {
        "b": random.random(shape) < 0.5,
        "c": random.random(shape) < 0.8,
        "k": random.integers(-9, 10, shape),
        "p": random.integers(1, 4, shape),
        "f": random.integers(-20, 20, shape) / 4,
        "r": random.random(shape) + 0.01,
        "w": np.where(random.random(shape) < 0.1, wild, 1.5),
        "h": np.where(random.random(shape) < 0.1, large, 5),
    }


def chain(random, depth, *, exact):
    """An expression whose arrays all have the shape of the variables."""
    pick = random.choice
    if depth == 0:
        return pick(["b", "c", "k", "p", "f", *([] if exact else ["r", "r", "w", "h"])])
    inner, form = chain(random, depth - 1, exact=exact), random.random()
    number = pick(USUAL if exact or random.random() < 0.8 else EXTREME)
    function = pick(EXACT_DYADIC if exact else DYADIC)
    if form < 0.4:
        return f"({chain(random, random.randrange(depth), exact=exact)}){function} {inner}"
    if form < 0.65:
        return pick([f"({number}){function} {inner}", f"({inner}){function} {number}"])
    if form < 0.8:
        return f"{pick(MONADIC[:6] if exact else MONADIC)} {inner}"
    return (
        pick(
            [
                "1$",
                "_2$.",
                "$",
                "$.",
                "&.&.",
                "(#k)#",
                "(!3)[p]*",
                "(,f)[p]-",
                "((#k)#2.5)+",
                "(t<-p)+",
            ]
        )
        + f" {inner}"
    )


def expression(random):
    pick, depth = random.choice, random.randint(1, 4)
    fold = pick(["+", "+", "_.", "~.", "^", "&"])
    items, mask = (
        chain(random, depth, exact=random.random() < 0.5),
        pick(["b", "c", "f>0", "r<2", "r>2"]),
    )
    return pick(
        [
            *[chain(random, depth, exact=False)] * 6,
            f"{fold}{pick(['/', '/.', '/[1]', '/,'])} {items}",
            f"{fold}/ {items}",
            f"{fold}\\ {items}",
            f"({mask})/ {items}",
            f"{fold}/({mask})/ {items}",
            f"?({items})>0",
            f"{fold}/(,k).:{pick(EXACT_DYADIC)} 5^.,f",
            f"(,{items})[{pick(['1+', '2*', '9-', ''])}!{pick(['2', '3', '^k'])}]",
            f"{fold}/({pick(USUAL + EXTREME[2:4])}){pick('+-*')}2*!^k",
            f'{fold}/"(,{items})[>.,{pick("kp")}]',
            f"({items}){pick(DYADIC)}:{pick(DYADIC)} &.{pick('bkf')}",
            f"(,{pick('kphf')}){pick('!?')} {items}",
            f"{pick(['=', '>.'])},{items}",
        ]
    )


@given(st.randoms(use_true_random=True))
def test_expressions(random):
    shape = random.choice([(2,), (9,), (77,), (77,), (1100,), (3, 4), (9, 41), (2, 3, 18)])
    variables = arrays(np.random.default_rng(random.randrange(99)), shape)
    lines = [f"z{n}<-{expression(random)}" for n in range(5)]
    lines = [random.choice(SETTINGS), "sure<-k+p", *lines]
    note("\n".join(lines))
    tally = compare(*lines, **variables)
    assert tally.kernels


@given(st.randoms(use_true_random=True))
def test_named_temporaries(random):
    shape = random.choice([(9,), (150,), (3, 4), (5, 131)])
    variables = arrays(np.random.default_rng(random.randrange(99)), shape)
    names, body = ["t1", "t2", "t3", "t4", "z"], []
    for at, name in enumerate(names):
        earlier = names[max(0, at - 2) : at] or ["b"]
        operands = [
            random.choice(["", "", "1$", "_1$.", "$", "~./", "-"]) + each for each in earlier
        ]
        operands = random.choices([*operands, "b", "c", "3", chain(random, 1, exact=True)], k=2)
        operands.append(random.choice(["", "2$", "1$."]) + earlier[-1])
        functions = random.choices([*EXACT_DYADIC, "+", "+", "-", "%", "^"], k=2)
        body.append(
            f"{name}<-({operands[0]}){functions[0]} ({operands[1]}){functions[1]} {operands[2]}"
        )
    # The last line suspends the function, so that its locals can be compared.
    lines = ["@.z<-g;t1;t2;t3;t4", *body, "[]CT<-0.5;b[1]<-1%0", "@.", "sure<-k+p", "g"]
    note("\n".join(lines))
    assert compare(*lines, **variables).kernels


class Author:
    """Writes programs that mostly run for a while, and always end."""

    def __init__(self, random):
        self.random, self.pick, self.labels = random, random.choice, 0
        self.calls = []

    def index(self):
        return self.pick(["([]IO+3|i)", "([]IO+2|i)", "1", "2", f"([]IO+3|_.{self.scalar(0)})"])

    def condition(self):
        return f"({self.scalar(1)}){self.pick(COMPARISONS)} {self.scalar(1)}"

    def scalar(self, depth):
        pick, form = self.pick, self.random.random()
        if depth == 0:
            return pick(EXTREME) if form < 0.01 else pick([*"abnaiibn", "one", "g", *USUAL])
        inner = self.scalar(depth - 1)
        if form < 0.5:
            function = pick(DYADIC if form < 0.1 else EXACT_DYADIC)
            return f"({self.scalar(self.random.randrange(depth))}){function} {inner}"
        if form < 0.6:
            return f"{pick(MONADIC if form < 0.53 else MONADIC[:6])} {inner}"
        if form < 0.7 and self.calls:
            return pick(self.calls).format(inner, self.vector(0))
        vector = self.vector(depth - 1)
        return pick(
            [
                f"{pick('vu')}[{self.index()}]",
                f"m[{self.index()};{self.index()}]",
                f"{pick([*ARITHMETIC[2:], '~=', '|'])}/ {vector}",
                f"+/({vector})>0",
                f"+/(v>a)/ _.4*{vector}",
                f"^.{vector}",
                f"^{vector}",
                f"({vector})! {inner}",
                f"({inner})? {vector}",
                f"v~ {vector}",
                f"(n<-{inner})",
                f"text[{self.index()}]='b'",
                "?.6",
                f"{pick(['2', '2 3 4'])}>._.{vector}",
            ]
        )

    def vector(self, depth):
        """Of three items."""
        pick = self.pick
        if depth == 0:
            return pick(["v", "u", "v", "!3", "4-!3", "1 0 1", "2.5 _1 4"])
        inner, number = self.vector(depth - 1), self.scalar(depth - 1)
        return pick(
            [
                f"({self.vector(0)}){pick(EXACT_DYADIC)} {inner}",
                f"({number}){pick(DYADIC)} {inner}",
                f"({inner}){pick(DYADIC)} {number}",
                f"{pick(MONADIC)} {inner}",
                pick(["$", "i$", "<", ">", "3#2^.", "3^.1!.", "_3^._1!.", "1!.a,"]) + f" {inner}",
                pick(["~.\\", "+\\_.", "*\\", "^\\0<"]) + f" {inner}",
                f"a,b,{number}",
                f"3#{number}",
                f"m[{self.index()};]",
                f"m[;{self.index()}]",
                f"({inner})[[]IO+2 0 1]",
                f"{pick(['~./', '_./.', '*/[1]'])} {self.matrix()}",
                f"m~.:+ {inner}",
                f"3^.(?0<{inner}),1",
                "?.3#5",
                f"4 3 2<._.{number}",
                f"3^.={inner}",
                *([f'half" {inner}', f'a mix" {inner}', f"twist {inner}"] if self.calls else []),
            ]
        )

    def matrix(self):
        return self.pick(
            [
                "m",
                "&.m",
                "1$.m",
                "$m",
                "v.:*u",
                "3 3#v",
                "m*a",
                "1 0!.m,.v",
                "0 1!.m,a",
                "3 _3^.1 1!.m",
            ]
        )

    def statement(self, depth):
        pick, form = self.pick, self.random.random()
        if depth and form < 0.35:
            body, other = self.block(depth - 1), self.block(depth - 1)
            counter, leave = f"j{depth}", pick(["break", "continue"])
            bounds = pick(
                ["1;3", "3;1;_1", "1;one", "0.5;2", "1;3|i", "0;1;0.5", "v", "1;0", "1;2.5"]
            )
            return pick(
                [
                    f"if ({self.condition()}) {body}",
                    f"if ({self.condition()}) {body} else {other}",
                    f"for ({counter}:{bounds}) {{a<-a+{counter};{body}}}",
                    f"for ({counter}:1;4) {{if ({self.condition()}) {leave};{body}}}",
                    f"{counter}<-0;while (3>{counter}<-{counter}+1) {body}",
                    f"case (3|i) {{0: {body}; 1,5: {other}}}",
                ]
            )
        return pick(
            [
                *[f"{pick('abg')}<-{self.scalar(2)}"] * 6,
                f"{pick('vu')}<-{self.vector(2)}",
                f"{pick('vu')}<-{self.vector(1)}",
                f"{pick('vu')}[{self.index()}]<-{self.scalar(1)}",
                f"{pick('vu')}[{self.index()}]<-{self.scalar(1)}",
                f"v[[]IO+0 2]<-{pick([self.scalar(0), 'u[[]IO+1 0]'])}",
                f"m[{self.index()};{self.index()}]<-{self.scalar(1)}",
                f"m[{self.index()};]<-{self.vector(1)}",
                f"m<-{self.matrix()}",
                f"list<-list,{pick([self.scalar(1), self.vector(0), '(a>b)/a'])}",
                pick(
                    [
                        "(a;b)<-(b;a)",
                        "(a b n)<-v",
                        "(u;v)<-(v;u)",
                        "u<-v",
                        "list<-1!.list",
                        "a<-b<-n",
                    ]
                ),
                pick(["a<-a%2", "b<-b%i", "b<-1+3*b", "a<-_.b%2", "b<-b*b*99999", "g<-g%1"]),
                pick(
                    [
                        "a<-(6*i)%2",
                        "b<-b%1",
                        "a<-4*i",
                        "list<-_1!.list",
                        "v<-1!.v;v<-v,i",
                        "b<-1099511627770+i",
                    ]
                ),
                pick(["text<-text,text[1]", "text[1]<-'b'", "[]<-i", "a<-#v", "list<-!0"]),
            ]
        )

    def block(self, depth):
        return "{" + ";".join(self.statement(depth) for _ in range(self.random.randint(1, 2))) + "}"

    def jump(self):
        """Some lines that a branch may skip."""
        self.labels += 1
        label, test = f"L{self.labels}", f"({self.condition()})"
        branch = self.pick([f"{test}/{label}", f"{test}#{label}", f"({test},0)/{label},0"])
        return [f"->{branch}", self.statement(1), f"{label}:{self.statement(0)}"]

    def program(self):
        helpers = [
            "{half: if (x>2) x%2 else x}",
            "{mix: if (y<x) y-x else y*x}",
            "{twist: t<-x;t[1]<-t[2];t,!0}",
            "{deep: if (~(x>=1)^x<=6) x else (deep x-1)+deep x-2}",
            *["@.z<-noisy x;a;j1", "a<-x", self.statement(1), "z<-a", "@."],
            *["@.z<-pair(x;y);k", "z<-x", "for (k:y) z<-z~.k", "g<-g+1", "@."],
        ]
        self.calls = ["half {}", "b mix {}", "deep {}", "noisy {}", "pair({};{})"]
        body = [line for _ in range(3) for line in self.pick([[self.statement(2)], self.jump()])]
        loop = self.pick(
            [
                ["for (i:1;7) {", *body, "}"],
                ["i<-0", "while (i<7) {", "i<-i+1", *body, "}"],
                ["i<-0", "top:->(7<i<-i+1)/0", *body, "->top"],
            ]
        )
        return [
            *helpers,
            "g<-0;one<-,2;m<-3 3#!9;text<-'abc';u<-0 0 0",
            *["@.z<-main v;a;b;n;i;list", "a<-0;b<-2;n<-1.5;list<-!0"],
            *["for (z:1;2) g<-g+1", *loop, "@."],
            "kept<-3 1 2",
            "main kept",
        ]


@given(st.randoms(use_true_random=True))
def test_programs(random):
    lines = [random.choice(SETTINGS), *Author(random).program()]
    note("\n".join(lines))
    assert compare(*lines, thresholds={"large": 1 << 14}).statements


ODD_VALUES = {
    "none": "!0",
    "blank": "''",
    "nofloat": "0#0.5",
    "one": ",2",
    "bit": ",1",
    "half": "0.5",
    "two": "2.0",
    "letter": "'b'",
    "text": "'abc'",
    "names": "`a`b`a",
    "mask": "1 0 1",
    "v": "3 1 2",
    "pair": "2 _1",
    "f": "1.5 0n _2",
    "m": "2 3#!6",
    "square": "3 3#0.5*!9",
    "cell": "1 1#2",
    "column": "3 1#1 0 1",
    "flat": "0 3#2",
    "cube": "2 3 2#!12",
    "words": "2 3#'abcabd'",
    "far": "4611686018427387904",
}
ODD_OPERANDS = [
    *ODD_VALUES,
    "i",
    "i",
    "0",
    "1",
    "2",
    "_1",
    "5",
    "1 2",
    "2 2",
    "[]IO",
    "!3",
    "far*!i",
]
STRUCTURAL_MONADIC, STRUCTURAL_DYADIC = ([f for f, n in STRUCTURAL if n == k] for k in (1, 2))
ANY_MONADIC = [*STRUCTURAL_MONADIC, "-", "_.", "~", "*.", "?.", "$[1]", "$[2]", "2@"]
ANY_DYADIC = [*STRUCTURAL_DYADIC * 2, *"+%|=<^@", "*.", "~.", ",[1]", "$[1]", "+:*", "^:=", ".:-"]
FOLDS = [f + way for f in [*"+-*%^&=<", "~."] for way in ["/", "/.", "\\", "/[2]"]]


def odd_expression(random, depth):
    pick, form = random.choice, random.random()
    if depth == 0:
        return pick(ODD_OPERANDS)
    inner = odd_expression(random, depth - 1)
    if form < 0.3:
        return f"{pick(ANY_MONADIC if form < 0.2 else FOLDS)} {inner}"
    if form < 0.9:
        return f"({odd_expression(random, random.randrange(depth))}){pick(ANY_DYADIC)} {inner}"
    return f"({inner})[{odd_subscripts(random)}]"


def odd_subscripts(random):
    choices = ["", "i", "1", "one", "1 2", "none", "two", "cell", "v", "0", "!2", "3-!i", "2*!i"]
    return ";".join(random.choices(choices, k=random.choice([1, 1, 2, 2, 3])))


@given(st.randoms(use_true_random=True))
def test_any_function_on_any_arguments(random):
    lines = [random.choice(SETTINGS), *(f"{name}<-{value}" for name, value in ODD_VALUES.items())]
    lines.append("for (i:1;2) sure<-i")
    for n in range(12):
        value, old = odd_expression(random, random.randint(1, 2)), random.choice(ODD_OPERANDS)
        small = odd_expression(random, random.randint(0, 1))
        body = random.choice(
            [*[f"<-{value}"] * 4, f"[{odd_subscripts(random)}]<-{small}", f"<-z{n},{small}"]
        )
        lines.append(f"z{n}<-{old};for (i:1;2) z{n}{body}")
    note("\n".join(lines[-12:]))
    # What a memory error says there is room for changes from moment to moment.
    with mock.patch("interp.values.limits.free_memory", lambda: 10**9):
        assert compare(*lines).statements

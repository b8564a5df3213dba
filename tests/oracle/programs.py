"""Random programs that always end, mostly make sense, and now and then fail half way."""

import re
from random import Random
from typing import NamedTuple

from tests.oracle.templates import (
    BLOCKS,
    CHAINS,
    CLASHES,
    EXTREMES,
    GENERAL,
    LEAVES,
    LIBRARY,
    LOOPS,
    MISTAKES,
    NUMERIC,
    OBJECTS,
    SCALAR,
    START,
    TRIES,
)

_HOLE = re.compile(r"<([a-z]+)>|\{([^{}]*)\}")


class Program(NamedTuple):
    functions: list[str]
    lines: list[str]
    large: int  # the size from which arrays are to be fused

    def __str__(self):
        typed = [text if text[0] == "{" else f"@.{text}\n@." for text in self.functions]
        return "\n".join(typed + self.lines)


class Author:
    def __init__(self, random, *tables):
        """Each program has only some of the templates, so that those meet each other often."""
        self.random, self.templates, share = random, {}, random.choice([0.15, 0.4, 1])
        for table in tables:
            for kind, templates in table.items():
                some = random.sample(templates, max(1, round(share * len(templates))))
                self.templates.setdefault(kind, []).extend(some)
        self.leaves = {kind: words.split() for kind, words in LEAVES.items()}
        self.slips = random.choice([0, 0, 0.01, 0.04])

    def fill(self, template, depth):
        def part(hole):
            kind, words = hole.groups()
            if words:
                return self.random.choice(words.split())
            if kind == "block":
                count = self.random.choice([1, 1, 2])
                return "{" + ";".join(self.statement(depth) for _ in range(count)) + "}"
            if kind == "do":
                return self.statement(depth)
            return {"open": "{", "close": "}"}.get(kind) or self.expression(kind, depth)

        return _HOLE.sub(part, template)

    def expression(self, kind, depth):
        random = self.random
        if random.random() < self.slips:
            return f"({random.choice(MISTAKES + EXTREMES)})"
        if depth <= 0 or random.random() < (0.6 if kind == "at" else 0.2):
            leaf = random.choice(self.leaves[kind])
            return f" {leaf} " if leaf.isalpha() or leaf[0] == "(" else f"({leaf})"
        return f"({self.fill(random.choice(self.templates[kind]), depth - 1)})"

    def statement(self, depth):
        if depth and self.random.random() < 0.06:
            return "{" + self.fill(self.random.choice(TRIES), depth - 1) + "}"
        if depth and self.random.random() < 0.12:
            return "{" + self.fill(self.random.choice(BLOCKS), depth - 1) + "}"
        return self.fill(self.random.choice(self.templates["do"]), depth)

    def loop(self, depth):
        return self.fill(self.random.choice(LOOPS), depth)

    def function(self, name, body):
        """Its locals may hide the variables that the functions it calls work on."""
        hidden = self.random.sample(["a", "u", "b"], self.random.choice([0, 0, 1, 2]))
        header = ";".join([f"z<-{name} x", "n", "s1", "s2", *hidden])
        starts = [f"{each}<-{START[each]}" for each in hidden]
        return "\n".join([header, *starts, *body])


def _straight(random):
    """Deep expressions, typed and in functions, with little for the compiler to do."""
    author, functions = Author(random, NUMERIC, CLASHES, GENERAL), []
    if random.random() < 0.3:
        body = [author.statement(2), author.fill("z<-x+<s>", 2)]
        functions.append(author.function("own", body))
        author.templates["s"] += ["own <s>"] * 6
    lines = [author.statement(random.randint(2, 4)) for _ in range(random.randint(1, 3))]
    if random.random() < 0.04:  # longer than the closures may nest
        lines.append(author.fill("a<-" + "<s>{+ - _.}" * 45 + "1", 1))
    return functions, lines, 1 << 14


def _looping(random):
    author = Author(random, NUMERIC, CLASHES, CLASHES, *[GENERAL] * (random.random() < 0.1))
    depth, form = random.choice([1, 2, 2]), random.random()
    if form < 0.5:
        return [], [author.loop(depth)], 1 << 14
    if form < 0.75:
        body = [author.loop(depth), "z<-a"]
    else:
        skip = author.fill("->(<s><<s>)/on", 1)
        body = ["z<-n<-0", "top:->(3<n<-n+1)/0", skip, author.statement(depth)]
        body += [f"on:{author.statement(1)}", "->top"]
    call = random.choice(["own 1", "(own 1)+a", "for (j:1;2) b<-b+own j"])
    return [author.function("own", body)], [call], 1 << 14


def _with_objects(random):
    author = Author(random, OBJECTS, OBJECTS, NUMERIC)
    for kind, templates in OBJECTS.items():
        if kind in ("s", "do"):
            author.templates[kind] = [
                t for t in author.templates[kind] if t in templates
            ] * 8 + author.templates[kind]
    body = ";".join(
        author.statement(random.choice([0, 1, 1, 2])) for _ in range(random.randint(1, 2))
    )
    if random.random() < 0.6:
        return [], [f"for (i:1;6) {{{body}}}"], 1 << 14
    return (
        [author.function("own", [body, "z<-x+1"])],
        [random.choice(["for (i:1;6) c<-own i", 'own"!6'])],
        1 << 14,
    )


def _chained(random):
    author = Author(random, NUMERIC, CHAINS)
    author.templates["do"] = CHAINS["do"]
    author.templates["w"] += random.sample(CHAINS["w"], 3)
    if random.random() < 0.5:
        return [], [author.statement(random.randint(1, 3))], random.choice([2, 64, 64])
    body = []
    for name in "s1", "s2":  # temporaries, which may never be stored
        body.append(author.fill(f"{name}<-x{SCALAR}<w>", random.randint(0, 1)))
        if random.random() < 0.4:
            body.append(author.fill(random.choice(["n<-<s>", "x<-x+1", "x<-<w>", "n<-!.'a'"]), 1))
    use = random.choice(
        ["s1{+ *}s2", "s1+s2%k", "+/s1*s2", "(1$s1)-s2*s2", "s1+<s>*s2", "([] s1<-s2)"]
    )
    body.append(author.fill(f"z<-{use}", 1))
    body += random.choice([[], [], ["x[[]IO]<-5;a<-peek 0"], ["[]CT<-0.5;1%0"]])
    return [author.function("own", body)], ["own w"], 64


def program(seed):
    random = Random(seed)
    (write,) = random.choices([_straight, _looping, _chained, _with_objects], [5, 3, 2, 4])
    functions, lines, large = write(random)
    names = set(re.findall(r"[A-Za-z]+", "\n".join(functions + lines)))
    functions = [text for name, text in LIBRARY.items() if name in names] + functions
    names.update(re.findall(r"[A-Za-z]+", "\n".join(functions)))
    names |= {"W"} if names & set("DTS") else set()
    start = [f"{name}<-{value}" for name, value in START.items() if name in names]
    start += [
        f"kept{name}<-{name}" for name in "uvqwWNDETK" if name in names and random.random() < 0.4
    ]
    setting = random.choice(["[]IO<-0", "[]CT<-0", *["[]PP<-17"] * 3])
    return Program(functions, [";".join([*start, setting]), *lines], large)

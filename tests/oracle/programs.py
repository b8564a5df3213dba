"""Random programs that always end, mostly make sense, and now and then fail half way.

A template's `<kind>` is filled with an expression of that kind, and `{a b}` with one of its words.
"""

import re
from random import Random
from typing import NamedTuple

LONG = 136  # items: more than a block of a sum, a progression, or a vector that grows in place

START = {
    "a": "3",
    "b": "_2",
    "c": "0.7",
    "i": "1",
    "u": "3 _2 1+1",
    "v": "1@1 3 5",
    "m": "3 3#2 7 1 8 2 8 1 4 5",
    "q": "70#1 2",
    "w": f"1@!{LONG}",
    "k": f"7|(!{LONG})*.2",
    "L": "(1;2 3 4;(5;6.5))",
    "t": "([] p<-1 2 3;r<-0.5 1 4)",
    "d": "`p`r:10 20",
    "W": "(15#2 1 0 3)||'abcabbacbcaabcabcbbacaab'",
    "N": "(14#2 1 3)||5|!27",
    "D": "(=W):2+!^=W",
    "E": "(3*!12):12#(1 2;,5;'ab')",
    "T": "([] p<-2+!13;r<-0.5*!13;n<-13^.W)",
    "K": "([k<-2*!9] p<-9#4 5;r<-9#0.5)",
    "S": "([k<-=W] p<-7)",
    "g": "0.3j_0.7",
    "y": "2024.02.27",
    "e": "'ab'",
}
LIBRARY = {
    "same": "{same: x}",
    "half": "{half: if (x>2) x%2 else x}",
    "mix": "{mix: y-2*x}",
    "deep": "{deep: if (~(x>=1)^x<=3) x else (deep x-1)+(deep x-2)*2}",
    "bump": "z<-bump x\na<-a+1\nz<-x",
    "both": "z<-y both x\nb<-b-1\nz<-y+x*b",
    "poke": "z<-poke x\nu[[]IO]<-u[[]IO]+1\nz<-x",
    "swap": "z<-swap x\n(u;v)<-(v;u)\nz<-x",
    "grow": "z<-grow x\nq<-q,1\nz<-x",
    "spoil": "z<-spoil x\nw[[]IO+1]<-w[[]IO+1]+1\nz<-x",
    "say": "z<-say x\n[]<-a\nz<-x",
    "fussy": "z<-fussy x\nc<-c+1\nz<-x+0*1%3|a",
    "edit": "z<-edit x\nx[[]IO]<-9\nz<-x",
    "tick": "z<-tick\nz<-a<-a+1",
    "two": "z<-two(x;y)\nz<-x-+/y",
    "mute": "mute x\nb<-b+1",
    "zero": "z<-zero x;[]IO\n[]IO<-0\nz<-x++/!3",
    "risky": "z<-risky x;a;[]IO\n[]IO<-0\na<-b<-b+1\nz<-x%2|_.x",
    "wary": "z<-wary x;e\ntry {\nz<-1%2|_.x\n->0\n}\ncatch (e) {e<-0;c<-c+1}\nz<-_1",
    "count": "z<-count x\nif ((<.x)?key D) D[x]<-D[x]+1 else D[x]<-1\nz<-^D",
    "log": "z<-log x\nW<-W,<.x\nN[[]IO]<-N[[]IO],^x\nz<-^W",
    "push": "z<-push x\nq<-q,x\nu<-1$u\nz<-^q",
    "book": "z<-book x\nT[[]IO;`r]<-x\nT<-T,(3;x;'new')\nK[^T]<-(6;x)\nz<-x",
    "tree": "{tree: if (x<1) x else (tree x-1;x;tree x-2)}",
    "leaves": '{leaves: if (6=:x) +/leaves"x else ^x}',
    "ends": "{ends: if (2>^x) ^x else (1^.x),_1^.x}",
    "peek": "z<-peek x\nz<-x+^.s1",
}

LEAVES = {
    "s": "a b c a b c i 0 1 2 3 _1 0.5 7",
    "v": "u v u v (!3) (1,0,1)",
    "m": "m",
    "w": f"w k w k (!{LONG})",
    "at": "[]IO ([]IO+1) ([]IO+2) ([]IO+2|_.i) 1 2",
    "axis": "[]IO ([]IO+1) 1",
    "mask": "(u>0) (1,0,1)",
    "word": "e e 'ab' 'ca' (,'b') '' 'b'",
    "list": "W W N N L () (2^.W)",
    "key": "3 6 7 i 0 1 6.0",
    "row": "[]IO ([]IO+2) ([]IO+9|_.i) 13",
    "complex": "g g 1j2",
    "date": "y y 1999.12.31",
    "any": "L t d a u m 'ab' `p",
}
SCALAR = "{+ + - - * * _. ~. | < = >=}"
CALLED = "{same same bump bump poke swap grow spoil say fussy zero}"

# What native code can do in a loop, and the calls and assignments that it must keep in order
NUMERIC = {
    "s": [
        *[f"<s>{SCALAR}<s>"] * 8,
        *[f"{CALLED} <s>"] * 4,
        "<s>%<s>",
        "{- | _. *}<s>",
        "{half deep} <s>",
        "<s> {mix both} <s>",
        "tick",
        "two(<s>;<v>)",
        "{a b c}<-<s>",
        "{u v}[<at>]<-<s>",
        "<v>[<at>]",
        "<m>[<at>;<at>]",
        "{+ + - * ~.}/<v>",
        "<v>+:*<v>",
        "+/<mask>/<v>",
        "{^. ^}<v>",
        "<v>!<s>",
        "{+/ ^}q",
        "?.6",
    ],
    "v": [
        *[f"<v>{SCALAR}<v>", f"<s>{SCALAR}<v>", f"<v>{SCALAR}<s>"] * 2,
        *[f"{CALLED} <v>"] * 3,
        "edit <v>",
        "{- | $ < +\\}<v>",
        "<at>$<v>",
        "({same bump} <at>)$[1]<v>",
        "<s>,<s>,<s>",
        "3#<s>",
        "1!.<v>,<s>",
        "<v>[<at>,<at>,<at>]",
        "<m>[<at>;]",
        "<m>[;<at>]",
        "{+ ~.}{/ /. /[1]}<m>",
        "{u v}<-<v>",
        '{half bump poke fussy}"<v>',
        '<s> {mix both}"<v>',
    ],
    "m": [
        f"<m>{SCALAR}<s>",
        f"<m>{SCALAR}<m>",
        f"{CALLED} <m>",
        "<v>.:{+ * -}<v>",
        "<at>{$ $. $[1]}<m>",
        "({same bump} <at>)$[1]<m>",
        "&.<m>",
        "<m>{+:* ~.:+}<m>",
        "3 3#<v>",
    ],
    "at": ["[]IO+3|_.<s>", f"{CALLED} <at>"],
    "axis": ["[]IO+2|_.<s>"],
    "mask": ["<v>{< >}<s>"],
    "do": [
        *["{a b c}<-<s>"] * 5,
        *["{u v}<-<v>"] * 2,
        *["{u v}[<at>]<-<s>"] * 2,
        "{u v}[<at>,<at>]<-<s>",
        "m[<at>;<at>]<-<s>",
        "m[<at>;]<-<v>",
        "m<-<m>",
        "q<-q,<s>",
        "q<-{1 _1}!.q",
        "k<-q;q<-q,<s>",
        "(a;b)<-(<s>;<s>)",
        "(a b c)<-<v>",
        "mute <s>",
    ],
}
# A variable is read right beside something that changes it
CLASHES = {
    "s": [
        f"a{SCALAR}{{(a<-a+1) (bump(1)) tick}}",
        f"{{(a<-a*2) (bump(1)) tick}}{SCALAR}a",
        f"({{bump say fussy}} <s>){SCALAR}a<-<s>",
        f"(<s> both <s>){SCALAR}{{b b<-b+3}}",
        f"(poke <s>){SCALAR}u[[]IO]",
        "u[{poke swap} <at>]",
        f"(grow <s>){SCALAR}+/q",
        f"+/({{poke swap}} <s>){SCALAR}{{u $u u+1}}",
        "+/(spoil <s>)*w",
        "+/((a;b)<-<s>,<s>){+ - *}<s>",
        "({same same same mute} <s>){+ - *}<s>",
    ],
    "v": [
        f"({{poke swap}} <s>){SCALAR}{{u $u u*2}}",
        f"u{SCALAR}{{poke swap edit}} <v>",
        f"(u[<at>]<-<s>){SCALAR}u",
        '{poke swap}"u',
        "((a b c)<-<v>){+ - *}<v>",
    ],
    "do": ["v<-u;u[<at>]<-<s>", "u[poke <at>]<-u[[]IO]", "q<-q,grow ^q", "c<-c+{+/v +/w -/w}"],
}
# Chains on long vectors, which are deferred and fused
CHAINS = {
    "s": ["{+ + _. ~.}/<w>", "+/(<w>>0)/<w>", "<w>[<at>]", "+/,<v>.:*<w>"],
    "w": [
        *[f"<w>{SCALAR}<w>", f"<s>{SCALAR}<w>", f"<w>{SCALAR}<s>"] * 2,
        *[f"{CALLED} <w>"] * 2,
        "<w>%<w>",
        "{(1%0) nameless u[9] ([]<-a) (a<-a+1) (?.9)}+<w>%k",
        "{([]IO<-0) ([]IO<-1) ([]CT<-0.3)}+{(_.w*9) (w[1+k]) (w<0.5)}",
        "{- | _. 1@ +\\}<w>",
        "<at>{$ $[[]IO] $[1]}<w>",
        f"{LONG}#<s>",
        f"<w>[({LONG - 1}+2*[]IO)-!{LONG}]",
        "<w>[[]IO+5|_.<w>]",
        "w<-<w>",
        "<w>+!.'1'",
        "<w>*[]IO<-{0 1}",
    ],
    "do": [
        *["w<-<w>"] * 2,
        *["a<-{+ ~.}/<w>"] * 2,
        "w[<at>]<-<s>",
        "w[{1+ 2* 70-}!64]<-<s>",
        "w[!64]<-<w>[1+!64]",
        "L<-(<w>;<s>;<w>)",
        'L<-{+ ~.}/"w[>.k]',
        "q<-(<w><0)/<w>",
    ],
}
# Operators, execute and general values, mostly outside loops
GENERAL = {
    "s": [
        "{mix both}/<v>",
        "<v> mix:both <v>",
        "(<at> fold {bump half}) <s>",
        "[]<-<s>",
        "!.'{a b+1 (a<-a*2) bump(b) c%b}'",
        "(<s>;<s>;<s>)[<at>]",
        "d[`p]+<s>",
        "d.r<-<s>",
        "t.p[<at>]",
        "L[[]IO+1][<at>]",
        "L[[]IO+1][<at>]<-<s>",
        "(1^.u)<-<s>",
        "^(a;b)<-(<s>;<s>)",
    ],
    "v": [
        "{mix both}\\<v>",
        "{mix both}/[<axis>]<m>",
        "<at>$[{same bump say} []IO]<v>",
        "([] p<-<v>;r<-<v>;n<-<s>).{p r n}",
        "t.{p r}",
        "t.r<-<v>",
        ',.{same bump say}"(<s>;<s>;<s>)',
    ],
    "m": ["<v>.:{mix both} <v>", "<at>$[<axis>]<m>"],
    "any": [
        *["(<any>;<s>;<any>)"] * 2,
        "(<s>;<v>)",
        "([] p<-<v>;r<-<v>)",
        "([n<-!3] p<-<s>;r<-<v>)",
        "`p`r:<s>,<s>",
        f"{CALLED} <any>",
        f"<s>{SCALAR}(<s>;<v>)",
        '{same say bump}"(<any>;<s>)',
        "<v>",
        "<m>",
    ],
    "do": [
        *["<any>", "<s>", "<v>"] * 2,
        "L<-(<s>;<v>;<any>)",
        "L[[]IO+2]<-<any>",
        "t<-([] p<-<v>;r<-<v>)",
        "t.p[<at>]<-<s>",
        "t[<at>;`r]<-<s>",
        "d[`r]<-<s>",
        "(<mask>/v)<-<s>",
        "({2 _2}^.u)<-<s>",
        "(u choose <at>,<at>)<-<s>",
        "(m choose <.<at>,<at>)<-<s>",
        "m<-_3 3^.m,.<v>",
    ],
}
# Lists, dictionaries, tables, complex numbers and dates, in loops and under each
OBJECTS = {
    "s": [
        *["{^ ^. : leaves}<any>", "^<list>", "^<word>", "<any>~<any>", "<word>~<word>"] * 2,
        "{count log} <word>",
        "{push book} <s>",
        "D[<word>]",
        "D[<word>]{= ~= ~}`0N",
        "<key>?key {E K}",
        "(<.<word>)?{W (key(D))}",
        "({W (key(D))})!<.<word>",
        "(key E)!<key>",
        "T[<row>;`{p r}]",
        "T.{p r}[<row>]",
        "T[<row>].{p r}",
        "K[2*<key>;`{p r}]",
        "S[<word>;`p]",
        "d{.p .r [`p]}",
        '{+ ~. ^}/{^ leaves +/}"<list>',
        "{+/ ^/ &/}<word>='a'",
        "{| 9@ 11@}<complex>",
        "<date>{- < = >=}<date>",
        "<date>.{year month day weekday}",
        "!.+.<s>",
        "leaves tree 3|_.<s>",
    ],
    "word": [
        *["W[<row>]"] * 3,
        "<word>,<word>",
        "{1 _1 2}{^. !. $}<word>",
        "{$ = +. same}<word>",
        "<word>[<<word>]",
        "+._.<s>",
        ",.<list>",
        "T[<row>;`n]",
        "[]UCS 1+[]UCS <word>",
    ],
    "list": [
        "(<any>;<any>)",
        "<.<word>",
        "<list>,<list>",
        "{1 _1}!.<list>",
        "{= $ ,}<list>",
        *['{same ends count $ ^ ^. +/ < ,}"<list>'] * 3,
        '<s>{, ^. ~ mix}"<list>',
        '<list>{, ~ ?}"<.<word>',
        '{ends tree +. !}"3|_.<v>',
        "'a' split <word>",
        "(||1,1!.<word>='a')||<word>",
        "(1 2,3|_.<s>)||<v>",
        "{key value} {D E}",
    ],
    "any": [
        "<list>",
        "<word>",
        "<s>",
        "<v>",
        "E[<key>]",
        "`p`r:(<s>;<any>)",
        "(0 1;2 3;1 1)[<at>]{+ = ~.}<s>",
        "N[<row>]",
        "{T K}[<row>]",
        "<list>[<at>]",
        "<complex>",
        "<date>",
    ],
    "key": ["3*5|_.<s>", "<s>"],
    "row": ["[]IO+12|_.<s>"],
    "complex": [
        "<complex>{+ - * %}<complex>",
        "<s>{+ - * %}<complex>",
        "{- +}<complex>",
        "<complex>*.2",
    ],
    "date": ["<date>{+ -}_.<s>", "<date>{_. ~.}<date>", "(<date>+12:30).date"],
    "do": [
        *["L<-<any>", "e<-<word>", "a<-<s>"] * 2,
        "g<-<complex>",
        "y<-<date>",
        "{W N L}<-<list>",
        "W<-W,<.<word>",
        "N<-N,{<.u <.N 5 u}",
        "L<-L,<list>",
        "{W N}[<row>]<-<any>",
        "N[<row>][[]IO]<-<s>",
        "N[i]<-N[i],<s>",
        "D[<word>]<-<s>",
        "E[<key>]<-<any>",
        "E[6]<-E[6],<s>",
        "E[3;[]IO]<-<s>",
        "d.{p n}<-<s>",
        "T[<row>;`{p r}]<-<s>",
        "T[<row>;`n]<-<word>",
        "T.{p r}[<row>]<-<s>",
        "T<-T,(<s>;<s>;<word>)",
        "K[<key>]<-(<s>;<s>)",
        "K<-K,(<key>;<s>;<s>)",
        "K[4;`{p r}]<-<s>",
        "S[<word>]<-<s>",
        "L<-(D;T;W);{D[e] T[3;`p] W[2]}<-<s>",
        "(a;e)<-(<s>;<word>)",
        "(L;e)<-2^.<list>",
        "for (e:<list>) L<-(e;L)",
        "for (e:W) b<-b+count e",
        "for (r:{T K}) {b<-b+r.p L<-r T[2;`p]<-r.p+1}",
        "for (r:{D E}) L<-r",
    ],
}
MISTAKES = ["1%0", "nameless", "u[9]", "1 2", "'x'", "mute 1", "mix 1"]
EXTREMES = ["0n", "1e308", "2*.62", "7,0n,2*.55"]
BLOCKS = [
    "if ({u[1]<-u[1]+1 u[1]<-2|u[1] a<-2|a q<-q,1 (a;b)<-1}) <block>",
    "case ({u[1]<-u[1]+1 v[1]<-v[1]+0.5 a<-a+1}) <open>0: <do>; else <do><close>",
    "if (<s><<s>) <block>",
    "if (<s><<s>) <block> else <block>",
    "case (3|_.<s>) <open>0: <do>; 1,5: <do>; else <do><close>",
]
CATCH = "catch (e) <open>e<-(e.kind;e.place);<do><close>"
TRIES = [
    f"try <block> {CATCH}",
    f"try <open><do>;a<-a+1%{{0 2|i 3|a}};<do><close> {CATCH}",
    f"try <open>b<-<s>+{{fussy risky wary}} <s>;<do><close> {CATCH}",
    f'try <open>u<-{{fussy risky wary}}"<v><close> {CATCH}',
    f"try <open>c<-u[{{i+2 a 9}}]+!.'{{1 1%0 risky(a)}}'<close> {CATCH}",
    f"try <open>if (<s><<s>) {{`odd 'range'}} []signal 'no';<do><close> {CATCH}",
    f"try <open>try <open>a<-risky <s><close> {CATCH};for (j:1;2) b<-b%j-2<close> {CATCH}",
    "try <open>try <open>w<-w%k<close> catch (e) <open>e<-e.kind;<do>;risky 0<close><close> "
    + CATCH,
]
LOOPS = [
    *["for (i:{1;3 1;4 3;1;_1 0.5;2 u v}) <block>"] * 3,
    "for (i:<at>;<at>+1) <block>",
    "for (i:<v>) <block>",
    "for (j:1;2) for (i:{u[1]<-u[1]+1 a<-a+1 bump(1)};<s>;{1 2 b}) <block>",
    "for (i:1;4) <open>if (<s><<s>) {break continue};<do><close>",
    "for (i:1;2) for (j:1;2) <block>",
    "for (i:1;4) try <open>if (i=3) {break continue};a<-a+1%i-2;<do><close> " + CATCH,
    "n<-0;while (3>=n<-n+1) <block>",
]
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

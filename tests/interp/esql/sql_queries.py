"""Random queries, spelled as a user of SQL types them, in careful esql, and for DuckDB.

DuckDB gets what was typed, but for the clauses that esql moves and for ELI's documented rules for
missing values: one equals itself and is in no order, a sum of none is 0, and x/0 is missing.
"""

from dataclasses import dataclass, replace

OR, AND, NOT, TEST, JOIN, SUM, PRODUCT, POWER, SIGN, ATOM = range(10)
LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}


@dataclass(frozen=True)
class Text:
    typed: str
    careful: str
    sql: str
    level: int = ATOM
    nullable: bool = False
    spellings: tuple[str, ...] = ()  # an error must give one of these

    def within(self, level):
        """As an operand where SQL needs this level of precedence."""
        careful = self.careful if self.level == ATOM else f"({self.careful})"
        if self.level >= level:
            return replace(self, careful=careful)
        return replace(self, typed=f"({self.typed})", careful=careful, sql=f"({self.sql})")


def form(typed, *parts, careful=None, sql=None, level=ATOM, nullable=None, spelling=None):
    return Text(
        typed.format(*(part.typed for part in parts)),
        (careful or typed).format(*(part.careful for part in parts)),
        (sql or typed).format(*(part.sql for part in parts)),
        level,
        any(part.nullable for part in parts) if nullable is None else nullable,
        (*[spelling] * bool(spelling), *(each for part in parts for each in part.spellings)),
    )


def listed(parts):
    return form(", ".join(["{}"] * len(parts)), *parts)


class Queries:
    """On a table t of integers id, a, b and ok, floats x, symbols s, strings l and dates d."""

    def __init__(self, random):
        self.random = random
        self.pick = random.choice

    def chance(self, share):
        return self.random.random() < share

    def infix(self, left, sign, right, level, **others):
        """SQL's operators group from the left."""
        gap = " " if sign.isalpha() or sign == "%" or self.chance(0.4) else ""
        right = right.within(level + 1)
        gap = " " if sign[-1] != "<" and right.typed[0] == "-" and sign not in "=>=" else gap
        others.setdefault("sql", f"{{}} {sign} {{}}")
        if sign == "<" and right.typed[0] == "-" and not gap:
            others.update(careful="{}< {}", spelling="p<_1")
        return form(f"{{}}{gap}{sign}{gap}{{}}", left.within(level), right, level=level, **others)

    def literal(self):
        return form(self.pick(["0", "1", "2", "3", "10", "25", "0.5", "1.5", "1e1", "25e-1"]))

    def column(self):
        name = self.pick(["a", "b", "a", "b", "x", "ok"])
        if self.chance(0.02):
            return form(f"t.{name}", careful=name, nullable=name == "x")
        return form(name, nullable=name == "x")

    def number(self, depth, leaf=None):
        leaf = leaf or self.column
        if depth <= 0 or self.chance(0.2):
            return leaf()
        left = self.number(depth - 1, leaf)
        right = self.literal() if self.chance(0.4) else self.number(depth - 1, leaf)
        if self.chance(0.3):
            left, right = right, left
        if self.chance(0.06):
            return self.foreign_number(self.number(depth - 1, leaf), leaf)
        if self.chance(0.15):
            return self.minus(self.number(depth - 1, leaf))
        sign = self.pick("+-*" * 5 + "/")
        if self.chance(0.1):
            right = self.minus(right)
        if sign == "/":
            sql = "{} / nullif({}, 0)"
            return self.infix(
                left, sign, right, PRODUCT, careful="{}%{}", sql=sql, nullable=True, spelling="%"
            )
        return self.infix(left, sign, right, LEVELS[sign])

    def minus(self, operand):
        return form("-{}", operand.within(ATOM), level=SIGN)

    def foreign_number(self, value, leaf):
        """What ELI spells otherwise."""
        whole = value.within(ATOM)
        if self.chance(0.3):
            sign = self.pick(["**", "^"])
            return self.infix(value, sign, form("2"), POWER, careful="{}*.{}", spelling="*.")
        if self.chance(0.2):
            count = form("id" if leaf == self.column else "COUNT(*)")
            return form("{} % 3", count, careful="3|{}", level=PRODUCT)
        if self.chance(0.1):
            return form("{}*.5", value.within(PRODUCT), careful="{}*0.5", level=PRODUCT)
        typed, careful, spelling = self.pick(
            [
                ("abs({})", "|{}", "(|p)"),
                ("ABS({})", "|{}", "(|p)"),
                ("power({}, 2)", "{}*.2", "*."),
                ("sign({})", "*{}", "(*p)"),
                ("sqrt(abs({}))", "(|{})*.0.5", "*.0.5"),
                ("round({}, 2)", "", "_.0.5+"),
                ("coalesce({}, 0)", "", "0 fill p"),
                ("CAST({} AS DOUBLE)", "{}", "AS"),
                ("CASE WHEN 1>0 THEN {} ELSE 0 END", "", "indexing"),
            ]
        )
        return form(typed, whole, careful=f"({careful or NO_SPELLING})", spelling=spelling)

    def compared(self, left, right):
        sign = self.pick(["<", "<=", "=", ">=", ">", "<", ">", self.pick(["<>", "!=", "==", "="])])
        sql = None
        if left.nullable or right.nullable:
            tie = "{0} IS NULL AND {1} IS NULL" if "=" in sign else "false"
            sql = f"coalesce({{0}} {sign} {{1}}, {tie})".replace("{0}", "({0})").replace(
                "{1}", "({1})"
            )
            sql = "({} IS DISTINCT FROM {})" if sign in ("<>", "!=") else sql
        others = {"sql": sql} if sql else {}
        if sign in ("<>", "!="):
            others.update(careful="{}~={}", spelling="~=")
        elif sign == "==":
            others.update(careful="{}={}", spelling="written =")
        return self.infix(left, sign, right, TEST, nullable=False, **others)

    def member(self):
        if self.chance(0.5):
            left = self.number(self.pick([0, 0, 1]))
            pool = [
                "-1",
                "-2",
                "0",
                "1",
                "+2",
                "3",
                "- 3",
                "1.5",
                "-.5",
                ".5",
                "2.",
                "1e1",
                "-15e-1",
            ]
        else:
            name = self.pick("sld")
            left, pool = form(name), DAYS if name == "d" else WORDS
        items = self.pick([",", ", ", " , "]).join(self.random.sample(pool, self.pick([1, 2, 3])))
        left, gap = left.within(JOIN), self.pick(["", " "])
        sql = f"coalesce({{}} IN ({items}), false)"
        test = form(f"{{}} IN{gap}({items})", left, sql=sql, level=TEST, nullable=False)
        if self.chance(0.1):
            return replace(self.negated(test), typed=test.typed.replace(" IN", " NOT IN"))
        return test

    def negated(self, test):
        return form("NOT {}", test.within(NOT), careful="~{}", level=NOT, spelling="not is ~")

    def text_test(self):
        name, word = self.pick("sl"), self.pick(WORDS)
        sign = self.pick(["=", "=", "<", ">=", " LIKE "])
        word = self.pick(["'b%'", "'%e'", "'_o_'", "'a%b'"]) if "LIKE" in sign else word
        if sign == "=" and self.chance(0.3):
            word = self.pick("sl")
        gaps = f"coalesce({name}, ''){sign}{word}".replace("=s", "=coalesce(s, '')")
        return form(f"{name}{sign}{word}", sql=gaps, level=TEST)

    def foreign_test(self):
        typed, careful, spelling = self.pick(
            [
                ("x IS NULL", "x=0n", "p=0n"),
                ("x IS NOT NULL", "x~=0n", "p~=0n"),
                ("a BETWEEN -1 AND 2", "a>=_1 AND a<=2", "two tests"),
                ("d>'2024-01-31'", "d>2024.01.31", "2024.01.31"),
                ("d='2024-01-31'", "d=2024.01.31", "2024.01.31"),
                ("d<DATE '2024-02-01'", "d<2024.02.01", "2024.01.31"),
                ("year(d)=2024", "d.year=2024", "d.year"),
                ("l||'x'='bex'", "(l,\"'x')='bex'", 's,"u'),
                ("l ILIKE 'b%'", "l LIKE 'b%'", "write LIKE"),
                ("ok=TRUE", "ok=1", "write 1"),
                ("id%2=0", "0=2|id", "2|"),
                ('"a">1', "a>1", "single quotes"),
                ("a IN (b, 2)", "a=b OR a=2", None),
                ("a IN (1+1, 3)", "a IN 2 3", None),
                ("a>(SELECT AVG(a) FROM t)", "a>(do 'EXEC AVG a FROM t')", "inner query"),
            ]
        )
        return form(typed, careful=careful, spelling=spelling, level=OR)

    def test(self, depth=2):
        roll = self.random.random()
        if depth and roll < 0.3:
            sign, level = self.pick([("AND", AND), ("and", AND), ("OR", OR)])
            return self.infix(self.test(depth - 1), sign, self.test(depth - 1), level)
        if depth and roll < 0.33:
            return self.negated(self.test(depth - 1))
        if roll < 0.7:
            right = self.pick([self.literal(), self.minus(self.literal()), self.number(1)])
            left = self.number(self.pick([0, 0, 1, 2]))
            return self.compared(*((right, left) if self.chance(0.2) else (left, right)))
        return (
            self.member()
            if roll < 0.85
            else self.text_test()
            if roll < 0.94
            else self.foreign_test()
        )

    def aggregate(self):
        if self.chance(0.2):
            return form(self.pick(["COUNT(*)", "count(*)", "COUNT(1)", "COUNT(s)"]))
        if self.chance(0.03):
            return form("COUNT(DISTINCT a)", careful="COUNT(=a)")
        name = self.pick(["SUM", "sum", "AVG", "MIN", "MAX", "COUNT"])
        value = self.number(self.pick([0, 0, 1, 2]))
        if self.chance(0.1):
            value = self.compared(
                self.column(), self.pick([self.literal(), self.minus(self.column())])
            )
            value = replace(value, sql=f"({value.sql})::INT")
        sql = "coalesce(sum({}), 0)" if name.upper() == "SUM" else None
        gap = " " * self.chance(0.05)
        return form(f"{name}{gap}({{}})", value, careful=f"{name}({{}})", sql=sql, nullable=True)

    def where(self):
        return form(" WHERE {}", self.test()) if self.chance(0.7) else form("")

    def ending(self, keys, last):
        """ORDER BY and LIMIT, with a last key that leaves no ties."""
        keys = [form("{}" + self.pick(["", " ASC", " DESC"]), key) for key in keys]
        order = form(" ORDER BY {}", listed([*keys, form(last)]))
        if self.chance(0.02):
            order = form(" ORDER BY 1", careful=NO_SPELLING, spelling="sort by a column")
        if self.chance(0.02):
            return form("{} LIMIT 2 OFFSET 1", order, careful=NO_SPELLING, spelling="drop rows")
        return form("{}" + self.pick(["", "", " LIMIT 3", " limit 0"]), order)

    def rows(self):
        fields = [self.number(self.pick([0, 1, 2, 3])) for _ in range(self.pick([1, 2]))]
        fields += [self.test(1)] * self.chance(0.15)
        fields = [form("{}", f, careful=f"c{n}<-{{}}") for n, f in enumerate(fields)]
        keys = [self.pick([self.column(), form(self.pick("sld")), self.minus(self.column())])]
        ending = self.ending(keys * self.chance(0.4), "id")
        return form("SELECT id, {} FROM t{}{}", listed(fields), self.where(), ending)

    def summary(self):
        fields = listed([self.number(self.pick([0, 1, 2]), self.aggregate) for _ in range(2)])
        if self.chance(0.4):
            return form("SELECT {} FROM t{}", fields, self.where())
        keys = self.pick(["s", "b", "ok, s", "l", "d"])
        ending = self.ending([form("COUNT(*)-MIN(id)")] * self.chance(0.2), keys)
        sql = f"SELECT {keys}, {{}} FROM t{{}} GROUP BY {keys}{{}}"
        esql = f"SELECT {{}} BY {keys} FROM t{{}}{{}}"
        typed, spelling = (sql, "BY g FROM t") if self.chance(0.1) else (esql, None)
        return form(typed, fields, self.where(), ending, careful=esql, sql=sql, spelling=spelling)

    def change(self):
        if self.chance(0.5):
            return form("DELETE FROM t WHERE {}", self.test())
        sql, esql = "UPDATE t SET x={}{}", "UPDATE x<-{} FROM t{}"
        typed, spelling = (sql, "UPDATE p<-") if self.chance(0.1) else (esql, None)
        return form(typed, self.number(2), self.where(), careful=esql, sql=sql, spelling=spelling)

    def query(self):
        query = self.pick([self.rows, self.rows, self.summary, self.summary, self.change])()
        if self.chance(0.03):
            comment = self.pick([" -- all of them", " --b", " /* it's a test */"])
            return form("{}" + comment, query, careful="{} // all", spelling="starts with //")
        return query


NO_SPELLING = "<none>"  # careful esql has no short way to say it
WORDS = ["'ant'", "'bee'", "'be'", "'cow'", "'a b'", "'b'"]
DAYS = ["'2024-01-30'", "'2024-01-31'", "'2024-02-01'", "'2024-2-2'", "'2023-12-31'"]

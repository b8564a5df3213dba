"""Everyday tasks, by the words that people look for, each with the ELI line that does it."""

import re
from typing import NamedTuple

HEADING = "Find it by task"  # of the section of the manual that lists them


class Task(NamedTuple):
    """Several names in a field are separated by a comma and a blank."""

    title: str
    line: str
    words: str
    numpy: str
    apl: str
    q: str

    @property
    def elsewhere(self) -> str:
        named = ("NumPy", self.numpy), ("APL", self.apl), ("q", self.q)
        return "; ".join(f"{language} {names}" for language, names in named if names)

    @property
    def names(self) -> list[str]:
        fields = self.title, self.words, self.numpy, self.apl, self.q
        names = [name for field in fields for name in field.lower().split(", ") if name]
        return names + [name.rpartition(".")[2] for name in self.numpy.split(", ") if "." in name]


TASKS = (
    Task("sum", "+/3 1 4", "total, add up", "sum", "+/", "sum"),
    Task("mean", "v<-3 1 4 2;(+/v)%^v", "average", "mean, average", "(+/x)÷≢x", "avg"),
    Task(
        "median",
        "v<-3 1 4 9;m<-0.5*1+^v;0.5*+/v[<v][(_.m),~.m]",
        "middle value",
        "median",
        "",
        "med",
    ),
    Task(
        "standard deviation",
        "v<-2 4 4 6;d<-v-(+/v)%^v;((+/d*d)%^v)*.0.5",
        "std, stdev, variance",
        "std, var",
        "",
        "dev",
    ),
    Task("product", "*/2 3 4", "", "prod", "×/", "prd"),
    Task("running total", "+\\3 1 4", "cumulative sum, cumsum", "cumsum", "+\\", "sums"),
    Task("differences", "v<-1 4 9;(1!.v)-_1!.v", "diff", "diff", "¯2-/", "deltas"),
    Task("moving sum", "2+/1 2 3 4", "rolling, window", "convolve", "2+/", "msum"),
    Task("largest", "~./3 1 4", "max, maximum", "max, amax", "⌈/", "max"),
    Task("smallest", "_./3 1 4", "min, minimum", "min, amin", "⌊/", "min"),
    Task("position of the largest", "v<-3 9 4;v!~./v", "", "argmax", "⊃⍒", ""),
    Task("position of the smallest", "v<-3 9 4;v!_./v", "", "argmin", "⊃⍋", ""),
    Task("sort", "v<-3 1 2;v[<v]", "order, ascending, sorted", "sort", "x[⍋x]", "asc"),
    Task("sort descending", "v<-3 1 2;v[>v]", "largest first", "", "x[⍒x]", "desc"),
    Task("sorting order", "<30 10 20", "", "argsort", "⍋", "iasc"),
    Task(
        "sort a table",
        "t<-([] p<-3 1 2);do 'SELECT p FROM t ORDER BY p'",
        "order by, sort_values",
        "",
        "",
        "xasc",
    ),
    Task("square root", "9 16*.0.5", "root", "sqrt", "*0.5", "sqrt"),
    Task("power", "2*.10", "pow, square, exponent", "power", "*", "xexp"),
    Task("exponential", "*.1", "", "exp", "*", "exp"),
    Task("logarithm", "10%.1000", "ln", "log, log10, log2", "⍟", "log"),
    Task("absolute value", "|_3 4", "magnitude", "abs", "|", "abs"),
    Task("round", "_.0.5+2.4 2.6", "nearest", "round, rint", "⌊0.5+", ""),
    Task("round down", "_.2.7", "", "floor", "⌊", "floor"),
    Task("round up", "~.2.2", "ceil", "ceil", "⌈", "ceiling"),
    Task("divide", "7%2", "division", "divide", "÷", ""),
    Task("remainder", "3|10", "modulo", "mod", "|", "mod"),
    Task(
        "sine, cosine and tangent", "1 2 3@0", "trigonometry", "sin, cos, tan", "○", "sin, cos, tan"
    ),
    Task("pi", "@1", "", "pi", "○1", ""),
    Task("length", "^3 1 4", "len, size, number of items", "size", "≢, tally", "count"),
    Task("dimensions", "#2 3#0", "", "shape", "⍴, rho", ""),
    Task("range of numbers", "!5", "sequence", "arange", "⍳, iota", "til"),
    Task("evenly spaced numbers", "(_1+!5)%4", "", "linspace", "", ""),
    Task("zeros or ones", "2 3#0", "", "zeros, ones, full, reshape", "⍴, rho", ""),
    Task("identity matrix", "(!3).:=!3", "", "eye, identity", "∘.=", ""),
    Task("matrix product", "(2 2#!4)+:*2 2#!4", "matmul", "dot, matmul", "+.×", "mmu"),
    Task(
        "solve equations",
        "5 11#.2 2#!4",
        "least squares",
        "linalg.solve, linalg.inv",
        "⌹, domino",
        "inv, lsq",
    ),
    Task("swap rows and columns", "&.2 3#!6", "", "transpose", "⍉", "flip"),
    Task("reverse order", "$1 2 3", "reversed", "flip", "⌽", "reverse"),
    Task("shift round", "1$1 2 3", "", "roll", "⌽", "rotate"),
    Task("flatten", ",2 2#!4", "", "ravel", ",", "raze"),
    Task("append", "1 2,3", "concat", "concatenate, append, hstack", ",", ""),
    Task(
        "filter", "v<-3 1 4;(v>2)/v", "select items, mask", "compress, extract", "/, replicate", ""
    ),
    Task("positions of the ones", "?0 1 1", "", "where, nonzero", "⍸", "where"),
    Task("distinct items", "=3 1 3", "remove duplicates", "unique", "∪", "distinct"),
    Task(
        "frequencies",
        "t<-([] g<-`a `b `a);do 'SELECT n<-COUNT g BY g FROM t'",
        "histogram, value_counts",
        "bincount",
        "⌸",
        "group",
    ),
    Task("membership", "2 5?1 2 3", "contains", "isin", "∊, epsilon", "in"),
    Task("all or any", "(^/1 0 1),&/1 0 1", "", "all, any", "∧/, ∨/", "all, any"),
    Task("first or last items", "(2^.!9),_2^.!9", "head, tail", "", "↑", "first, last, sublist"),
    Task("repeat", "2/1 2 3", "", "repeat, tile", "/", ""),
    Task("random numbers", "?.6 6 6", "", "random.randint, random.rand", "?", "rand"),
    Task("shuffle", "5?.5", "sample", "random.permutation", "?", "deal"),
    Task("number to text", "'n=',+.42", "str, tostring", "", "⍕", "string"),
    Task("text to number", "`float cast '2.5'", "parse, int, float, astype", "", "⍎", ""),
    Task("split text", "',' split 'a,b'", "words", "", "⊆", "vs"),
    Task("join text", "',' join ('ab';'cd')", "concatenate strings", "", "", "sv"),
    Task("replace text", "('a';'o') replace 'cat'", "substitute", "", "⎕R", "ssr"),
    Task(
        "group and sum",
        "t<-([] g<-`a `b `a;p<-1 2 3);do 'SELECT SUM p BY g FROM t'",
        "group by, groupby, aggregate",
        "",
        "⌸",
        "xgroup",
    ),
    Task(
        "join tables", "([] k<-1 2) lj ([k<-1 2] v<-`a `b)", "merge, lookup, vlookup", "", "", "lj"
    ),
    Task("print", "[]<-'hello'", "show, output, display", "", "⎕←", "show"),
)
_FILLERS = frozenset({"how", "to", "do", "i", "a", "an", "the", "of", "in", "numpy", "apl", "q"})


def tasks_for(query: str, *, exactly: bool = False) -> list[Task]:
    """Those that have this very name come first, and then those that have all its words."""
    key = re.sub(r"^(?:np|numpy|math|pd|df)\.|\(\)$", "", " ".join(query.lower().split()))
    named = sorted((task for task in TASKS if key in task.names), key=lambda t: t.title != key)
    words = set(key.replace(",", " ").split()) - _FILLERS - {"vector", "array", "list"}
    if exactly or not words:
        return named
    near = [task for task in TASKS if words <= set(" ".join(task.names).split())]
    return list(dict.fromkeys(named + sorted(near, key=lambda task: len(task.title))))

import contextlib
import random
import re

import pytest

from interp import EliError, Session
from interp.analysis.checking import check_script
from interp.analysis.documents import Document, View, find_uses
from interp.analysis.program import Program
from interp.analysis.rename_plan import plan_rename
from interp.analysis.renaming import renamed
from interp.analysis.uses import Kind
from interp.services.renaming import rename
from interp.services.sources import functions_of
from tests.support import Recorder

# Each NAME is the global, and each price is something else.
SCRIPT = """\
#!/opt/price/eli
NAME<-3 // price
unit_price<-`price,t.price,([] price<-NAME;b<-1),!.'price'
u<-([] a<-1;\\
  price<-2)
&NAME I 1 1
3
&
&words S 1 1
price
&
)fcopy price NAME
)time NAME+1
)save price
@.z<-f x;price
z<-price
@.
@.g
price: ->price
@.
@.z<-h x
z<-(1 NAME:2),NAME
@.
{k: price<-x;price}; NAME; {m: NAME x}
{n: for (price:1;3) price}
{p: (a price)<-x;price}
{q: try {1} catch (price) {price}}
"""


def renamed_in(script, old, new, line=None):
    """The global, or else what the name means on that line."""
    program = Program([script])
    here = [use for use in program.uses(old) if use.line == line and use.is_code]
    return renamed(program, program.variable(old, *here[:1]), old, new).get(0, script)


def test_only_what_means_the_global_is_renamed():
    before = SCRIPT.replace("NAME", "price").replace("{m: price x}", "{m: x}")
    after = SCRIPT.replace("NAME", "cost").replace("{m: cost x}", "{m: x}")
    assert renamed_in(before, "price", "cost") == after
    quoted = [use[1:3] for use in Program([before]).uses("price") if use.kind is Kind.QUOTED]
    assert quoted == [(2, 53)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a<-1;t<-([] a);t.a", "b<-1;t<-([] a<-b);t.a"),
        ("a<-1;([a] c<-a;(a);d<-m[1;a])", "b<-1;([a<-b] c<-b;a<-(b);d<-m[1;b])"),
        ("a<-1;([]a;c<-2)", "b<-1;([] a<-b;c<-2)"),
        ("a<-5\n{f: x+a}", "b<-5\n{f: x+a}"),
        ("{a: x}\n{f: ([] a<-,a x)}", "{b: x}\n{f: ([] a<-,b x)}"),
        ("a<-1\nif (a) {\na+", "b<-1\nif (b) {\nb+"),
        ("a<-1\n@.f;a\nif a\n@.", "b<-1\n@.f;a\nif a\n@."),
        ("a<-1\n@.f;a\ng\n@.\n@.g\na\n@.\ng", "b<-1\n@.f;b\ng\n@.\n@.g\nb\n@.\ng"),
    ],
)
def test_a_global_is_renamed(before, after):
    assert renamed_in(before, "a", "b") == after


def test_a_built_in_keeps_its_name_beside_a_variable_that_hides_it():
    script = "w<-',' split s\nsplit<-2\nsplit+1\n{f: split x}"
    assert renamed_in(script, "split", "n") == "w<-',' split s\nn<-2\nn+1\n{f: split x}"


@pytest.mark.parametrize(
    ("script", "line", "new", "cause"),
    [
        ("a<-1\nb<-2", None, "b", "in use"),
        ("a<-1\nkey d", None, "key", "in use"),
        ("@.f;b\nb<-a\n@.", None, "b", "local to f"),
        ("{a: x}\n{f: a 1}", None, "x", "local to f"),
        ("@.f;b\ng\n@.\n@.g\na\n@.", None, "b", "local to a function that calls g"),
        ("@.f;a\ng\n@.\n@.g\nb\n@.", 0, "b", "in use already, in g"),
    ],
)
def test_a_name_that_would_mean_something_else_is_refused(script, line, new, cause):
    with pytest.raises(EliError, match=cause):
        renamed_in(script, "a", new, line)


def test_a_local_is_renamed_in_its_function_alone():
    script = "@.f;t\nt<-1\n@.\n@.g;t\nt<-2\n@.\nt"
    assert renamed_in(script, "t", "n", 4) == script.replace("g;t\nt", "g;n\nn")


SHARED = "@.f;n\nn<-0\ng\n@.\n@.g\nh\n@.\n@.h\nn<-n+1\n@.\n@.e;n\nh\n@.\n@.apart;m\n@.\nf"


@pytest.mark.parametrize("line", [0, 8, 10])
def test_a_local_that_every_caller_has_is_one_variable(line):
    assert renamed_in(SHARED + ";n<-5", "n", "k", line) == re.sub(r"\bn\b", "k", SHARED) + ";n<-5"


def test_the_checker_warns_only_where_the_global_may_be_assigned():
    assert check_script(SHARED) == []
    for more in "\ng", "\n@.other\nh\n@.", "\n!.'h'", "\n@.p\nq\n@.\n@.q\np;h\n@.":
        assert [each.span[:2] for each in check_script(SHARED + more)] == [(8, 0)]


def test_find_uses_and_the_checker_agree_about_a_short_function():
    script = "k<-5\n{f: x+k}"
    assert [place.line for place in find_uses([Document(None, script)], "k")] == [0]
    assert [each.span.line for each in check_script(script)] == [1]


def _random_program(chance):
    """Four names serve as globals, locals, arguments and columns. Functions call later ones."""
    names, lines = ["a", "b", "key", "n"], []

    def statement(level, known):
        name, other = chance.choice(known), chance.choice(known)
        callee = f"f{chance.randint(level, 3)} " if level < 4 else ""
        return chance.choice(
            [
                f"{name}<-{other}+{chance.randrange(9)}",
                f"[]<-{name}",
                f"[]<-{callee}{name}",
                f"({name} {other})<-{callee}{other}*2",
                f"[]<-([] {name};c<-1)",
                f"[]<-([]{other}<-,{name}).{other}",
                f"for ({name}:1;2) []<-{name}+{other}",
                f"try {{[]<-{name}%0}} catch (e) {{[]<-{other}}}",
            ]
        )

    for level in range(4):
        own = chance.sample(names, chance.randrange(3))
        is_short = chance.random() < 0.25
        body = [f"{name}<-{level}" for name in own]
        body += [statement(level + 1, [*own, "x"] if is_short else names) for _ in range(2)]
        if is_short:
            lines += [f"{{f{level}: {';'.join(body)};x+1}}"]
        else:
            lines += [f"@.z<-f{level} x" + "".join(f";{n}" for n in own), *body, "z<-x+1", "@."]
    lines += [f"{name}<-{10 * at}" for at, name in enumerate(names)]
    return "\n".join([*lines, *(statement(0, names) for _ in range(4)), "f0 1", ",".join(names)])


def _printed(script):
    host = Recorder()
    try:
        return Session(host).eval(script).tolist(), host.text
    except EliError as error:
        return error.kind, host.text


def test_a_rename_never_changes_what_a_program_prints():
    done = ended = 0
    for seed in range(150):
        chance = random.Random(seed)
        script = _random_program(chance)
        before, program = _printed(script), Program([script])
        ended += isinstance(before[0], list)
        for old in chance.sample(["a", "b", "key", "n", "x", "z", "e", "f1", "f3"], 4):
            uses = [use for use in program.uses(old) if use.is_code]
            variable = program.variable(old, *chance.sample(uses, min(1, len(uses))))
            new = chance.choice(["fresh", "fresh", "a", "b", "key", "n", "y", "f2", "value"])
            with contextlib.suppress(EliError):
                after = renamed(program, variable, old, new).get(0, script)
                assert _printed(after) == before, (seed, old, new, script, after)
                done += after != script
    assert done > 150 and ended > 75


def rename_in_workspace(eli, old, new, local_of=""):
    view = View(eli.folder, {}, functions_of(eli.session))
    (part,) = plan_rename(view, old, new, None, False, local_of).parts
    rename(eli.session, old, new, part.within)


def test_in_the_workspace_it_is_one_step_and_keeps_breakpoints(eli):
    eli.host.interactive = True
    eli("{f: if (x>0) f x-1 else 7}", "@.z<-g x\nz<-f x\n@.", "1 []STOP 'f'")
    rename_in_workspace(eli, "f", "down")
    shown = eli(")fns", "[]STOP 'down'", "(!0) []STOP 'down'", "g 2")
    assert shown.split() == ["down", "g", "1", "7"]
    eli(")undo")
    assert (eli(")fns"), eli.session.source("g")) == ("f g", "z<-g x\nz<-f x")


def test_a_shared_local_is_renamed_in_the_workspace_and_the_global_is_left(eli):
    eli("n<-5", "@.f;n\nn<-1\ng\n@.", "@.g\nn+1\n@.")
    rename_in_workspace(eli, "n", "k", "f")
    assert (eli.session.source("g"), eli("f", "n")) == ("g\nk+1", "2\n5")


def test_a_function_that_has_not_ended_keeps_its_name(eli):
    eli("{f: 1%x}", "f 0")
    with pytest.raises(EliError, match="has not ended"):
        rename_in_workspace(eli, "f", "g")

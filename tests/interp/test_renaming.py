import pytest

from interp import EliError
from interp.renaming import rename, renamed_in, renamed_local, shared_locals
from interp.uses import Kind, uses_in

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


def test_only_what_means_the_global_is_renamed():
    before = SCRIPT.replace("NAME", "price")
    assert renamed_in(before, "price", "cost", "") == SCRIPT.replace("NAME", "cost")
    assert [use[:2] for use in uses_in(before, "price") if use.kind is Kind.QUOTED] == [(2, 53)]


@pytest.mark.parametrize(
    ("script", "new", "cause"),
    [
        ("a<-1\nb<-2", "b", "in use"),
        ("a<-1\nkey d", "key", "in use"),
        ("@.f;b\nb<-a\n@.", "b", "local to f"),
        ("{f: a 1}", "x", "local to f"),
    ],
)
def test_a_name_that_would_mean_something_else_is_refused(script, new, cause):
    with pytest.raises(EliError, match=cause):
        renamed_in(script, "a", new, "here")


def test_a_local_is_renamed_in_its_function_alone():
    script = "@.f;t\nt<-1\n@.\n@.g;t\nt<-2\n@.\nt"
    assert renamed_local(script, "t", "n", 4) == script.replace("g;t\nt", "g;n\nn")


def test_a_local_that_a_callee_sees_is_pointed_out():
    script = "@.f;n\ng\n@.\n@.g\nh\n@.\n@.h\nn\n@.\n@.apart;n\n@."
    assert list(shared_locals([script], "n", ["h"])) == [("f", "h")]


def test_in_the_workspace_it_is_one_step_and_keeps_breakpoints(eli):
    eli.host.interactive = True
    eli("{f: if (x>0) f x-1 else 7}", "@.z<-g x\nz<-f x\n@.", "1 []STOP 'f'")
    rename(eli.session, "f", "down")
    assert eli(")fns", "[]STOP 'down'", "(!0) []STOP 'down'", "g 2").split() == [
        "down",
        "g",
        "1",
        "7",
    ]
    eli(")undo")
    assert (eli(")fns"), eli.session.source("g")) == ("f g", "z<-g x\nz<-f x")


def test_a_function_that_has_not_ended_keeps_its_name(eli):
    eli("{f: 1%x}", "f 0")
    with pytest.raises(EliError, match="has not ended"):
        rename(eli.session, "f", "g")

import pytest

from interp.analysis.examining import with_local


@pytest.mark.parametrize(
    ("header", "toggled"),
    [
        ("f", "f;t"),
        ("f;", "f;t"),
        ("z<-f x;a // t", "z<-f x;a;t // t"),
        ("f;a;t;b", "f;a;b"),
        ("f;tt", "f;tt;t"),
        ("f (a;t)", "f (a;t);t"),
    ],
)
def test_a_name_is_toggled_among_the_locals(header, toggled):
    assert with_local(header, "t") == toggled

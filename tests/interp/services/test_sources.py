"""Functions and the scripts that they came from."""

import codecs
import json
import shutil
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import EliError
from interp.services.sources import ScriptBreakpoints, functions_of
from interp.storage.files import read_text
from interp.storage.rewriting import rewrite_text
from interp.syntax.script_functions import find_function, functions_in, with_function
from tests.support import SAMPLES, Typist

SCRIPT = """\
// prices
  @.z<-net x;t  // less tax
t<-x%5

z<-x-t

@.
{half: x%2}; {third: x%3} // two
@.
z<-late x
z<-x
@.
a<-net 10
b<-half a
"""


@pytest.fixture
def job(eli):
    eli.host.interactive = True
    path = (eli.folder / "job.esf").resolve()
    path.write_text(SCRIPT)
    return path


def places(eli):
    functions = functions_of(eli.session).items()
    return {name: f.source and (f.source.path.name, f.source.line) for name, f in functions}


@pytest.mark.parametrize("line", [")fload job", ")fcopy job", ")fcopy job net half third late"])
def test_a_function_remembers_its_file_and_line(eli, job, line):
    eli(line, "{half: x*0.5}", "{typed: x}")
    lines = {"net": 2, "half": 8, "third": 8, "late": 10}
    assert places(eli) == {name: ("job.esf", n) for name, n in lines.items()} | {"typed": None}
    assert functions_of(eli.session)["half"].source.text == "{half: x%2}"


def test_the_layout_agrees_with_what_is_loaded(eli, job):
    eli(")fload job")
    assert [f.name for f in functions_in(SCRIPT) if f.reads(eli.session.source(f.name))] == [
        "net",
        "half",
        "third",
        "late",
    ]


def test_out_gives_a_file_to_what_had_none(eli, job):
    eli(")fcopy job half", "{typed: x}", ")out new")
    assert places(eli) == {"half": ("job.esf", 8), "typed": ("new.esf", 6)}


def test_sources_move_with_a_saved_workspace(eli, job, tmp_path_factory):
    eli(")fload job", ")fcopy standard avg", ")save job")
    with zipfile.ZipFile(eli.folder / "job.eli") as archive:
        assert json.loads(archive.read("manifest.json"))["version"] == 3
    moved = Typist(shutil.copytree(eli.folder, tmp_path_factory.mktemp("clone") / "ws"))
    moved(")load job")
    now, before = functions_of(moved.session), functions_of(eli.session)
    assert now["net"].source.path == (moved.folder / "job.esf").resolve()
    assert now["avg"].source == before["avg"].source


def test_a_file_of_format_3_with_sources_opens():
    eli = Typist(SAMPLES)
    assert eli(")load version-3-sources", "half 9").endswith("4.5")
    assert places(eli) == {"half": ("halves.esf", 2)}


@pytest.mark.parametrize(
    ("name", "text", "old", "new"),
    [
        ("net", "z<-net x;t  // less tax\nt<-x%4\n\nz<-x-t", "x%5", "x%4"),
        ("net", "z<-net x\nt<-x%5\n\nz<-x-t\n", ";t  // less tax", ""),
        ("half", "{half: x%\\\n2}", "x%2}", "x%\\\n2}"),
        ("third", "{third: x%3} // one", "two", "one"),
        ("late", "{late: x}", "@.\nz<-late x\nz<-x\n@.", "{late: x}"),
    ],
)
def test_only_the_function_changes(name, text, old, new):
    assert with_function(SCRIPT, find_function(SCRIPT, name), text) == SCRIPT.replace(old, new)


@pytest.mark.parametrize("text", ["{half: x%2} // would hide third", "z<-half x\nz<-x%2"])
def test_an_edit_that_would_damage_its_neighbour_is_refused(text):
    with pytest.raises(EliError, match="shares its line"):
        with_function(SCRIPT, find_function(SCRIPT, "half"), text)


@pytest.mark.parametrize(
    ("data", "encoding"),
    [
        (b"a\r\nOLD\nb\rc\r\n", "utf-8"),
        (b"caf\xc3\xa9 \xc3\xa9\n\xa3\nOLD", "utf-8"),
        (b"a\r\nOLD\r\n\x1a", "utf-8"),
        (b"// caf\xe9\r\nOLD\r\n", "cp1252"),
        (codecs.BOM_UTF16_BE + "a\nOLD\r\nb".encode("utf-16-be"), "utf-16-be"),
    ],
)
def test_other_lines_keep_their_bytes(tmp_path, data, encoding):
    path = tmp_path / "a.esf"
    path.write_bytes(data)
    file = read_text(path)
    rewrite_text(path, file._replace(text=file.text.replace("OLD", "new")))
    assert path.read_bytes() == data.replace("OLD".encode(encoding), "new".encode(encoding))


@given(*[st.lists(st.sampled_from(["a", "b", ""]), min_size=1, max_size=6)] * 2)
def test_any_change_to_a_file_with_mixed_line_ends_reads_back(tmp_path, old, new):
    path = tmp_path / "a.esf"
    path.write_bytes(("x\r\ny\rz\n" + "\n".join(old)).encode())
    rewrite_text(path, read_text(path)._replace(text="\n".join(["x", "y", *new])))
    assert read_text(path).text == "\n".join(["x", "y", *new])


def test_a_breakpoint_set_before_loading_stops_it_and_the_script_then_goes_on(eli, job):
    breakpoints = ScriptBreakpoints(eli.session)
    assert breakpoints.set(job, SCRIPT, {3: "", 12: ""}) == {4: ""}
    (eli.folder / "outer.esf").write_text(")fcopy job\nc<-b+1\n")
    assert eli(")fload outer").startswith("breakpoint\nnet[3]")
    assert eli(")continue", "c") == "5"
    edited = SCRIPT.replace("t<-x%5", "// new\nt<-x%5")
    job.write_text(edited)
    assert eli(")fload job").startswith("breakpoint\nnet[4]")
    assert breakpoints.get(job, edited) == {5: ""}
    assert eli("->", ")vars") == ""

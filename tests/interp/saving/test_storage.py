"""Workspaces and scripts come back as they went, and a failure loses nothing."""

import errno
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp.services import recovery
from interp.storage.packing import unpack
from interp.values.kinds import KINDS
from tests.interp.strategies import VALUES, exactly
from tests.support import ROOT, Typist

ROUND_TRIPS = st.sampled_from([(")save w", ")load w"), (")out w", ")fcopy w")])


def round_trip(eli, trip):
    out, back = trip
    assert "error" not in eli(out, ")clear", back)


@given(VALUES, ROUND_TRIPS)
def test_any_value_comes_back(value, trip):
    with tempfile.TemporaryDirectory() as folder:
        eli = Typist(Path(folder))
        eli.session.workspace.assign("v", value)
        round_trip(eli, trip)
        assert exactly(eli.session.value("v")) == exactly(value)


LINES = st.sampled_from(
    [
        "",
        "  z<-x  ",
        "\t// é 😀 {",
        "z<-'it''s }' // ‘",
        "if (x) {\nz<-1\n}",
        "&",
        ")off",
        "z<-1+\\\n2",
    ]
)
FUNCTIONS = st.builds(
    lambda header, lines: "\n".join([header, *lines, "z"]),
    st.sampled_from(["f", "z<-f x;a\\\n;[]io", "y f (a;b) // two", " z <- y f x"]),
    st.lists(LINES, max_size=4),
) | st.sampled_from(["{f: x} // same", "{f:a<-x\n  // }\n if (a) {1} else 2}", "{f: '}';}"])


@given(FUNCTIONS, ROUND_TRIPS)
def test_any_function_comes_back(text, trip):
    with tempfile.TemporaryDirectory() as folder:
        eli = Typist(Path(folder))
        eli.session.define(text)
        round_trip(eli, trip)
        assert eli.session.source("f") == text.lstrip()


def test_a_deep_suspension_shares_its_arrays(eli):
    eli("@.z<-v f n", "if (n=0) z<-k else z<-1+v f n-1", "@.", "(!100000) f 20000", ")save w")
    assert (eli.folder / "w.eli").stat().st_size < 2_000_000
    assert eli(")clear", ")load w", "k<-5", "->[]LC").endswith("\n20005")


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)


def claim_a_huge_array(manifest, members):
    members["arrays/0.npy"] = members["arrays/0.npy"].replace(
        b"(3,), }" + b" " * 12, b"(3000000000000,), }"
    )


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-30]),
    "original ELI": lambda path: path.write_bytes(b"\x01\x00\x00\x00 a memory image"),
    "newer ELI": lambda path: rewritten(path, lambda m, _: m.update(version=99)),
    "corrupt: an array is not as the manifest": lambda path: rewritten(
        path, lambda m, _: m["values"][0].update(shape=[10**15])
    ),
    "corrupt: an array is not as its header": lambda path: rewritten(path, claim_a_huge_array),
    "corrupt: Bad CRC": lambda path: path.write_bytes(
        path.read_bytes().replace((123456789).to_bytes(8, "little"), bytes(8))
    ),
    "corrupt: 'frames' is missing": lambda path: rewritten(path, lambda m, _: m.pop("frames")),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_bad_workspace_says_why_and_changes_nothing(eli, cause):
    eli("v<-123456789 2 3", ")save w", ")clear", "mine<-1")
    DAMAGE[cause](eli.folder / "w.eli")
    report = eli(")load w")
    assert report.startswith("file error")
    assert cause in report
    assert eli(")vars", ")wsid") == "mine\nCLEAR WS"


WRITES = [(")save w", "w.eli"), (")out w", "w.esf"), ("t []write 'w.csv'", "w.csv")]
TABLE = "t<-([] a<-!{})"


@pytest.mark.parametrize(("line", "name"), WRITES)
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_write_that_fails_at_its_end_leaves_the_old_file(eli, monkeypatch, line, name, call):
    eli(TABLE.format(3), line)
    old = (eli.folder / name).read_bytes()

    def fail(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, call, fail)
    report = eli(TABLE.format(9), line)
    assert report.startswith("file error")
    assert os.strerror(errno.ENOSPC) in report
    assert [(path.name, path.read_bytes()) for path in eli.folder.iterdir()] == [(name, old)]


# A limit on the size of files stands in for a full disk. Where its signal is not ignored, the
# system kills the process at that very byte.
LIMITED = """
import os, resource, signal, sys
from interp import Session
folder, trouble, size, *lines = sys.argv[1:]
session = Session(folder=folder)
for line in lines:
    session.feed(line)
if trouble == "read-only":
    if os.geteuid() == 0:
        os.seteuid(65534)
else:
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL if trouble == "kill" else signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), int(size)))
session.feed(lines[-1].replace("first", "w"))
"""


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
@pytest.mark.parametrize(("line", "name"), WRITES)
@pytest.mark.parametrize(
    ("trouble", "size"), [("kill", 0), ("kill", 40_000), ("full", 40_000), ("read-only", 0)]
)
def test_the_old_file_survives(line, name, trouble, size):
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place)
        Typist(folder)(TABLE.format(3), line)
        old = (folder / name).read_bytes()
        (folder / name).chmod(0o666)
        rehearsal = line.replace(" w", " first").replace("'w", "'first")  # imports what it needs
        prepare = "os.chmod(folder, 0o555)\n    " if trouble == "read-only" else ""
        program = LIMITED.replace("if os.geteuid", prepare + "if os.geteuid")
        done = subprocess.run(
            [
                sys.executable,
                "-B",
                "-c",
                program,
                place,
                trouble,
                str(size),
                TABLE.format(50_000),
                rehearsal,
            ],
            capture_output=True,
            text=True,
            cwd=ROOT,
        )
        folder.chmod(0o755)
        assert (folder / name).read_bytes() == old
        if trouble == "kill":
            assert done.returncode < 0
        else:
            assert "file error\n" in done.stdout
            assert not list(folder.glob(".*"))


SCRIPT = "// é\n@.z<-f x\n\tz<-x,'ñ'  \n@.\n&v I 1 2\n1 2\n&\nw<-f 'a'\n"


@pytest.mark.parametrize(
    "data",
    [
        SCRIPT.encode("utf-8-sig"),
        SCRIPT.encode("utf-16"),
        SCRIPT.encode("utf-16-be"),
        SCRIPT.replace("\n", "\r\n").encode("cp1252"),
        SCRIPT.replace("\n", "\r").encode(),
        SCRIPT.replace("\n", " \t\n").rstrip().encode(),
        SCRIPT.replace("'a'", "‘a’").replace("f x", "f\xa0x").encode("cp1252"),
    ],
)
def test_scripts_load_however_they_were_saved(eli, data):
    (eli.folder / "mes données").mkdir()
    (eli.folder / "mes données" / "TSORT.ESF").write_bytes(data)
    assert eli(")fload 'mes données/tsort'", "w", "v") == "añ\n1 2"


SAMPLES = ROOT / "tests" / "samples"
SAMPLE_VALUES = {
    "b": "1 0 1",
    "i": "2 2#1 _2 3 9223372036854775807",
    "e": "0.1 0n 1e_300",
    "j": "1j_2",
    "c": "'it''s é',[]UCS 10 128512",
    "s": "`ab `'New York' `",
    "times": "(2024.02m;2024.02.29 0nd;2024.02.29T01:02:03.004;10:30;23:59:59;00:00:00.001)",
    "L": "2 2#(1 2;('ab';`c);0#<.1 2;!0)",
    "D": "`a `b:(1;'two')",
    "kT": "([k<-1 2] age<-30 40)",
    "T": "([] who<-`kT:2 1 2;amt<-1.5 2 3)",
}


@pytest.mark.parametrize("line", [")load version-1", ")fload version-1"])
def test_files_of_format_1_open_whole(line):
    eli = Typist(SAMPLES)
    eli(line)
    for name, text in SAMPLE_VALUES.items():
        eli(f"expected<-{text}")
        assert exactly(eli.session.value(name)) == exactly(eli.session.value("expected"))
    assert eli("[]PP,total 2", ")continue" * (line == ")load version-1")).endswith("7 106")
    assert eli.session.source("part") == "{part: 12%x} // a short function"


@pytest.mark.parametrize("line", [")load version-2", ")fload version-2"])
def test_files_of_format_2_open_whole(line):
    eli = Typist(SAMPLES)
    eli(line)
    assert eli.session["ids"].tolist() == [[2**63 - 1, None], [5, -(2**53) - 1]]
    assert eli.session["T"]["id"].tolist() == [None, 5500000000000001]
    assert eli("least") == "_9223372036854775808 2"


def test_files_of_format_3_open_whole():
    eli = Typist(SAMPLES)
    eli(")load version-3")
    assert eli.session["words"] == [str(n) for n in range(100, 300)]
    assert eli.session["sizes"] == [3] * 200
    assert eli("d['100']~!0", "d['102']", "d['299']") == "1\n`a `b\n`b"


@pytest.mark.parametrize(
    "offsets", [[0, 9, 2, 3], [1, 3], [0, 2], [0], [[0, 3], [0, 3]], [0.0, 3.0]]
)
def test_offsets_that_do_not_fit_are_refused(offsets):
    members = [np.arange(3), np.array(offsets).ravel()]
    entries = [
        {"kind": KINDS[each.dtype].name, "shape": shape, "member": number, "offset": 0}
        for number, (each, shape) in enumerate(zip(members, [[3], np.shape(offsets)], strict=True))
    ]
    with pytest.raises(ValueError, match="offsets"):
        unpack([*entries, {"data": 0, "offsets": 1}], [], members.__getitem__)


@pytest.mark.parametrize(("value", "version"), [("1^.v", 1), ("1 0n", 1), ("(1;<.v)", 2)])
def test_only_integers_with_gaps_need_format_2(eli, value, version):
    eli("v<-5500000000000001 0n", f"v<-{value}", ")save w")
    with zipfile.ZipFile(eli.folder / "w.eli") as archive:
        assert json.loads(archive.read("manifest.json"))["version"] == version


def test_a_recovery_copy_keeps_integers_with_gaps(eli):
    eli("v<-9007199254740993 0n")
    recovery.Copy(eli.session).write(eli.folder / "copy")
    eli(")clear")
    recovery.restore(eli.session, eli.folder / "copy")
    assert eli("v") == "9007199254740993 0n"


def test_a_suspension_of_format_1_resumes():
    eli = Typist(SAMPLES)
    assert eli(")load version-1", ")si").endswith("part[1]\ntotal[3]")
    assert eli("x<-2", ")continue", ")continue") == "breakpoint\ntotal[4] z<-z+[]IO\n1322"


def test_saving_over_a_file_that_has_changed_asks_first(eli):
    eli.host.interactive = True
    eli("a<-1", ")save w")
    Typist(eli.folder)("theirs<-!100", ")save w")
    assert "has changed on disk" in eli(")save", "n")
    assert Typist(eli.folder)(")load w", ")vars").endswith("\ntheirs")
    assert eli(")save", "y", ")save").endswith("(y/n) saved <time>\nsaved <time>")
    assert Typist(eli.folder)(")load w", ")vars").endswith("\na")


def test_a_recovery_copy_rewrites_only_what_changed(eli):
    folder = eli.folder / "copy"

    def large_files():
        return {p.name: p.stat().st_ino for p in folder.glob("*.npy") if p.stat().st_size > 10**5}

    eli("kept<-!100000", "changed<-2*kept", ")save w", "{f: x+k}", "1+f 2")
    recovery.Copy(eli.session).write(folder)
    before = large_files()
    eli("changed[1]<-0")
    copy = recovery.Copy(eli.session)
    eli("changed[2]<-0")
    copy.write(folder)
    assert (len(large_files()), len(before.items() & large_files().items())) == (2, 1)

    later = Typist(eli.folder)
    recovery.restore(later.session, folder)
    assert (later.session.name, later.session.modified) == ("w", True)
    assert later("3^.changed", "k<-4", ")continue") == "0 4 6\n7"

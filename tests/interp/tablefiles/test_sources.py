"""Compressed files, archives, folders, patterns and standard input."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import duckdb
import pytest

from interp import Interrupt
from interp.services import datafiles
from interp.tablefiles.delimited import reader
from interp.tablefiles.sources import unpacking
from interp.values.progress import Meter
from tests.support import ROOT

TEXT = b"a,b\n1,x\n2,y\n"
TABLE = {"a": ("integer", "1", "2"), "b": ("symbol", "x", "y")}


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(content):
    data, entry = io.BytesIO(), tarfile.TarInfo("t.csv")
    entry.size = len(content)
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def zstd(content, repeats=0):
    """A frame that states no size, with runs of line ends and then the content as it is."""
    run = (2 | 1 << 20).to_bytes(3, "little") + b"\n"
    last = (1 | len(content) << 3).to_bytes(3, "little") + content
    return b"\x28\xb5\x2f\xfd\x00\x58" + run * repeats + last


PACKERS = {
    ".csv.gz": gzip.compress,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".csv.zst": zstd,
    ".zip": lambda content: zipped(**{"in/t.csv": content, "__MACOSX/in/._t.csv": "x"}),
    ".tar.gz": tarred,
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_packed_files_are_read_whatever_their_names(files, suffix):
    pack = PACKERS[suffix]
    assert (files.table(pack(TEXT), suffix=suffix), files.output) == (TABLE, "")
    assert files.table(pack(TEXT.decode().encode("utf-16")), suffix=".csv") == TABLE
    files.eli("t []write 'p.parquet'")
    assert files.table(pack((files.eli.folder / "p.parquet").read_bytes()), suffix=suffix) == TABLE


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_packed_file_that_is_cut_short_gives_no_rows(files, suffix):
    data = PACKERS[suffix](TEXT + b"".join(b"%d,z\n" % n for n in range(3000)))
    assert files.table(data[:-30], suffix=suffix) is None
    assert files.output.startswith("file error")


def test_zstandard_from_a_real_compressor_and_in_several_frames(files):
    path = files.eli.folder / "t.csv.zst"
    duckdb.connect().execute("COPY (SELECT range AS n FROM range(90000)) TO $1", [str(path)])
    path.write_bytes(path.read_bytes() + zstd(b"5\n"))
    assert files.eli("+/([]read 't.csv.zst').n") == str(sum(range(90000)) + 5)


@pytest.mark.parametrize("suffix", [".csv.gz", ".bz2", ".zip", ".csv.zst"])
def test_a_small_file_that_swells_is_a_memory_error(files, monkeypatch, suffix):
    monkeypatch.setattr(unpacking, "free_memory", lambda: 10_000_000)
    data = zstd(b"1", 100) if suffix == ".csv.zst" else PACKERS[suffix](b"1" * 12_000_000)
    assert files.table(data, suffix=suffix) is None
    assert files.output.startswith("memory error")


def test_the_start_of_a_file_tells_how_far_it_will_swell(files, monkeypatch):
    monkeypatch.setattr(unpacking, "free_memory", lambda: 200_000_000)
    monkeypatch.setattr(unpacking, "_TELLING", 8_000_000)
    data = gzip.compress(b"1" * 10_000_000)
    assert files.table(data + b"\x1f\x8b is never reached" * len(data), suffix=".gz") is None
    assert files.output.startswith("memory error")


def test_members(files):
    data = zipped(**{"jan.csv": TEXT, "more/feb.csv": "b,a\nz,3\n", "README": "Hello"})
    assert files.table(data, suffix=".zip") is None
    assert "jan.csv, more/feb.csv; choose with 'member:jan.csv'" in files.output
    assert files.read("sample.zip", "member:feb.csv")["a"] == ("integer", "3")
    assert files.read("sample.zip", "member:*.csv")["a"] == ("integer", "1", "2", "3")
    assert files.read("sample.zip", "member:may.csv") is None
    assert files.table(zipped(**{"t.csv": TEXT, "readme.txt": "Hello"}), suffix=".zip") == TABLE
    assert "and not readme.txt" in files.output


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        (TEXT, ".data"),
        (TEXT, ""),
        (TEXT, ".xls"),
        (TEXT, ".json"),
        ('{"a": 1, "b": "x"}\n{"a": 2, "b": "y"}\n', ".log"),
        ('[{"a": 1, "b": "x"}, {"a": 2, "b": "y"}]', ".csv"),
        ('<?xml version="1.0"?><all><r a="1"><b>x</b></r><r a="2"><b>y</b></r></all>', ".txt"),
    ],
)
def test_the_content_decides_the_format(files, content, suffix):
    assert files.table(content, suffix=suffix) == TABLE


def folder_of(files, contents):
    for name, content in contents.items():
        (files.eli.folder / name).parent.mkdir(parents=True, exist_ok=True)
        files.save(name, content)


@pytest.mark.parametrize("name", ["d[1]", "d[1]/", "d[1]/*/*.csv", "d[1]/**/p.csv", "d[1]/day=*"])
def test_partition_folders(files, name):
    folder_of(
        files,
        {
            "d[1]/day=10/p.csv": "at,n\n01/02/2024,2.5\n",
            "d[1]/day=7/p.csv": "n,at\n1,13/01/2024\n",
            "d[1]/day=__HIVE_DEFAULT_PARTITION__/p.csv": "n,at\n3,\n",
            "d[1]/_SUCCESS": "",
            "d[1]/day=7/.p.csv.crc": "junk",
        },
    )
    assert files.read(name) == {
        "n": ("float", "1", "2.5", "3"),
        "at": ("date", "2024.01.13", "2024.02.01", "0nd"),
        "day": ("float", "7", "10", "0n"),
    }


def test_a_partitioned_parquet_folder(files):
    duckdb.connect().execute(
        "COPY (FROM (VALUES (1, [1], 'a/b c'), (2, [2, 3], 'z')) t(n, v, k)) TO $1 "
        "(FORMAT parquet, PARTITION_BY k)",
        [str(files.eli.folder / "d")],
    )
    assert files.read("d") == {
        "n": ("integer", "1", "2"),
        "v": ("list", ["1"], ["2", "3"]),
        "k": ("symbol", "a/b c", "z"),
    }


@pytest.mark.parametrize("few_rows", [0, 2, 1000])
@pytest.mark.parametrize("late", ["7", "", "2.5", "007", "n/a", "x", "9007199254740993", "1.250"])
@pytest.mark.parametrize("usual", ["12", "1.50", "2024-01-02", "tea"])
def test_several_files_are_read_as_one_file_of_all_their_rows(
    files, monkeypatch, usual, late, few_rows
):
    first, second = f"1,{usual}\n" * 3, f"2,{late}\n"
    expected = files.table(f"n,x\n{first}{second}"), files.output
    monkeypatch.setattr(reader, "FEW_ROWS", few_rows)
    folder_of(files, {"p1.csv": "n,x\n" + first, "p2.csv": "n,x\n" + second})
    assert (files.read("p?.csv"), files.output) == expected


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("a,c\n1,2\n", "only one of them has b, c"),
        ("a;b\n1;2\n", "different separators"),
        ("a,b\n1,2\n3\n4,5\n", "q.csv: line 3"),
    ],
)
def test_files_that_differ_are_named(files, other, message):
    folder_of(files, {"d/p.csv": TEXT, "d/q.csv": other})
    assert files.read("d") is None
    assert message in files.output


def test_a_pattern_that_fits_nothing(files):
    assert files.read("none*.csv") is None
    assert "no file matches" in files.output


@pytest.mark.parametrize(
    ("arguments", "given"),
    [(["-e", "+/([]read '-').a"], gzip.compress(TEXT)), ([], b"+/([]read '-').a\n" + TEXT)],
    ids=["packed", "after the program"],
)
def test_standard_input(arguments, given):
    command = [sys.executable, "-m", "interp", *arguments]
    assert subprocess.check_output(command, input=given, cwd=ROOT).strip() == b"3"


@pytest.fixture
def told(eli, monkeypatch):
    """All the progress, however short the work."""
    monkeypatch.setattr(Meter, "patience", 0)
    monkeypatch.setattr(Meter, "interval", 0)
    heard = []
    eli.session.workspace.meter = Meter(heard.append)
    return heard


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".parquet", ".arrow", ".jsonl"])
def test_progress_is_told_and_then_ended(eli, told, suffix):
    eli(f"t<-([]a<-!{40_000 if suffix == '.jsonl' else 300_000})")
    for line, doing in (f"[]write 't{suffix}'", "Writing"), (f"u<-[]read 't{suffix}'", "Reading"):
        told.clear()
        assert eli(line) == ""
        fractions = [each.fraction for each in told[:-1] if each.doing == f"{doing} t{suffix}"]
        assert any(0 < (fraction or 0) <= 1 for fraction in fractions)
        assert (told[-1], told.count(None)) == (None, 1)


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".arrow"])
def test_work_can_be_stopped_part_way(eli, told, suffix):
    def stop(progress):
        told.append(progress)
        if progress and progress.fraction:
            eli.session.interrupt()

    path = eli.folder / f"t{suffix}"
    eli("t<-([]a<-!900000)", f"[]write '{path.name}'", "t<-([]b<-!900000)")
    old = path.read_bytes()
    eli.session.workspace.meter = Meter(stop)
    for work in datafiles.export_table, datafiles.import_table:
        with pytest.raises(Interrupt):
            work(eli.session, "t", path)
        assert told[-1] is None
    assert (eli("cols t"), path.read_bytes(), list(eli.folder.iterdir())) == ("`b", old, [path])

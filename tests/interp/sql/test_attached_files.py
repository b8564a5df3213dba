"""An attached table has the values that `[]read` gives, whatever comes late in its files."""

import gzip
import os
import tempfile
from decimal import Decimal
from random import Random

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from interp import EliError
from interp.sql import copies, parquet_files
from interp.tablefiles.delimited import bulk, reader
from interp.values.kinds import NUMBERS, SYMBOL
from interp.values.model import List, as_array, items_of
from interp.values.symbols import spelled
from tests.interp.sql.random_queries import quoted

SEEDS = int(os.environ.get("ELI_EXAMPLES", "60")) * 2 // 3

_USUAL = [
    lambda r: str(r.randint(-50, 900)),
    lambda r: str(1234567890123456000 + r.randint(0, 900)),
    lambda r: f"{r.uniform(-9, 99):.2f}",
    lambda r: f"{r.uniform(1, 99):.3f}",
    lambda r: f"{r.uniform(1, 99):.3f}".replace(".", ","),
    lambda r: f"{r.uniform(-9, 99):.1f}".replace(".", ","),
    lambda r: f"{r.uniform(0, 9e6):,.2f}",
    lambda r: f"{r.randint(0, 50)}.0",
    lambda r: f"${r.randint(0, 900)}",
    lambda r: f"{r.randint(0, 99)}%",
    lambda r: f"2024-{r.randint(1, 12):02}-{r.randint(1, 28):02}",
    lambda r: f"2024-03-{r.randint(1, 28):02} {r.randint(0, 23):02}:15:07",
    lambda r: f"{r.randint(1, 28):02}.{r.randint(1, 12):02}.2023",
    lambda r: f"{r.randint(1, 12)}/{r.randint(1, 28)}/2023 {r.randint(1, 12)}:30 PM",
    lambda r: f"{r.randint(1, 12):02}/{r.randint(1, 12):02}/2023",
    lambda r: f"{r.randint(0, 23):02}:{r.randint(0, 59):02}",
    lambda r: f"{r.randint(1990, 2030)}-{r.randint(1, 12):02}",
    lambda r: r.choice(["true", "FALSE"]),
    lambda r: r.choice(["Oslo", "Lima", "São Tomé", "NA"]),
    lambda r: f"user{r.randint(0, 10**6)}",
    lambda r: f"10.{r.randint(100, 255)}.100.{r.randint(100, 255)}",
    lambda r: r.choice(["", "", "NA"]),
    lambda r: "",
]
_ODD = [
    *["", "", "", " ", "NA", "n/a", "-", "NaN", "inf", "#N/A", "null", "oops", "Total", "TRUE"],
    *["007", "02134", "1,200.50", "1.200,50", "1,5", "1.5", "2.50", "1,234", "1.234", "1e3", "-0"],
    *["+5", "(7)", " 12 ", "1_000", "0x1F", "5%", "$5", "€5", "3 kg", "１２", "1e999", ".5", "5."],
    *["12345678901234567890", "9007199254740993", "9223372036854775807", "-9223372036854775808"],
    *["10000000000000", "0.12345678901234567890", "12345678901234567.89", "10.0.0.1"],
    *["2024-02-30", "2024-01-01", "2024-01-01T09:30", "2024-12-31 23:59:59.9999999", "epoch"],
    *["2024-01-01T00:00:00+02:00", "0000-01-01T00:00:00+02:00", "31/01/2024", "01/31/2024"],
    *["1 Feb 2024", "2024-05", "09:30:15", "09:30:15.1234", "24:00", "37:30:00", "9:30 pm"],
    *[
        "'=1+1",
        "'-x",
        "''@a",
        "'plain",
        "e\u0301",
        "\u200bx",
        "a\nb",
        "a\r\nb",
        'say "hi"',
        "a,b;c",
    ],
]
_FOLDERS = [
    ["1", "2", "10"],
    ["007", "8", "9"],
    ["1", "__HIVE_DEFAULT_PARTITION__", "NA"],
    ["a%20b", "it's", "100%"],
    ["1.5", "2", "1e3"],
    ["2024-01-31", "2024-02-01", "2024-02-01 09%3A30"],
    ["2024-01", "2024-02", ""],
    ["31.01.2024", "01.02.2024", "02.02.2024"],
    ["true", "False", "true"],
    ["09%3A30", "10%3A00", "11%3A15"],
    ["1234567890123456001", "1234567890123456002", ""],
]


def _text_file(random, makers, separator, path):
    rows = [[make(random) for make in makers] for _ in range(random.choice([0, 3, 40, 90, 400]))]
    for _ in range(random.choice([0, 1, 1, 2, 4]) if rows else 0):
        random.choice(rows[-9:])[random.randrange(len(makers))] = random.choice(_ODD)

    def cell(text):
        is_risky = any(mark in text for mark in f'{separator}"\n')
        return '"' + text.replace('"', '""') + '"' if is_risky else text

    lines = [separator.join(map(cell, row)) for row in [list("nab")[: len(makers)], *rows]]
    if random.random() < 0.1:
        lines[0] = lines[0].replace("a", '"a"')
    if random.random() < 0.15:
        lines.insert(*random.choice([(0, "Sales by shop\n"), (-1, " "), (999, "Source: a survey")]))
    if random.random() < 0.1:
        lines[-1] = lines[-1].replace(separator, f"{separator}  ")
    text = random.choice(["\n", "\r\n"]).join([*lines, ""])
    data = text.encode(random.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16"]))
    path.write_bytes(gzip.compress(data) if random.random() < 0.1 else data)


def _period(frequency):
    marks = {"name": "pandas.period", "metadata": f'{{"freq": "{frequency}"}}'}
    return pa.field("", pa.int64(), metadata={f"ARROW:extension:{k}": x for k, x in marks.items()})


_DAY = 86_400
# A type, its usual values and its odd ones.
_STORED = [
    (pa.int64(), [1, 2, 3], [2**53 + 1, 2**63 - 1, -(2**63)]),
    (pa.int64(), [1234567890123456001, 1234567890123456002], [5]),
    (pa.int16(), [1, -2], [300]),
    (pa.uint64(), [1, 2], [2**63, 2**64 - 1, 2**62 + 1]),
    (pa.uint32(), [1, 2], [2**32 - 1]),
    (pa.float64(), [1.0, 2.0], [0.1, float("nan"), float("inf"), 1e300, 2.0**53 + 2]),
    (pa.float64(), [None], [2.0]),
    (pa.float32(), [0.1, 2.5], [1e-30, 16777216.0, 3.4e38, float("-inf")]),
    (pa.null(), [None], [None]),
    (pa.bool_(), [True, False], [True]),
    (pa.string(), ["a", "007"], ["", " b ", "'=1", "e\u0301", "a\0b"]),
    (pa.dictionary(pa.int32(), pa.string()), ["1", "2"], ["x"]),
    (pa.binary(), [b"a"], [b"\xff\0'\\"]),
    (pa.uuid(), [bytes(16)], [b"0123456789abcdef"]),
    (pa.decimal128(9, 2), [Decimal("1.25"), Decimal("0.07")], [Decimal("-9999999.99")]),
    (pa.decimal128(38, 18), [Decimal("0.1")], [Decimal("1.123456789012345678"), 10**19 + 1]),
    (pa.decimal128(20, 2), [Decimal("1.10")], [Decimal("123456789012345678.91"), 10**14]),
    (pa.decimal128(25, 0), [1, 2], [2**63 - 1, 10**24 + 1]),
    (pa.decimal256(50, 2), [Decimal("1.25")], [10**45 + 1]),
    (pa.date32(), [19000, -5], [2932896, 2932897, 2**31 - 1]),
    (pa.timestamp("ns"), [0, 10**18], [1735689599999999900, -1, 2**63 - 1]),
    (pa.timestamp("ns", "Asia/Tokyo"), [0, 10**18], [999_999, -1_000_001]),
    (pa.timestamp("us", "UTC"), [0, 10**15], [-1, 1999, 10**18]),
    (pa.timestamp("s"), [0, 10**9], [-(10**11), 253402300799]),
    (pa.time64("ns"), [0, 10**12], [_DAY * 10**9 - 1]),
    (pa.time64("us"), [0, 10**9], [_DAY * 10**6 - 1]),
    (pa.time32("s"), [0, 34200], [_DAY - 1]),
    (pa.duration("ns"), [0, 90 * 10**9], [-1, _DAY * 10**9, 1234567]),
    (pa.duration("s"), [60, 3600], [3 * _DAY]),
    (_period("M"), [648, 649], [-1, -(2**63)]),
    (_period("D"), [19000], [10**8]),
    (_period("Y-DEC"), [54], [0]),
    (pa.list_(pa.int64()), [[1, 2], []], [[2**53 + 1, None]]),
    (pa.list_(pa.list_(pa.float32())), [[[0.1], []]], [[None, [float("inf")]]]),
    (pa.list_(pa.timestamp("ns")), [[0]], [[999_999_999]]),
    (pa.list_(pa.struct({"p": pa.int8(), "q": pa.string()})), [[{"p": 1, "q": "a"}]], [[None]]),
    (pa.map_(pa.string(), pa.int64()), [[("a", 1)]], [[("b", None), ("c", 2)]]),
    (pa.struct({"p": pa.int64(), "q r": pa.duration("s")}), [{"p": 1, "q r": 5}], [{"q r": -5}]),
]


def _parquet_file(random, sorts, path):
    rows, fields, arrays = random.choice([0, 2, 25, 25, 40]), [], []
    for name, sort in zip("nab", sorts, strict=False):
        is_scalar = not pa.types.is_nested(getattr(sort[0], "type", sort[0]))
        if is_scalar and random.random() < 0.25:
            sort = random.choice(_STORED[: random.choice([9, 32])])
        kind, usual, odd = sort
        values = random.choices(usual, k=rows)
        for _ in range(random.randint(0, 2) if rows else 0):
            values[-random.randint(1, 2)] = random.choice([None, *odd])
        fields.append(kind.with_name(name) if isinstance(kind, pa.Field) else pa.field(name, kind))
        arrays.append(pa.array(values, fields[-1].type))
    table = pa.table(arrays, schema=pa.schema(fields))
    table = table.select(random.sample(table.column_names, len(fields)))
    has_lists = any(pa.types.is_nested(field.type) for field in fields)
    pq.write_table(
        table, path, row_group_size=16, write_statistics=has_lists or random.random() < 0.9
    )


def _made(random, root, suffix):
    """A file, or a folder of them, below a folder whose name must not give a column."""
    width, separator = random.randint(1, 3), random.choice(",,;\t")
    sorts = random.choices(_USUAL if suffix == "csv" else _STORED, k=width)
    top, key = root / "n=7" / "table", random.choice(["", "", "k", "k", "n", "a%20b"])
    for number, value in enumerate(random.choice(_FOLDERS)[: random.randint(1, 3)]):
        path = top / (key and f"{key}={value}") / f"{number}.{suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        if suffix == "csv":
            _text_file(random, sorts, separator, path)
        else:
            _parquet_file(random, sorts, path)
    return top if number else random.choice([top, path])


def _exactly(value):
    """Python compares its integers with floats exactly. A missing value has no type here."""
    if isinstance(value, List):
        return [_exactly(item) for item in items_of(value)]
    array = as_array(value).reshape(-1)
    if array.dtype in NUMBERS:
        return [None if item != item else item for item in items_of(array)]
    texts = spelled(array) if array.dtype == SYMBOL else array.astype(str).tolist()
    return [None if text in ("", "NaT") else (array.dtype, text) for text in texts]


def _columns(eli, line):
    try:
        eli.session.eval(line)
    except EliError as error:
        assert error.kind != "internal error"
        return error
    table = eli.session.value("t")
    return list(zip(table.names, map(_exactly, table.columns), strict=True))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(reader, "FEW_ROWS", 30)
    monkeypatch.setattr(bulk, "_FIRST", 20)
    monkeypatch.setattr(copies, "BATCH_ROWS", 64)
    monkeypatch.setattr(parquet_files, "BATCH_ROWS", 10)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_random_files_have_the_values_that_read_gives(eli, small_pieces, suffix):
    refused, compared = [], 0
    for seed in range(SEEDS):
        path = _made(Random(f"{suffix}{seed}"), eli.folder / str(seed), suffix)
        expected = _columns(eli, f"t<-[]read {quoted(str(path))}")
        found = _columns(eli, f"big<-[]attach {quoted(str(path))};t<-do 'SELECT FROM big'")
        if isinstance(expected, EliError):
            assert isinstance(found, EliError), path
        elif isinstance(found, EliError):
            refused.append(f"{path}: {found}")
        else:
            assert found == expected, path
            compared += 1
    assert len(refused) <= 0.01 * SEEDS, refused
    assert compared > 0.6 * SEEDS


def _check(eli, name):
    expected = _columns(eli, f"t<-[]read '{name}'")
    assert not isinstance(expected, EliError)
    assert _columns(eli, f"big<-[]attach '{name}';t<-do 'SELECT FROM big'") == expected


@pytest.mark.parametrize(
    "fields",
    [
        "INTERVAL 90 MINUTE AS filename, INTERVAL 2 MONTH AS m",
        "{'a': 1}::VARIANT AS v, 1 AS filename, 'infinity'::DATE AS d",
        "'10:00:00+02'::TIMETZ AS t, [1, 2]::INT[2] AS l",
    ],
)
def test_types_that_only_duckdb_writes(eli, fields):
    duckdb.sql(f"SELECT {fields}").write_parquet(str(eli.folder / "f.parquet"))
    _check(eli, "f.parquet")


def test_odd_names_an_index_and_old_timestamps(eli):
    last = pa.array([253402300799999999], pa.timestamp("us"))
    table = pa.table({"": [1], "a": last, "A": pa.array([5], pa.duration("s"))})
    index = '{"index_columns": [{"name": "id", "start": 7, "stop": 8, "step": 1}]}'
    table = table.replace_schema_metadata({"pandas": index})
    pq.write_table(table, eli.folder / "f.parquet", use_deprecated_int96_timestamps=True)
    _check(eli, "f.parquet")


def test_lists_keep_the_kinds_that_were_written(eli):
    eli("([] m<-(2024.01m 2024.02m;,2024.03m);u<-(09:30 10:00;,11:00)) []write 'f.parquet'")
    _check(eli, "f.parquet")


def test_a_short_file_is_trimmed_beside_one_of_many_words(eli):
    (eli.folder / "1.csv").write_text("a,b\n" + "".join(f"w{n},1\n" for n in range(21000)))
    (eli.folder / "2.csv").write_text("a,b\n5 ,1\n")
    _check(eli, "?.csv")
    assert eli("_1^.t.a") == "`5"


def test_booleans_stay_numbers_if_one_file_has_gaps(eli):
    for name, truths in ("1", [True, False]), ("2", [True, None]):
        pq.write_table(pa.table({"b": truths}), eli.folder / f"{name}.parquet")
    _check(eli, "?.parquet")
    assert eli("t<-[]read '?.parquet'", "t.b") == "1 0 1 0n"


def test_the_copy_of_a_killed_process_goes_and_that_of_a_live_one_stays(eli, monkeypatch):
    place = eli.folder / "copies"
    place.mkdir()
    monkeypatch.setenv("TMPDIR", str(place))
    monkeypatch.setattr(tempfile, "tempdir", str(place))
    for name in "abc":
        (eli.folder / f"{name}.csv").write_text("n\n1\n")
    eli("a<-[]attach 'a.csv'")
    (first,) = place.glob("eli-copy-*")
    eli("b<-[]attach 'b.csv'")
    assert first.exists()
    monkeypatch.setattr("psutil.pid_exists", lambda process: False)
    eli("c<-[]attach 'c.csv'")
    assert not first.exists() and eli("^a") == "1"

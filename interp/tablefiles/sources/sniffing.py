"""Which format a file has. Its content decides, and its suffix only where the content cannot."""

import json
import re
import zipfile

from interp.storage.files import detect_encoding
from interp.tablefiles.reading import Reading

COMPRESSIONS = ("gzip", "bzip2", "xz", "zstd")
ARCHIVES = ("zip", "tar")
LINE_SUFFIXES = (".jsonl", ".ndjson")
# The formats that suffixes promise.
BY_SUFFIX = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), "text"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "workbook"),
    ".parquet": "parquet",
    **dict.fromkeys((".arrow", ".feather"), "arrow"),
    **dict.fromkeys((".json", *LINE_SUFFIXES), "json"),
    ".xml": "xml",
    ".npy": "npy",
    ".gz": "gzip",
    ".bz2": "bzip2",
    ".xz": "xz",
    ".zst": "zstd",
    ".zip": "zip",
    ".tar": "tar",
}
OLE = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "zip": rb"PK(?:\x03\x04|\x05\x06)",
    "tar": rb".{257}ustar(?:\x00|  \x00)",
    "workbook": OLE,
    "parquet": rb"PAR[1E](?:[\x00-\x08\x15\x19]|.*\x00)",
    "arrow": rb"ARROW1\x00\x00|\xff\xff\xff\xff",
    "npy": rb"\x93NUMPY",
}
_NO_TABLES = {
    b"%PDF-": "it is a PDF document, which holds no table that ELI can read",
    b"SQLite format 3\0": "it is an SQLite database, and not one table",
    b"FEA1\0": "it has version 1 of the Feather format; save it as version 2, or as Parquet",
    b"7z\xbc\xaf": "it is a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "it is a RAR archive; unpack it first",
    b"version https://git-lfs": "it only points to a file in Git LFS; fetch that with git lfs pull",
}
_NOUNS = {"workbook": "a workbook", "parquet": "a Parquet file", "arrow": "an Arrow file"}
_WORKBOOK_PART = re.compile(r"xl/workbook\.(?:xml|bin)|(?:.*/)?_rels/workbook\.(?:xml|bin)\.rels")
_PAGE = re.compile(
    r"(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table[^>]*>\s*<t[rhb]\w*[ >])", re.I
)
_HEAD = 1 << 16


def format_of(reading: Reading) -> str:
    with reading.path.open("rb") as file:
        head = file.read(_HEAD)
    promised = BY_SUFFIX.get(reading.suffix, "")
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return _zip_format(reading) if name == "zip" else name
    for signature, complaint in _NO_TABLES.items():
        if head.startswith(signature):
            raise reading.error(complaint)
    if not head and reading.suffix not in LINE_SUFFIXES:
        raise reading.error("it is empty")
    encoding, mark = detect_encoding(head[:4096])
    text = head[len(mark) :].decode(encoding, "replace").lstrip()
    if _PAGE.match(text) and not (promised == "xml" and text.startswith("<?xml")):
        raise reading.error("it is a web page; open it in a spreadsheet and save it as .xlsx")
    if text.startswith("<?xml") or (promised == "xml" and text.startswith("<")):
        return "xml"
    is_delimited = re.match(r"[^\r\n]*[,;\t|].*[\r\n]", text) is not None
    if promised == "json":
        return "text" if is_delimited and text[0] not in "[{/#`" else "json"
    if _starts_as_json(text, is_whole=len(head) < _HEAD) and not reading.choices.separator:
        return "json"
    if promised in (*_NOUNS, "npy") and (not is_delimited or "\0" in text):
        raise reading.error(f"it is not {_NOUNS.get(promised, 'a NumPy file')}")
    return "text"


def _zip_format(reading: Reading) -> str:
    try:
        with zipfile.ZipFile(reading.path) as archive:
            names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        noun = "a workbook" if BY_SUFFIX.get(reading.suffix) == "workbook" else "a zip archive"
        raise reading.error(f"it is not a text file, but {noun} whose end is missing") from None
    is_workbook = any(map(_WORKBOOK_PART.fullmatch, names)) or {"mimetype", "content.xml"} <= names
    return "workbook" if is_workbook else "zip"


def _starts_as_json(text: str, *, is_whole: bool) -> bool:
    if not re.match(r'\{\s*"|\[\s*[\[{"]', text):
        return False
    try:
        end = json.JSONDecoder(strict=False).raw_decode(text)[1]
    except json.JSONDecodeError as error:
        return not is_whole and (error.pos > len(text) - 16 or "Unterminated" in error.msg)
    except (RecursionError, ValueError):
        return True
    return re.match(r"\s*(?:[\[{]|\Z)", text[end:]) is not None

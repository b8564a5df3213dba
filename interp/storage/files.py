"""Reading text however it was saved, and writing so that a failure leaves the old file whole."""

import codecs
import contextlib
import errno
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from interp.errors import EliError
from interp.values.limits import reserve

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WESTERN = "cp1252"
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256")
# The code pages with two bytes to a character, and the pairs of their everyday characters.
_EVERYDAY_PAIRS = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
# In the Western page these are signs such as £ and ³, which do not stand inside words.
_CENTRAL_LETTER = re.compile(rb"[A-Za-z\xe0-\xff][\xa3\xa5\xaf\xb3\xb9\xbf][a-z\xe0-\xff]")
_CYRILLIC_WORD = re.compile(rb"[\xa8\xc0-\xdf][\xb8\xe0-\xff]{2,}")
_LINE_END = re.compile(r"\r\n?|\n")
_OUTSIDE_ASCII = re.compile(rb"[\x80-\xff]+")
_BLOCK = 1 << 20
_EVIDENCE = 1 << 16  # bytes; more would not change the guess at a code page
_FEW_WORDS = 50
_STRAY_BYTES = "eli-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    if error.end - error.start > 1 or error.reason == "unexpected end of data":
        raise error
    return error.object[error.start : error.end].decode(_WESTERN), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


class Text(NamedTuple):
    """The text of a file, with all it takes to save it again in the same form."""

    text: str  # with "\n" for every line end
    encoding: str = "utf-8"
    newline: str = "\n"
    mark: bytes = b""  # its byte-order mark

    @property
    def lines(self) -> list[str]:
        return self.text.removesuffix("\n").split("\n") if self.text else []


@contextlib.contextmanager
def file_errors(verb: str, path: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EliError("file error", f"cannot {verb} {path}: {error.strerror or error}") from None
    except UnicodeEncodeError as error:
        character = ascii(error.object[error.start])
        raise EliError(
            "file error", f"cannot {verb} {path}: {error.encoding} has no {character}"
        ) from None


def detect_encoding(data: bytes) -> tuple[str, bytes]:
    """The encoding and the byte-order mark of a file that starts with `data`."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, mark
    even, odd = data[:4096:2], data[1:4096:2]
    for zeros, letters, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if zeros.count(0) * 2 > len(zeros) and letters.count(0) * 8 < len(letters):
            return encoding, b""
    return "utf-8" if _is_utf8(data) else _code_page(_evidence(data)), b""


def file_encoding(path: Path, poll: Callable[[], None], *, whole: bool) -> tuple[str, bytes]:
    """As `detect_encoding`, by the start of a file or by the `whole` of it, at any size."""
    with file_errors("read", path), path.open("rb") as file:
        head = file.read(4096)
        encoding, mark = detect_encoding(head)
        if mark or encoding.startswith("utf-16"):
            return encoding, mark
        file.seek(0)
        evidence = b""
        while len(evidence) < _EVIDENCE and (block := file.read(_BLOCK) + file.readline(_BLOCK)):
            poll()
            evidence += _evidence(block)
            if not whole:
                break
    return detect_encoding(evidence)


def _evidence(data: bytes) -> bytes:
    """The first lines that are not ASCII."""
    lines = [] if data.isascii() else data.splitlines(keepends=True)
    return b"".join(islice((line for line in lines if not line.isascii()), _EVIDENCE // 32))


def _is_utf8(data: bytes) -> bool:
    """An editor set to a code page leaves single stray bytes in UTF-8; those do not count."""
    with contextlib.suppress(UnicodeDecodeError):
        return data.isascii() or not codecs.utf_8_decode(data, "strict", False)[0].isascii()
    runs = [run.decode("utf-8", "replace") for run in _OUTSIDE_ASCII.findall(data)]
    strays = [run for run in runs if "\ufffd" in run]
    return len(strays) * 2 <= len(runs) and all(len(run) == 1 for run in strays)


def decoding_errors(encoding: str) -> str:
    """The `errors` to decode with: a stray byte in UTF-8 is the Western letter that it codes."""
    return _STRAY_BYTES if encoding == "utf-8" else "strict"


def _code_page(data: bytes) -> str:
    # Western text has its accents and curly quotes one or two at a time. Statistics on so few
    # letters mislead, so they are asked only where whole words lie outside ASCII.
    runs = _OUTSIDE_ASCII.findall(data)
    if sum(len(run) for run in runs if len(run) > 2) * 2 < max(8, sum(map(len, runs))):
        for encoding in ("cp1250",) if _CENTRAL_LETTER.search(data) else (_WESTERN, "cp1250"):
            if _decodes(data, encoding):
                return encoding
    pairs = re.findall(rb"[\x80-\xff].", data, re.DOTALL)
    for encoding, everyday in _EVERYDAY_PAIRS.items():
        usual = sum(re.fullmatch(everyday, pair) is not None for pair in pairs)
        if usual >= 0.9 * len(pairs) and _decodes(data, encoding):
            return encoding
    import charset_normalizer

    pages = [*_OTHER_ALPHABETS, *_EVERYDAY_PAIRS]
    best = charset_normalizer.from_bytes(data, cp_isolation=pages).best()
    # A few capitalized Russian names are too little for its statistics.
    is_cyrillic = len(runs) < _FEW_WORDS and all(map(_CYRILLIC_WORD.fullmatch, runs))
    if is_cyrillic and not (best and best.encoding == "cp1253" and best.coherence):
        return "cp1251"
    return best.encoding if best else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in codecs.getincrementaldecoder(encoding)("replace").decode(data)


def read_text(path: Path, encoding: str = "") -> Text:
    """The encoding is detected, unless one is given and the file has no byte-order mark."""
    with file_errors("read", path):
        reserve((path.stat().st_size,))
        data = path.read_bytes()
    return decode_text(data, path, encoding)


def decode_text(data: bytes, path: Path | str, encoding: str = "") -> Text:
    detected, mark = detect_encoding(data)
    encoding = detected if mark else encoding or detected
    try:
        text = data[len(mark) :].decode(encoding, decoding_errors(encoding))
    except UnicodeDecodeError:
        raise EliError(
            "file error", f"{path} starts as {encoding} text, but is cut or damaged"
        ) from None
    if "\0" in text:
        raise EliError("file error", f"{path} is not a text file")
    first_end = _LINE_END.search(text)
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return Text(text, encoding, first_end.group() if first_end else "\n", mark)


def write_text(path: Path, text: Text) -> None:
    with atomic(path) as file:
        file.write(text.mark + text.text.replace("\n", text.newline).encode(text.encoding))


class Appender:
    """Adds text to a file in the encoding that it has, starting on a line of its own."""

    def __init__(self, path: Path) -> None:
        old = read_text(path) if path.is_file() else Text("", newline=os.linesep)
        self._path, self._encoding, self._newline = path, old.encoding, old.newline
        self._lead = "\n" if old.text and not old.text.endswith("\n") else ""
        with file_errors("write", path):
            self._file = path.open("ab", buffering=0)

    def write(self, text: str) -> None:
        """All of it, or none."""
        with file_errors("write", self._path):
            data = (self._lead + text).replace("\n", self._newline).encode(self._encoding)
            done = 0
            try:
                while done < len(data):
                    done += self._file.write(memoryview(data)[done:])
            except OSError:
                if done and self._file.seekable():
                    self._file.truncate(self._file.tell() - done)
                raise
        self._lead = ""

    def close(self) -> None:
        with file_errors("write", self._path):
            self._file.close()


def _rename(draft: Path, target: Path) -> None:
    """On Windows a file that is open cannot be replaced, and virus scanners open files briefly."""
    if sys.platform == "win32":
        for _ in range(10):
            with contextlib.suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(0.05)
        raise PermissionError(None, "another program has it open")
    draft.replace(target)


def _sync(file: BinaryIO) -> None:
    """Some shares have no way to sync. Any other failure means that the data may be lost."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP):
            raise


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new file to fill, which takes the place of `path` only once it is whole and on the disk."""
    with file_errors("write", path):
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(None, "it is read-only")
        draft = target.with_name(f".{os.urandom(4).hex()}{target.suffix}.part")
        try:
            yield draft
            with draft.open("r+b") as file:
                _sync(file)
            with contextlib.suppress(OSError):  # the file may be new, or on a share with no modes
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            _rename(draft, target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    with replacing(path) as draft, draft.open("xb") as file:
        yield file

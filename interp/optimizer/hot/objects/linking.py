"""Loads all the routines as one piece, whose code is the same in every process."""

import ctypes
import sys
from pathlib import Path

import numpy as np

from interp.native import cpython, jit
from interp.native.object_files import digest
from interp.optimizer.hot.forms import KINDS
from interp.optimizer.hot.objects import assigning, keys, library, lists, reading, vectors, views
from interp.primitives.tabular import dictionaries
from interp.values.model import List, Packed
from interp.values.tables import Dictionary, KeyedTable, Table

_ALL = assigning, lists, vectors  # importing them declares every routine
_LEVEL = 1
_loaded: dict[int, int] = {}  # the address of each level's code, which keeps it
_FUNCTIONS = """
    Py_DecRef Py_IncRef PyArray_NewCopy PyArray_NewFromDescr PyArray_Scalar PyArray_SetBaseObject
    PyArray_Sort PyComplex_FromDoubles PyFloat_FromDouble PyLong_AsLongLong PyLong_FromLongLong
    PyObject_CallObject PyObject_CallOneArg PyObject_GC_UnTrack PyTuple_New PyType_GenericAlloc
    PyErr_Clear PyErr_Occurred PyErr_ExceptionMatches
"""
_OBJECTS = (
    *(None, False, True, 0, bool, int, float, complex, Exception, *KINDS),
    *(np.ndarray, np.uint32, np.int32, np.datetime64, np.timedelta64),
    *(List, Packed, Dictionary, Table, KeyedTable, Table.heading, keys.with_room),
)


def _addresses() -> list[int]:
    """All that the routines may refer to. Their code has only the places in this list."""
    tables = *views.TABLES, reading.TYPE_CODES
    return [
        *map(cpython.address_of, _FUNCTIONS.split()),
        *map(id, (*_OBJECTS, *tables)),
        *(table.ctypes.data for table in tables),
    ]


def _text(addresses: list[int]) -> str:
    count = len(addresses)
    linked = jit.with_symbols(library.write(), addresses)
    assert len(addresses) == count, "a routine refers to something that is not listed here"
    return linked


def _origin() -> str:
    """All that the text is written from, which takes less time to read than it does to write."""
    package = Path(cpython.__file__).parent.parent
    folders = "native", "values", "optimizer/hot"
    sources = [path for each in folders for path in sorted((package / each).rglob("*.py"))]
    built = Path(sys.executable).stat().st_mtime_ns if not sources else 0  # a bundle has none
    texts = [digest(path.read_bytes()) for path in sources] or built
    return repr((sys.version, np.__version__, int(dictionaries.UNKNOWN), library.names(), texts))


def load(*, may_be_draft: bool) -> None:
    """On the compiler's thread. Running code goes on in the optimized routines once they come."""
    if _LEVEL in _loaded or (may_be_draft and _loaded):
        return
    origin, addresses = _origin(), _addresses()
    level = jit.DRAFT if may_be_draft and not jit.is_kept(origin, _LEVEL) else _LEVEL
    _loaded[level] = jit.load(origin, lambda: _text(addresses), addresses, level)
    ctypes.CFUNCTYPE(None, ctypes.c_void_p)(_loaded[level])(library.ADDRESSES)

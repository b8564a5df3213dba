"""How long machine code lasts, and a system that allows none."""

import ctypes
import subprocess
import sys

from interp.native import jit
from interp.values.context import Context
from tests.support import ROOT

Entry = ctypes.CFUNCTYPE(ctypes.c_int64)


def constant(number):
    text = f"define i64 @{jit.ENTRY}() {{\n ret i64 {number}\n}}"
    return jit.address(Context(), text, lambda: text, insist=True)


def test_code_is_freed_unless_it_is_cached_or_bound(monkeypatch):
    monkeypatch.setattr(jit, "_MOST_CACHED", 2)
    engines = [constant(1).engine, constant(2).engine]
    bound = jit.bind(Entry, constant(2))
    engines.append(constant(4).engine)
    for number in range(5, 12):
        constant(number), constant(4)
    assert [engine.closed for engine in engines] == [True, False, False]
    assert bound() == 2


FORBIDDEN = """
import llvmlite.binding as llvm
from interp import Session
from interp.native import jit

def refuse():
    raise OSError(13, "cannot allocate executable memory")

llvm.check_jit_execution, llvm.create_mcjit_compiler = refuse, None
jit.POLICY.hot, jit.POLICY.strict = 0, True
print(Session().eval("z<-0;for (i:1;100) z<-z+i;z"), jit.POLICY.enabled)
"""


def test_without_executable_memory_the_interpreter_does_the_work():
    run = subprocess.run(
        [sys.executable, "-c", FORBIDDEN], cwd=ROOT, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == ("5050 False\n", "")

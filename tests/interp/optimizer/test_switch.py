"""The plain evaluator is whole by itself."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

PROGRAM = """
import sys
from interp import Session
print(Session().eval("z<-0;for (i:1;3000) z<-z+i;z++/2*!100000"))
print(any(name.startswith(("interp.optimizer", "llvmlite")) for name in sys.modules))
"""


@pytest.mark.parametrize(("native", "loaded"), [("0", "False"), ("1", "True")])
def test_the_switch_leaves_the_optimizer_out(native, loaded):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=ROOT,
        env=os.environ | {"ELI_NATIVE": native},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.split() == [str(3000 * 3001 // 2 + 100000 * 100001), loaded]

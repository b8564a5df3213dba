"""What no transcript can show of `try`, `[]exit` and `[]py`."""

import sys
import threading
from unittest import mock

import pytest

from interp import Exit, Interrupt
from interp.primitives.table import FUNCTIONS
from tests.interp.optimizer.both_ways import compare


def test_a_loop_with_a_try_runs_as_native_code_between_its_errors():
    loop = "for (i:1;n) try {z<-z+i%i*i~=700} catch (e) {z<-z+0.5}"
    tally = compare(f"@.z<-f n;i;e\nz<-0\n{loop}\n@.", "f 1000")
    assert tally.output == "999.5"
    assert tally.statements > 1900
    assert tally.visits < 9


def test_an_interrupt_is_not_caught(eli):
    eli.host.write = lambda text: eli.session.interrupt()
    with pytest.raises(Interrupt):
        eli.session.eval("try {[]<-1;while (1) n<-1} catch (e) {n<-2}")


def test_a_fault_of_ours_is_not_caught(eli):
    with mock.patch.object(FUNCTIONS["split"].forms[1], "body", side_effect=KeyError):
        assert eli.error("try {split 'a'} catch (e) {'hidden'}") == "internal error"


def test_exit_is_not_caught_and_leaves_no_call_behind(eli):
    eli("x<-1", "{f: try {[]exit x} catch (e) {0}}")
    with pytest.raises(Exit) as ended:
        eli("f 7")
    assert (ended.value.code, eli.session.depth, eli("x")) == (7, 0, "1")
    assert eli.error("[]exit 256") == "domain error"


@pytest.mark.parametrize("waiting", ["while True: pass", "gate.wait()", "while True: print(1)"])
def test_python_code_can_be_stopped(eli, waiting):
    gate, ended, stdout = threading.Event(), threading.Event(), sys.stdout
    code = f"try:\n stop()\n {waiting}\nfinally: ended.set()"
    module = mock.Mock(spec=["run"])
    names = {"gate": gate, "ended": ended, "stop": eli.session.interrupt}
    module.run = lambda: exec(code, names)
    with mock.patch.dict(sys.modules, slow=module):
        assert "interrupt" in eli("try {'slow.run' []py ()} catch (e) {'caught'}")
    assert eli("'abs' []py _3") == "3"
    gate.set()
    assert ended.wait(30)
    assert sys.stdout is stdout


def test_loading_a_workspace_calls_no_python(eli):
    eli("@.f", "1%0", "'print' []py 'ran'", "@.", "f", ")save w", ")clear")
    assert eli(")load w") == "saved <time>"

import subprocess
import sys

from interp.values.freeing import free_in_turn
from tests.support import ROOT


def test_deeply_nested_values_are_freed():
    wrappers = "(x;1)", "`a`b:(x;1)", "([]a<-(x;1))", "1^.(x;1)"
    lines = [f"-ex<-1 2;for (i:1;5000) x<-{wrapper};x<-0" for wrapper in wrappers]
    run = subprocess.run([sys.executable, "-m", "interp", *lines], cwd=ROOT, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")


def test_a_chain_is_freed_from_the_outside_in_and_never_nests():
    events = []

    class Node:
        __slots__ = ("items",)

    class Items:
        def __init__(self, number, inner):
            self.number, self.inner = number, inner

        def __del__(self):
            events.append(self.number)
            del self.inner
            events.append(self.number)

    free_in_turn(Node)
    node = Node()
    for number in range(3):
        outer = Node()
        outer.items, node = Items(number, node), outer
    del node, outer
    assert events == [2, 2, 1, 1, 0, 0]

"""Native code on lists, dictionaries and tables: that it runs, agrees, undoes and leaks nothing."""

import gc
import sys
from unittest import mock

import numpy as np
import pytest

from interp import Session
from interp.native import cpython
from interp.runtime.expressions import Warmth
from interp.values.model import List
from interp.values.tables import Dictionary
from tests.interp.optimizer.both_ways import compare, eager
from tests.support import ROOT

PASSES = 300
WORDS = 'W<-+."97|(!300)*.2'
# Each does all its passes in native code, and seldom needs a function of the interpreter's.
LOOPS = {
    "strings": f"{WORDS};d<-():();for (w:W) if ((<.w)?key d) d[w]<-d[w]+1 else d[w]<-1",
    "absent keys": "d<-1 2:3 4;for (i:1;300) {n<-d[70|i];if (n~`0N) n<-0;d[70|i]<-n+i}",
    "pairs as keys": "d<-(<.0 0):<.2;for (i:1;300) d[(9|i),11|i]<-i",
    "symbols as keys": "k<-`a`b`c`d`e`f`g`h`i`j`k`l;d<-k:0.5;for (i:1;300) d[k[1+12|i]]<-i%2",
    "dates as keys": "d<-(,2020.01.01):,2;for (i:1;300) d[2020.01.01+40|i]<-i",
    "list values": "d<-(,2):<.,3;for (i:1;300) {k<-9|i;if (k?key d) d[k]<-d[k],i else d[k]<-,i}",
    "a list that grows": "L<-();for (i:1;300) L<-L,<.+.i",
    "a list that grows and changes": "L<-();for (i:1;300) {L<-L,<.+.i;L[1+_.i%2]<-'x',L[i]}",
    "a stack": "L<-();for (i:1;300) {L<-L,<.+.i;L<-L,<.'ab';L<-_1!.L}",
    "a queue": "L<-(2 3;4 5;6 7);for (i:1;300) {p<-^.L;L<-1!.L;L<-L,<.p+i}",
    "rows": "t<-([] a<-,2;b<-,0.5;c<-<.'xy');for (i:1;300) t<-t,(i;i%4;+.i)",
    "cells": "t<-([] a<-!9;b<-0.5);u<-t;for (i:1;300) {t[1+9|i;`a]<-i;t.b[1+7|i]<-t[2].a%8}",
    "keyed rows": "k<-([n<-,2] v<-,2;w<-,`a);for (i:1;300) k[50|i]<-(i;`b)",
    "two keys": "k<-([m<-,2;n<-,`a] v<-,2);for (i:1;300) k<-k,(50|i;`a`b`c[1+3|i];i)",
    "keyed cells": f"{WORDS};k<-([n<-=W] v<-2);for (w:W) k[w;`v]<-k[w;`v]+^w",
    "records": "t<-([] a<-!300;b<-300#0.5 2);s<-0;for (r:t) s<-s+r.a*r.b",
    "whole records": "t<-([] a<-!300;b<-300#`x`y);L<-();for (r:t) L<-L,<.r",
    "new records": "L<-();for (i:1;300) L<-L,<.`n`text:(i;+.i)",
    "booleans or integers": "p<-2 2;for (i:1;99) for (step:(0 1;_1 0;2 2)) p<-p+step",
    "a late branch": "d<-(,0):,2;for (i:1;900) if ((200|i)?key d) d[200|i]<-i else d[i]<-2",
    "pieces": f"{WORDS};n<-0;for (w:W) for (p:='1' split w,'1',w) n<-n+^p",
    "words": f"{WORDS};n<-0;for (w:W) n<-n++/`integer cast (split ' 7 x',w,'  ',w)[3 1]",
    "swaps": f"{WORDS};for (i:1;300) W[i,1+7|i]<-W[(1+7|i),i]",
    "nested matches": f"{WORDS};n<-0;for (w:W) n<-n+(`a;w)~(`a;'16')",
    "holidays": "h<-2025.01.01+7*!20;n<-0;for (i:1;300) n<-n+(2025.01.01+i)?h",
    "numerals": f"{WORDS};n<-0;for (w:W) n<-n+!.w",
    "complex numbers": "z<-0j1;s<-0;for (i:1;300) {z<-(0.3j0.2+z*z)%1.1j0.1;s<-s+(|z)+11@z*.2}",
    "dates": "d<-1999.11.03;s<-0;for (i:1;300) {d<-d+37;s<-s+d.year*d.month+d.day*d.weekday}",
    "times": "t<-2024.02.28T23:00;s<-0;for (i:1;300) {t<-t+987654;s<-s+t.day*t.hour}",
    "long arrays": "v<-0.5*!9000;s<-0;for (i:1;300) {v<-1$v;s<-s+(^=_.v)+v[<v][i]+~./v}",
}


@pytest.mark.parametrize("size", [4097, 128 * 128, 128 * 128 + 1, 128 * 129, 300_001])
def test_a_loop_on_arrays_of_any_size(size):
    loop = "for (i:1;3) {v<-1@v*i;s<-s,(+/v),(-/v),(+/(v>0)/v),(+\\v)[^v],v[<v][i]}"
    tally = compare(f"v<-%!{size};s<-0.5 1", loop, thresholds={"large": 1 << 30})
    assert tally.statements > size // 16


def test_this_python_lays_its_objects_out_as_expected():
    assert cpython.is_as_expected()


@pytest.mark.parametrize("title", LOOPS)
def test_loops_stay_in_native_code(title):
    tally = compare(LOOPS[title], thresholds={"large": 1 << 14})
    assert tally.output == ""
    assert tally.statements >= PASSES
    assert tally.visits < 30 and tally.callouts < 30


@pytest.mark.parametrize(
    "line",
    [
        'r<-size"W',
        'r<-ends"W',
        'r<-(<.2 3) both"W',
        'r<-tree"7|!300',
        'r<-leaves"tree"7|!300',
        'r<-!."W',
        'r<-mixed"!300',
        'r<-mixed"W',
        'note"W',
    ],
)
def test_each_on_lists(line):
    functions = [
        "{size: +/x='1'}",
        "{ends: (1^.x),_1^.x}",
        "{both: (y;x)}",
        "{tree: if (x<1) x else (tree x-1;x;tree x-2)}",
        '{leaves: if (6=:x) +/leaves"x else 1}',
        "{mixed: n<-^+.x;if (n=1) 1 else n%2}",
        "@.note x\nseen<-seen,<.x\n@.",
    ]
    tally = compare(*functions, WORDS, "seen<-()", line, line, thresholds={"large": 1 << 14})
    assert "error" not in tally.output
    assert tally.statements >= PASSES


@pytest.mark.parametrize(
    "change",
    [
        "d[x]<-x",
        "d[2]<-d[2]+1",
        "L<-L,<.+.x",
        "L[1]<-L[1],'a'",
        "P<-P,<.'ab';n<-^P choose 1",
        "t<-t,(x;'new');t[1;`a]<-x",
        "k[x]<-x",
        "v<-v,x",
        "v<-$v",
    ],
)
def test_a_call_that_fails_half_way_changes_things_once(change):
    tally = compare(
        f"@.z<-f x\n{change}\nz<-(x?key d)+1%200-x\n@.",
        "@.z<-g x\nz<-(f x-1)+f x\n@.",
        "d<-2 3:4 5;L<-('a';'bc');P<-+.\"!99;t<-([] a<-,2;b<-<.'xy');k<-([n<-,2] w<-,2);v<-2 3",
        "for (i:2;300;2) s<-g i",
        "->",
        "r<-(d[199];d[200];199?key k;200?key k;P[^P])",
        thresholds={"large": 1 << 14},
    )
    assert tally.output.startswith("domain error")
    assert tally.statements > 100


@pytest.mark.parametrize("change", ["L[1]<-L", "L<-L,<.L", "L[2]<-L[1];L[1]<-i", "L<-L,<.L[i]"])
def test_a_list_that_is_put_into_itself(change):
    compare(f'L<-+."!12;for (i:1;6) {{{change}}}')


def test_the_benchmark_programs_agree():
    program = (ROOT / "benchmarks/programs/lists.esf").read_text(encoding="utf-8")
    tally = compare(
        program,
        "p<-150#('a b a c';'d b';'';'e 1 x 200 17';'f 2 y 404 5');q<-150#_2^.5^.p",
        "g<-(300#1 2 3)||1+300|7*!600;o<-([] item<-1+3|!900;qty<-2+5|!900;price<-7)",
        "r<-(frequencies p;postings p;traffic q;distances g;ledger o;tokens 990#'ab 1.5+(c) ')",
        thresholds={"large": 1 << 14},
    )
    assert "error" not in tally.output
    assert tally.statements > 3000


def _census(session):
    session.workspace.monitor.trace.clear()  # it keeps the lines that ran last
    gc.collect()
    shared = [np.dtype(np.uint32), np.dtype(object), List, Dictionary]
    return sys.getallocatedblocks(), *map(sys.getrefcount, shared)


@pytest.mark.parametrize("title", [t for t in LOOPS if t != "long arrays"])
def test_no_object_is_leaked_or_freed_twice(title):
    session = Session()
    session.define("run;d;L;t;k;W\n" + LOOPS[title])
    with eager(large=1 << 14), mock.patch.object(Warmth, "passes", 1):  # nothing is compiled late
        for _ in range(4):
            session.eval("run")
        changes = []
        for _ in range(3):  # a leak shows in every round, and a cache that fills does not
            before = _census(session)
            for _ in range(4):
                session.eval("run")
            changes.append(np.abs(np.subtract(_census(session), before)).max())
        assert min(changes) < PASSES

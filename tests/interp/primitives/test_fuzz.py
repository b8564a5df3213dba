"""Whatever comes in, what comes out is a value or an ELI error."""

import copy
import itertools
import json
import os
import random
import re
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.analysis.checking import check_script
from interp.analysis.completion import Known, builtin_words, completions
from interp.analysis.examining import examine_function
from interp.analysis.highlighting import EliLexer
from interp.analysis.program import Program
from interp.primitives.table import FUNCTIONS
from interp.values.foreign import is_valid
from interp.values.kinds import GAPPED, KINDS, OBJECT
from interp.values.model import Collection, List, is_scalar
from tests.support import Typist

# How many of the pairings each function is tried on. ELI_PAIRINGS=100000 tries them all.
PAIRINGS = int(os.environ.get("ELI_PAIRINGS", "150"))
MANY = settings(max_examples=settings().max_examples * 5)

ITEMS = [
    "1 0",
    "2 1 3",
    "_1 0",
    "9223372036854775807 _9223372036854775808",
    "4111111111111111 0n _9223372036854775807",
    "2!.0n 4111111111111111 1 0 2",
    "0.5 0n 2",
    "1e308 _1e308",
    "1j2 0",
    "'a1'",
    "`a `b",
    "2024.02m 0nm",
    "2024.02.29 0nd",
    "2024.02.29T01:02:03.004",
    "10:30",
    "23:59:59",
    "00:00:00.001",
    "(1 2;'a';!0)",
    "(1;2)",
]
OPERANDS = [
    *(
        f"{shape}#{items}"
        for items in ITEMS
        for shape in ("(!0)", "0", "1", "3", "2 2", "0 2", "2 0", "2 1 2")
    ),
    "`a `b:1 2",
    "1 2:('ab';3)",
    "([] a<-1 2;b<-`x `y)",
    "([] a<-!0)",
    "([k<-1 2] b<-`x `y)",
    "`domain:`b `a",
    "cipher",
]
_WAITS_OR_WRITES = {"[]DL", "[]open", "[]write", "[]EX", "[]FX", "[]exit", "[]py"}
_SPELLINGS = sorted(
    s for s, f in FUNCTIONS.items() if 0 not in f.forms and s not in _WAITS_OR_WRITES
)
_OPERANDS_OF_OPERATORS = sorted(s for s, f in FUNCTIONS.items() if f.is_scalar and len(s) < 3)
PHRASES = [
    *(f"{left} {s} b" for s in _SPELLINGS for left in ("", "a")),
    *(
        f"{left} {s}[a] b"
        for s in (",", "$", "+/", "+\\", "/", "\\", "^.", "!.")
        for left in ("", "b", "1")
    ),
    *(
        pattern.format(f"({s})")
        for s in [*_OPERANDS_OF_OPERATORS, ",", "#", "~", "own"]
        for pattern in ("{}/b", "{}\\.b", "a {}/b", "a.:{} b", "a+:{} b", "a {}:= b", 'a {}" b')
    ),
    *(
        "a[b]",
        "a[b;]",
        "a[b;b]",
        "c<-a;c[b]<-b;c",
        "c<-a;c[1]<-b;c",
        "c<-a;c[;1]<-b;c",
        "c<-a;c<-c,b;c",
    ),
    *("b.year", "b.a", "(c;d)<-b", "if (b) 1", "case (a) {b:1}", "for (c:b) c", "[]PP<-b;[]PP<-9"),
    *(
        "for (c:a;b) break",
        "for (c:1;2;b) break",
        "c<-b;(a/c)<-1;c",
        "c<-b;(a^.c)<-b;c",
        "([] p<-a;q<-b)",
    ),
]


def assert_well_formed(value):
    """The invariants of the value model."""
    if isinstance(value, Collection):
        for part in value.parts():
            assert_well_formed(part)
    elif isinstance(value, List):
        assert value.items.dtype == OBJECT
        assert value.items.ndim or not is_scalar(value.items[()])
        for item in value.items.flat[:9]:
            assert_well_formed(item)
    else:
        array = np.asarray(value)
        assert array.dtype in KINDS
        assert array.dtype != OBJECT
        assert is_valid(array)
        assert array.ndim or array.dtype != GAPPED
        assert isinstance(value, np.ndarray) == (array.ndim > 0)
        assert isinstance(value, np.generic) == (
            array.ndim == 0 and array.dtype not in (bool, np.int64, float, complex)
        )


@pytest.fixture(scope="module")
def stocked():
    with tempfile.TemporaryDirectory() as folder:
        eli = Typist(Path(folder))
        eli.host.interactive = True
        eli("domain<-`a `b", "{own: (y;x)}")
        operands = {}
        for text in OPERANDS:
            assert eli(f"a<-{text}") == "", text
            operands[text] = eli.session.value("a")
        yield eli, operands


@pytest.mark.parametrize("phrase", PHRASES)
def test_every_function_on_every_kind_of_argument(stocked, phrase):
    eli, operands = stocked
    pairs = list(
        itertools.product(operands if re.search(r"\ba\b", phrase) else OPERANDS[:1], operands)
    )
    chosen = random.Random(phrase).sample(pairs, min(PAIRINGS, len(pairs)))
    ws = eli.session.workspace
    line = phrase if re.match(r"if |for |case |.*<-", phrase) else f"c<-{phrase};c"
    for a, b in chosen:
        ws.assign("a", operands[a])
        ws.assign("b", operands[b])
        ws.assign("c", 0)
        assert "internal error" not in eli(line), (a, b)
        assert_well_formed(ws.lookup("c"))


MARKS = "( ) ( ) [ ] { } ; ; : <- <- -> [] [) @. & _ ` ' // .: \" \\ .a 1.5"
WORDS = st.sampled_from(
    [
        *(s for s in FUNCTIONS if s not in ("[]DL", "[]exit", "|.")),
        *(
            w
            for w in builtin_words()
            if w[0] != ")" and w not in ("[]DL", "[]exit", "while", "limit")
        ),
        *MARKS.split(),
        *"afntxyz012",
        *[
            "1 2",
            "'ab'",
            "`a",
            "10:30",
            "2024.01.01",
            "0n",
            "{g:",
            "\n",
            "\n",
            " ",
            "&v I 1 2\n",
            "\n&\n",
        ],
    ]
)
TEXTS = st.lists(WORDS | st.text(max_size=2), min_size=1, max_size=9).flatmap(
    lambda words: st.sampled_from([" ".join(words), "".join(words)])
)


def prepared(folder):
    eli = Typist(Path(folder))
    eli("a<-2 3#!6", "{f: x+1}", "{n: 2}", "t<-([] a<-1 2 3;b<-`x `y `x)")
    return eli


@MANY
@given(TEXTS)
def test_any_text_typed_or_loaded_or_checked(text):
    with tempfile.TemporaryDirectory() as folder:
        eli = prepared(folder)
        (eli.folder / "s.esf").write_text(text, encoding="utf-8")
        assert "internal error" not in eli(")fcopy s", f")explain {text}")
        eli.session.cancel_input()
        assert "internal error" not in eli(text)
        offer = completions(text, len(text), Known(lambda: ["f"], {"t": ["a"]}, eli.folder))
        assert 0 <= offer.start <= offer.end
    for script in text, f"@.z<-g x\n{text}\n@.", f"{{g: {text}}}":
        lines, program = script.split("\n"), Program([script])
        assert all(each.message and each.span.line < len(lines) for each in check_script(script))
        for name in program.names_in(0):
            assert all(lines[use.line].startswith(name, use.column) for use in program.uses(name))
    assert all(each.message for each in examine_function(f"g x\n{text}", {"f": False}).remarks)
    assert "".join(each[2] for each in EliLexer().get_tokens_unprocessed(text)) == text


QUERY_WORDS = """SELECT EXEC UPDATE DELETE INSERT INTO LOAD CREATE TABLE FROM WHERE BY ORDER DESC
LIMIT SUM AVG IN LIKE t t a b , *"""


@MANY
@given(
    st.sampled_from(
        ["", "SELECT", "UPDATE a<-", "EXEC a BY", "SELECT FROM t WHERE", "INSERT INTO t"]
    ),
    st.lists(st.sampled_from(QUERY_WORDS.split()) | WORDS, max_size=6),
    st.sampled_from(["", "FROM t"]),
)
def test_any_query(start, words, end):
    with tempfile.TemporaryDirectory() as folder:
        eli = prepared(folder)
        eli.session["q"] = " ".join([start, *words, end])
        assert "internal error" not in eli("do q")


def places(node):
    """Each container in a JSON document, with each of its keys."""
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def test_any_damage_to_a_workspace(eli):
    eli("L<-(1 2;'ab';`c;0#<.1 2;2024.01.01)", "t<-([] a<-1.5 2)", "{g: 1%x}")
    eli("@.z<-f n;i;[]IO", "for (i:n;0;_1) z<-(g i)+1", "@.", "1 []STOP 'f'", "2+f 1", ")continue")
    eli(")save good")
    good, bad, chance = eli.folder / "good.eli", eli.folder / "bad.eli", random.Random(1)
    with zipfile.ZipFile(good) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    for attempt in range(4 * PAIRINGS):
        if attempt % 4:
            changed = copy.deepcopy(manifest)
            node, key = chance.choice(list(places(changed)))
            node[key] = chance.choice([None, -1, 0, 1, 3, 10**20, 0.5, "", "x", [], [1], {}, True])
            with zipfile.ZipFile(bad, "w") as archive:
                for name, data in (members | {"manifest.json": json.dumps(changed)}).items():
                    archive.writestr(name, data)
        else:
            data = bytearray(good.read_bytes())
            data[chance.randrange(len(data))] = chance.randrange(256)
            bad.write_bytes(data)
        output = eli(")load bad", ")si", "L;t", "x<-1", ")continue", ")save again")
        assert "internal error" not in output, (attempt, node if attempt % 4 else None)
        eli.session.variables(), eli.session.stack()

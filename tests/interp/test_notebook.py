"""The kernel and the `%%eli` cell, driven as Jupyter drives them."""

import base64
import json
import os
import re
import shutil
from contextlib import contextmanager

import pytest

from tests.support import ROOT

jupyter_client = pytest.importorskip("jupyter_client")
PATIENCE = 120  # seconds


class Notebook:
    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def run(self, code, *, answers=None, hook=lambda message: None):
        """The outputs, as (kind, content) pairs. The reply is kept in `reply`."""
        outputs = []

        def output(message):
            if message["msg_type"] in ("stream", "display_data", "error", "execute_result"):
                outputs.append((message["msg_type"], message["content"]))
                hook(message)

        def answer(message):
            self.client.input(answers.pop(0)) if answers else self.manager.interrupt_kernel()

        self.reply = self.client.execute_interactive(
            code,
            output_hook=output,
            stdin_hook=answer,
            allow_stdin=answers is not None,
            stop_on_error=False,
            timeout=PATIENCE,
        )["content"]
        return outputs

    def __call__(self, code, **options):
        """All the output as text."""
        return "".join(
            content.get("text")
            or "\n".join(content.get("traceback") or [content["data"]["text/plain"]]) + "\n"
            for _, content in self.run(code, **options)
        ).removesuffix("\n")

    def ask(self, request, *arguments):
        return getattr(self.client, request)(*arguments, reply=True, timeout=PATIENCE)["content"]


@contextmanager
def started(folder, name, argv=None):
    shutil.copytree(ROOT / "resources" / "kernel", folder / "kernels" / name)
    if argv:
        (folder / "kernels" / name / "kernel.json").write_text(json.dumps({"argv": argv}))
    specs = jupyter_client.kernelspec.KernelSpecManager(kernel_dirs=[str(folder / "kernels")])
    manager = jupyter_client.KernelManager(
        kernel_name=name, kernel_spec_manager=specs, connection_file=str(folder / "link.json")
    )
    homes = {"ELI_HOME": str(folder / "home"), "IPYTHONDIR": str(folder / "ipython")}
    manager.start_kernel(cwd=folder, env=os.environ | homes | {"PYTHONPATH": str(ROOT)})
    client = manager.client()
    client.start_channels()
    try:
        client.wait_for_ready(PATIENCE)
        yield Notebook(manager, client)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    (folder / "interp.py").write_text("raise SystemExit('the file of a user was imported')")
    (folder / "beside.csv").write_text("n\n4\n5\n")
    with started(folder, "eli") as notebook:
        yield notebook


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    argv = ["python", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    with started(tmp_path_factory.mktemp("notebook"), "plain", argv) as notebook:
        assert notebook("%load_ext interp\nimport numpy as np") == ""
        yield notebook


def test_a_cell_runs_as_typed_and_finds_files_beside_the_notebook(cell):
    assert cell("@.z<-twice x\nz<-2*x\n@.\nt<-[]read 'beside.csv'\ntwice t.n\n1+\\\n2") == (
        "8 10\n3"
    )


def test_an_error_has_its_caret_ends_the_cell_and_hides_no_global(cell):
    cell("x<-5\n{bad: x+1 2 3}")
    assert cell("bad 1 2\n'not reached'").split("\n")[:3] == [
        "length error",
        "bad[1] z<-x+1 2 3",
        "           ^",
    ]
    assert (cell.reply["status"], cell.reply["ename"]) == ("error", "length error")
    assert cell("x") == "5"


def test_an_open_brace_does_not_swallow_the_next_cell(cell):
    assert cell("if (1) {").startswith("syntax error")
    assert cell("1+1") == "2"
    assert cell.ask("kernel_info")["language_info"]["name"] == "eli"


def test_a_table_is_escaped_html_in_its_place_among_the_output(cell):
    outputs = cell.run("1\n([k<-1 2] v<-('<b>&';'x'))\n2")
    assert [kind for kind, _ in outputs] == ["stream", "display_data", "stream"]
    html = outputs[1][1]["data"]["text/html"]
    assert re.findall(r"<(t[hd]) [^>]*>([^<]*)<", html) == [
        *(("th", "k"), ("th", "v")),
        *(("th", "1"), ("td", "&lt;b&gt;&amp;")),
        *(("th", "2"), ("td", "x")),
    ]
    html = cell.run("([] n<-!100000)")[0][1]["data"]["text/html"]
    assert html.count("<tr>") == 22 and ">100000<" in html and "100,000 rows" in html


def test_a_lone_surrogate_is_shown_as_its_escape(cell):
    assert cell("lone<-'a',[]UCS 55296;lone") == r"a\ud800"
    assert cell("([] s<-<.lone)").endswith(r"a\ud800")
    assert r"a\ud800" in cell("[]signal lone") and cell.reply["status"] == "error"
    assert cell.ask("inspect", "lone")["found"]


def test_a_plot_is_a_picture(cell):
    ((_, content),) = cell.run("[]plot 1 4 9")
    assert base64.b64decode(content["data"]["image/png"]).startswith(b"\x89PNG")


def test_input(cell):
    assert cell("1+[]", answers=["2*3"]) == "7"
    assert cell("1+[]", answers=["2*"]).startswith("syntax error")
    assert cell("$[)", answers=["abc"]) == "cba"
    assert cell("1+[]", answers=[]).startswith("interrupt")
    assert "nobody to ask" in cell("1+[]")


def test_interrupt(cell):
    def stop(message):
        if message["msg_type"] == "stream":
            cell.manager.interrupt_kernel()

    assert "interrupt" in cell("n<-0\n'going'\nwhile (1) n<-n+1", hook=stop)
    assert cell("n>=0") == "1"


def test_completion_and_help(cell):
    cell("prices<-1 2 3")
    found = cell.ask("complete", "1\n2*pric+1", 8)
    assert (found["matches"], found["cursor_start"], found["cursor_end"]) == (["prices"], 4, 8)
    assert "[]plot" in cell.ask("complete", "[]PL")["matches"]
    for code, cursor, words in [
        ("1\n2*prices+1", 10, "prices: integer, shape 3"),
        ("2 3#1", 3, "reshape"),
        (")vars", 2, ")vars"),
    ]:
        assert words in cell.ask("inspect", code, cursor)["data"]["text/plain"]
    assert not cell.ask("inspect", "unheard", 3)["found"]


def test_variables_are_shared_both_ways(python):
    python("v = np.array([1, 2, 3]); rate = 2")
    assert python("%%eli\n@.z<-scaled x\nz<-rate*x\n@.\nw<-scaled v\nw") == "2 4 6"
    assert python("print(w.tolist()); v[0] = 10; w[1] = 0; rate = 3") == "[2, 4, 6]"
    assert python("%%eli\nw,scaled v") == "2 0 6 30 6 9"
    assert python("%%eli\nv[2]<-7") == ""
    assert python("r = %eli $v\nprint(v.tolist(), r.tolist()); del v") == "[10, 7, 3] [3, 7, 10]"
    assert python("%%eli\nv").startswith("value error")


def test_what_python_leaves_alone_keeps_its_form(python):
    python("%%eli\nkeyed<-([k<-`a `b] n<-1 0n)\nword<-`a\nold<-(keyed;word)")
    assert python("%%eli\n(keyed~([k<-`a `b] n<-1 0n)),word~`a") == "1 1"
    python("mine = (1, 2)")
    python("%%eli\nmine\n)clear")
    assert python("mine, 'word' in globals()") == "((1, 2), False)"


def test_a_value_that_eli_cannot_take_is_not_replaced_by_an_old_one(python):
    python("%%eli\nq<-1")
    python("q = object()")
    assert python("%%eli\nq+1").endswith("Python's q: ELI has no value like this object")
    assert python.reply["status"] == "error"

"""The interactive terminal, with keys sent through prompt_toolkit's own pipe."""

import signal

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from interp.frontends import terminal

ESCAPE, CTRL_C, CTRL_D = "\x1b", "\x03", "\x04"


@pytest.fixture
def converse(capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(keys):
        with create_pipe_input() as pipe, create_app_session(pipe, DummyOutput()):
            pipe.send_text(keys + CTRL_D)
            assert terminal.converse(None, []) == 0
        return capsys.readouterr().out.replace("\r", "").splitlines()[2:]

    return run


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~\r"


def test_a_paste_answers_quads_and_stops_at_an_error(converse):
    assert converse(pasted("w<-[]\n7\nw+1\n1%0\n'unseen'") + "w\r") == ["8", "7"]


def test_ctrl_c_abandons_a_definition(converse):
    assert converse(f"@.z<-f x\rz<-x\r{CTRL_C})fns\r1+1\r") == ["2"]


def test_the_name_of_a_function_opens_its_text(converse):
    assert converse(f"@.z<-f\rz<-1\r@.\r@.f\r+2{ESCAPE}\rf\r")[-1] == "3"


def test_a_hint_is_shown_until_hints_are_turned_off(converse, monkeypatch):
    shown = []
    monkeypatch.setattr(terminal, "print_formatted_text", lambda text: shown.append(text[0][1]))
    query = "[]<-do 'EXEC p*p+1 FROM ([] p<-,3)'\r"
    assert converse(f"{query})hints off\r{query}") == ["12", "12"]
    assert shown == ["hint: p*p+1 is read as p*(p+1)"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("1+tot", ["total"]),
        (")FLO", [")fload"]),
        ("[]uc", ["[]UCS"]),
        (")fcopy stan", ["standard"]),
    ],
)
def test_completion(typed, offered):
    host = terminal._Terminal(None)
    host.session.feed("total<-1")
    assert [each.text for each in host.get_completions(Document(typed), CompleteEvent())] == offered

"""Floods, long logs, interrupts, and values too large for the machine or the screen."""

import threading

import pytest

from eli_ide.console import log
from interp.frontends.link import channel, engine
from interp.frontends.link.messages import Mode, Output

FUNCTIONS = """\
@.spin
L:->L
@.
@.z<-deep n
z<-0
if (n>0) z<-(deep n-1)+deep n-1
@.
@.z<-slow x
z<-deep 99
@.
"""


def start_running(user, line):
    """Gives once the line has printed `go`."""
    user.type(line + "\n")
    user.wait(lambda: "go" in user.log[-3:])


def test_a_huge_result_and_a_huge_line_are_cut(user):
    assert len(user.enter("!10000000")) < 100_000
    printed = user.enter("[]<-10000000#'ab'")
    assert printed == "ab" * (engine.LONGEST_LINE // 2) + engine.CUT_MARK
    assert user.enter("for (i:1;3000) [)<-'abcde'") == "abcde" * 2000 + engine.CUT_MARK
    assert user.enter("1+1") == "2"


@pytest.mark.parametrize("value", ["1", "9000#'x'"])
def test_an_endless_flood_is_capped_and_nothing_prints_after_stop(user, monkeypatch, value):
    monkeypatch.setattr(log, "MOST_LINES", 1000)
    monkeypatch.setattr(log, "MOST_CHARACTERS", 200_000)
    printed = []
    user.worker.printed.connect(lambda text: printed.append(len(text)))
    user.type(f"while (1) []<-{value}\n")
    user.wait(lambda: len(printed) > 5 and "CLEAR WS" not in user.log)
    user.type("typed")
    user.press("Ctrl+C")
    count = len(printed)
    user.settle()
    assert len(printed) == count
    assert len(user.log) <= 1000
    assert len(user.console.text()) < 201_000
    assert max(printed) < 2 * channel.CAPACITY
    assert "interrupt" in user.log[-3:]
    assert user.prompt_line == "      typed"


def test_the_channel_holds_back_a_writer_until_the_window_reads():
    woken = threading.Semaphore(0)
    pipe = channel.Channel(woken.release)
    messages = [Output(str(number) * channel.CAPACITY) for number in range(3)]
    threading.Thread(target=lambda: [*map(pipe.post, messages)], daemon=True).start()
    for message in messages:
        assert woken.acquire(timeout=30)
        assert pipe.collect() == [message]


def test_a_key_after_100000_lines_touches_only_its_own_line(user):
    user.enter("[]<-100000 1#!100000")
    assert len(user.log) <= log.MOST_LINES
    assert user.log[-1] == "100000"
    changes = []
    user.console.document().contentsChange.connect(lambda *change: changes.append(change))
    user.type("1")
    assert {at >= user.console.log.input_block.position() for at, _, _ in changes} == {True}
    assert user.enter("+1") == "2"


def test_output_does_not_pull_the_view_from_where_the_user_scrolled(user):
    user.enter("[]<-200 1#1")
    bar = user.console.verticalScrollBar()
    assert bar.value() == bar.maximum() > 0
    bar.setValue(3)
    user.worker.run(["[]<-200 1#2"])
    user.settle()
    assert bar.value() == 3


@pytest.mark.parametrize(
    ("work", "key"),
    [
        ("spin", "Ctrl+C"),
        ("deep 99", "Ctrl+Pause"),
        ('slow"!9', "Ctrl+."),
        ("!.'spin'", "Ctrl+C"),
        ("[]DL 1000", "Ctrl+C"),
        ("[]", "Ctrl+C"),
        ("(!4000).:|!4000", "Ctrl+C"),
    ],
)
def test_an_interrupt_suspends_the_function_which_can_resume(user, work, key):
    user.paste(f"{FUNCTIONS}@.job;r\n'go'\nwhile (1) {{{work}}}\n'resumed'\n@.\n")
    start_running(user, "job")
    user.type("1 2 3\n" * (work != "[]"))
    user.press(key)
    user.settle()
    assert "interrupt" in user.log
    assert "      1 2 3" not in user.log
    assert user.worker.prompt.mode is Mode.SUSPENDED
    panel = user.panels.stack.content.panel
    assert panel.reason.text().startswith("interrupt")
    assert panel.calls.texts()[-1][0].startswith("job[")
    user.press("F5")
    user.wait(lambda: user.log[-1] == "      )continue" or "go" in user.log[-2:])
    assert not user.worker.idle


def test_an_interrupted_function_goes_on_to_its_end(user):
    user.paste("@.z<-wait\n'go'\nL:->again/L\nz<-42\n@.\nagain<-1\n")
    start_running(user, "wait")
    user.press("Ctrl+C")
    assert user.enter("again<-0", "->[]LC").endswith("42")


def test_stop_when_idle_does_not_hit_the_next_line(user):
    user.press("Ctrl+C")
    assert user.enter("for (i:1;3) i") == "1\n2\n3"


def test_ctrl_c_with_a_selection_copies_and_stops_nothing(user, qapp):
    start_running(user, "'go';[]DL 1000")
    user.type("abc")
    user.press("Shift+Home", "Ctrl+C")
    assert qapp.clipboard().text() == "abc"
    assert not user.worker.stopping
    assert not user.worker.idle


@pytest.mark.parametrize("line", ["!100000000000", "v<-!9;while (1) v<-v,v"])
def test_too_large_a_value_is_a_memory_error(user, monkeypatch, line):
    monkeypatch.setattr("interp.values.limits.free_memory", lambda: 200_000_000)
    user.enter("kept<-1")
    assert user.enter(line).startswith("memory error")
    assert user.enter("kept") == "1"


def test_a_big_value_is_described_once_and_viewed_by_the_page(user):
    user.enter("big<-50000000#1 0", "t<-([]a<-!1000000)")
    before = user.worker.snapshot.variables
    assert user.enter("1+1", "x<-1") == ""
    assert all(a is b for a, b in zip(before, user.worker.snapshot.variables, strict=False))
    assert max(len(info.preview) for info in before) < 300
    user.window.navigator.open_name("t")
    user.settle()
    model = user.panels.data.content.tabs.currentWidget().grid.model()
    assert (model.rowCount(), model.index(2, 0).data()) == (1_000_000, "3")

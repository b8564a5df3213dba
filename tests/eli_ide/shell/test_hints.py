"""Hints in the console, and the menu item that turns them off."""

from eli_ide.console.log import Kind, kind_of

TABLE = "u<-([] p<-8 5;q<-1 2)"
QUERY = "[]<-do 'EXEC p-q-1 FROM u'"
HINTED = "hint: p-q-1 is read as p-(q-1)\n8 4"


def toggle(user):
    user.press("Alt+V", "Q")
    user.settle()
    user.turn_to(user.window)


def test_a_hint_is_a_note_above_the_result(user):
    assert user.enter(TABLE, QUERY) == HINTED
    result = user.console.log.input_block.previous()
    assert (kind_of(result.previous()), kind_of(result)) == (Kind.NOTE, Kind.OUTPUT)


def test_the_menu_and_the_command_keep_in_step(user):
    item = user.window.commands["hints"]
    toggle(user)
    assert user.enter(")hints") == "hints are off"
    assert user.enter(TABLE, QUERY) == "8 4"
    user.enter(")hints on")
    assert item.isChecked()
    assert user.enter(QUERY) == HINTED


def test_the_choice_is_remembered_however_it_was_made(start):
    start().enter(")hints off")
    second = start()
    assert not second.window.commands["hints"].isChecked()
    assert second.enter(TABLE, QUERY) == "8 4"
    toggle(second)
    assert start().enter(TABLE, QUERY) == HINTED


def test_a_script_and_a_panel_give_none(user, folder):
    (folder / "job.esf").write_text(f"{TABLE}\n{QUERY}\n")
    assert "8 4" in user.enter(")fcopy job")
    user.worker.ask(lambda session: session.eval(QUERY), lambda _: None)
    user.settle()
    assert not any(line.startswith("hint") for line in user.log)

"""Tabs, places, and preferences."""

import shutil

import pytest
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QMenu

from eli_ide.shell.main_window import MainWindow
from interp.storage.folders import user_folder
from tests.support import SAMPLES


@pytest.fixture
def job(folder):
    path = folder / "job.esf"
    path.write_text("a<-1\n")
    return path


def test_a_script_is_pulled_out_listed_and_comes_back_as_it_was(start, job):
    user = start(job)
    script = user.editor()
    assert script.window() is user.window
    script.commands["pull_out"].trigger()
    user.turn_to(script)
    script.resize(500, 320)
    user.press("F5")
    user.settle()
    assert (user.names(), user.window.editors.tabs.isHidden()) == (["a"], True)
    user.window.editors.show_function("f", "f").resize(480, 300)
    menu = user.window.findChild(QMenu, "window_menu")
    menu.aboutToShow.emit()
    assert [each.text() for each in menu.actions()[-2:]] == ["&1  job.esf", "&2  f"]
    user.window.leave()

    editors = start().window.editors
    (script,) = editors.scripts
    assert (script.isWindow(), script.size()) == (True, QSize(500, 320))
    assert editors.show_function("f", "f").size() == QSize(480, 300)
    script.commands["pull_out"].trigger()
    assert editors.tabs.scripts() == [script]


def test_a_tab_has_its_keys_only_while_it_has_the_focus(start, job):
    user = start(job)
    user.press("Ctrl+1", "F7")
    user.settle()
    assert user.names() == []
    user.press("Ctrl+PgDown", "F7")
    user.settle()
    assert user.names() == ["a"]


def test_a_recovered_draft_comes_to_the_front(start):
    first = start()
    first.edit("f")
    first.type("1")
    first.window.leave()
    window = MainWindow()
    window.start()
    first.wait(lambda: window.editors.windows[0].isActiveWindow())
    window.leave(keep_drafts=False)
    assert window.worker.ended(30)
    window.close()


def test_preferences_take_effect_and_last(start):
    user = start()
    user.press("Ctrl+,")
    dialog = user.dialog()
    dialog.points.setCurrentText("15")
    dialog.theme.setCurrentText("Dark")
    dialog.tips.click()
    dialog.rows.choose("comment")
    for key, refusal in ("Ctrl+S", "is the key of"), ("A", "needed for typing"), ("Ctrl+J", ""):
        dialog.key.setFocus()
        user.press(key)
        assert refusal in dialog.notice.text()
    user.accept("Esc")
    assert not user.window.editors.windows
    user.window.leave()

    again = start()
    appearance = again.window.appearance
    assert (again.console.font().pointSize(), appearance.theme, appearance.call_tips) == (
        15,
        "dark",
        False,
    )
    text = again.edit("f").editor
    again.press("Ctrl+J")
    assert text.text() == "f\n// "


def test_settings_of_version_2_open(start):
    shutil.copytree(SAMPLES / "window-2" / "config", user_folder("config"), dirs_exist_ok=True)
    user = start()
    assert user.window.commands["clear_log"].shortcut().toString() == "Ctrl+J"
    assert any("Not reopened" in line and "gone.esf" in line for line in user.log)


def test_on_a_small_screen_with_help_open_the_functions_have_room(user):
    user.window.resize(1366, 700)
    user.paste("".join(f"{{f{n}: x}}\nv{n}<-1\n" for n in range(9)))
    user.press("Shift+F1")
    view = user.panels.workspace.content.functions
    user.wait(
        lambda: (
            user.panels.help.height() > 250
            and view.viewport().height() >= 6 * view.sizeHintForRow(0)
        )
    )


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_chosen_item_of_a_drop_down_list_can_be_read(user, theme):
    user.window.appearance.choose_theme(theme)
    user.press("Ctrl+T")
    box = user.window.findChild(QComboBox, "symbol_groups")
    box.showPopup()
    view = box.view()
    image = (
        view.viewport().grab(view.visualRect(view.currentIndex()).adjusted(2, 2, -2, -2)).toImage()
    )
    shades = [
        image.pixelColor(x, y).lightness()
        for x in range(image.width())
        for y in range(image.height())
    ]
    box.hidePopup()
    assert max(shades) - min(shades) > 100

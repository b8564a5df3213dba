"""A whole debugging session by keyboard, which ends in another process."""

from PySide6.QtWidgets import QInputDialog

from tests.eli_ide.debugger.test_debugger import calls, do, panel_of, values
from tests.eli_ide.test_process import run

PROGRAM = """@.z<-report v;i
z<-0
for (i:v) {
  z<-z+score i
}
@.
@.z<-score n;bonus
bonus<-n*10
z<-bonus+ratio n
@.
@.z<-ratio d
z<-100%d
@.
"""


def test_fix_step_save_and_finish_in_a_new_process(user):
    user.paste(PROGRAM)
    assert user.enter("1000+report 4 0 5 2 10").startswith("domain error")
    panel = panel_of(user)
    assert calls(user) == ["ratio[1]", "score[2]", "report[3]"]

    seen = []
    for key in "Ctrl+3", "Down", "Down":
        do(user, key)
        seen.append(values(panel.locals))
    assert seen == [{"d": "0"}, {"n": "0", "bonus": "0"}, {"z": "65", "v": "4 0 5 2 10", "i": "0"}]

    do(user, "Home", "Return", "End", "Left")
    user.type("1~.")
    do(user, "Ctrl+S", "Ctrl+3", "End", "Shift+F9")
    user.fill_in("i=2", QInputDialog)
    do(user, "F5")
    assert (calls(user), values(panel.locals)["z"]) == (["report[3]"], "235")

    do(user, "F11")
    assert (calls(user), values(panel.locals)) == (["score[1]", "report[3]"], {"n": "2"})
    do(user, "Shift+F11")
    assert calls(user) == ["report[3]"]
    user.press("Ctrl+S")
    user.fill_in("halfway")

    scene = ("tests.eli_ide.drive", "finish_suspended", "halfway")
    assert run(*scene, QT_QPA_PLATFORM="offscreen") == (0, "report[3] * 2 i=2\n1415\n", "")

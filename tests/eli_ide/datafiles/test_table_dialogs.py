import gzip
import threading
import zipfile
from dataclasses import fields

import pytest
import xlsxwriter
from PySide6.QtCore import Qt

from eli_ide.datafiles import ExportDialog, ImportDialog
from interp.services.datafiles import Choices
from interp.values.progress import Meter

Key = Qt.Key


@pytest.fixture
def opened(desk):
    def open_dialog(kind, argument):
        dialog = kind(desk.ask, argument)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)  # qtbot closes it
        return desk.show(dialog, 800, 560)

    return open_dialog


@pytest.fixture
def importing(opened, tmp_path):
    def open_on(text, name="my sales.csv"):
        (tmp_path / name).write_text(text)
        return opened(ImportDialog, tmp_path / name)

    return open_on


def enter(desk, qtbot, field):
    qtbot.keyClick(field, Key.Key_Return)
    desk.settle()


def shown(dialog):
    table = dialog.table
    columns = range(table.columnCount())
    return [
        [table.horizontalHeaderItem(column).text() for column in columns],
        *(
            [table.item(row, column).text() for column in columns]
            for row in range(table.rowCount())
        ),
    ]


def test_a_file_is_previewed_and_imported_under_a_typed_name(desk, importing, qtbot):
    dialog = importing("item,price\n<b>tea,1.5\n")
    assert shown(dialog) == [["item\nsymbol", "price\nfloat"], ["<b>tea", "1.5"]]
    assert dialog.name.text() == "my_sales"
    qtbot.keyClick(dialog.name, Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(dialog.name, "t")
    with qtbot.waitSignal(dialog.imported) as imported:
        enter(desk, qtbot, dialog.name)
    assert (imported.args, desk("t.price"), dialog.isVisible()) == (["t"], "1.5", False)


def test_ambiguous_dates_wait_for_a_choice(desk, importing, qtbot):
    dialog = importing("day\n01/02/2024\n03/04/2024\n")
    assert "Dates “Day first” or Dates “Month first”" in dialog.notice.text()
    enter(desk, qtbot, dialog.name)
    assert (dialog.isVisible(), desk(")vars")) == (True, "")
    with qtbot.waitSignal(dialog.previewed):
        qtbot.keyClick(dialog.options.dates, Key.Key_Down)
    assert shown(dialog)[1:] == [["2024.02.01"], ["2024.04.03"]]
    assert not dialog.notice.is_error
    line = dialog.line.text().replace("my_sales<-", "same<-")
    enter(desk, qtbot, dialog.name)
    assert desk(line, "same~my_sales") == "1"


def test_a_sheet_is_chosen(opened, qtbot, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("One").write_column(0, 0, ["a", 5])
        book.add_worksheet("Two").write_column(0, 0, ["b", 7])
    dialog = opened(ImportDialog, tmp_path / "book.xlsx")
    with qtbot.waitSignal(dialog.previewed):
        qtbot.keyClick(dialog.options.sheet, Key.Key_End)
    assert shown(dialog) == [["b\ninteger"], ["7"]]


def test_a_missing_file_and_a_bad_name_are_told_in_the_dialog(desk, opened, qtbot, tmp_path):
    dialog = opened(ImportDialog, tmp_path / "none.csv")
    assert "file error" in dialog.notice.text()
    qtbot.keyClicks(dialog.name, "2 x")
    enter(desk, qtbot, dialog.name)
    assert dialog.notice.text().startswith("A name is")


def test_notes_from_beyond_the_preview_keep_the_dialog_open(desk, importing, qtbot):
    dialog = importing("n\n" + "5\n" * 5000 + "five\n")
    enter(desk, qtbot, dialog.name)
    assert dialog.isVisible()
    assert "five" in dialog.notes.text()
    assert desk("#my_sales") == "5001"


def test_cancel_calls_off_an_import_that_waits(desk, importing, qtbot):
    desk("my_sales<-7")
    dialog, free = importing("a\n1\n"), threading.Event()
    assert dialog.go.text() == "Replace"
    desk.ask(lambda session: free.wait(10), lambda _: None)
    qtbot.keyClick(dialog.name, Key.Key_Return)
    qtbot.keyClick(dialog.name, Key.Key_Escape)
    free.set()
    assert desk("my_sales") == "7"


def test_export_asks_before_it_replaces_a_file(desk, opened, qtbot, tmp_path):
    desk("a<-([] n<-1 2)", "b<-([] m<-3 4)", "v<-5")
    (tmp_path / "b.tsv").write_text("old")
    dialog = opened(ExportDialog, "b")
    assert [dialog.tables.itemText(n) for n in range(dialog.tables.count())] == ["a", "b"]
    qtbot.keyClick(dialog.formats, Key.Key_Down)
    enter(desk, qtbot, dialog.file)
    assert (dialog.go.text(), (tmp_path / "b.tsv").read_text()) == ("Replace", "old")
    enter(desk, qtbot, dialog.file)
    assert (tmp_path / "b.tsv").read_text("utf-8-sig").split() == ["m", "3", "4"]
    assert not dialog.isVisible()


def test_a_failed_export_stays_open(desk, opened, qtbot, tmp_path):
    desk("a<-([] n<-1 2)")
    (tmp_path / "plain").write_text("")
    dialog = opened(ExportDialog, "a")
    dialog.file.setText("plain/a")
    enter(desk, qtbot, dialog.file)
    assert "file error" in dialog.notice.text()
    assert (dialog.isVisible(), dialog.file.text()) == (True, "plain/a.csv")


def test_export_with_no_table_says_so(opened):
    dialog = opened(ExportDialog, "")
    assert not dialog.go.isEnabled()
    assert "no table" in dialog.notice.text()


def test_a_member_and_then_its_table_are_chosen(desk, opened, qtbot, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", "a\n1\n")
        archive.writestr("b.json", '{"p": [{"v": [1, 2]}], "q": [{"w": [3, 4]}]}')
    dialog = opened(ImportDialog, tmp_path / "all.zip")
    assert "Archive file “a.csv”" in dialog.notice.text()
    for box in dialog.options.member, dialog.options.sheet:
        with qtbot.waitSignal(dialog.previewed):
            qtbot.keyClick(box, Key.Key_Down)
            qtbot.keyClick(box, Key.Key_Down)
    assert shown(dialog) == [["w\nlist"], ["3 4"]]
    with qtbot.waitSignal(dialog.performed) as performed:
        enter(desk, qtbot, dialog.name)
    assert desk(performed.args[0].replace("all<-", "all~")) == "1"


def test_every_choice_has_a_field(importing):
    assert importing("a\n1\n").options.fields.keys() == {x.name for x in fields(Choices)}


def test_words_for_missing_values_are_typed(importing, qtbot):
    dialog = importing("a,b\nNA,1\nx,-9\n")
    assert "Missing “NA”" in dialog.notes.text()
    dialog.options.missing.setText("NA, -9")
    with qtbot.waitSignal(dialog.previewed):
        dialog.options.changed.emit()
    assert shown(dialog)[1:] == [["", "1"], ["x", "0n"]]


def test_a_pattern_and_an_array_are_previewed(desk, opened, tmp_path):
    for number in 1, 2:
        (tmp_path / f"p{number}.csv").write_text(f"n\n{number}\n")
    assert shown(opened(ImportDialog, tmp_path / "p*.csv")) == [["n\ninteger"], ["1"], ["2"]]
    desk("(1 2#5 6) []write 'm.npy'")
    assert shown(opened(ImportDialog, tmp_path / "m.npy"))[1] == ["5", "6"]


def test_export_to_a_double_suffix(desk, opened, qtbot, tmp_path):
    desk("a<-([] n<-1 2)")
    dialog = opened(ExportDialog, "a")
    qtbot.keyClicks(dialog.formats, "Compr")
    assert dialog.file.text() == "a.csv.gz"
    enter(desk, qtbot, dialog.file)
    assert gzip.decompress((tmp_path / "a.csv.gz").read_bytes()) == b"n\n1\n2\n"


def test_an_import_leaves_its_line_in_the_log_and_in_history(user, folder, qtbot):
    (folder / "t.csv").write_text("n\n4\n")
    user.window.files.import_table(folder / "t.csv")
    dialog = user.window.findChild(ImportDialog)
    qtbot.waitUntil(lambda: dialog.table.rowCount() == 1)
    line = dialog.line.text()
    with qtbot.waitSignal(dialog.imported):
        qtbot.keyClick(dialog.name, Key.Key_Return)
    assert line in user.window.console.text()
    assert user.window.console.history.entries[-1] == line


def test_progress_reaches_the_status_bar(user, folder, qtbot, monkeypatch):
    monkeypatch.setattr(Meter, "patience", 0)
    monkeypatch.setattr(Meter, "interval", 0)
    (folder / "t.csv").write_text("n\n" + "4\n" * 5000)
    status, seen = user.window.status, []
    user.window.worker.progressed.connect(
        lambda _: seen.append((status.hint.text(), status.progress.maximum()))
    )
    with qtbot.waitSignal(user.window.worker.finished):
        qtbot.keyClicks(user.window.console, "t<-[]read 't.csv'")
        qtbot.keyClick(user.window.console, Key.Key_Return)
    assert any(text.startswith("Reading t.csv: ") and steps for text, steps in seen)
    assert seen[-1] == ("", 0)

"""The plots pane: the recent charts, the choice of style, and saving."""

from collections import deque
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QIODevice, QSaveFile, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from eli_ide.link.queries import Ask, while_alive
from eli_ide.plots.look_bar import LookBar
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action, share_action
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.dialogs import file_dialog
from eli_ide.widgets.labels import Label, placeholder
from interp import Report, Session
from interp.plotting import STYLES, Chart, Look, Style, chart_of, restyled

if TYPE_CHECKING:
    from eli_ide.plots.canvas import Canvas

_MOST_KEPT = 20
_MOST_POINTS_KEPT = 20_000_000
_FORMATS = {"PNG image (*.png)": ".png", "SVG image (*.svg)": ".svg"}
_EMPTY = "Plots appear here.\n\nTry  []plot 1@0.1*!100"


class PlotView(QWidget):
    drawn = Signal()  # there is a new chart to see, or the reason why there is none

    def __init__(self, ask: Ask, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        named(self, "plots", "Plots")
        self._ask = while_alive(self, ask)
        self._charts: deque[Chart] = deque(maxlen=_MOST_KEPT)
        self._at = 0
        self.canvas: Canvas | None = None
        self.notice = named(Label(overflow="wrap"), "plots_notice", "Status")
        self._style = named(QComboBox(), "plots_style", "Chart type")
        self._style.addItems([style.capitalize() for style in STYLES])
        self._style.activated.connect(lambda: self._restyle(None))
        self._look = LookBar()
        self._look.changed.connect(self._restyle)
        self._look.hide()
        add = partial(add_action, self)
        self._earlier = add("plots_earlier", "&Previous", "PgUp", lambda: self._go(self._at - 1))
        self._later = add("plots_later", "&Next", "PgDown", lambda: self._go(self._at + 1))
        fit = add("plots_fit", "&Fit", "Home; 0", self._fit)
        add("plots_copy", "&Copy", "Ctrl+C", self._copy)
        self._labels = add("plots_labels", "&Labels", "Ctrl+L", self._show_look)
        self._labels.setCheckable(True)
        save = add("plots_save", "&Save…", "Ctrl+S", self._choose_file)

        self._bar = named(QWidget(), "plots_bar", "Plot controls")
        bar = QHBoxLayout(self._bar)
        bar.setContentsMargins(0, 0, 0, 0)
        bar.setSpacing(2)
        bar.addWidget(self._style)
        bar.addWidget(tool_button(self._labels, focusable=True))
        bar.addStretch()
        for action in self._earlier, self._later, fit, save:
            bar.addWidget(tool_button(action, focusable=True))
        self._bar.hide()
        empty = named(placeholder(_EMPTY), "plots_empty", "No plot yet")
        column, self._pages = QVBoxLayout(self), QStackedLayout()
        column.setContentsMargins(6, 4, 6, 4)
        column.setSpacing(4)
        column.addWidget(self._bar)
        column.addWidget(self._look)
        column.addLayout(self._pages, 1)
        column.addWidget(self.notice)
        self._pages.addWidget(empty)

    @property
    def chart(self) -> Chart | None:
        return self._charts[self._at] if self._charts else None

    def plot_variable(self, name: str, style: Style | None = None) -> None:
        def make(session: Session) -> Chart:
            return chart_of(session.workspace, None, session.value(name), style, name)

        def failed(report: Report) -> None:
            self.notice.show_error(report._replace(kind=f"Cannot plot {name}"))
            self.drawn.emit()

        self._ask(make, self.show_chart, failed)

    def show_chart(self, chart: Chart) -> None:
        charts = self._charts
        charts.append(chart)
        while len(charts) > 1 and sum(each.data.y.size for each in charts) > _MOST_POINTS_KEPT:
            charts.popleft()
        self._go(len(charts) - 1)
        self.drawn.emit()

    def _go(self, at: int) -> None:
        self._at, chart = at, self._charts[at]
        (self.canvas or self._add_canvas()).draw(chart)
        self._style.setCurrentIndex(list(STYLES).index(chart.style))
        self._look.show_chart(chart)
        self._earlier.setEnabled(at > 0)
        self._later.setEnabled(at < len(self._charts) - 1)
        self.notice.say(chart.note)

    def _add_canvas(self) -> "Canvas":
        from eli_ide.plots.canvas import Canvas

        self.canvas = canvas = Canvas()
        for action in self.actions():
            share_action(canvas, action)
        self._pages.setCurrentIndex(self._pages.addWidget(canvas))
        self.setFocusProxy(canvas)
        self._bar.show()
        return canvas

    def _show_look(self) -> None:
        self._look.setVisible(self._labels.isChecked())
        (self._look if self._labels.isChecked() else self).setFocus()

    def _restyle(self, look: Look | None) -> None:
        chart, style = self._charts[self._at], list(STYLES)[self._style.currentIndex()]
        if look == chart.look:
            return

        def done(new: Chart) -> None:
            if self.chart and self.chart.data is chart.data:
                self._charts[self._at] = new
                self._go(self._at)

        def failed(report: Report) -> None:
            self._go(self._at)
            self.notice.show_error(report)

        self._ask(lambda session: restyled(chart, style, look), done, failed)

    def _fit(self) -> None:
        if self.canvas:
            self.canvas.fit()

    def _copy(self) -> None:
        if self.canvas:
            QGuiApplication.clipboard().setImage(self.canvas.image())
            self.notice.say("Copied the image.")

    def _choose_file(self) -> None:
        if self.canvas is None:
            return
        dialog = named(file_dialog(self, "Save Plot"), "plots_save_dialog", "Save plot")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters(list(_FORMATS))
        dialog.setDefaultSuffix(".png")
        dialog.selectFile("plot")
        dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(_FORMATS[name]))
        dialog.fileSelected.connect(lambda name: self.save(Path(name)))
        dialog.open()

    def save(self, path: Path) -> None:
        """Write what is in view, as PNG or SVG by the suffix. A failure keeps the old file."""
        suffix = path.suffix.lower()
        if self.canvas is None or suffix not in _FORMATS.values():
            self.notice.say("A plot is saved as a .png or .svg file.", "error")
            return
        file = QSaveFile(str(path))
        data = self.canvas.svg() if suffix == ".svg" else self.canvas.png()
        # On a full disk Qt may write only a part, and would still commit it.
        if (
            file.open(QIODevice.OpenModeFlag.WriteOnly)
            and file.write(data) == data.size()
            and file.commit()
        ):
            self.notice.say(f"Saved {path}")
            return
        reason = (
            "the disk may be full" if file.error() == file.FileError.NoError else file.errorString()
        )
        self.notice.say(f"Cannot write {path}: {reason}", "error")

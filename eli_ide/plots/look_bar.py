"""The fields for a chart's title, its axis labels and its log scales."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from eli_ide.widgets.accessibility import named
from interp.plotting import Chart, Look


class LookBar(QWidget):
    changed = Signal(object)  # Look

    def __init__(self) -> None:
        super().__init__()
        named(self, "plots_look", "Title and axes")
        self._title = self._field("plots_title", "Title")
        self._x_label = self._field("plots_x_label", "Label of the x axis")
        self._y_label = self._field("plots_y_label", "Label of the y axis")
        self._log_x = named(QCheckBox("Log x"), "plots_log_x", "Logarithmic x axis")
        self._log_y = named(QCheckBox("Log y"), "plots_log_y", "Logarithmic y axis")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.addWidget(self._title, 0, 0, 1, 4)
        for column, each in enumerate((self._x_label, self._log_x, self._y_label, self._log_y)):
            grid.addWidget(each, 1, column)
        for box in self._log_x, self._log_y:
            box.clicked.connect(self._tell)
        self.setFocusProxy(self._title)

    def _field(self, name: str, text: str) -> QLineEdit:
        field = named(QLineEdit(self), name, text)
        field.setPlaceholderText(text)
        field.editingFinished.connect(self._tell)
        return field

    def show_chart(self, chart: Chart) -> None:
        look = chart.look
        texts = look.title, look.x_label or "", look.y_label or ""
        for field, text in zip((self._title, self._x_label, self._y_label), texts, strict=True):
            if not field.isModified():  # which is being typed in
                field.setText(text)
        self._log_x.setChecked(look.log_x)
        self._log_y.setChecked(look.log_y)

    def _tell(self) -> None:
        for field in self._title, self._x_label, self._y_label:
            field.setModified(False)
        labels = (field.text() or None for field in (self._x_label, self._y_label))
        x_label, y_label = labels
        logs = self._log_x.isChecked(), self._log_y.isChecked()
        self.changed.emit(Look(self._title.text(), x_label, y_label, *logs))

"""A column's summary, and the controls of its filter."""

from PySide6.QtCore import QPoint, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from eli_ide.viewer.totals import figures
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.colours import muted, shade
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from interp.viewing import Filter, Summary

_COMMONEST = 5
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_MISSING = "(missing)"
_Align = Qt.AlignmentFlag


class Distribution(QWidget):
    """A histogram, or bars for the commonest values."""

    def __init__(self, summary: Summary) -> None:
        super().__init__()
        named(self, "viewer_distribution", "Distribution")
        self._summary = summary
        self._commonest = sorted(summary.choices, key=lambda choice: -choice.rows)[:_COMMONEST]
        lines = 4.5 if summary.histogram else len(self._commonest)
        self.setFixedHeight(round(lines * (self.fontMetrics().height() + 3)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            (self._paint_bins if self._summary.histogram else self._paint_commonest)(painter)

    def _paint_bins(self, painter: QPainter) -> None:
        counts, totals = self._summary.histogram, self._summary.totals
        floor, step = self.height() - self.fontMetrics().height() - 2, self.width() / len(counts)
        for at, count in enumerate(counts):
            high = max(count / max(counts) * floor, count > 0)
            bar = QRectF(round(at * step), floor - high, int(step) - 1, high)
            painter.fillRect(bar, self.palette().accent())
        painter.fillRect(QRectF(0, floor, self.width(), 1), shade(self.palette(), 0.4))
        painter.setPen(muted(self.palette()))
        painter.drawText(self.rect(), _Align.AlignBottom | _Align.AlignLeft, totals.least)
        painter.drawText(self.rect(), _Align.AlignBottom | _Align.AlignRight, totals.greatest)

    def _paint_commonest(self, painter: QPainter) -> None:
        metrics, colour = self.fontMetrics(), self.palette().accent().color()
        colour.setAlpha(60)
        for at, choice in enumerate(self._commonest):
            row = QRectF(0, at * (metrics.height() + 3), self.width(), metrics.height() + 1)
            rest = row.width() * (1 - choice.rows / self._commonest[0].rows)
            painter.fillRect(row.adjusted(0, 0, -rest, 0), colour)
            row.adjust(4, 0, -4, 0)
            room = int(row.width() * 0.75)
            text = metrics.elidedText(choice.text or _MISSING, Qt.TextElideMode.ElideRight, room)
            painter.drawText(row, _Align.AlignVCenter, text)
            share = f"{choice.rows / self._summary.totals.cells:.0%}"
            painter.drawText(row, _Align.AlignVCenter | _Align.AlignRight, share)


class FilterPopup(QDialog):
    chosen = Signal(object)  # a Filter, whose bounds are as they were typed

    def __init__(self, parent: QWidget, summary: Summary, present: Filter) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        named(self, "viewer_filter", f"Filter {summary.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._summary, self._present = summary, present
        self._column = column = QVBoxLayout(self)
        column.setSpacing(6)
        title = Label(summary.name, overflow="elide")
        title.setObjectName("viewer_filter_title")
        facts = figures(summary.totals._replace(least="", greatest=""))
        facts[1:1] = [] if summary.distinct is None else [f"Distinct\xa0{summary.distinct:,}"]
        column.addWidget(title)
        column.addWidget(
            Label(
                "   ".join(facts) + f"\n{summary.note}" * bool(summary.note),
                "muted",
                overflow="wrap",
            )
        )
        column.addWidget(Distribution(summary))
        self._low = self._field("viewer_filter_low", "From", present.low)
        self._high = self._field("viewer_filter_high", "To", present.high)
        self._text = self._field("viewer_filter_text", "Contains", present.text)
        self._text.setToolTip("Capitals count. % stands for any text, and _ for one character.")
        fields = QHBoxLayout()
        for field in self._low, self._high, self._text:
            fields.addWidget(field)
            field.setVisible(summary.form == ("text" if field is self._text else "ordered"))
        column.addLayout(fields)
        self._add_values()
        self.notice = named(Label(overflow="wrap"), "viewer_filter_notice", "Status")
        column.addWidget(self.notice)
        if summary.form == "other":
            self.notice.say("A column of this kind cannot be filtered.", "muted")
        self.notice.setVisible(summary.form == "other")
        self._add_buttons()
        (self._text if summary.form == "text" else self._low).setFocus()

    def _field(self, name: str, text: str, content: str) -> QLineEdit:
        field = named(QLineEdit(content, self), name, text)
        field.setPlaceholderText(text)
        return field

    def _add_values(self) -> None:
        summary, present = self._summary, self._present
        is_whole = len(summary.choices) >= (summary.distinct or 0) + bool(summary.totals.missing)
        label = "All" if is_whole else f"All (the {len(summary.choices):,} commonest are listed)"
        self._all = named(QCheckBox(label, self), "viewer_filter_all", "All values")
        self._values = named(QTreeWidget(self), "viewer_filter_values", "Values")
        # What a value that is not listed does; a later row may have one even if all are now.
        self._keeps_others = present.values is None or present.excludes
        self._is_whole = is_whole and not summary.note
        self._values.setStyleSheet(
            "QTreeView { background: palette(base); } QTreeView::item { padding: 2px; }"
        )
        self._values.setColumnCount(2)
        self._values.setHeaderHidden(True)
        self._values.setRootIsDecorated(False)
        self._values.setUniformRowHeights(True)
        self._values.header().setStretchLastSection(False)
        self._values.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._values.setColumnWidth(
            1, self.fontMetrics().horizontalAdvance(f"  {summary.totals.cells:,}   ")
        )
        self._items = []
        named_ones = set(present.values or ())
        for choice in summary.choices:
            item = QTreeWidgetItem(self._values, [choice.text or _MISSING, f"{choice.rows:,}"])
            is_kept = (choice.literal in named_ones) != self._keeps_others
            item.setCheckState(0, _TICKED if is_kept else _CLEAR)
            item.setTextAlignment(1, _Align.AlignRight | _Align.AlignVCenter)
            item.setForeground(1, muted(self.palette()))
            item.setToolTip(1, pluralize(choice.rows, "row"))
            self._items.append(item)
        self._values.setFixedHeight(self._values.sizeHintForRow(0) * min(len(self._items), 8) + 6)
        self._all.clicked.connect(self._tick_all)
        self._values.itemChanged.connect(self._follow_ticks)
        self._follow_ticks()
        for each in self._all, self._values:
            self._column.addWidget(each)
            each.setVisible(bool(self._items))

    def _add_buttons(self) -> None:
        clear = named(QPushButton("Clear"), "viewer_filter_clear", "Clear the filter")
        apply = named(QPushButton("Apply"), "viewer_filter_apply", "Apply the filter")
        clear.setAutoDefault(False)
        clear.clicked.connect(lambda: self.chosen.emit(Filter(*self._present[:2])))
        apply.clicked.connect(lambda: self.chosen.emit(self._filter()))
        row = QHBoxLayout()
        row.addStretch()
        for button in clear, apply:
            row.addWidget(button)
        self._column.addLayout(row)
        apply.setDefault(True)

    def _ticks(self) -> list[bool]:
        return [item.checkState(0) == _TICKED for item in self._items]

    def _tick_all(self) -> None:
        self._keeps_others = not all(self._ticks())
        self._values.blockSignals(True)
        for item in self._items:
            item.setCheckState(0, _TICKED if self._keeps_others else _CLEAR)
        self._values.blockSignals(False)
        self._follow_ticks()

    def _follow_ticks(self) -> None:
        ticks, some = self._ticks(), Qt.CheckState.PartiallyChecked
        self._all.setCheckState(_TICKED if all(ticks) else some if any(ticks) else _CLEAR)

    def _filter(self) -> Filter:
        ticks, choices = self._ticks(), self._summary.choices
        excludes = 2 * sum(ticks) > len(ticks) if self._is_whole else self._keeps_others
        values = [
            c.literal for c, is_kept in zip(choices, ticks, strict=True) if is_kept != excludes
        ]
        if not self._is_whole and excludes == self._present.excludes:
            listed = {choice.literal for choice in choices}
            values += [each for each in self._present.values or () if each not in listed]
        return self._present._replace(
            values=None if not choices or (excludes and not values) else tuple(values),
            excludes=excludes,
            low=self._low.text().strip(),
            high=self._high.text().strip(),
            text=self._text.text(),
        )

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance("0") * 42
        return QSize(width, self.heightForWidth(width))

    def show_at(self, corner: QPoint) -> None:
        """Below a heading, or as near to that as the screen allows."""
        size, room = self.sizeHint(), self.screen().availableGeometry()
        x = max(room.left(), min(corner.x(), room.right() - size.width()))
        y = max(room.top(), min(corner.y(), room.bottom() - size.height()))
        self.setGeometry(x, y, size.width(), size.height())
        self.show()

"""The spin boxes that choose a plane of an array of rank 3 or more."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSpinBox, QWidget

from eli_ide.widgets.accessibility import named
from interp.viewing import Outline

_LARGEST = 2**31 - 1


class PlaneChooser(QWidget):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        named(self, "viewer_planes", "Plane")
        self._boxes: list[QSpinBox] = []
        self._origin = 0
        self._label = QLabel("Plane")
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.addWidget(self._label)

    @property
    def plane(self) -> tuple[int, ...]:
        return tuple(box.value() - self._origin for box in self._boxes)

    def show_planes(self, outline: Outline) -> None:
        self._origin = origin = outline.origin
        while len(self._boxes) > len(outline.planes):
            self._boxes.pop().deleteLater()
        while len(self._boxes) < len(outline.planes):
            self._add_box()
        for box, length, at in zip(self._boxes, outline.planes, outline.plane, strict=True):
            box.blockSignals(True)
            last = min(max(length, 1) - 1 + origin, _LARGEST)
            if (box.minimum(), box.maximum(), box.value()) != (origin, last, at + origin):
                box.setRange(origin, last)
                box.setValue(at + origin)
            box.setToolTip(f"{box.accessibleName()}: {origin} to {last}")
            box.blockSignals(False)

    def _add_box(self) -> None:
        number = len(self._boxes) + 1
        box = named(QSpinBox(), f"viewer_plane_{number}", f"Leading axis {number}")
        box.setKeyboardTracking(False)
        box.valueChanged.connect(self.chosen)
        self._row.addWidget(box)
        self.setTabOrder(self._boxes[-1] if self._boxes else self, box)
        self._boxes.append(box)

"""A bar for the progress of the interpreter's work."""

from PySide6.QtWidgets import QProgressBar

from interp import Progress

_STEPS = 1000


class ProgressBar(QProgressBar):
    """It only shows activity until it is told a fraction."""

    def __init__(self) -> None:
        super().__init__(maximum=0, textVisible=False)
        self.setAccessibleName("Work in progress")

    def follow(self, progress: Progress | None) -> None:
        fraction = progress.fraction if progress else None
        self.setMaximum(0 if fraction is None else _STEPS)
        self.setValue(round(_STEPS * (fraction or 0)))

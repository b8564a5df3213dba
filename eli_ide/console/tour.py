"""A first look at ELI. Each step explains a line and puts it at the prompt, for the user to run."""

from PySide6.QtCore import QObject

from eli_ide.console.console import Console
from interp.frontends.link.messages import Finished

STEPS = (
    ("! counts. Press Enter to run the line; Esc leaves the tour.", "!10"),
    ("Functions work on whole arrays, from right to left. * multiplies.", "1+2*!10"),
    ("<- gives a value a name, which then appears in the Workspace panel.", "squares<-(!10)*.2"),
    ("/ puts a function between all the items, so +/ is their sum.", "+/squares"),
    ("Braces define a short function of x. ^ counts the items.", "{average: (+/x)%^x}"),
    ("Your functions are called as the built-in ones are.", "average squares"),
    ("A table has named columns.", "[]<-fruit<-([]name<-`fig`pear`plum;price<-3 1.5 2)"),
    ("[]plot draws.", "[]plot squares"),
)
_LAST_WORD = (
    "That was the tour. Type @.name to write a longer function in an editor of its own.\n"
    "F1 explains the symbol at the cursor, and the Help menu has the manual."
)


class Tour(QObject):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._console = console
        self._step: int | None = None
        console.worker.finished.connect(self._advance)
        console.escaped.connect(self._leave)

    def start(self) -> None:
        self._console.setFocus()
        self._show(0)

    def _show(self, step: int) -> None:
        if step == len(STEPS):
            self._step = None
            self._console.note(f"\n{_LAST_WORD}")
            return
        self._step = step
        explanation, line = STEPS[step]
        self._console.note(f"\nTour {step + 1}/{len(STEPS)}: {explanation}")
        if not self._console.input():
            self._console.set_input(line)

    def _advance(self, finished: Finished) -> None:
        if self._step is not None:
            self._show(self._step + finished.succeeded)

    def _leave(self) -> None:
        if self._step is not None:
            self._step = None
            self._console.note("The tour is in the Help menu, if you want it again.")

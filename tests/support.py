"""A host that records, for the tests of the language."""

import re
from pathlib import Path

from interp import Host, Session
from interp.values.progress import Meter

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"


class Recorder(Host):
    """Keeps the output, and answers `[]` from a queue of lines."""

    def __init__(self):
        self.text = ""
        self.replies = []

    def write(self, text):
        self.text += text

    def read(self, *, evaluated):
        return self.replies.pop(0) if self.replies else None


class HintRecorder(Recorder):
    """Keeps the hints too, as the window and the terminal show them."""

    shows_hints = True

    def __init__(self):
        super().__init__()
        self.hints = []

    def show_hint(self, text):
        self.hints.append(text)


class Typist:
    """A session, used as a person at the prompt uses it."""

    def __init__(self, folder):
        self.host = Recorder()
        self.folder = folder
        self.session = Session(self.host, folder)

    def __call__(self, *lines):
        """Type the lines, and give what they printed, less its last new line.

        Time stamps become <time>, and the workspace folder <folder>.
        """
        self.host.text = ""
        self.host.replies = [line for text in lines for line in text.split("\n")]
        while self.host.replies:
            self.session.feed(self.host.replies.pop(0))
        text = self.host.text.replace(str(self.folder), "<folder>")
        text = text.replace("<folder>\\", "<folder>/")
        return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", "<time>", text).removesuffix("\n")

    def error(self, *lines):
        """The first line of the output, which for an error is its class."""
        return self(*lines).partition("\n")[0]


def stop_at_progress(eli):
    """Press Stop as soon as some work shows its progress."""
    eli.session.workspace.meter = Meter(lambda progress: progress and eli.session.interrupt())

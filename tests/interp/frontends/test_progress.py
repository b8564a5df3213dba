"""The meter of long work, and its line in a terminal."""

import io
import os

from interp import Progress
from interp.frontends.progress_line import ShowsProgress
from interp.values.progress import Meter


def test_short_work_is_not_shown(monkeypatch):
    monkeypatch.setattr(Meter, "patience", 3600)
    told = []
    meter = Meter(told.append)
    with meter.task("Adding"):
        meter.advance(1, 2)
    assert not told


def test_parts_add_up_to_the_whole(monkeypatch):
    monkeypatch.setattr(Meter, "patience", 0)
    monkeypatch.setattr(Meter, "interval", 0)
    told = []
    meter = Meter(told.append)
    with meter.task("All"), meter.part(2, 2, 4), meter.task("One"):
        meter.advance(1, 2)
    assert told == [Progress("All", 0.5), Progress("All", 0.75), None]


def test_the_line_in_a_terminal_fits_and_is_wiped(monkeypatch):
    screen = io.StringIO()
    screen.isatty, screen.fileno = lambda: True, lambda: 2
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((41, 24)))
    host = ShowsProgress()
    host.show_progress(Progress("Reading a.csv", 0.25))
    host.show_progress(None)
    line = "[#####...............] Reading a.csv: 25"
    assert screen.getvalue() == line + "\b" * 40 + " " * 40 + "\b" * 40


def test_a_pipe_gets_no_progress(capsys):
    ShowsProgress().show_progress(Progress("Reading a.csv", 0.25))
    assert capsys.readouterr() == ("", "")

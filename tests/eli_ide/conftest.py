import os
import sys
import threading
from pathlib import Path

import pytest

from eli_ide.app import share_the_interpreter_lock
from tests.eli_ide.desk import Desk
from tests.eli_ide.user import User


@pytest.fixture(scope="module", autouse=True)
def like_the_application(qapp):
    """Set what `eli-ide` sets, and take it back before other tests run."""
    interval, palette = sys.getswitchinterval(), qapp.palette()
    share_the_interpreter_lock()
    yield
    sys.setswitchinterval(interval)
    qapp.setStyleSheet("")
    qapp.setPalette(palette)


@pytest.fixture
def start(qtbot, private_home):
    """Opens a window. All those of one test share the user's settings and folder."""
    users = []

    def opened(file=None):
        users.append(User(qtbot, file))
        return users[-1]

    yield opened
    for user in users:
        user.leave()


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def folder(private_home):
    path = Path(os.environ["ELI_WS"])
    path.mkdir(exist_ok=True)
    return path


@pytest.fixture
def gate(user):
    """Holds the interpreter's thread, as a long NumPy call does, until it is set."""
    event = threading.Event()
    yield event
    event.set()


@pytest.fixture
def desk(eli, qtbot):
    desk = Desk(eli, qtbot)
    yield desk
    desk.settle()
    desk.close()

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Typist

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":
    # There the offscreen platform has to be shown the fonts. Wine has only those of its host.
    _FONTS = Path(os.environ["SYSTEMROOT"], "Fonts"), Path("Z:/usr/share/fonts/truetype/dejavu")
    os.environ["QT_QPA_FONTDIR"] = str(next((x for x in _FONTS if any(x.glob("*.ttf"))), _FONTS[0]))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("ELI_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def private_qt_settings(tmp_path_factory):
    """Qt's file dialog keeps its recent folders and its layout there."""
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("config"))


@pytest.fixture(autouse=True)
def private_home(monkeypatch):
    """No test reads or writes the user's own settings, history or workspaces."""
    home = tempfile.mkdtemp()
    monkeypatch.setenv("ELI_HOME", f"{home}/eli")
    monkeypatch.setenv("ELI_WS", f"{home}/ws")
    yield
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture
def eli(tmp_path):
    return Typist(tmp_path)

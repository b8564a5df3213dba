"""When `run.py` keeps its environment, and when it makes a new one."""

import importlib.util
import sys

import pytest

from tests.support import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The script, with a record in place of the commands that it would run."""
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    run = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(run)
    run.VENV, run.PYTHON, run.steps, run.pip_works = tmp_path, tmp_path / "python", [], True

    def succeeds(*command, quiet=False):
        if "venv" in command:
            run.steps.append("venv")
            for path in list(tmp_path.iterdir()):
                path.unlink()
            run.PYTHON.touch()
            (tmp_path / "pyvenv.cfg").write_text(f"version = {sys.version.split()[0]}\n")
        if "install" in command:
            run.steps.append("pip")
            return run.pip_works
        return True

    monkeypatch.setattr(run, "succeeds", succeeds)
    return run


def test_a_sound_environment_is_kept_even_if_an_extra_fails(run):
    run.install("")
    run.pip_works = False
    with pytest.raises(SystemExit):
        run.install("[test]")
    run.install("")
    assert run.steps == ["venv", "pip", "pip"]


def test_a_failed_install_is_not_built_on(run):
    run.pip_works = False
    with pytest.raises(SystemExit):
        run.install("")
    run.pip_works = True
    run.install("")
    assert run.steps == ["venv", "pip", "venv", "pip"]


def test_another_python_makes_its_own(run):
    run.install("")
    (run.VENV / "pyvenv.cfg").write_text("version = 3.1.4\n")
    run.install("")
    assert run.steps == ["venv", "pip", "venv", "pip"]

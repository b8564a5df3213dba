#!/usr/bin/env python3
"""Sets ELI up in .venv, and starts it.

python3 run.py [FILE]           open the window, or the terminal interpreter if there is no display
python3 run.py test [ARGS...]   run the tests; ARGS go to pytest
"""

from __future__ import annotations  # so that an older Python gets as far as saying it is too old

import hashlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        words = [str(word) for word in command]
        return not subprocess.call(words, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    except OSError:
        return False


def install_system_packages(packages: list[str]) -> None:
    """Install them as root; for anyone else, print the command and stop."""
    from eli_ide.preflight import install_command

    commands = install_command(packages)
    if not commands:
        sys.exit(f"Install the system packages that hold {', '.join(packages)}, then try again.")
    if sys.platform != "win32" and os.geteuid() != 0:
        cure = " && ".join("sudo " + shlex.join(command) for command in commands)
        sys.exit(f"Some system packages are missing. Run this, then try again:\n    {cure}")
    say(f"Installing system packages: {' '.join(packages)}")
    os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
    # A package source that cannot be refreshed need not stop the install that follows.
    if not [succeeds(*command) for command in commands][-1]:
        sys.exit(f"This failed: {shlex.join(commands[-1])}")


def make_environment() -> None:
    say(f"Making {VENV}")
    if not succeeds(sys.executable, "-c", "import ensurepip", quiet=True) and shutil.which(
        "apt-get"
    ):
        install_system_packages([f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"])
    if not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit(f"Python could not make a virtual environment in {VENV}.")


def install(extra: str) -> None:
    """Install the project, unless that was done since its requirements or its place changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"installed{extra}.txt"
    if not (PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted):
        if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
            make_environment()
        say("Installing ELI and its libraries; this takes a minute or two, once.")
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        # A library's newest release may have no wheel for this system, where an older one has.
        if not succeeds(*pip, "--prefer-binary", "--editable", f"{ROOT}{extra}"):
            sys.exit("pip could not install ELI; its message above says why.")
        for each in stamp, VENV / "installed.txt":
            each.write_text(wanted)
    # Where Python is set not to write byte code, every start would otherwise compile the source.
    if sys.dont_write_bytecode:
        succeeds(PYTHON, "-m", "compileall", "-q", ROOT / "interp", ROOT / "eli_ide", quiet=True)


def start(module: str, arguments: list[str], folder: Path | None = None) -> int:
    command = [str(PYTHON), "-m", module, *arguments]
    if folder:
        os.chdir(folder)
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the program that is started
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    from eli_ide import preflight

    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    window = not testing and preflight.has_display()
    if (testing or window) and (missing := preflight.missing_packages(for_display=window)):
        install_system_packages(missing)
    install("[test]" if testing else "")
    if testing:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return start("pytest", ["-n", "auto", "--dist", "worksteal", *arguments[1:]], ROOT)
    if not window:
        say("There is no display for the window, so this is eli, the terminal interpreter.")
    return start("eli_ide" if window else "interp", arguments)


if __name__ == "__main__":
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(f"ELI needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    sys.exit(main(sys.argv[1:]))

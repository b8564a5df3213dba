"""Runs the tests with the oldest libraries that ELI allows, and on each Python that is installed.

python3 tools/versions.py [--only floors | 3.13]... [-- ARGS for pytest]
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST = int(PROJECT["requires-python"].rpartition(".")[2])


def pythons() -> dict[str, str]:
    """The programs by version, oldest first: on the path, in pyenv, and known to `py`."""
    programs = [sys.executable, *(shutil.which(f"python3.{minor}") for minor in range(OLDEST, 30))]
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    programs += map(str, pyenv.glob("versions/3.*/bin/python"))
    if launcher := shutil.which("py"):
        programs += re.findall(r"[A-Za-z]:\\.*\.exe", _output(launcher, "--list-paths"))
    found: dict[int, str] = {}
    for program in filter(None, programs):
        minor = _output(program, "-c", "import sys; print(sys.version_info[1])")
        if minor.isdigit() and int(minor) >= OLDEST:
            found.setdefault(int(minor), program)
    return {f"3.{minor}": found[minor] for minor in sorted(found)}


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def needs(*, floors: bool) -> list[str]:
    """The tools of the tests stay current, since no user depends on them."""
    extras = PROJECT["optional-dependencies"]
    libraries = [*PROJECT["dependencies"], *extras["jupyter"]]
    if floors:
        libraries = [re.sub(r"^([\w.-]+)>=", r"\1==", each) for each in libraries]
    return libraries + [each for each in extras["test"] if each.startswith(("pytest", "hypo"))]


def outcome(python: str, requirements: list[str], arguments: list[str]) -> str:
    with tempfile.TemporaryDirectory(prefix="eli-versions-") as folder:
        inner = str(Path(folder, "Scripts/python.exe" if os.name == "nt" else "bin/python"))
        install = [inner, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
        for failure, command in {
            "no virtual environment": [python, "-m", "venv", folder],
            "install failed": [*install, *requirements],
            "tests failed": [inner, "-m", "pytest", *arguments],
        }.items():
            if subprocess.call(command, cwd=ROOT):
                return failure
    return "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    present = pythons()
    runs = {"floors": next(iter(present.values())), **present}
    parser.add_argument("--only", action="append", choices=runs)
    parser.add_argument("arguments", nargs="*", help="for pytest, after --")
    options, outcomes = parser.parse_args(), {}
    for name in options.only or runs:
        print(f"== {name}: {runs[name]}", flush=True)
        outcomes[name] = outcome(runs[name], needs(floors=name == "floors"), options.arguments)
    print(*(f"{name}: {text}" for name, text in outcomes.items()), sep="\n")
    return int(set(outcomes.values()) != {"passed"})


if __name__ == "__main__":
    sys.exit(main())

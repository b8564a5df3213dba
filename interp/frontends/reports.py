"""What `eli --test` and `eli --check` print. Each gives the exit status."""

import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from interp.analysis.checking import check_script
from interp.analysis.outline import scripts_in
from interp.errors import EliError
from interp.services.testing import Outcome, Runner
from interp.storage.files import read_text

_MOST_LINES = 40  # of what a failed test printed


def report_tests(paths: Sequence[Path], folder: Path | None, write: Callable[[str], None]) -> int:
    counts: Counter[bool] = Counter()
    for path in scripts_in(paths):
        for outcome in Runner(path, folder).outcomes():
            counts[outcome.failure is None] += 1
            if outcome.failure:
                write(_failure_text(outcome))
    if not counts:
        write("no tests were found; a test is a function whose name starts with test_\n")
    write(f"{counts[True]} passed, {counts[False]} failed\n")
    return int(counts[False] > 0)


def _failure_text(outcome: Outcome) -> str:
    first, *inner = outcome.calls or [outcome.test]
    lines = [str(outcome.failure)]
    lines += [f"{_shown(each.path)}:{each.line}: in {each.function}" for each in inner]
    if printed := outcome.output.splitlines():
        lines += ["it printed:", *["..."] * (len(printed) > _MOST_LINES), *printed[-_MOST_LINES:]]
    title = f"{_shown(first.path)}:{first.line}: {outcome.test.function or 'the script'} failed"
    details = textwrap.indent("\n".join(lines), "  ")
    return f"{title}\n{details}\n\n"


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def report_checks(paths: Sequence[Path], folder: Path | None, write: Callable[[str], None]) -> int:
    status = 0
    for path in scripts_in(paths):
        try:
            findings = check_script(read_text(path).text, path, folder)
            lines = [f"{span.line + 1}:{span.start + 1}: {text}" for span, text, _ in findings]
        except EliError as error:
            lines = [f"1:1: {error.message}"]
        write("".join(f"{path}:{line}\n" for line in lines))
        status |= bool(lines)
    return status

"""The rules about ELI text that the console and the editors rely on."""

import pytest

from interp.syntax.reader import join_continued, unit_around


@pytest.mark.parametrize(
    ("lines", "typed"),
    [
        (["1 \\ // on", "2 \\", "3", "4"], ["1  2  3", "4"]),
        (["'\\'", "1 // \\", "2"], ["'\\'", "1 // \\", "2"]),
        (["@.f", "1 \\", "2", "@."], ["@.f", "1 \\", "2", "@."]),
    ],
)
def test_continued_lines_are_joined_outside_definitions(lines, typed):
    assert join_continued(lines) == typed


def test_a_line_runs_with_the_rest_of_its_unit():
    lines = ["a", "if (a) {", "b", "}", "&v I 1 1", "5", "&", "@.open", "c"]
    found = [unit_around(lines, line) for line in (0, 2, 5, 8)]
    assert found == [range(1), range(1, 4), range(4, 7), range(7, 9)]

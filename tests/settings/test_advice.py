import shlex

import pytest

from imnb._settings.advice import as_cell_lines, as_magic_flags, as_shell_flags, reworded
from imnb._settings.flags import Parser, add_flags, given_flags
from imnb._settings.options import OPTIONS


@pytest.mark.parametrize(
    ("spelling", "expected"),
    [
        (as_shell_flags, "Pass --weights 'share:a b' --no-directed, or use --columns."),
        (as_magic_flags, 'Pass --weights "share:a b" --no-directed, or use --columns.'),
        (as_cell_lines, "Set weights = 'share:a b' and directed = False, or use columns."),
    ],
)
def test_keywords_are_spelt_for_the_place(spelling, expected):
    message = "Pass weights=\"share:a b\", directed=False, or use columns=. In Python, try f('St. Ann')."
    assert reworded(message, spelling) == expected


@pytest.mark.parametrize(
    "message",
    [
        "'a k=3 b' is no vertex.",
        "There is no k=3.csv.",
        "Column 'x. In Python, y.' isn't k=a.",
        r'where="\N"',
    ],
)
def test_the_users_own_text_is_left_alone(message):
    assert reworded(message, as_shell_flags) == message


def test_the_shell_reads_the_flags_back():
    flags = reworded('columns=("who, first", "$it\'s"), layout="lists", weight_seed=3', as_shell_flags)
    parser = Parser()
    add_flags(parser, OPTIONS)
    given = given_flags(parser.parse_strictly(shlex.split(flags)), OPTIONS)
    assert given == {"columns": ["who, first", "$it's"], "layout": "lists", "weight_seed": 3}

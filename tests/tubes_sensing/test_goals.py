import re
from contextlib import suppress

import numpy as np
import pytest

from labtree.planners.tubes import BadPattern, read_goal
from tests.formats.damage import chance, with_bytes_changed  # noqa: F401
from tests.tubes_sensing.rules import grid

ROWS = "1102203300 0112223330 1112003330 0000000000 1002220030"
GOAL = grid(ROWS)


def table(separator=",", zero="0", form="{}", end="\n", labels=False):
    rows = [[form.format(kind) if kind else zero for kind in row] for row in GOAL]
    if labels:
        rows = [
            ["", *map(str, range(1, 11))],
            *([name, *row] for name, row in zip("ABCDE", rows, strict=True)),
        ]
    return "".join(separator.join(row) + end for row in rows)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "goal.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_goal("goal.csv", folder=tmp_path)

    return save


@pytest.mark.parametrize(
    "typed",
    [
        ROWS,
        ROWS.replace(" ", "/"),
        ROWS.replace(" ", ", "),
        ROWS.replace(" ", "\n"),
        ROWS.split(),
        GOAL,
        np.array(GOAL),
        str(GOAL),
    ],
)
def test_a_goal_can_be_typed_in_many_ways(typed):
    assert read_goal(typed) == GOAL


@pytest.mark.parametrize(
    "typed",
    [
        1112223330,
        np.int64(1112223330),
        np.full(5, 1112223330),
        "1112223330",
        "1 1 1 2 2 2 3 3 3 0",
        [[1, 1, 1, 2, 2, 2, 3, 3, 3, 0]],
    ],
)
def test_one_row_stands_for_all(typed):
    assert read_goal(typed) == grid("1112223330 " * 5)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (112223330, "9 digits for 10 holes. If it began with 0"),
        ("1112223330 1112223330", "it has 2 rows"),
        ("11122x3330", "row 1 has 'x'"),
        ("", "no rows"),
        (None, "give rows of digits"),
        ("missing.csv", "missing.csv"),
        ("~no-such-user/goal.csv", "~no-such-user"),
        ("goal.xlsx", "Save the sheet as CSV"),
    ],
)
def test_a_mistyped_goal_is_explained(typed, words):
    with pytest.raises(BadPattern) as caught:
        read_goal(typed)
    assert words in str(caught.value)


SHEETS = {
    "plain": table(),
    "Excel": b"\xef\xbb\xbf" + table(end="\r\n").encode(),
    "old Mac": table(end="\r"),
    "Unicode text": table("\t").encode("utf-16"),
    "decimal commas": "sep=;\n" + table(";", form="{},00"),
    "numpy": "# saved\n" + table(" ", zero="0.000e+00", form="{:.3e}"),
    "plate map from pandas": re.sub(r"([0-9]+)", r"\1.0", table(labels=True)),
    "quoted": table(form='"{}"'),
    "blank for empty": table(zero=""),
    "plate map": table(labels=True),
    "plate map with blanks": table(zero="", labels=True),
    "title": "Größe, für Montag\n\n".encode("cp1252") + table().encode(),
    "empty rows below": table() + ",,,,,,,,,\n" * 3,
    "empty columns": table(end=",,\n"),
    "empty columns on both sides": "".join(f",,{row},\n" for row in table().split()),
    "one cell a row": ROWS.replace(" ", "\n"),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_csv_file_is_read_as_spreadsheets_save_it(saved, name):
    assert saved(SHEETS[name]) == GOAL


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table().replace("0,1,1,2", "0,x,1,2"), "goal.csv:2: cell 2 is 'x'"),
        (table().replace("0,1,1,2", "0,1.5,1,2"), "goal.csv:2: cell 2 is '1.5'"),
        (table().replace("0,1,1,2", "1,1,2"), "goal.csv:2: this row has 9 cells"),
        (table().replace("0,1,1,2", "#REF!,1,1,2"), "goal.csv:2: cell 1 is '#REF!'"),
        (table() * 2, "it has 10 rows"),
        ("1,1,,2,2,,,,,\n", "unclear which holes are meant"),
        (",1,1,1,2,2,2,3,3,3,\n" * 5, "goal.csv:1: write 0 in the empty cells"),
        ("1.11222E+09\n" * 5, "goal.csv:1: this row was rounded to 1.11222E+09"),
        ("1112223330\n112223330\n", "goal.csv:2: this row has 9 digits"),
        ("", "no rows"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(saved, content, words):
    with pytest.raises(BadPattern) as caught:
        saved(content)
    assert words in str(caught.value)


def test_the_labels_of_a_plate_map_place_its_empty_columns(saved):
    sheet = ",1,2,3,4,5,6,7,8,9,10,\n" + "".join(f"{name},,1,1,2,2,2,3,3,3,,\n" for name in "ABCDE")
    assert saved(sheet) == grid("0112223330 " * 5)


def test_a_damaged_goal_is_a_whole_pattern_or_is_refused(saved, chance):  # noqa: F811
    sheets = [sheet if isinstance(sheet, bytes) else sheet.encode() for sheet in SHEETS.values()]
    for _ in range(1500):
        with suppress(BadPattern):
            assert np.shape(saved(with_bytes_changed(chance.choice(sheets), chance))) == (5, 10)
        with suppress(BadPattern):
            assert np.shape(read_goal(with_bytes_changed(ROWS.encode(), chance).decode("latin-1"))) == (5, 10)

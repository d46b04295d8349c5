import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from probewave._presentation.spreadsheet import as_text, csv_bytes


def read(content, delimiter=","):
    return list(csv.reader(io.StringIO(content.decode(), newline=""), delimiter=delimiter))


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "  =1", "\t1", "\r1", "\ufeff=1", "＝1+1"]
)
def test_a_formula_gets_an_apostrophe(text):
    assert as_text(text) == "'" + text


@pytest.mark.parametrize("value", ["I-80", "a=b", "", "-12", "+1.5e3", -3, -0.5, None, True])
def test_other_values_are_unchanged(value):
    assert as_text(value) is value


def test_csv_guards_the_header_and_the_cells():
    content = csv_bytes(["=name", "x_m"], [("=1+1", -2.5), ('é, "b"', None)])
    assert content == '\'=name,x_m\r\n\'=1+1,-2.5\r\n"é, ""b""",\r\n'.encode()


def test_no_formula_appears_where_cells_are_split_at_semicolons():
    assert read(csv_bytes(["site"], [("a;=1+1",)]), ";") == [["site"], ["a", "'=1+1"]]


@given(st.text("=+@ ;,\t\n\"'a", min_size=1), st.sampled_from(",;\t"))
def test_no_cell_starts_a_formula_and_only_apostrophes_are_added(text, delimiter):
    content = csv_bytes(["n", "name"], [(1, text)])
    assert not any(c.startswith(("=", "+", "@")) for row in read(content, delimiter) for c in row)
    assert read(content)[1][1].replace("'", "") == text.replace("'", "")

"""The reader of .xlsx workbooks, which serves data, graphs and scores alike."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

import masr_repro as mr
from masr_repro.files.text import read_lines, records

INPUTS = Path(__file__).parent / "inputs"


def saved(path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_cells_keep_their_values_and_rows_their_numbers(tmp_path):
    rows = [[], ["a, b; c", 'say "x"', "two\nlines"], [0.125, 1234, None], [], [-1e-20, True, 0]]
    path = saved(tmp_path / "any name", data=rows, hidden=[["old"]])
    assert records(path, read_lines(path, None)) == [
        (2, ["a, b; c", 'say "x"', "two lines"]),
        (3, ["0.125", "1234", ""]),
        (5, ["-1e-20", "True", "0"]),
    ]


def test_a_graph_is_read(tmp_path):
    rows = [["Our network"], [], ["source", "target"], ["New York", "Rome"], ["Rome", "Oslo"]]
    with pytest.warns(UserWarning, match="Read the sheet 'edges'"):
        problem = mr.CriticalNodes(saved(tmp_path / "net.xlsx", about=[["Flights"]], edges=rows))
    assert (problem.variable_names, problem.read.edges) == (("New York", "Oslo", "Rome"), 2)


def test_one_of_several_sheets_must_be_named(tmp_path):
    path = saved(tmp_path / "two.xlsx", First=[[1, 2]], Second=[[3, 4]])
    with pytest.raises(mr.InputError, match=r"sheets 'First', 'Second'. Name one with --sheet"):
        read_lines(path, None)
    assert read_lines(path, None, "second")[0] == "3\t4"
    with pytest.raises(mr.InputError, match="sheet 'Third'"):
        read_lines(path, None, "Third")


def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path):
    path = saved(tmp_path / "a.xlsx", data=[[1, 2], [3, "=A2*2"]])
    whole, archive = path.read_bytes(), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("data.csv", "1,2")
    for data, sheet, cause in (
        (whole, None, "row 2: the formula '=A2.2' has no value yet"),
        (whole[:-200], None, "not a whole .xlsx workbook"),
        (archive.getvalue(), None, "a zip archive"),
        (b"\xd0\xcf\x11\xe0\0", None, "an .xls workbook"),
        (b"1,2", "data", "--sheet goes with an .xlsx workbook"),
    ):
        path.write_bytes(data)
        with pytest.raises(mr.InputError, match=cause):
            read_lines(path, None, sheet)


def test_a_heading_may_start_like_a_comment():
    problem = mr.FeatureSelection(INPUTS / "percent_heading.xlsx")
    assert problem.variable_names == ("% water", "weight", "height")


def test_formulas_that_a_program_left_at_zero_are_refused():
    with pytest.raises(mr.InputError, match=r"uncomputed_formulas.xlsx.*not yet computed"):
        read_lines(INPUTS / "uncomputed_formulas.xlsx", None)


def test_empty_cells_with_a_format_take_no_memory(tmp_path):
    book = Workbook()
    for row in range(1, 201):
        book.active.cell(row, 1, row)
        book.active.cell(row, 16_384).number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    tracemalloc.start()
    try:
        lines = read_lines(tmp_path / "a.xlsx", None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert lines[:200] == [str(row) for row in range(1, 201)]
    assert peak < 8 * 2**20  # a reference to each empty cell would take 25 MiB

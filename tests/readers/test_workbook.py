import openpyxl
import pytest

from ductfem import DuctError, DuctWarning, read

ROWS = [["A pore"], [], ["x [mm]", "y [mm]"], [0, 0], [1.125, 0], ["1.125", 2], [0, 2]]


def saved(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def test_a_sheet_is_read_as_a_table(tmp_path):
    assert read(saved(tmp_path, pore=ROWS)).area == pytest.approx(2.25e-6)


def test_other_sheets_are_named_and_can_be_picked(tmp_path):
    path = saved(tmp_path, pore=ROWS, half=ROWS[:-1])
    with pytest.warns(DuctWarning, match="not 'half'"):
        read(path)
    assert read(path, layer="half").area == pytest.approx(1.125e-6)


@pytest.mark.parametrize(
    ("row", "cause"), [(["=A5", "=B5"], "Row 6 has formulas"), (["#DIV/0!", 1], "Line 6")]
)
def test_no_row_is_lost(tmp_path, row, cause):
    with pytest.raises(DuctError, match=cause):
        read(saved(tmp_path, pore=[*ROWS[:5], row, *ROWS[5:]]))

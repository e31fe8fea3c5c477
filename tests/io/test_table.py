"""A table gives the same rows however it was saved."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mne_nonlin.io._table import read_table

CLEAN = """file,subject,group,score
sub/a.fif,007,Zoë,1.5
b.fif,7,control,
c.fif,8,control,-2
"""
EXPECTED = {
    "file": ["sub/a.fif", "b.fif", "c.fif"],
    "subject": ["007", "7", "8"],
    "group": ["Zoë", "control", "control"],
    "score": [1.5, np.nan, -2.0],
}
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace("1.5", "1,5"),
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"'),
    "title": "Study; all, of it\n\n" + CLEAN.replace("\n", ",\n,,,\n"),
    "spaces": CLEAN.replace(",", "\u00a0, ")
    .replace("file", " File")
    .replace("group", "GROUP"),
    "windows paths": CLEAN.replace("sub/", ".\\sub\\").replace(
        "control,\n", "control,n/a\n"
    ),
}


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv").frame


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("form", FORMS)
def test_text_forms(tmp_path, form, encoding):
    np.testing.assert_equal(
        read(tmp_path, FORMS[form], encoding).to_dict("list"), EXPECTED
    )


def test_workbook_and_data_frame(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes come first"
    sheet = book.create_sheet()
    for row in (
        ["A title"],
        [],
        ["File", "Subject", "Group", "Score"],
        ["sub\\a.fif", 7, "Zoë", 1.5],
        ["b.fif", 7, "control"],
        ["c.fif", "8", None, -2],
    ):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    sheet.merge_cells("C5:C6")
    book.save(tmp_path / "t.xlsx")
    for table in (tmp_path / "t.xlsx", pd.DataFrame(EXPECTED)):
        np.testing.assert_equal(read_table(table).frame.to_dict("list"), EXPECTED)


def test_doubts_are_named(tmp_path):
    with pytest.warns(RuntimeWarning, match="'Con trol' is taken for 'control'"):
        assert read(tmp_path, CLEAN + "d.fif,9,Con trol,1")["group"].nunique() == 2
    with pytest.warns(RuntimeWarning, match="Row 5 .* no file"):
        assert len(read(tmp_path, CLEAN + ",9,control,1")) == 3
    with pytest.warns(RuntimeWarning, match="1,500 is read with a decimal comma"):
        assert read(tmp_path, CLEAN.replace("1.5", '"1,500"'))["score"][0] == 1.5
    with pytest.warns(RuntimeWarning, match="as text, as '#DIV/0!'"):
        read(tmp_path, CLEAN + "d.fif,9,control,#DIV/0!")


@pytest.mark.parametrize("cell", ["1,234.5", "1.234,5", "1\u00a0234,5", "１２３４．５"])
def test_thousands(tmp_path, cell):
    assert read(tmp_path, CLEAN.replace("1.5", f'"{cell}"'))["score"][0] == 1234.5


@pytest.mark.parametrize(
    ("text", "match"),
    [
        ("", "no column 'file'"),
        ("file,group\n", "no recordings"),
        (CLEAN.replace("score", "Group"), "two columns group"),
        (CLEAN.replace("1.5", "1,5"), "Row 2 .* more cells"),
        (CLEAN + "./b.fif,9,control,1", "b.fif twice"),
        ("PK\3\4 cut short", "Cannot read the table"),
    ],
)
def test_refusals(tmp_path, text, match):
    with pytest.raises(ValueError, match=match):
        read(tmp_path, text)

"""A table gives the same rows however it was saved."""

import mne
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import noise_raw

from mne_nonlin.io._paths import locate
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


@pytest.mark.parametrize(
    "notes", [['"big head', "ok", "ok"], ['"', '"', "ok"], ["ok", "ok", '"last']]
)
@pytest.mark.parametrize("mark", ",\t")
def test_a_stray_quote_swallows_nothing(tmp_path, notes, mark):
    rows = [["note", "file", "age"]] + [
        [n, f"{k}.edf", "3"] for k, n in enumerate(notes)
    ]
    with pytest.warns(RuntimeWarning, match="stray quote"):
        frame = read(tmp_path, "\n".join(map(mark.join, rows)))
    assert frame["note"].tolist() == notes and frame["age"].tolist() == [3] * 3


def test_a_quoted_note_may_have_several_lines(tmp_path):
    frame = read(tmp_path, 'file,note\na.edf,"one, two\nthree ""3"""\nb.edf,NA\n')
    assert frame["note"].tolist() == ['one, two\nthree "3"', ""]


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        ("контроль", "cp1251"),
        ("ж", "cp1251"),
        ("Łódź", "cp1250"),
        ("患者", "shift_jis"),
        ("Zoë", "mac-roman"),
    ],
)
def test_another_code_page_is_named_as_the_cause(tmp_path, label, encoding):
    with pytest.warns(RuntimeWarning, match="--encoding"):
        read(tmp_path, f"file,group\na.edf,{label}\n", encoding)
    assert read_table(tmp_path / "t.csv", encoding=encoding).frame["group"][0] == label


def test_sheets(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("new"), book.create_sheet("other")):
        sheet.append(["File name", "group"])
        sheet.append(["a.edf", sheet.title])
    book.active, book.worksheets[0].sheet_state = 1, "hidden"
    book.save(path := tmp_path / "t.xlsx")
    with pytest.warns(RuntimeWarning, match="'new', 'other'.*--sheet"):
        assert read_table(path).frame.values.tolist() == [["a.edf", "new"]]
    assert read_table(path, sheet="Other").frame["group"][0] == "other"
    with pytest.raises(ValueError, match="no sheet 'old'"):
        read_table(path, sheet="old")


def test_later_parts_of_a_fif_file_are_no_recordings(tmp_path):
    raw = noise_raw(200)
    raw.save(tmp_path / "a_raw.fif", split_size="2MB", buffer_size_sec=1)
    mne.make_fixed_length_epochs(raw).save(tmp_path / "a-epo.fif", split_size="2MB")
    for name in ("b_raw.fif", "b_raw-1.fif"):  # two runs that only look split
        noise_raw(1).save(tmp_path / name, verbose="error")
    names = sorted(path.name for path in tmp_path.iterdir())
    with pytest.warns(RuntimeWarning, match="a-epo-1.fif.*a_raw-1.fif.*later part"):
        frame = read(tmp_path, "\n".join(["filename", *names]))
    assert set(frame["file"]) == {"a-epo.fif", "a_raw.fif", "b_raw.fif", "b_raw-1.fif"}


def test_decomposed_names_are_found(tmp_path):
    (path := tmp_path / "Zoe\u0308" / "Mu\u0308ller.edf").parent.mkdir()
    path.touch()
    assert locate(tmp_path, read(tmp_path, "file\nZoë/Müller.edf")["file"][0]).exists()


def test_no_bids_recording_vanishes_and_any_entity_selects(tmp_path):
    names = [
        "sub-a/eeg/sub-a_task-noise_run-01_eeg.vhdr",
        "sub-a/eeg/sub-a_task-noise_run-01_eeg.eeg",
        "sub-b/ses-1/meg/sub-b_ses-1_task-rest_meg/c,rfDC",
        "sub-b/ses-1/meg/sub-b_ses-1_task-rest_proc-sss_split-01_meg.fif",
        "sub-b/ses-1/meg/sub-b_ses-1_task-rest_proc-sss_split-02_meg.fif",
        "sub-b/ses-1/meg/sub-b_ses-1_task-noise_meg.fif",
        "sub-c/ieeg/sub-c_task-rest_ieeg.mefd/x.timd",
        "sub-d/eeg/sub-d_task-rest_eeg.json",
        "dataset_description.json",
    ]
    for path in (tmp_path / name for name in names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    (tmp_path / "sub-a/eeg/sub-a_task-rest_eeg.edf").symlink_to("absent")
    (tmp_path / "participants.tsv").write_text(
        'participant_id\tnote\nsub-a\t"x\nsub-b\ty', "utf-8"
    )
    for select, expected in [
        (None, "aabbc"),
        ({"proc": "SSS"}, "b"),
        ({"run": 1}, "a"),
        ({"task": "rest", "subject": ["a", "c"]}, "ac"),
    ]:
        with pytest.warns(RuntimeWarning) as caught:
            frame = read_table(tmp_path, select=select).frame
        assert "".join(frame["subject"]) == expected and "processing" in frame
    said = " ".join(str(warning.message) for warning in caught)
    assert "task-noise_meg.fif" in said and "sub-d_task-rest" in said


@pytest.mark.parametrize("note", ["noisy\nsee log.txt", "a, b.txt\nby J.Smith, c.txt"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 0, 1]])
def test_a_note_of_several_lines_may_name_files(tmp_path, note, order):
    frame = pd.DataFrame({"file": ["a.edf", "b.edf"], "note": note, "group": "x"})
    frame = frame.iloc[:, order]
    assert read(tmp_path, frame.to_csv(index=False)).equals(frame)


@pytest.mark.parametrize("files", [["A/4D", "B/4D", "C/4D"], ["A", "B", "C"]])
def test_ditto_marks_swallow_no_folder(tmp_path, files):
    with pytest.warns(RuntimeWarning, match="stray quote"):
        frame = read(tmp_path, 'file,note\n{},moved\n{},"\n{},"\n'.format(*files))
    assert frame["file"].tolist() == files


def test_codes_that_look_like_equal_numbers():
    frame = pd.DataFrame({"file": [*"abcd"], "subject": ["100", "1e2", "7", "8"]})
    assert read_table(frame, select={"subject": 100}).frame["file"].tolist() == ["a"]
    with pytest.warns(RuntimeWarning, match="1.1, 1.10 are read as one"):
        read_table(frame.assign(group=["1.1", "1.10"] * 2))


def test_bids_files_that_make_no_recording_are_named(tmp_path):
    lost = ["sub-b_eeg.fdt", "sub-b_task-x_EEG.edf", "sub-b_run-1_split-02_eeg.fif"]
    (folder := tmp_path / "sub-b" / "eeg").mkdir(parents=True)
    (kept := tmp_path / "sub-a/eeg/sub-a_acq-calibration_eeg.edf").parent.mkdir(
        parents=True
    )
    for path in (
        tmp_path / "dataset_description.json",
        kept,
        *map(folder.joinpath, lost),
    ):
        path.touch()
    (tmp_path / "sub-c").symlink_to("unmounted")
    with pytest.warns(RuntimeWarning) as caught:
        assert read_table(tmp_path).frame["subject"].tolist() == ["a"]
    said = " ".join(str(warning.message) for warning in caught)
    assert all(name in said for name in [*lost, "sub-c"])


def test_the_tables_decimal_mark_settles_thousands(tmp_path):
    text = "file;age;dose\na.fif;21,5;950\nb.fif;34,25;1.200\n"
    swapped = text.replace(".2", "#2").replace(",", ".").replace("#", ",")
    for form in (text, swapped):
        with pytest.warns(RuntimeWarning, match="200 is read as 1200"):
            assert read(tmp_path, form)["dose"].tolist() == [950, 1200]
    frame = pd.DataFrame({"file": ["a", "b"], "age": ["2,5", "3"], "dose": [1.234, 1]})
    assert read_table(frame).frame["dose"].tolist() == [1.234, 1]


@pytest.mark.parametrize(
    "title", ["File:,study.xlsx,", "File,study.xlsx\nPath,C:/data"]
)
def test_a_title_that_names_a_file_is_no_header(tmp_path, title):
    found = read(tmp_path, f"{title}\n\n{CLEAN}")
    np.testing.assert_equal(found.to_dict("list"), EXPECTED)


@pytest.mark.parametrize("word", ["Total", "Mean (SD)", "n = 3", "* excluded"])
def test_a_footer_is_no_recording(tmp_path, word):
    with pytest.warns(RuntimeWarning, match="Row 5 .* no file"):
        found = read(tmp_path, f"{CLEAN}{word},,,about 1\n")
    np.testing.assert_equal(found.to_dict("list"), EXPECTED)
    assert len(read(tmp_path, f"{CLEAN}total.edf,9,control,1\n")) == 4


def test_a_colour_in_the_last_cell_of_a_sheet_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["file"])
    book.active.append(["a.edf"])
    book.active["XFD1048576"].fill = openpyxl.styles.PatternFill("solid", "FFFF00")
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx").frame.values.tolist() == [["a.edf"]]


def test_one_comma_only_raises_a_doubt(tmp_path):
    with pytest.warns(RuntimeWarning, match="1.250 is read with a decimal point"):
        frame = read(tmp_path, 'file,rt,bads\na.fif,1.250,"3,7"\nb.fif,2.125,\n')
    assert frame["rt"].tolist() == [1.25, 2.125]

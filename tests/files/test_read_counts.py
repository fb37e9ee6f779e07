import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from sexratio.files import counts
from sexratio.files.formats import delimited, raw_bytes

CLEAN = [[20, 1255, 171, 2], [25, 617, 1441, 0]]
WIDE = "length,females,males,unsexed\n20,1255,171,2\n25,617,1441,0\n"
FRENCH = "Longueur (cm);Femelles;Mâles;Indéterminés\n20,5;1 255;171;2\n25,0;617;1\u00a0441;0\n"
DATRAS = """\
RecordType,Survey,Year
HH,MADE-UP,2020
RecordType,Survey,Year,Sex,LngtCode,LngtClass,HLNoAtLngt,ValidAphiaID
HL,MADE-UP,2020,F,1,30,999,126484
RecordType,Survey,Year,LngtCode,LngtClass,Sex,AgeRings,CANoAtLngt,ValidAphiaID,ScientificName_WoRMS
CA,MADE-UP,2020,.,305,F,2,3,126484,Merluccius merluccius
CA,MADE-UP,2020,0,300,M,2,1,126484,Merluccius merluccius
CA,MADE-UP,2020,1,30,-9,-9,2,126484,Merluccius merluccius
CA,MADE-UP,2020,5,45,F,3,1,126484,Merluccius merluccius
CA,MADE-UP,2020,.,120,B,-9,1,107254,Nephrops norvegicus
"""


@pytest.fixture
def read(tmp_path):
    def read(content, *by, **options):
        path = tmp_path / "fish.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sr.read_counts(path, *by, **options)

    return read


def workbook(path, **pages):
    book = openpyxl.Workbook()
    for title, rows in pages.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


SAVED = {
    "plain": WIDE,
    "byte-order mark": WIDE.encode("utf-8-sig"),
    "Excel's Unicode text": WIDE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": WIDE.encode("utf-16-be"),
    "old Mac lines": WIDE.replace("\n", "\r"),
    "no last newline": WIDE.strip(),
    "French, Windows": FRENCH.encode("cp1252"),
    "Spanish": "sep=;\nTalla;Hembras;Machos;Indeterminados\n20;1.255;171;2\n25;617;1.441;0\n",
    "thousands": WIDE.replace("1255", '"1,255"'),
    "title": "Hake, 2020\nCounts by length, sex and year\n\n" + WIDE,
    "empty rows and columns": ",,,,,\n,length,,females,males,unsexed\n,20,,1255,171,2\n,,,,,\n\n,25,,617,1441,0\n,,,,,\n",
    "trailing separators": WIDE.replace("2\n", "2,,\n"),
    "total and footnote": WIDE + "Total,1872,1612,2\n\nSource: made up\n",
    "total in an unused column": "area,length,F,M,U\nA,20,1255,171,2\nA,25,617,1441,0\nTOTAL,,1872,1612,2\n",
    "classes": WIDE.replace("20,", "20-24,").replace("25,", "25-29,"),
    "millimetres": WIDE.replace("length", "Length_mm").replace("20,", "203,").replace("25,", "250,"),
    "long": "Length,Sex,N\n20, f ,1255\n20,MALE,171\n20,,2\n25,Hembra,600\n25,femelle,17\n25,Mâle,1441\n",
    "Spanish letters": "talla,sexo,número\n20,H,1255\n20,M,171\n20,I,2\n25,h,617\n25,m,1441\n",
    "quoted lines": 'length,F,M,U,note\n20,1255,171,2,"torn net,\nmended"\n25,617,1441,0,\n',
}  # fmt: skip


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("block", [delimited.BLOCK, 1])
def test_files_as_people_save_them(read, form, block, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", block)
    table = read(SAVED[form])
    assert list(table) == ["length", "females", "males", "unsexed"]
    assert table.to_numpy().tolist() == CLEAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("length,sex\n", "no rows below"),
        ("length,sex\n20,F\n21,1\n22,2\n", "row 3, column 'sex'.*sex_codes={'1': ..., '2': ...}"),
        ("length,sex\n20,F\n21,M\n22,H\n", "row 4, column 'sex': 'H'"),
        ("length,sex\n20,F\n\nabout 30,M\n", "row 4, column 'length': 'about 30' is not a number"),
        ("length,sex\n20,F\n-9,M\n", "row 3.*negative"),
        ("id,length,sex\n1,20,F\n2,,\n3,20,F\n", "row 3.*skip_missing"),
        ("sex,length\nF,20\nM,20,5\n", "row 3 has more cells"),
        ('length,sex\n20,"F\n21,M\n', "never closed"),
        ("length,F,M\n20,,3\n", "row 2, column 'F'.*blank_is_zero"),
        ("length;F;M\n20;1,255;2,000\n", "row 2, column 'F'.*decimal="),
        ("length;F;M\n20,5;1;2\n21.5;1;2\n", "decimal comma, but '21.5'"),
        ("FL,TL,sex\n20,22,F\n", "'FL' and 'TL' could each be length"),
        ("Gonad length,sex\n20,F\n", "no column for length"),
        ("size,weight\n20,3\n", "no column for sex"),
        ("year,length,F,M\n1,20,1,1\nTotal,20,1,1\n2,20,1,1\n", "row 3.*twice"),
        ("No,length,sex\n" + "".join(f"{i},20,F\n" for i in range(1, 9)), "serial number"),
        ("length,sex,Anzahl\n20,F,9\n20,M,8\n25,F,7\n25,M,6\n", "'Anzahl' is the count"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"PK\x03\x04 torn", "not a readable xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x81", "known encoding"),
    ],
)
def test_doubt_is_an_error_that_names_its_place(read, content, message):
    with pytest.raises(sr.InputError, match=message):
        read(content)


def test_the_remedies_in_the_messages_work(read):
    table = read(
        "Größe;Code;Anzahl\n201;2;1,255\n204;1;171\n209;9;2\n;1;5\n250;2;617\n251;1;1,441\n252;9;\n",
        columns={"length": "größe", "sex": "Code", "count": "Anzahl"},
        sex_codes={1: "male", 2: "F", 9: "unsexed"},
        length_unit="mm", decimal=".", skip_missing=True, blank_is_zero=True,
    )  # fmt: skip
    assert table.to_numpy().tolist() == CLEAN
    notes = " ".join(table.attrs["notes"])
    assert "Kept 6 of 7 rows" in notes and "2 fish are unsexed" in notes


fish = st.tuples(st.integers(2000, 2002), st.integers(50, 900), st.sampled_from("FMU"))


@given(st.lists(fish, min_size=1, max_size=60), st.sampled_from([0.5, 1, 2, 5]))
@pytest.mark.filterwarnings("ignore:.*lies? far from the rest")
def test_every_fish_lands_in_its_class(rows, width):
    frame = pd.DataFrame(rows, columns=["Year", "length (mm)", "Sex"])
    table = sr.read_counts(frame, ["year", "length"], class_width=width)
    plain = {}
    for year, mm, sex in rows:
        plain.setdefault((year, mm // (10 * width) * width), [0, 0, 0])["FMU".index(sex)] += 1
    assert table.to_numpy().tolist() == [[*key, *plain[key]] for key in sorted(plain)]


def test_filters_and_plus_groups(read):
    text = "year,area,age,sex\n2001,A,3.4,F\n2002,a,10+,M\n2002,a,10+,M\n2002,B,?,x\n2009,A,3,F\n"
    with pytest.warns(sr.DataWarning, match="No row has Area 'C'"):
        table = read(text, "age", where={"year": {"max": 2005}, "Area": ["A", "C"]})
    assert table.attrs["plus_group"] == 10
    assert table.to_numpy().tolist() == [[3, 1, 0, 0], [10, 0, 2, 0]]
    with pytest.raises(sr.InputError, match="two values or two limits"):
        read(text, "age", where={"year": (2001, 2009)})
    with pytest.raises(sr.InputError, match="no rows where year is 1999"):
        read(text, "age", where={"year": 1999})


def test_a_huge_cell_is_refused(read):
    with pytest.raises(sr.InputError, match="row 2.* is not a number"):
        read("length,sex\n" + "9" * 200_000 + ",F\n")


def test_a_class_is_never_split(read):
    with pytest.raises(sr.InputError, match="'20-24' does not fit"):
        read(SAVED["classes"], class_width=2)


def test_workbooks(tmp_path):
    rows = [
        ["Survey"],
        [],
        [None, "Length", "F", "M", "U"],
        [None, 20.5, 1255, "171", 2],
        [None, *CLEAN[1]],
    ]
    one = workbook(tmp_path / "one.xlsx", notes=[["About this file"]], fish=rows)
    assert sr.read_counts(one).to_numpy().tolist() == CLEAN
    two = workbook(tmp_path / "two.xlsx", spring=rows, autumn=rows)
    with pytest.raises(sr.InputError, match="Pass sheet"):
        sr.read_counts(two)
    assert sr.read_counts(two, sheet="autumn").to_numpy().tolist() == CLEAN


def test_limits(read, tmp_path, monkeypatch):
    with pytest.raises(sr.InputError, match="1,000 columns"):
        read("length,sex" + "," * 1000 + "\n20,F\n")
    monkeypatch.setattr(counts, "MAX_CLASSES", 1)
    with pytest.raises(sr.InputError, match="2 classes, over the limit"):
        read(WIDE)
    monkeypatch.setattr(raw_bytes, "MAX_BYTES", 10_000)
    with pytest.raises(sr.InputError, match="over the limit"):
        read(WIDE * 1000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 100_000)
    with pytest.raises(sr.InputError, match="unpacked"):
        sr.read_counts(tmp_path / "big.xlsx")


@pytest.mark.parametrize("species", [126484, "merluccius merluccius"])
def test_made_up_datras_file(read, species):
    with pytest.warns(sr.DataWarning, match="differ in width"):
        table = read(DATRAS, species=species)
    assert table.to_numpy().tolist() == [[30, 3, 1, 2], [45, 1, 0, 0]]
    with pytest.warns(sr.DataWarning, match="sampled by length class"):
        aged = read(DATRAS, "age", species=species, skip_missing=True)
    assert aged.to_numpy().tolist() == [[2, 3, 1, 0], [3, 1, 0, 0]]


def test_datras_faults(read):
    with pytest.raises(sr.InputError, match="several species.*126484 .or Merluccius"):
        read(DATRAS)
    with pytest.raises(sr.InputError, match="row 9, column 'LngtCode'"):
        read(DATRAS.replace(",5,45", ",9,45"), species=126484)
    with pytest.raises(sr.InputError, match="no CA records"):
        read(re.sub("(?m)^CA.*\n", "", DATRAS))


@pytest.mark.parametrize(
    ("name", "options", "totals"),
    [
        ("datras_exchange_ie_igfs_2018", dict(species=126484), [252, 290, 71]),
        ("hake_igfs_individuals", {}, [6685, 8013, 3147]),
        ("albacore_iotc_sexed", {}, [4826, 5290, 0]),
        ("swordfish_otoliths", dict(by="age"), [184, 117, 0]),
    ],
)
def test_real_surveys(reference, name, options, totals):
    table = sr.read_counts(reference / "surveys" / f"{name}.csv", **options)
    assert table[["females", "males", "unsexed"]].sum().tolist() == totals
    if "species" in options:
        assert table.length.iloc[[0, -1]].tolist() == [6, 101]


def test_real_fish_add_up_to_the_real_table(reference):
    fish, table = (
        sr.read_counts(reference / "surveys" / f"hake_igfs_{name}.csv", ["year", "length"])
        for name in ("individuals", "counts_by_year_length")
    )
    assert np.array_equal(fish, table)


def test_se_is_a_place_unless_another_statistic_stands_with_it():
    rows = pd.DataFrame({"year": 2001, "area": ["NW", "NE", "SE"], "F": [8, 6, 1], "M": 2})
    assert sr.read_counts(rows, "year").females.tolist() == [15]
    with pytest.warns(sr.DataWarning, match="'SE'"):
        sr.read_counts(rows.replace("NE", "Min"), "year")

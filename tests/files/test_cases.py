"""Files that once gave a confident wrong number, and others of the same kinds."""

import gzip
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sexratio as sr
from reading import CASES, flagged, sexes

FISH = "".join(f"{i},{20 + i % 3},{'FFM'[i % 3]}\n" for i in [7, 3, 9, 1, 5, 8, 2, 6, 4])
AREAS = "year,area,F,M\n2020,N,30,20\n2020,S,10,25\n{}\n2021,N,20,10\n2021,S,8,20\n{}\n"
BOTH_YEARS = {2020: "40/45", 2021: "28/30"}
TRAWL = "".join(
    f"{h},{cm},{sex},{n}\n"
    for h, cm, sex, n in zip(
        "11112222", [20, 20, 21, 21] * 2, "FM" * 4, [1, 4, 2, 9, 1, 1, 3, 7], strict=True
    )
)
YEAR, AGE = dict(by="year"), dict(by="age")

# A file or its text: (options, the right counts)
UNDERSTOOD = {
    "tag_as_count.csv": (YEAR, {2020: "4/4", 2021: "4/4"}),
    "Fish No.,length,sex\n" + FISH: ({}, {20: "3/0", 21: "3/0", 22: "0/3"}),
    "fish number,length,sex\n104233,20,F\n104871,20,F\n104002,20,M\n105113,20,F\n": ({}, {20: "3/1"}),
    "fish number,length,sex\n50,20,F\n41,20,M\n30,25,F\n12,25,M\n": ({}, {20: "50/41", 25: "30/12"}),
    "count_ignored.csv": (YEAR, {2020: "75/70", 2021: "12/60"}),
    "haul,length,sex,No. caught\n" + TRAWL: ({}, {20: "2/5", 21: "5/16"}),
    "haul,length,sex,NoAtLngt\n" + TRAWL: (dict(by="haul"), {1: "3/13", 2: "4/8"}),
    "length,sex,number of lice\n20,F,3\n20,F,0\n21,M,8\n": ({}, {20: "2/0", 21: "0/1"}),
    "lengths_across.csv": (YEAR, {2020: "60/60", 2021: "40/44", 2022: "0/0"}),
    "Sex,20-24,25-29,Total\nF,3,5,8\nM,4,6,10\n": ({}, {20: "3/4", 25: "5/6"}),
    "year,sex,Age 1,Age 2,n\n2020,F,3,5,8\n2020,M,4,2,6\n": (AGE, {1: "3/4", 2: "5/2"}),
    "sex,2020,2021\nF,3,5\nM,4,2\n": (YEAR, {2020: "3/4", 2021: "5/2"}),
    "year,sex,L1,L2\n2020,F,9,15\n2020,F,8,16\n2020,M,7,12\n": (YEAR, {2020: "2/1"}),
    "two_blocks.csv": (YEAR, BOTH_YEARS | {2022: "20/22"}),
    AREAS.format("2020,All areas,40,45", "2021,All areas,28,30"): (YEAR, BOTH_YEARS),
    AREAS.format("2020 Total,,40,45", "2021 Total,,28,30\nGrand Total,,68,75"): (YEAR, BOTH_YEARS),
    AREAS.format("2020,Mean,20,22.5", "2021,Mean,14,15"): (YEAR, BOTH_YEARS),
    AREAS.format("2020,,40,45", "2021,,28,30"): (YEAR, BOTH_YEARS),
    AREAS.format("2020,Total,41,45", "2021,Total,28,30"): (YEAR | dict(where={"area": "total"}), {2020: "41/45", 2021: "28/30"}),
    "year,sex,n\n2020,F,3\n2020,M,4\n2020,Both,7\n2021,F,5\n2021,M,1\n2021,Both,6\n": (YEAR, {2020: "3/4", 2021: "5/1"}),
    "id,length,sex\n1,20,F\n2,22,F\nMean,21,F\n3,30,M\nMean,30,M\n": ({}, {20: "1/0", 22: "1/0", 30: "0/1"}),
    "river,length,sex\n" + "Somme,20,F\n" * 5 + "Seine,20,M\n" * 2 + "Somme,20,M\n": ({}, {20: "5/3"}),
    "unit_in_column.csv": ({}, {5: "1/0", 6: "1/0", 7: "0/1", 8: "0/1", 9: "0/1"}),
    "inches.csv": ({}, {25: "0/1", 30: "1/0", 35: "1/0"}),
    "sex,Fork length (in)\nF,12\n": ({}, {30: "1/0"}),
    "sex,TLmm\nF,125\n": ({}, {12: "1/0"}),
    "sex,Length (in),Length (mm)\nF,12,310\n": ({}, {31: "1/0"}),
    "sex,Laenge (mm)\nF,125\n": (dict(columns={"length": "Laenge (mm)"}), {12: "1/0"}),
    "Perch: lengths in millimetres\nsex,length\nF,125\n": ({}, {12: "1/0"}),
    "Lengths from the 80 mm mesh\nsex,length\nF,25\n": ({}, {25: "1/0"}),
    "sex,length,weight\n,mm,g\nF,125,30\n": ({}, {12: "1/0"}),
    "sex,length\nF,125 mm\nM,13 cm\n": ({}, {12: "1/0", 13: "0/1"}),
    "mid-length,F,M\n25,1,2\n35,3,4\n": ({}, {20: "1/2", 30: "3/4"}),
    "bracket.csv": ({}, {20: "3/4", 25: "5/6"}),
    'length,F,M\n"(20,25]",300,400\n"(25,Inf]",5,6\n': ({}, {20: "300/400", 25: "5/6"}),
    "length,F,M\n20-24,300,400\n25+,5,6\n": ({}, {20: "300/400", 25: "5/6"}),
    "ditto.csv": ({}, {40: "1/0", 41: "0/1", 42: "1/0", 43: "0/1", 44: "1/0"}),
    'year,area,sex\n2020,A,F\n",",M\n",B,"\n': (YEAR, {2020: "1/2"}),
    'length,sex,note\n20,F,"\nsecond line"\n20,M,"a,"\n20,M,","\n': ({}, {20: "1/2"}),
    "three_dec.xlsx": (YEAR | dict(decimal=","), {2001: "12.345/15", 2002: "17/9"}),
    "merged_sex.xlsx": (AGE, {1: "50/52", 2: "40/30", 3: "30/15"}),
    "merged_year.xlsx": (YEAR, {2020: "60/80", 2021: "70/30"}),
    "hidden_wins.xlsx": (YEAR | dict(sheet="old"), {1999: "1/1"}),
    "datras_from_r.csv": (dict(species=126417), {24: "7/2"}),
    "datras_new_names.csv": (dict(species=126417), {24: "7/2"}),
    "old_datras.csv": ({}, {30: "3/0", 31: "0/2"}),
    "Haul,F,M\n010,1,2\n8,3,4\n10,5,6\n": (dict(by="Haul"), {"010": "1/2", "10": "5/6", "8": "3/4"}),
    "date,year,F,M\n2021-06-01,2021,1,2\n2021-09-01,2021,3,4\n": (YEAR | dict(where={"date": {"max": "2021-06-30"}}), {2021: "1/2"}),
    "year,sex,length,age1,age2\n2020,F,30,3,3\n2020,M,31,4,5\n2020,F,35,5,5\n": (YEAR, {2020: "2/1"}),
    "year,flow,F,M\n2019,High,10,20\n2020,Average,30,5\n2021,Low,1,2\n": (YEAR, {2019: "10/20", 2020: "30/5", 2021: "1/2"}),
    "year,sex,otoliths\n2020,F,1\n2020,M,both\n2020,F,1\n": (YEAR, {2020: "2/1"}),
    "year,sex,harvest zone\n2020,F,1\n2020,M,7\n2020,F,7\n": (YEAR, {2020: "2/1"}),
    "year,site,F,M\n2020,All Saints Bay,10,20\n2020,North,30,15\n": (YEAR, {2020: "40/35"}),
    "site,year,sex\nSeine,2020,M\nSomme,2020,F\nSomme,2020,F\n": (YEAR, {2020: "2/1"}),
    "year,F,M,,\n2019,30,5,,\n2020,5,6,Average,25.3\n": (YEAR, {2019: "30/5", 2020: "5/6"}),
    "year,F,M,boats\n2020,5,3,33\n": (YEAR, {2020: "5/3"}),
    "year,sex,<20,20 to 24,25+\n2020,F,7,1,5\n2020,M,8,4,6\n": (YEAR, {2020: "13/18"}),
    AREAS.format("2020,Total,40,45", "2021,Total,28,30").replace("area", "gear type"): (YEAR, BOTH_YEARS),
    AREAS.format("2020,Total for all areas in 2020,40,45", "2021,Gesamt,28,30"): (YEAR, BOTH_YEARS),
    "year,area,gear,F,M\n2020,N,a,10,20\n2020,N,b,5,5\n2020,N,,15,25\n2020,S,a,3,4\n2020,S,b,1,2\n2020,S,,4,6\n2020,,,19,31\n": (YEAR, {2020: "19/31"}),
    "year,sex,n\n2020,F,10\n2020,M,20\n2020,,30\n2021,F,4\n2021,M,6\n2021,,10\n": (YEAR, {2020: "10/20", 2021: "4/6"}),
    "record_type,lngt_code,lngt_class,sex,ca_no_at_lngt\nCA,0,95,F,7\nCA,0,90,M,2\n": ({}, {9: "7/2"}),
    'Length ("),sex\n10,F\n': ({}, {25: "1/0"}),
    "Walleye lengths (in.)\nlength,sex\n10,F\n": ({}, {25: "1/0"}),
    "Length (ft),sex\n5,F\n": ({}, {152: "1/0"}),
    "haul,sex\n1.1,F\n1.10,M\n": (dict(by="haul"), {"1.1": "1/0", "1.10": "0/1"}),
    "age,F,M\n0+,10,12\n1+,8,7\n": (AGE, {0: "10/12", 1: "8/7"}),
}  # fmt: skip

# A file or its text: (options, the doubt, the options that settle it, the counts then)
DOUBTED = {
    "count_catch.csv": (dict(class_width=100), "'Catch' may be the number", dict(columns={"count": "Catch"}), {0: "1689/711"}),
    "haul,length,sex,Stk\n" + TRAWL + "3,21,F,2\n": ({}, "'Stk' may be the number", dict(columns={"count": "Stk"}), {20: "2/5", 21: "7/16"}),
    "number,length,sex\n104233,20,F\n104871,20,F\n104002,20,M\n105113,20,F\n": ({}, "may only label", dict(columns={"count": None}), {20: "3/1"}),
    "subsampled.csv": (YEAR, "not raised by", dict(columns={"raising": None}), {2020: "23/17"}),
    "two_species.csv": (YEAR, "'cod', 'plaice'", dict(where={"species": "cod"}), {2020: "50/50", 2021: "10/10"}),
    "SpeciesCode,length,sex\n10,20,F\n11,20,M\n": ({}, "several species", dict(where={"SpeciesCode": [10, 11]}), {20: "1/1"}),
    "mm_untitled.csv": (dict(where={"length": {"max": 400}}), "look like mm", dict(length_unit="mm", class_width=100), {0: "3/2"}),
    "midpoints.csv": ({}, "midpoints", dict(length_label="midpoint"), {20: "10/12", 25: "14/11", 30: "20/4"}),
    "length,F,M\n25,1,2\n35,3,4\n45,5,6\n": ({}, "read as lower edges", dict(length_label="midpoint"), {20: "1/2", 30: "3/4", 40: "5/6"}),
    "length,F,M\n38,9,9\n39,9,9\n40,9,9\n45,9,9\n50,9,9\n": ({}, "differ in width", dict(class_width=10), {30: "18/18", 40: "18/18", 50: "9/9"}),
    "length,F,M\n20-24,1,2\n22,3,4\n": ({}, "overlap", dict(class_width=5), {20: "4/6"}),
    "length,F,M\n20,1,2\n25,3,4\n30,5,6\n": (dict(class_width=2), "steps of 5", dict(class_width=10), {20: "4/6", 30: "5/6"}),
    "length,F,M\n20-24,3,4\n25+,5,6\n": ({}, "open class from 25 cm holds 61%", dict(where={"length": {"max": 24}}), {20: "3/4"}),
    "age_99.csv": (AGE, "age 99", dict(where={"age": {"min": 5, "max": 5}}), {5: "41/18"}),
    "length,sex\n0,F\n20,F\n21,M\n999,M\n": (dict(length_unit="cm"), "length 0, 999", dict(where={"length": {"min": 20, "max": 21}}), {20: "1/0", 21: "0/1"}),
    "year,F,M\n2020,1,2\n9999,3,4\n": (YEAR, "year 9999", dict(where={"year": 2020}), {2020: "1/2"}),
    "doubtful_sex.csv": ({}, r"'F\?', 'M\?'", dict(sex_codes=dict.fromkeys(["F?", "M?", "(M)", "female ?"], "unsexed")), {30: "1/1"}),
    "raised.tsv": (YEAR, "read as 12.345", dict(decimal="."), {2001: "12.345/15", 2002: "8.25/22", 2003: "17/9"}),
    "filtered.xlsx": (YEAR, "2 hidden rows", dict(hidden="skip"), {2020: "50/50", 2021: "40/30"}),
    "sex,age,n\nF,1,5\n,2,4\nM,1,3\n,2,2\n": (AGE, "as above", dict(fill_down="sex"), {1: "5/3", 2: "4/2"}),
    "year,F,M,fawns\n2020,5,3,4\n": (YEAR, "'fawns' may count", dict(columns={"unsexed": "fawns"}), {2020: "5/3"}),
    "year,F,M,total\n2020,5,3,12\n": (YEAR, "more than the sexes", dict(columns={"unsexed": None}), {2020: "5/3"}),
    AREAS.format("2020,Kaikki,40,45", "2021,Kaikki,28,30"): (YEAR, "'Kaikki'", dict(where={"area": ["N", "S"]}), BOTH_YEARS),
    AREAS.format("2020,Total,47,45", "2021,Total,28,30"): (YEAR, "may sum up", dict(where={"area": ["N", "S"]}), BOTH_YEARS),
    'length,sex,note\n20,F,"big\n21,M,\n22,M,small"\n': ({}, "swallow", None, None),
    "datras_plus.csv": (AGE, r"5\+ holds 9 females", None, None),
    "datras_stratified.csv": (AGE, "sampled by length", dict(by=["length", "age"]), {20: "2/8", 30: "9/1"}),
    "datras_two_surveys.csv": ({}, "each survey.*each quarter", dict(where={"Survey": "BITS"}), {45: "0/5"}),
    "year,sex,n_samples\n2019,F,120\n2019,M,340\n2020,F,150\n": (YEAR, "'n_samples' may be", dict(columns={"count": "n_samples"}), {2019: "120/340", 2020: "150/0"}),
    "length,sex,length type\n20,F,fork\n20,M,Total\n": ({}, "measured in several ways", dict(ignore="length type"), {20: "1/1"}),
    "No.,year,sex\n1,2020,F\n2,2020,M\n3,2020,F\n4,2020,F\n": (YEAR, "may only label", dict(columns={"count": None}), {2020: "3/1"}),
    "year,sex,YOY,Age 1,Age 2\n2020,F,70,11,5\n2020,M,80,14,6\n": (YEAR, "'YOY' may hold more", None, None),
    "year,Jacks,M,F\n2020,30,100,120\n": (YEAR, "'Jacks' may count", dict(columns={"unsexed": None}), {2020: "120/100"}),
    "year,M,F,Mature females\n2020,10,2,30\n": (YEAR, "'Mature females' may count", None, None),
    "length,F,M,n\n30,40,60,10\n31,75,25,20\n": ({}, "look like shares", None, None),
    "year,sex,n,percent_sampled\n2020,F,10,100\n2020,M,12,10\n": (YEAR, "not raised", None, None),
    "year,sex,n,sample_wt,catch_wt\n2020,F,10,5,5\n2020,M,12,5,50\n": (YEAR, "'catch_wt' over", dict(columns={"raising": None}), {2020: "10/12"}),
    "year,Laji,F,M\n2020,Gadus morhua,10,20\n2020,Clupea harengus,30,5\n": (YEAR, "several species", dict(where={"Laji": "Gadus morhua"}), {2020: "10/20"}),
    "year,length,sex\n2019,3.5,F\n2019,3.8,M\n2020,36.5,M\n2020,40.2,F\n": (dict(where={"length": {"max": 50}}), "unit changed", None, None),
    "year,F,M\n99,8,7\n00,5,3\n": (YEAR, "two digits", None, None),
    "Age (months),sex\n6,F\n18,M\n": (AGE | dict(columns={"age": "Age (months)"}), "in months", None, None),
}  # fmt: skip

REFUSED = {
    "year,F,M\n2019,120¹,98\n": (YEAR, "is not a number"),
    "SpecCode,LngtCode,LngtClass,Sex,CANoAtLngt,Valid_Aphia\n164712,1,45,F,5,NA\n164744,1,45,M,2,NA\n": ({}, "several species"),
    "h_filtered.csv": (dict(where={"length": {"max": 25}}), "'H' is not a known"),
    "formula.xlsx": (YEAR | dict(blank_is_zero=True), "formula with no stored value"),
    "hidden_wins.xlsx": (YEAR, "no column for sex"),
    "datras_from_r.csv": ({}, "several species. Pass species=..., as one of: 126417, 126436"),
    "datras_new_names.csv": ({}, "several species"),
    "No,length,sex\n" + FISH: ({}, "serial number"),
    "year,area,F,M\n2020,N,1,2\n,S,3,4\n2021,N,5,6\n,S,7,8\n": (YEAR, r"as above': if so, pass fill_down=\['year'\]\.$"),
    "sex,length,unit\nF,20,cm\nM,9,hands\n": ({}, "'hands' is not a known unit"),
    "RecordType,Sex,SubFactor,LngtCode,LngtClass,HLNoAtLngt\nHL,F,2,1,30,5\n": ({}, "no CA records"),
    "area,length,sex\nNO,20,F\n": (dict(where={"area": "SE"}), "no rows where area is SE. It has 'NO'"),
    "length,sex\n20,F\n": (dict(by="haul"), "no column named 'haul'"),
}  # fmt: skip


@pytest.fixture
def saved(tmp_path):
    def saved(case):
        if "\n" not in case:
            return CASES / case
        (tmp_path / "fish.csv").write_text(case, "utf-8")
        return tmp_path / "fish.csv"

    return saved


@pytest.mark.parametrize("case", UNDERSTOOD)
def test_read_rightly_and_without_caution(saved, case):
    options, right = UNDERSTOOD[case]
    assert sexes(sr.read_counts(saved(case), **options)) == right


@pytest.mark.parametrize("case", DOUBTED)
def test_a_doubt_is_named_and_its_remedy_settles_it(saved, case):
    options, doubt, remedy, right = DOUBTED[case]
    assert re.search(doubt, flagged(sr.read_counts, saved(case), **options)[1])
    if remedy:
        assert sexes(sr.read_counts(saved(case), **options | remedy)) == right


@pytest.mark.parametrize("case", REFUSED)
def test_no_safe_reading(saved, case):
    options, message = REFUSED[case]
    with pytest.raises(sr.InputError, match=message):
        sr.read_counts(saved(case), **options)


@pytest.mark.parametrize(
    "title", ["Not sexed", "Sex unknown", "non sexés", "n_not_determined", "Juveniles"]
)
def test_unsexed_columns(saved, title):
    text = (CASES / "unsexed_column.csv").read_text().replace("Not sexed", title)
    assert sr.read_counts(saved(text)).unsexed.sum() == 120


def test_raised_counts_say_how_few_fish_they_rest_on():
    table, said = flagged(
        sr.read_counts, CASES / "subsampled.csv", "year", columns={"raising": "raising factor"}
    )
    assert sexes(table) == {2020: "68/152"} and "40 animals" in said
    assert sexes(sr.read_counts(CASES / "subsampled.csv")) == {20: "5/15", 50: "18/2"}


def test_without_the_code_for_an_unknown_age():
    counts = sr.read_counts(CASES / "age_99.csv", "age", where={"age": {"max": 5}})
    fit = sr.cohort_mortality(counts.age, females=counts.females, males=counts.males)
    assert fit.difference.value == pytest.approx(0.203, abs=5e-4)


def test_the_notes_name_the_row_the_unit_the_sheet_and_all_left_out(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "About"
    for row in [
        ["id", "Length (mm)", "sex", "g"],
        [1, 205, "F", 80],
        [2, 215, "M", 90],
        ["Mean", 210],
    ]:
        (book["Fish"] if "Fish" in book else book.create_sheet("Fish")).append(row)
    book.save(tmp_path / "fish.xlsx")
    notes = " ".join(sr.read_counts(tmp_path / "fish.xlsx").attrs["notes"])
    for said in [
        "sheet 'Fish', and not 'About'",
        "one fish",
        "in mm",
        "1 row (4)",
        "columns 'id', 'g'",
    ]:
        assert said in notes


def test_a_merged_count_is_not_doubled(tmp_path):
    book = openpyxl.Workbook()
    for row in [["age", "sex", "n"], [1, "F", 9], [2, "F"]]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "fish.xlsx")
    with pytest.raises(sr.InputError, match="row 2, column 'n'.*merged"):
        sr.read_counts(tmp_path / "fish.xlsx", "age")


def test_datras_zipped_gzipped_and_as_a_data_frame(tmp_path):
    original = CASES / "datras_from_r.csv"
    with zipfile.ZipFile(tmp_path / "Exchange.zip", "w") as archive:
        archive.write(original, "Exchange Data.csv")
        archive.writestr("Disclaimer.txt", "Cite ICES.")
        archive.writestr("ReadMe.pdf", b"%PDF\x00\x81")
    (tmp_path / "ca.csv.gz").write_bytes(gzip.compress(original.read_bytes()))
    for source in (tmp_path / "Exchange.zip", tmp_path / "ca.csv.gz", pd.read_csv(original)):
        assert sexes(sr.read_counts(source, species=126417)) == {24: "7/2"}
    (tmp_path / "torn.gz").write_bytes(gzip.compress(original.read_bytes())[:40])
    with pytest.raises(sr.InputError, match="cannot be read"):
        sr.read_counts(tmp_path / "torn.gz")


def test_a_plus_group_is_no_point_on_a_catch_curve():
    rows = sr.read_columns(CASES / "plus_age.csv", ["age", "catch"])
    as_typed = pd.read_csv(CASES / "plus_age.csv")
    for each in (rows, as_typed):
        assert sr.catch_curve(each.age, each.catch, poisson_floor=True).z.value == pytest.approx(
            0.504, abs=5e-4
        )
    with pytest.raises(sr.InputError, match="method='weighted'"):
        sr.catch_curve(as_typed.age, as_typed.catch, "chapman-robson")
    with pytest.warns(sr.DataWarning, match="age 7 .* all older fish"):
        sr.catch_curve(range(3, 8), as_typed.catch)


def test_a_true_last_age():
    catch = sr.read_age_table(CASES / "no_plus_group.csv")
    stock = sr.vpa(catch, m=0.2, terminal_f=[0.12, 0.24, 0.4, 0.4, 0.4], plus_group=False)
    assert stock.f.iloc[-1].tolist() == pytest.approx([0.4] * 12, abs=0.005)
    expected = [1142, 700, 450, 250, 140, 77]
    assert stock.numbers[2000].tolist() == pytest.approx(expected, abs=1)
    tuned = sr.adapt(catch, stock.numbers[:3], m=0.2, flat_from=3, plus_group=False)
    assert tuned.numbers[2000].tolist() == pytest.approx(expected, abs=1)


def test_a_closed_year_is_named_and_the_advice_works():
    catch = sr.read_age_table(CASES / "closed_year.csv")
    options = dict(m=0.2, terminal_f=[0.12, 0.24, 0.4, 0.4, 0.4])
    with pytest.raises(sr.NotEstimable, match="Nothing was caught in 2005.*from 2006"):
        sr.vpa(catch, **options)
    later = sr.vpa(catch.loc[:, 2006:], **options).numbers[2006]
    survivors = np.array([669, 1371, 304, 306, 126 + 180]) * np.exp(-0.2)
    assert later.tolist()[1:] == pytest.approx(survivors, rel=0.005)


def test_a_survey_that_saw_nothing():
    rows = pd.read_csv(CASES / "empty_last_survey.csv")
    seen = rows.females + rows.males
    fit = sr.removal_series(
        x=rows.females, n=seen, index=seen,
        removed_x=rows.removed_females[:-1], removed_y=rows.removed_males[:-1],
    )  # fmt: skip
    assert fit.abundance_before.value == pytest.approx(254.4, abs=0.05) and fit.df == 4

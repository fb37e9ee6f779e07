import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from reading import CASES, flagged

CATCH = pd.DataFrame([[1200.5, 980], [640, np.nan], [0, 19]], [1, 2, "3+"], [2001, 2002])


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "table.csv").write_text(text, "utf-8-sig")
        return tmp_path / "table.csv"

    return saved


@pytest.mark.parametrize(
    "text",
    [
        "age,2001,2002\n1,1200.5,980\n2,640,\n3+,0,19\n",
        ",2002,2001,Remarks\nAge 1,980,1200.5,good\nAge 2,NA,640,\nAge 3+,19,0,\n",
        "Catch, 2001\n\nAnnée;1;2;3+;Total\n2001;1.200,5;640;0;1840,5\n2002;980;;19;999\nTotal;1;2;3;4\n",
    ],
)
def test_years_down_or_across(saved, text):
    table = sr.read_age_table(saved(text))
    pd.testing.assert_frame_equal(table, CATCH, check_names=False)


@pytest.mark.parametrize("frame", [CATCH, CATCH.T])
def test_data_frames(frame):
    pd.testing.assert_frame_equal(sr.read_age_table(frame), CATCH, check_names=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,2001,2002\n1,5,x\n", "row 2, column '2002': 'x' is not a number"),
        ("age,2001,2002\nold,5,6\n", "row 2, column 'age'"),
        ("age,91,92\n1,5,6\n", "four-digit years"),
        ("age,2001,2001\n1,5,6\n", "repeats 2001"),
        ("a,b\nc,d\n", "no row of years"),
    ],
)
def test_bad_age_tables(saved, text, message):
    with pytest.raises(sr.InputError, match=message):
        sr.read_age_table(saved(text))


def test_columns_keep_their_order_signs_and_repeats(saved):
    path = saved("Title\nnote;Removed males;Females\nx;-1,5;3\nx;-1,5;3\n")
    table = sr.read_columns(path, ["females", "removed_males"])
    assert table.to_numpy().tolist() == [[3, -1.5], [3, -1.5]]
    with pytest.raises(sr.InputError, match="named 'males'"):
        sr.read_columns(path, ["females", "males"])
    with pytest.raises(sr.InputError, match="row 3, column 'b'"):
        sr.read_columns(saved("a,b\n1,2\n3,\n"), ["a", "b"])


TUNING = """Invented stock
102
Spring survey
2001 2003
1 1 0.2 0.3
1 2
2 10 6
2 14 -1
4 20 12
2nd fleet
2002 2003
1 1 0 1
2 2
1 7
1 9
"""


def test_lowestoft_catches(saved):
    table = sr.read_age_table(CASES / "ices_cn.dat")
    assert table.index.tolist() == [1, 2, 3] and list(table) == [2001, 2002, 2003, 2004]
    assert table[2001].tolist() == [120, 80, 30]
    text = (CASES / "ices_cn.dat").read_text()
    assert sr.read_age_table(saved(text.replace("\t", ", "))).equals(table)
    assert "holds weights" in flagged(sr.read_age_table, saved(text.replace("1\t2\n", "1 3\n")))[1]
    assert "more numbers" in flagged(sr.read_age_table, saved(text + "1 2 3\n"))[1]
    with pytest.raises(sr.InputError, match="line 7 has 2 numbers where 3"):
        sr.read_age_table(saved(text.replace("\t28", "")))
    with pytest.raises(sr.InputError, match="VPA-2BOX"):
        sr.read_age_table(saved("####\n# DATA FILE FOR PROGRAM VPA-2BOX\n1974 2015\n1 10 10 10\n"))


def test_lowestoft_fleets(saved):
    table = sr.read_age_table(saved(TUNING))
    assert table.fillna(0).to_numpy().tolist() == [[5, 7, 5], [3, 0, 3], [0, 7, 9]]
    assert table.attrs["indices"] == [
        (1, "Spring survey", 0.25),
        (2, "Spring survey", 0.25),
        (2, "2nd fleet", "mean"),
    ]
    one = sr.read_age_table(saved(TUNING), where={"fleet": "2nd fleet", "year": {"max": 2002}})
    assert one.to_dict() == {2002: {2: 7}}


def test_long_form(saved):
    assert sr.read_age_table(CASES / "age_long.csv").to_dict() == {
        2001: {1: 5, 2: 7},
        2002: {1: 6, 2: 8},
    }
    long = "Year,Age,area,number,weight\n2001,10+,A,1,9.5\n2001,9,A,2,8.1\n2001,9,B,3,8\n"
    with pytest.raises(sr.InputError, match="row 4.*twice.*'area'"):
        sr.read_age_table(saved(long))
    table = sr.read_age_table(saved(long), where={"area": "A"})
    assert list(table[2001].items()) == [(9, 2), ("10+", 1)]


def test_columns_renamed_filtered_and_without_a_plus_group(saved):
    path = saved("unit,Does,Bucks,Fawns\nA,300,120,180\nB,1,1,1\nA,276,54,174\n")
    options = dict(columns={"females": "Does", "males": "Bucks"}, where={"unit": "A"})
    table, said = flagged(sr.read_columns, path, ["females", "males"], **options)
    assert table.to_numpy().tolist() == [[300, 120], [276, 54]] and "'Fawns'" in said
    curve = sr.read_columns(CASES / "plus_age.csv", ["age", "catch"])
    assert sr.catch_curve(curve.age, curve.catch, poisson_floor=True).z.value == pytest.approx(
        0.504, abs=5e-4
    )
    assert "plus group 7+" in curve.attrs["notes"][0]


def test_lowestoft_rows_with_their_years_or_decimal_commas(saved):
    head = "Cod\n1 2\n2001 2002\n1 2\n1\n"
    assert sr.read_age_table(saved(head + "2001 10 5\n2002 12 6\n"))[2002].tolist() == [12, 6]
    with pytest.raises(sr.InputError, match="line 6 seems to have decimal commas"):
        sr.read_age_table(saved(head + "10,5\t5,2\n12,1\t6,4\n"))


@pytest.mark.parametrize("years", [[2003, 2002, 2001], [2001, 2002, 2004]])
def test_a_series_out_of_order_is_doubted(years):
    with pytest.warns(sr.DataWarning, match="oldest first"):
        sr.read_columns(pd.DataFrame({"year": years, "catch": [5, 6, 7]}), ["catch"])


def test_a_percentage_sampled_divides():
    rows = pd.DataFrame({"year": 2020, "sex": ["F", "M"], "n": [10, 12], "pct": [100, 10]})
    with pytest.warns(sr.DataWarning, match="divided"):
        counts = sr.read_counts(rows, "year", columns={"raising": "pct"})
    assert (counts.females[0], counts.males[0]) == (10, 120)

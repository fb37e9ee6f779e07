import numpy as np
import pandas as pd
import pytest
import sexratio as sr

CATCH = pd.DataFrame(
    [[1200.5, 980], [640, np.nan], [0, 19]], [1, 2, "3+"], [2001, 2002]
)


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

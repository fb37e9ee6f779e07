"""Surveys and their harvest, laid out as people do. All the deer are invented."""

import pytest
import sexratio as sr

SEEN, KILLED = [[120, 300, 180], [54, 276, 174]], [220, 80, 20]
HEAD = "Survey,Bucks,Does,Fawns\n"
PRE, POST, KILL = ("Pre-hunt,120,300,180\n", "Post-hunt,54,276,174\n", "Harvest,220,80,20\n")
WIDE = "bucks,does,fawns,removed_bucks,removed_does,removed_fawns\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "deer.csv").write_text(text, "utf-8")
        return sr.read_removals(tmp_path / "deer.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEAD + PRE + POST + KILL,
        HEAD + KILL + PRE + POST,
        HEAD + POST + KILL + PRE,
        "Unit 7, mule deer\n\n" + HEAD + PRE + KILL + POST,
        HEAD + "Before harvest,120,300,180\nNumber shot,220,80,20\nPost-harvest,54,276,174\n",
        HEAD + PRE + "Bow kill,20,10,\nRifle kill,200,70,20\n" + POST,
        HEAD + PRE + POST + KILL + "Total,394,656,374\n",
        "Date;Bucks;Does;Fawns;Total;Unknown\n2021-09-01;120;300;180;600;4\n2021-12-01;54;276;174;504;7\nHarvest;220;80;20;320;0\n",
        "Year,Survey,Bucks,Does,Fawns,Bucks per 100 does\n2021,Pre,120,300,180,40\n2021,Post,54,276,174,19.6\n2021,Harvest,220,80,20,\n",
        "Class,Pre-hunt,Harvest,Post-hunt\nBucks,120,220,54\nDoes,300,80,276\nFawns,180,20,174\n",
        "Class,Before,After,Killed\nBucks,120,54,220\nDoes,300,276,80\nFawns,180,174,20\nTotal,600,504,320\n",
        WIDE + "120,300,180,220,80,20\n54,276,174,0,0,0\n",
        HEAD + PRE + POST + "Total harvest,220,80,20\n",
        HEAD + PRE + "Harvest,200,70,15\nPoached,20,10,5\n" + POST,
        HEAD + "2021-12-01,54,276,174\n2021-09-01,120,300,180\n" + KILL,
        "GMU,Survey,Bucks,Does,Fawns,Antlerless,Deer seen,Groups\n12,Pre,120,300,180,480,600,150\n12,Post,54,276,174,450,504,130\n12,Harvest,220,80,20,100,320,0\n",
        WIDE + "120,300,180,,,\n54,276,174,220,80,20\n",
        "year," + WIDE + "2022,54,276,174,,,\n2021,120,300,180,220,80,20\n",
        "Bucks seen,Does seen,Fawns seen,Buck harvest,Doe harvest,Fawn harvest,Total harvest,Hours\n120,300,180,220,80,20,320,9\n54,276,174,,,,,8\n",
    ],
)
def test_every_layout_gives_the_same_deer(read, text):
    table = read(text)
    assert table["seen"].to_numpy().tolist() == SEEN
    assert table["removed"].iloc[0].tolist() == KILLED
    assert [name[:3].lower() for name in table["seen"]] == ["buc", "doe", "faw"]


def test_two_hunts_between_three_surveys(read):
    table = read("s,m,f\nSept,77,119\nKill,220,\nOct,60,193\nKill,,250\nNov,47,100\n")
    assert table["removed"].to_numpy().tolist() == [[220, 0], [0, 250], [0, 0]]


def test_a_class_that_is_never_taken(read):
    assert list(read("Cocks,Hens,Cocks shot\n60,80,800\n20,180,\n")["seen"]) == ["Cocks", "Hens"]
    text = "rams,ewes,shearlings,rams culled,ewes culled\n50,90,30,40,10\n20,88,31,,\n"
    with pytest.warns(sr.DataWarning, match="Left out 'shearlings'"):
        read(text)
    named = read(text, classes=["Rams", "ewes", "shearlings"])
    assert named["removed"].iloc[0].tolist() == [40, 10, 0]


def test_the_options_that_read_columns_took(read):
    text = "Does,Bucks,Fawns,D,B\n300,120,180,80,220\n276,54,174,0,0\n"
    titles = dict(
        females="Does", males="Bucks", removed_females="D", removed_males="B", unsexed=None
    )
    assert read(text, columns=titles).iloc[0].tolist() == [300, 120, 80, 220]


def test_removals_that_may_come_before_their_row(read):
    with pytest.warns(sr.DataWarning, match="move the removals up"):
        read("m,f,m killed,f killed\n77,119,0,0\n60,193,220,0\n47,100,0,250\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + PRE + POST, "no removals"),
        (HEAD + PRE + KILL, "two or more surveys"),
        (HEAD + PRE + POST + KILL + "Harvest SE,22,8,2\n", "a total or an error"),
        (HEAD + PRE + POST + "Winter,50,270,150\n" + KILL, "between the two"),
        (HEAD + PRE + "Post-hunt,54,,174\n" + KILL, "no count of 'Does' in 'Post-hunt'"),
        (HEAD + PRE + "Post-hunt,54,27b,174\n" + KILL, "row 3, column 'Does'"),
        (HEAD + PRE + "Post-hunt,54,276,none seen\n" + "Harvest,220,80,few\n", "column 'Fawns'"),
        ("Survey,Males,Females,Harvest\nBefore,400,600,300\nAfter,250,750,\n", "no class goes"),
        (HEAD + (PRE + KILL + POST) * 2, "several areas or years"),
        ("bucks,does,harvest\n120,300,220\n54,276,0\n", "no class goes with 'harvest'"),
        ("s,bucks,bucks\npre,1,2\npost,3,4\nkill,5,6\n", "two classes of one name"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(sr.InputError, match=message):
        read(text)


def test_a_hunt_of_bucks_alone_keeps_the_does(read):
    table = read(HEAD + PRE + POST + "Harvest,220,-,\n")
    assert table["removed"].iloc[0].to_dict() == {"Bucks": 220, "Does": 0, "Fawns": 0}


def test_transects_share_one_harvest(read):
    table = read(HEAD + PRE * 2 + POST * 2 + KILL)
    assert table["removed"].Bucks.tolist() == [0, 220, 0, 0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (HEAD + PRE + KILL + "Eaten,10,20,10\n" + POST, "'Eaten' was taken for a survey"),
        (HEAD + "Pre,40,100,60\nPost,20,100,63\n" + KILL, "per hundred"),
        (
            "Unit,"
            + WIDE
            + "A,120,300,180,220,80,20\nA,54,276,174,,,\nB,60,300,180,9,8,2\nB,40,296,180,,,\n",
            "splits the rows",
        ),
    ],
)
def test_doubts(read, text, doubt):
    with pytest.warns(sr.DataWarning, match=doubt):
        read(text)

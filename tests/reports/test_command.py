"""The command, and the folder that it writes."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
import sexratio as sr
from PIL import Image
from project import ROOT
from sexratio.reports import claim, command
from sexratio.reports.questions import QUESTIONS

pytestmark = pytest.mark.slow

CASES = Path(__file__).parent / "cases"
HOSTILE = ["=1+1", "<img src=x onerror=hacked=1>", "_$x^$ **a** & 鹿"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert command.main(shlex.split(line)) == status, capsys.readouterr().err
        out, err = capsys.readouterr()
        return err if status else out

    return run


@pytest.mark.parametrize("name", QUESTIONS)
def test_example_gives_a_whole_folder_that_repeats(run, name, tmp_path):
    assert "simulated example" in run(f"{name} --example --into out")
    page = Path("out/report.html").read_text("utf-8")
    assert len(page.encode()) < 1_000_000 and sr.__version__ in page
    assert "no reliable answer" not in page and "no estimate" not in page
    assert not re.search(
        r"\b(nan|None|inf)\b", re.sub(r'<style>.*?</style>|src="[^"]+"', "", page, flags=re.S)
    )
    for figure in ["fit"] if name == "ratio" else ["fit", "residuals"]:
        assert Image.open(f"out/{figure}.png").info["dpi"][0] == pytest.approx(300, abs=0.01)
        assert "Simulated example" in "".join(
            ElementTree.parse(f"out/{figure}.svg").getroot().itertext()
        )
    results, sheets = (pd.read_csv("out/results.csv"), pd.read_excel("out/results.xlsx", None))
    assert list(results)[:4] == ["quantity", "value", "lower", "upper"]
    assert sheets["Results"].value.astype(float).tolist() == pytest.approx(
        results.value.tolist(), nan_ok=True
    )
    assert len(sheets["Data as read"]) >= 2
    Path("out").rename("moved")
    run("--options moved/options.yaml --into again")
    for file in ("results.csv", "report.html", "options.yaml"):
        text = Path("again", file).read_text("utf-8")
        assert text == Path("moved", file).read_text("utf-8")
        assert str(tmp_path) not in text and str(ROOT) not in text


@pytest.mark.parametrize("name", QUESTIONS)
def test_help_has_an_example_that_parses(name, capsys):
    for words in (["--help"], [name, "--help"]):
        with pytest.raises(SystemExit, match="0"):
            command.main(words)
        assert f"sexratio {name} {QUESTIONS[name].usage}" in capsys.readouterr().out
    assert command.parser().parse_args([name, *QUESTIONS[name].usage.split()]).data_file


def test_the_chapter_lists_every_question():
    chapter = (ROOT / "notebooks" / "your_data.ipynb").read_text("utf-8")
    assert set(re.findall(r"\[`([\w-]+)`\]", chapter)) == set(QUESTIONS)


def test_nothing_is_overwritten(run):
    for folder in ("r", "r-2", "r-3"):
        assert str(Path(folder, "report.html")) in run("mortality walleye.csv --into r")
    assert "walleye-mortality" in run("mortality walleye.csv --into .")
    assert not Path("report.html").exists()
    assert "indices-2.csv" not in run("template assessment") and "indices-2.csv" in run(
        "template indices"
    )
    assert Path("indices-2.csv").read_bytes() == sr.example_file("indices").read_bytes()


def test_options_come_from_yaml_and_the_line_wins(run):
    Path("my.yaml").write_text(
        "data_file: walleye.csv\nby: age\nlevel: 0.8\nwhere: {age: {max: 8}}\n"
    )
    assert "80% interval" in run("mortality --options my.yaml --into a")
    assert "90% interval" in run("mortality --options my.yaml --level 0.9")
    run("mortality walleye.csv --by age --level .8 --where 'age={max: 8}' Lake=Oneida --into b")
    assert Path("a/results.csv").read_text() == Path("b/results.csv").read_text()
    sources = pd.read_excel("b/results.xlsx", "Assumptions", index_col=0).source
    assert sources.to_dict() == {"by": "given", "level": "given", "where": "given"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("abundnce deer.csv", "invalid choice"),
        ("abundance", "Give a file"),
        ("abundance absent.csv", "absent.csv"),
        ("abundance .", "."),
        ("abundance deer.csv --example", "not both"),
        ("abundance deer.csv --linf 3", "unrecognized arguments: --linf"),
        ("abundance deer.csv --level 95", "level"),
        ("abundance deer.csv --harvest-cv 0,1", "must be a number"),
        ("abundance deer.csv --equal-sightability Stags Does", "'Stags'"),
        ("abundance deer.csv --equal-sightability none", "cannot separate"),
        ("abundance deer.csv --into deer.csv/inside", "Cannot write"),
        ("abundance deer.csv --harvest-cv 10", "a fraction"),
        ("assessment indices.xlsx --indices indices.xlsx --m 0.3", "one table"),
        ("abundance walleye.csv", "no removals"),
        ("open-abundance deer.csv --m 0.2", "two classes"),
        ("mortality deer.csv", "no column"),
        ("mortality walleye.csv --by Lake", "Lake"),
        ("mortality walleye.csv --where Lake=Erie", "Erie"),
        ("mortality walleye.csv --where Lake", "NAME=VALUE"),
        ("mortality walleye.csv --where 'age={max'", "must hold only numbers"),
        ("mortality walleye.csv --options absent.yaml", "absent.yaml"),
        ("--options deer.csv", "name: value"),
        ("growth flatfish.xlsx", "needs --linf, --k, --m"),
        ("growth flatfish.xlsx --linf 48 --k -1 --m 0.2", "k must"),
        ("growth flatfish.xlsx --linf 48 --k 0.25 --m nan", "must be a number"),
        ("growth flatfish.xlsx --biology hake --f 1 --cv 0.1", "would be ignored"),
        (
            "spawning-cost walleye.csv --m1 0.2 --f 0.1 --length-at-maturity 40",
            "--growth linf=... k=...",
        ),
        ("assessment catch_at_age.xlsx", "needs --index-file, --m"),
        (
            "assessment catch_at_age.xlsx --indices indices.xlsx --m 0.3 --mean-ages 4 12",
            "Each of --mean-ages",
        ),
        ("catch-curve --example --from-age 99", "two ages"),
        ("template grwth", "Did you mean 'growth'"),
    ],
)
def test_a_mistake_is_one_line_and_leaves_nothing(run, line, message):
    before = set(Path().iterdir())
    (said,) = run(line, 1).splitlines()
    assert message in said and set(Path().iterdir()) == before


def test_a_failure_while_writing_leaves_no_folder(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    assert "No space" in run("mortality walleye.csv --into r", 1) and not Path("r").exists()


def test_a_data_frame_is_saved_with_its_report(run):
    deer = pd.read_csv("deer.csv").set_axis(["Survey", *HOSTILE], axis=1)
    sr.report("abundance", deer).save("a")
    run("--options a/options.yaml --into b")
    assert Path("a/results.csv").read_bytes() == Path("b/results.csv").read_bytes()


def test_users_text_stays_text(run, visit):
    deer = pd.read_csv("deer.csv").set_axis(["Survey", *HOSTILE], axis=1)
    deer.loc[0, "Survey"] = "=SUM(A1) pre\x0b"
    deer.to_csv(name := "=a&b.csv", index=False)
    run(shlex.join(["abundance", name, "--into", "r", "--equal-sightability", *HOSTILE]))
    page = visit(Path("r/report.html").absolute(), width=375)
    assert all(text in page.inner_text(".answer") for text in HOSTILE) and name in page.title()
    assert page.problems == [] and page.evaluate("window.hacked") is None
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [
        True
    ]  # no residuals
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    drawn = list(ElementTree.parse("r/fit.svg").getroot().itertext())
    assert all(text in drawn for text in HOSTILE)
    cells = [
        cell for sheet in openpyxl.load_workbook("r/results.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    assert not re.search(r'(^|,)"?[=+@]', Path("r/results.csv").read_text("utf-8"), re.M)


def test_two_runs_cannot_claim_one_empty_folder(tmp_path):
    (tmp_path / "out").mkdir()
    with (
        claim.claimed(tmp_path / "out", name="a", sign="report.html") as first,
        claim.claimed(tmp_path / "out", name="a", sign="report.html") as second,
    ):
        assert (first.name, second.name) == ("out", "out-2")
    assert not any(first.iterdir())


def test_a_failed_write_leaves_the_users_own_empty_folder(tmp_path):
    (tmp_path / "mine").mkdir()
    files = {"a/b.txt": b"", "c.txt": tmp_path / "absent"}
    for into in ("mine", "new"):
        with pytest.raises(sr.InputError, match="Cannot write"):
            claim.write_files(files, tmp_path / into, name="a", sign="c.txt")
    assert [path.name for path in tmp_path.rglob("*")] == ["mine"]


@pytest.mark.parametrize("text", ["0b_", "!!int x", "!!bool x", "!!timestamp x", "!!float ''"])
def test_odd_yaml_is_one_line(run, text):
    Path("odd.yaml").write_text(f"question: mortality\nlevel: {text}\n")
    assert run("--options odd.yaml", status=1).count("\n") == 1


@pytest.mark.skipif(os.name == "nt", reason="needs signals and pipes")
class TestAsAProcess:
    def start(self, *words, **settings):
        line = [sys.executable, "-m", "sexratio", *map(str, words)]
        return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **settings)

    def test_a_closed_pipe_no_terminal_and_an_unprintable_folder(self, tmp_path):
        words = ["assessment", "--example", "--replicates", 50, "--into", tmp_path / "鹿"]
        process = self.start(*words, env=os.environ | {"PYTHONIOENCODING": "ascii"})
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
        assert (tmp_path / "鹿" / "report.html").exists()

    def test_an_interruption_while_it_loads(self):
        process = self.start(
            "growth", "--example", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
        )
        while b"numpy" not in (line := process.stderr.readline()):
            assert line
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1] and process.returncode == 130


@pytest.mark.slow
def test_a_dome_and_a_prior_on_catchability_reach_the_model(run):
    run("two-sex --example --dome catch --catchability 2 --catchability-cv 0.01 --into out")
    values = pd.read_csv("out/results.csv", index_col=0).value
    assert values.filter(like="atchability").iloc[0] == pytest.approx(2, rel=0.05)
    assert pd.read_excel("out/results.xlsx", "Assumptions", index_col=0).value["dome"] == "catch"


def test_a_borrowed_curve_widens_the_length_and_not_the_ratio(run):
    run("length-at-age --example --into own")
    run("length-at-age --example --borrowed-curve --into borrowed")
    own, borrowed = (pd.read_csv(f"{name}/results.csv") for name in ("own", "borrowed"))
    assert borrowed.upper[1] > own.upper[1] and borrowed.upper[2] == own.upper[2]

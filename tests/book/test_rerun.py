import json
import re
import subprocess
import sys

import other_models
import pandas as pd
import pytest
import sexratio as sr
import yaml
from project import NOTEBOOKS, ROOT
from sexratio.book import rerun


def template(name):
    return str(sr.example_file(name))


def prose(notebook, tag):
    (cell,) = rerun.tagged(notebook, tag)
    return "\n".join(output.data.get("text/markdown", "") for output in cell.outputs)


def bold_number(text):
    """A headline's answer. After a caution it is not bold, but it has its interval."""
    found = re.search(r"\*\*(-?[\d,.]+)|(-?[\d,.]+) (?:(?:\w+ )?\(\d+% interval|a year)", text)
    return float((found[1] or found[2]).replace(",", ""))


def command(tmp_path, chapter, parameters):
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(parameters))
    arguments = [chapter, tmp_path / "my.yaml", "--into", tmp_path / "out"]
    return subprocess.run(
        [sys.executable, "-m", "sexratio.book.rerun", *arguments],
        cwd=ROOT, capture_output=True, text=True,
    )  # fmt: skip


def by_hand():
    """The two-survey template's estimate. It is too noisy to set beside the truth."""
    before, after = pd.read_csv(template("two_surveys"), skiprows=1).itertuples()
    p1, p2 = (row.females / (row.females + row.males) for row in (before, after))
    removed = before.removed_females + before.removed_males
    return (before.removed_females - removed * p2) / (p1 - p2)


def by_the_report():
    """The open-population template's estimate, which chance puts 12% above its truth."""
    found = sr.report("open-abundance", template("surveys_and_removals"), m=0.2, use_index=True)
    return found.to_frame().value["Total before"]


# chapter: (altered inputs, which way the headline moves, what the template should give)
RERUNS = {
    "change_in_ratio": (dict(cocks_shot=9000, data_file=template("two_surveys")), +1, by_hand()),
    "background": (dict(females_seen=30), +1, None),
    "field_designs": (
        dict(killed={"does": 120, "fawns": 480, "bucks": 800},
             data_file=template("classes_and_removals"), season_file=template("season"),
             your_options={"equal_sightability": ["does", "fawns"]}),
        +1, 3100,
    ),
    "lumpfish": (dict(first_year=1989, z_male=0.2, data_file=template("counts_by_year")), +1, -0.2),
    "capelin": (dict(spawning_survival=0.01, data_file=template("counts_by_age")), +1, 0.5),
    "swordfish": (
        dict(
            selectivity_timing=None, index_timing="mean", plus_group=8, steps=12,
            data_file=template("catch_at_age"), index_file=template("indices"),
            your_tuning={"timing": 0}, your_weights=[1, 3, 6, 9, 11, 13],
        ),
        +1, 0.41,
    ),
    "hake": (dict(simulated_changes={"male.linf": 60}), -1, None),
    "bigeye": (
        dict(steepness=0.75, f_at_age={1: 0.1, 40: 0.1}, replicates=3,
             data_by="age", your_tagging={4: 0.15, 7: 0.11}),
        -1, 0.1,
    ),
    "open_population": (
        dict(
            recruits_per_sex=30_000, replicates=5, data_file=template("surveys_and_removals"),
            use_index=True, catch_survey_file=template("catch_survey"),
            catch_curve_file=template("catch_curve"),
        ),
        +1, by_the_report(),
    ),
    "real_fish": (
        dict(male_growth={"linf": 45, "k": 0.2}, m=0.4, age=4,
             data_file=template("counts_by_length"), your_curve={"linf": 130, "k": 0.165},
             your_options={"stratified": True}),
        -1, 48,
    ),
    "two_sex": (
        dict(peak_f=0.6, years=15, data_file=template("aged_fish"),
             years_file=template("catch_and_index"), biology_file=template("weight_and_maturity"),
             your_options={"m": 0.25}),
        -1, 306,
    ),
    "your_data": (dict(data_file=template("counts_by_year")), +1, None),
}  # fmt: skip


class Rerun:
    """One class for each chapter lets xdist share them out."""

    def test_headline_moves_and_the_readers_file_is_analysed(self, tmp_path):
        parameters, direction, truth = RERUNS[self.chapter]
        chapter = ROOT / "notebooks" / f"{self.chapter}.ipynb"
        if self.chapter == "bigeye":  # simulated: the log odds of a male rise by 0.1 a quarter
            males = [
                round(1000 / (1 + 2.71828 ** (-0.1 * max(age - 19.5, 0)))) for age in range(1, 40)
            ]
            rows = "".join(f"{age},{1000 - n},{n}\n" for age, n in enumerate(males, 1))
            (tmp_path / "tuna.csv").write_text("age,F,M\n" + rows)
            parameters = parameters | {"data_file": str(tmp_path / "tuna.csv")}
        assert set(parameters) <= set(rerun.parameter_names(chapter))
        copy = rerun.execute(chapter, parameters, tmp_path)
        before, after = (bold_number(prose(each, "headline")) for each in (chapter, copy))
        assert (after - before) * direction > 0
        if truth:
            assert bold_number(prose(copy, "yours")) == pytest.approx(truth, rel=0.1)


for name in RERUNS:
    globals()[f"Test_{name}"] = type(f"Test_{name}", (Rerun,), {"chapter": name})


def test_every_chapter_is_rerun():
    assert {*RERUNS, "explanations"} == {path.stem for path in NOTEBOOKS}


def test_explanations_follow_the_true_cause(tmp_path):
    parameters = dict(true_cause="mortality", fish=600_000, replicates=2, f=1)
    parameters["data_file"] = template("counts_by_length")
    copy = rerun.execute(ROOT / "notebooks" / "explanations.ipynb", parameters, tmp_path)
    assert "**mortality**" in prose(copy, "headline") and "**growth**" in prose(copy, "yours")


def test_hake_on_the_irish_survey(tmp_path, reference):
    parameters = dict(
        data_file=str(reference / "surveys" / "hake_igfs_individuals.csv"),
        read_options={"where": {"year": {"min": 2006, "max": 2008}, "length": {"min": 20}}},
        f=0.97,
    )
    copy = rerun.execute(ROOT / "notebooks" / "hake.ipynb", parameters, tmp_path)
    *cautions, answer = prose(copy, "headline").split("\n\n")
    assert any("On a bound" in caution for caution in cautions)
    assert answer.startswith("Your data") and "**" not in answer
    assert 85 < bold_number(prose(copy, "headline")) < 95
    chapter = ROOT / "notebooks" / "hake.ipynb"
    cards = [
        rerun.tagged(each, "scorecard")[0].outputs[-1].data["text/plain"]
        for each in (chapter, copy)
    ]
    assert cards[0].count(",exact,") == cards[1].count(",exact,")


def test_hake_chapter_on_another_species(tmp_path):
    numbers = other_models.lengths(48, 0.25, 0.5), other_models.lengths(36, 0.33, 0.5)
    other_models.sample(*numbers, 5000, 10).rename_axis("length").to_csv(tmp_path / "sole.csv")
    parameters = dict(data_file=str(tmp_path / "sole.csv"), estimate=["male.linf"], f=0.3)
    sole = dict(linf=48, k=0.25, m=0.2, length_at_maturity=15)
    parameters["your_species"] = sole
    copy = rerun.execute(ROOT / "notebooks" / "hake.ipynb", parameters, tmp_path)
    assert bold_number(prose(copy, "headline")) == pytest.approx(36, rel=0.15)

    # Taken for hake, as the chapter takes them by default, the same fish get a caution.
    counts = sr.read_counts(tmp_path / "sole.csv")
    sexes = dict(females=counts.females, males=counts.males)
    with pytest.warns(UserWarning):
        as_hake = sr.fit_growth(
            counts.length, **sexes, stock=sr.HAKE, f=0.3, estimate=["male.linf"]
        )
    assert any("Is this its species" in caution for caution in as_hake.cautions)


class TestCommand:
    def test_page_keeps_the_readers_text_as_text(self, tmp_path, visit):
        hostile = ["<script>hacked=1</script>", "$x^$ *a* {eq}`b`", "=1+1"]
        name = "<img src=x onerror=hacked=1> $x^$.csv"
        (tmp_path / name).write_text(",".join(hostile) + "\n1,60,40\n2,50,50\n3,40,60\n")
        columns = dict(zip(["year", "females", "males"], hostile, strict=True))
        chapter, earlier = (ROOT / "notebooks" / "lumpfish.ipynb", tmp_path / "out" / "lumpfish-1")
        original = chapter.read_bytes()
        earlier.mkdir(parents=True)

        run = command(tmp_path, "lumpfish", dict(data_file=name, read_options={"columns": columns}))
        assert run.returncode == 0 and "100%" in run.stderr, run.stderr
        assert chapter.read_bytes() == original and not any(earlier.iterdir())
        result = tmp_path / "out" / "lumpfish-2"
        assert str(result / "html" / "index.html") in run.stdout
        assert json.loads((result / "lumpfish.ipynb").read_text("utf-8"))["cells"]

        page = visit(result / "html" / "notebooks" / "lumpfish.html")
        shown = page.locator(".tag_yours .cell_output").inner_text()
        assert all(text in shown for text in [name, *hostile]) and "-0.405" in shown
        banner = page.locator("h1 + blockquote").inner_text()
        assert f"data_file: {name}" in banner and "describe the paper" in banner
        assert page.problems == [] and page.evaluate("window.hacked") is None

    @pytest.mark.parametrize(
        ("chapter", "parameters", "message"),
        [
            ("haek", {}, "CHAPTER must be one of .*'hake'"),
            ("hake", {"datafile": "x"}, "Did you mean 'data_file'.*are: stock_changes, f,"),
            ("hake", {"data_file": "absent.csv"}, "there is no absent.csv"),
            ("hake", ["f"], "one 'name: value' on each line"),
            (
                "your_data",
                {"data_file": template("messy_survey")},
                "row 6, column 'Sexe'.*sex_codes",
            ),
        ],
    )
    def test_a_mistake_ends_with_its_message(self, tmp_path, chapter, parameters, message):
        run = command(tmp_path, chapter, parameters)
        assert run.returncode == 1 and "Traceback" not in run.stderr
        assert re.search(message, run.stderr.splitlines()[-1])


class TestSurveyYears:
    """The open-population chapter's report applies M once between rows."""

    def run(self, years):
        rows = pd.read_csv(template("surveys_and_removals"), skiprows=1)
        return sr.report("open-abundance", rows.assign(year=years)[::-1], m=0.2)

    def test_newest_first(self):
        in_order = sr.report("open-abundance", template("surveys_and_removals"), m=0.2)
        assert self.run(range(2001, 2005)).answer == in_order.answer

    def test_a_gap(self):
        with pytest.raises(sr.InputError, match="one row for each year"):
            self.run([2001, 2002, 2005, 2006])

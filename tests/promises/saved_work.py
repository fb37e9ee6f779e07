"""What a user read and saved, with whichever sexratio is first on the path."""

import os
import pickle
import shlex
import sys
from pathlib import Path

import sexratio as sr

SURVEYS = ["females", "males", "removed_females", "removed_males"]
BIOLOGY = ["age", "female_weight", "male_weight", "maturity"]
READERS = {
    "adults_by_age": lambda path: sr.read_counts(path, "age"),
    "aged_fish": lambda path: sr.read_counts(path, "age", where={"source": "catch", "year": 2001}),
    "catch_and_index": lambda path: sr.read_columns(path, ["year", "catch"]),
    "catch_at_age": lambda path: sr.read_age_table(path),
    "catch_curve": lambda path: sr.read_columns(path, ["age", "catch"]),
    "catch_survey": lambda path: sr.read_columns(path, ["year", "recruits", "adults", "catch"]),
    "classes_and_removals": lambda path: sr.read_removals(path),
    "counts_by_age": lambda path: sr.read_counts(path, "age"),
    "counts_by_length": lambda path: sr.read_counts(path),
    "counts_by_year": lambda path: sr.read_counts(path, "year"),
    "fish_by_site": lambda path: sr.read_counts(path, "site"),
    "indices": lambda path: sr.read_age_table(path),
    "messy_survey": lambda path: sr.read_counts(path, "year", sex_codes={9: "unsexed"}),
    "one_row_per_fish": lambda path: sr.read_counts(path),
    "season": lambda path: sr.read_columns(path, ["exploited", "reference"]),
    "sexed_lengths": lambda path: sr.read_counts(path, length_unit="cm", where={"year": 2011}),
    "surveys_and_removals": lambda path: sr.read_columns(path, SURVEYS),
    "two_surveys": lambda path: sr.read_columns(path, SURVEYS),
    "weight_and_maturity": lambda path: sr.read_columns(path, BIOLOGY),
}

# Each question's example, then the README's commands and options that hold a list or a mapping.
COMMANDS = {
    "abundance": "abundance --example",
    "open-abundance": "open-abundance --example",
    "exploitation": "exploitation --example",
    "mortality": "mortality --example",
    "spawners": "spawners --example",
    "spawning-cost": "spawning-cost --example",
    "catch-curve": "catch-curve --example",
    "growth": "growth --example",
    "length-at-age": "length-at-age --example",
    "explanations": "explanations --example",
    "assessment": "assessment --example",
    "two-sex": "two-sex --example",
    "catch-survey": "catch-survey --example",
    "deer": "abundance deer.csv",
    "walleye": "mortality walleye.csv --by age --level 0.9 --sex-codes F=male M=female",
    "walleye-curve": "catch-curve walleye.csv --from-age 3",
    "flatfish": "growth flatfish.xlsx --linf 48 --k 0.25 --m 0.2",
    "workbooks": "assessment catch_at_age.xlsx --indices indices.xlsx --m 0.3 --replicates 50",
}


def read_templates(release):
    templates = (release / "data" / "templates").iterdir()
    return {path.stem: READERS[path.stem](path) for path in templates}


def save_reports(release):
    from sexratio.reports.command import main

    os.chdir(release / "tests" / "reports" / "cases")
    for name, line in COMMANDS.items():
        status = main([*shlex.split(line), "--into", str(release / "saved" / name)])
        assert status == 0, line


if __name__ == "__main__":
    task, folder = sys.argv[1:]
    if task == "reports":
        save_reports(Path(folder))
    else:
        sys.stdout.buffer.write(pickle.dumps(read_templates(Path(folder))))

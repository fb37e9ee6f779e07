"""What worked with the released version still works: ``make release-check``."""

import inspect
import io
import json
import os
import pickle
import re
import subprocess
import sys
import tarfile
from importlib import import_module

import pandas as pd
import pytest
import sexratio as sr
import surface
from project import ROOT
from sexratio.book import rerun, single_page

RELEASED = "97d71c8"
REQUIRED = repr(inspect.Parameter.empty)


def git(*arguments):
    run = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
    assert run.returncode == 0, f"This check needs the git history. {run.stderr.decode()}"
    return run.stdout


CHAPTERS = git("ls-tree", "--name-only", f"{RELEASED}:notebooks").decode().split()


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(git("archive", RELEASED))) as archive:
        archive.extractall(folder, filter="data")
    return folder


def as_released(released, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(released / "lib")}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout


def broken_calls(old, new):
    """Yield each way in which a call that suited the old arguments could now fail."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and now[name][:2] != (place, kind):
            yield f"{name} has moved"
        elif default not in (REQUIRED, now[name][2]):
            yield f"{name} has another default"
    for name in now.keys() - {each[0] for each in old}:
        if now[name][2] == REQUIRED and not now[name][1].startswith("VAR"):
            yield f"{name} is newly required"


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, *, c=2: 0, "b is gone"),
        (lambda a, *, b=1, c=2: 0, "b has moved"),
        (lambda a, b=1, *, c=3: 0, "c has another default"),
        (lambda a, b=1, *, c=2, d: 0, "d is newly required"),
        (lambda a, b=1, d=0, *, c=2: 0, None),
    ],
)
def test_a_break_is_caught(changed, fault):
    old = surface.arguments(lambda a, b=1, *, c=2: 0)
    assert next(broken_calls(old, surface.arguments(changed)), None) == fault


def test_modules_names_fields_and_arguments(released):
    old = json.loads(as_released(released, surface.__file__))
    assert old["file"].startswith(str(released))
    assert set(old["modules"]["sexratio"]) <= set(sr.__all__)
    faults = []
    for path, names in old["modules"].items():
        module = import_module(path)
        parent, _, last = path.rpartition(".")
        assert not parent or getattr(import_module(parent), last) is module
        for name, members in names.items():
            now = surface.describe(getattr(module, name))
            for member, arguments in members.items():
                found = broken_calls(arguments, now[member]) if member in now else ["is gone"]
                faults += [f"{path}.{name}.{member}: {fault}" for fault in found]
    assert faults == []


def test_make_targets(released):
    targets = re.search(r"(?m)^\.PHONY: (.*)", (released / "Makefile").read_text())[1]
    for target in targets.split():
        command = ["make", "--no-print-directory", "-n", "-o", ".venv/.ready", target]
        recipe = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
        assert "Nothing to be done" not in recipe.stdout, target
        for script in re.findall(r"\S+\.py\b", recipe.stdout):
            assert import_module(os.path.basename(script)[:-3]).__file__ == str(ROOT / script)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_chapter_parameters(released, chapter):
    old, new = (rerun.parameter_names(root / "notebooks" / chapter) for root in (released, ROOT))
    assert set(old) <= set(new)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_notebooks_run_to_the_end(released, chapter, tmp_path):
    copy = rerun.execute(released / "notebooks" / chapter, {}, tmp_path)
    cells = [c for c in json.loads(copy.read_text("utf-8"))["cells"] if c["cell_type"] == "code"]
    assert cells[-1]["execution_count"] == len(cells)


def test_a_saved_chapter_still_makes_its_page(released, visit):
    saved = released / "notebooks" / "lumpfish.ipynb"
    page = visit(single_page.build_page(saved, ROOT).parent / "notebooks" / "lumpfish.html")
    assert page.locator(".explorer .mark-line path").count() == 2


READ_TEMPLATES = """
import pathlib, pickle, sys
import sexratio as sr

def read(folder):
    surveys = ["females", "males", "removed_females", "removed_males"]
    readers = {
        "catch_at_age": sr.read_age_table,
        "indices": sr.read_age_table,
        "catch_curve": lambda p: sr.read_columns(p, ["age", "catch"]),
        "catch_survey": lambda p: sr.read_columns(p, ["year", "recruits", "adults", "catch"]),
        "surveys_and_removals": lambda p: sr.read_columns(p, surveys),
        "two_surveys": lambda p: sr.read_columns(p, surveys),
        "counts_by_age": lambda p: sr.read_counts(p, "age"),
        "counts_by_year": lambda p: sr.read_counts(p, "year"),
        "counts_by_length": sr.read_counts,
        "one_row_per_fish": sr.read_counts,
        "messy_survey": lambda p: sr.read_counts(p, "year", sex_codes={9: "unsexed"}),
    }
    templates = pathlib.Path(folder, "data", "templates").iterdir()
    return {path.stem: readers[path.stem](path) for path in templates}

if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(read(sys.argv[1])))
"""


def test_templates_read_the_same_and_without_caution(released):
    old = pickle.loads(as_released(released, "-c", READ_TEMPLATES, released))
    exec(READ_TEMPLATES, today := {"__name__": "today"})
    for name, table in today["read"](released).items():
        pd.testing.assert_frame_equal(table, old[name])
        assert table.attrs["cautions"] == [] and sr.example_file(name).exists()

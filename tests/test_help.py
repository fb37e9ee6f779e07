"""What a user sees of the library before running an analysis, and what that costs to load."""

import inspect
import os
import re
import subprocess
import sys

import pytest
import sexratio as sr
from project import ROOT

FUNCTIONS = [name for name in sr.__all__ if inspect.isfunction(getattr(sr, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_has_a_legible_signature_an_example_and_a_chapter(name):
    function = getattr(sr, name)
    assert not re.search(r"numpy\._|_Supports", str(inspect.signature(function)))
    assert ">>> " in function.__doc__
    pages = re.findall(r":doc:`(?:[^`<]*<)?/([\w/]+)>?`", function.__doc__)
    assert pages
    assert all(list(ROOT.glob(f"{page}.*")) for page in pages)


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=True)


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_the_command_answers_without_loading_the_analysis(flag):
    run = python(
        "import atexit, runpy, sys;"
        "atexit.register(lambda: print({'numpy', 'pandas', 'matplotlib'} & set(sys.modules)));"
        f"sys.argv[1:] = ['{flag}']; runpy.run_module('sexratio', run_name='__main__')"
    )
    assert run.stdout.endswith(b"set()\n")


@pytest.mark.slow
def test_results_print_on_a_windows_console():
    run = python(
        "import sexratio as sr; surveys = sr.load_data('lumpfish_surveys');"
        "print(sr.cohort_mortality(surveys.year, females=surveys.females, males=surveys.males));"
        "print(sr.catch_curve([2, 3, 4, 5], [80, 45, 17, 12]))",
        PYTHONIOENCODING="cp1252",
    )
    assert b"Zm - Zf" in run.stdout

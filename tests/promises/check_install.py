"""Downloaded notebooks run with the book extra alone: ``make install-check``.

The environment has the oldest versions of the library's own dependencies that
pyproject.toml allows, so this tests those floors too.
"""

import os
import shutil
import subprocess
import tomllib
import venv

import pytest
from project import NOTEBOOKS, ROOT

DOWNLOADS = ROOT / "_build" / "html" / "_sources" / "notebooks"
RUN = """
import sys, nbclient, nbformat, sexratio
assert sexratio.__file__.startswith(sys.prefix)
notebook = nbformat.read(sys.argv[1], 4)
notebook.cells.append(nbformat.v4.new_code_cell(f"assert sr.__file__ == {sexratio.__file__!r}"))
nbclient.execute(notebook)
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    venv.create(folder, with_pip=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    floors = [each.replace(">=", "==") for each in project["dependencies"]]
    subprocess.run([python, "-m", "pip", "install", "-q", f"{ROOT}[book]", *floors], check=True)
    return python


@pytest.mark.parametrize("name", [path.name for path in NOTEBOOKS])
def test_a_downloaded_notebook_runs_outside_the_checkout(python, name, tmp_path):
    assert DOWNLOADS.exists(), "run `make book` first"
    shutil.copy(DOWNLOADS / name, tmp_path)
    run = subprocess.run(
        [python, "-I", "-c", RUN, name], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr[-3000:]

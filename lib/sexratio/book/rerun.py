"""Run a copy of a chapter with other inputs: ``make rerun CHAPTER=hake PARAMS=my.yaml``."""

from __future__ import annotations

import argparse
import sys
from itertools import count
from pathlib import Path
from typing import Any

import nbformat
import papermill

from ..foundations import checks
from ..foundations.errors import InputError
from .parameters import parameter_names as parameter_names
from .parameters import read_parameters as read_parameters
from .parameters import tagged as tagged
from .single_page import build_page, with_banner
from .yours import REPORT


def execute(chapter: Path, parameters: dict[str, Any], folder: Path) -> Path:
    """Run a copy of the chapter in a new, numbered folder, and return the copy."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        result = folder / f"{chapter.stem}-{number}"
        try:
            result.mkdir()
            break
        except FileExistsError:
            continue
    copy = result / chapter.name
    notebook = papermill.execute_notebook(
        _unformatted(chapter), _unformatted(copy), parameters, progress_bar={"desc": "Running"},
        request_save_on_cell_execute=False, extra_arguments=["--IPKernelApp.log_level=ERROR"],
    )  # fmt: skip
    opening = next(cell for cell in notebook.cells if cell.cell_type == "markdown")
    opening.source = with_banner(opening.source, parameters, _about_the_file(notebook))
    nbformat.write(notebook, copy)  # type: ignore[no-untyped-call]
    return copy


def _about_the_file(notebook: Any) -> str:
    """Say where a reader's own results are, and if they rest on another species."""
    reports = [
        output["metadata"][REPORT]
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if REPORT in output.get("metadata", {})
    ]
    said = "".join(dict.fromkeys(f"**{each['assumed']}** " for each in reports if each["assumed"]))
    if any(each["is_whole"] for each in reports):
        said += 'The report on your file is under <a href="#your-data">Your data</a>. '
    return said


def _unformatted(path: Path) -> str:
    return str(path).replace("{", "{{").replace("}", "}}")  # papermill formats its paths


def main() -> None:
    """Run from the book's folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapter", help="a notebook's name, such as hake")
    parser.add_argument("params", nargs="?", help="a YAML file of parameters")
    parser.add_argument("--into", type=Path, default=Path("reruns"), help="the folder of results")
    arguments = parser.parse_args()
    chapters = {path.stem: path for path in sorted(Path("notebooks").glob("*.ipynb"))}
    try:
        checks.choice("CHAPTER", arguments.chapter, chapters)
        chapter = chapters[arguments.chapter]
        parameters = {}
        if arguments.params:
            parameters = read_parameters(Path(arguments.params), parameter_names(chapter))
        copy = execute(chapter, parameters, arguments.into)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except papermill.PapermillExecutionError as error:
        changed = f"You changed: {', '.join(parameters) or 'nothing'}."
        if error.ename in ("InputError", "NotEstimable"):
            sys.exit(f"\nError: {error.evalue} {changed}")
        sys.exit(
            f"\nThe chapter stopped at code cell {error.exec_count}. {changed} Check that each is "
            f"of the same kind as its default. The traceback is in the newest notebook in "
            f"{arguments.into}.\n{error.ename}: {error.evalue}"
        )
    print("Building the page...", file=sys.stderr)
    print(f"Notebook: {copy}\nPage:     {build_page(copy, Path.cwd())}")


if __name__ == "__main__":
    main()

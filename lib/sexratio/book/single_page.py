"""Render one executed chapter as a page in the book's style, which needs no network."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from .prose import literal

BANNER = """

> {first}**This is a rerun.** {changes}
>
> The numbers, tables and figures follow these inputs. The story, the captions and the summary
> describe the paper's inputs, or the chapter's own where it has no paper.
> The exercises keep theirs.
"""


def with_banner(opening: str, parameters: Mapping[str, object], first: str = "") -> str:
    """Put what was changed under the title of a chapter's first cell."""
    listed = "".join(
        f"\n> - `{name}`: {literal(Path(str(value)).name if name.endswith('_file') else value)}"
        for name, value in parameters.items()
    )
    changes = f"These inputs were changed:\n>{listed}" if listed else "No input was changed."
    title, _, story = opening.partition("\n")
    return f"{title}{BANNER.format(first=first, changes=changes)}\n{story.lstrip()}"


def build_page(notebook: Path, book: Path) -> Path:
    """Build ``html/`` beside the notebook, with the settings in the folder `book`."""
    config = yaml.safe_load((book / "_config.yml").read_text("utf-8"))
    config["execute"] = {"execute_notebooks": "off"}
    with TemporaryDirectory() as scratch:
        source = Path(scratch)
        for folder in ("book", "data"):
            shutil.copytree(book / folder, source / folder)
        (source / "notebooks").mkdir()
        (source / "notebooks" / notebook.name).write_text(_standing_alone(notebook, book), "utf-8")
        (source / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
        (source / "_toc.yml").write_text(f"format: jb-book\nroot: notebooks/{notebook.stem}\n")
        command = "from jupyter_book.cli.main import main; main()"
        build = subprocess.run(
            [sys.executable, "-c", command, "build", source], capture_output=True
        )
        if build.returncode:
            sys.exit(f"The page could not be built:\n{build.stderr.decode(errors='replace')}")
        shutil.copytree(source / "_build" / "html", notebook.parent / "html")
    return notebook.parent / "html" / "index.html"


def _standing_alone(notebook: Path, book: Path) -> str:
    """Add the references, and turn links to other chapters' equations into words."""
    homes = {
        label: path.stem
        for path in (book / "notebooks").glob("*.ipynb")
        if path.stem != notebook.stem
        for label in re.findall(r"\$\$ \(([\w-]+)\)", path.read_text("utf-8"))
    }

    def in_words(link: re.Match[str]) -> str:
        home = homes.get(link[1], "").replace("_", "-")
        return f"the {home} chapter's equation" if home else link[0]

    content = json.loads(notebook.read_text("utf-8"))
    prose = [cell for cell in content["cells"] if cell["cell_type"] == "markdown"]
    for cell in prose:
        cell["source"] = re.sub(r"\{eq\}`([\w-]+)`", in_words, "".join(cell["source"]))
    if "**This is a rerun.**" not in prose[0]["source"]:  # saved without a banner
        changed = content["metadata"].get("papermill", {}).get("parameters", {})
        prose[0]["source"] = with_banner(prose[0]["source"], changed)
    if any(re.search(r"\{cite|references\.bib#", cell["source"]) for cell in prose):
        references = "## References\n\n```{bibliography}\n```"
        content["cells"].append({**prose[0], "id": "references", "source": references})
    return json.dumps(content)

"""Read a file of a chapter's parameters, as its writer meant it."""

import ast
import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from importlib import import_module
from inspect import signature
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ..foundations import checks
from ..foundations.errors import InputError

KINDS = {
    "bool": "true or false",
    "int": "a number",
    "float": "a number",
    "str": "a word",
    "list": "a list, like [1, 2]",
    "dict": "a mapping, like {name: value}",
    "None": "None",
}
TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "on", "1"], True),
    **dict.fromkeys(["false", "f", "no", "n", "off", "0", "none"], False),
}
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
# These options quote the reader's own file, where NO is Norway and 010 is not 8.
AS_TYPED = {"where", "columns", "sex_codes", "fill_down", "sheet", "species"}
TAG = "tag:yaml.org,2002:"
MOST_VALUES = 100_000


class Parameter(str):
    """A parameter's name, with what it may hold. Without `kinds` that is anything."""

    kinds: Sequence[str] = ()
    default: Any = None
    options: dict[str, Any] = {}  # a mapping's possible keys, with their defaults


def tagged(notebook: Path, tag: str) -> list[Any]:
    """Return a notebook's cells that have this tag."""
    cells = nbformat.read(notebook, 4).cells  # type: ignore[no-untyped-call]
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def parameter_names(notebook: Path) -> list[str]:
    """Return the names that a chapter's parameters cell sets.

    Each may hold what its annotation says, or else the kind of its default. A comment such
    as "# for read_counts" names the function whose options a mapping holds.
    """
    source, names = tagged(notebook, "parameters")[0].source, list[str]()
    for line in ast.parse(source).body:
        if not isinstance(line, ast.Assign | ast.AnnAssign) or not line.value:
            continue
        target = line.targets[0] if isinstance(line, ast.Assign) else line.target
        names.append(name := Parameter(ast.unparse(target)))
        if not isinstance(line.value, ast.Call):
            name.default = ast.literal_eval(line.value)
        if isinstance(line, ast.AnnAssign):
            name.kinds = ast.unparse(line.annotation).split(" | ")
        elif isinstance(line.value, ast.Call):
            name.kinds = ["list"]  # from a bundled table
        elif name.default is not None:
            name.kinds = [type(name.default).__name__, *["None"] * (name == "seed")]
        if found := re.search(r"# for (\w+)", source.splitlines()[line.lineno - 1]):
            function = getattr(import_module("sexratio"), found[1])
            arguments = signature(function).parameters.values()
            name.options = {
                a.name: a.default for a in arguments if a.kind is a.KEYWORD_ONLY
            }
        elif isinstance(name.default, dict) and all(
            isinstance(k, str) for k in name.default
        ):
            name.options = name.default
    return names


def read_parameters(path: Path, valid: list[str]) -> dict[str, Any]:
    """Read a YAML file of parameters. papermill would only warn of a misspelt one."""
    try:
        loader = yaml.SafeLoader(path.read_bytes())
        if root := loader.get_single_node():
            _respell(root)
        values = (root and loader.construct_document(root)) or {}
    except (OSError, RecursionError, yaml.YAMLError) as error:
        raise InputError(f"Cannot read {path}: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must have one 'name: value' on each line.")
    known = {
        name: name if isinstance(name, Parameter) else Parameter(name) for name in valid
    }
    for name, value in values.items():
        _require_known(name, known, "parameter", "this chapter")
        if name.endswith("_file") and value is not None:
            values[name] = _located(name, value, path)
        else:
            values[name] = _of_its_kind(known[name], value)
    if values.get("replicates") is not None:
        checks.amount("replicates", values["replicates"], 1)
    return values


def _respell(root: yaml.Node) -> None:
    """Undo YAML's guesses at what each bare word is, and refuse a repeated key."""
    for count, (node, option) in enumerate(_walk(root, "")):
        if count > MOST_VALUES:
            raise InputError(
                f"A parameter file may hold {MOST_VALUES:,} values at most."
            )
        if isinstance(node, yaml.ScalarNode) and not node.style:
            kind, node.value = _meaning(node.tag.removeprefix(TAG), node.value, option)
            node.tag = TAG + kind
    for node, _ in _walk(root, ""):
        if isinstance(node, yaml.CollectionNode):
            _refuse_decimal_commas(node)
        lines: dict[str, int] = {}
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            line = key.start_mark.line + 1
            if (word := str(key.value)) in lines:
                raise InputError(
                    f"{word!r} is given twice, on lines {lines[word]} and {line}. Merge the two."
                )
            lines[word] = line


def _refuse_decimal_commas(node: yaml.CollectionNode) -> None:
    """In [0,1, 0,2] or {1: 0,06}, YAML takes the comma for the end of a value."""
    if isinstance(node, yaml.MappingNode):
        is_split = node.flow_style and any(
            key.tag == TAG + "int" and value.value == "" for key, value in node.value
        )
    else:
        gaps = [b.start_mark.index - a.end_mark.index for a, b in pairwise(node.value)]
        is_split = (
            len(gaps) > 2
            and all(item.tag == TAG + "int" for item in node.value)
            and set(gaps[::2]) == {1}
            and min(gaps[1::2]) > 1
        )
    if is_split:
        raise InputError(
            f"Line {node.start_mark.line + 1} seems to have decimal commas. Write them as points."
        )


def _walk(node: yaml.Node, option: str) -> Iterator[tuple[yaml.Node, str]]:
    """Yield each node, with the option that it lies in if that is read as typed."""
    yield node, option
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _walk(item, option)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield key, option
            word = str(key.value)
            if word in AS_TYPED and not option and value.value == "None":
                yield value, ""
                continue
            quotes = word in AS_TYPED or word.endswith("_file")
            yield from _walk(value, option or word * quotes)


def _meaning(guess: str, text: str, option: str) -> tuple[str, str]:
    """Return the YAML type of a bare word, and its spelling for that type."""
    if text == "None" and option not in ("where", "sex_codes"):
        return "null", text
    if guess in ("null", "merge"):
        return guess, text
    if option:
        plain = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d*[1-9])?", text)
        return (guess if plain else "str"), text
    if NUMBER.fullmatch(text):
        if re.fullmatch(r"[-+]?\d+", text):
            return "int", str(int(text))
        whole = "e" in text.lower() and abs(float(text)) < 1e15 and float(text) % 1 == 0
        return ("int", str(int(float(text)))) if whole else ("float", text)
    return ("str" if guess == "timestamp" or ":" in text else guess), text


def _require_known(name: object, known: Collection[str], kind: str, of: str) -> None:
    if name not in known:
        article = "an" if kind == "option" else "a"
        hint = "".join(
            f" Did you mean {n!r}?" for n in get_close_matches(str(name), known, 1)
        )
        raise InputError(
            f"{name!r} is not {article} {kind} of {of}.{hint} The {kind}s are: {', '.join(known)}."
        )


def _located(name: str, value: object, beside: Path) -> str:
    given = Path(str(value)).expanduser()
    for place in (beside.parent / given, given):
        if place.is_file():
            return str(place.absolute())
    raise InputError(f"{name}: there is no {value} beside {beside.name}, nor here.")


def _of_its_kind(name: Parameter, value: Any) -> Any:
    """Return the value as one of the parameter's kinds, or refuse it."""
    kinds = set(name.kinds)
    if not kinds or (value is None and "None" in kinds):
        return value
    if "bool" in kinds and str(value).lower() in TRUTHS:
        return TRUTHS[str(value).lower()]
    if kinds & {"int", "float"} and NUMBER.fullmatch(str(value)):
        number = float(value) if isinstance(value, str) else value
        return int(number) if "int" in kinds and number % 1 == 0 else number
    if "str" in kinds and isinstance(value, str):
        return value
    if "dict" in kinds and isinstance(value, dict | None):
        return _options(name, value or {})
    if "list" in kinds and not isinstance(value, dict | None):
        like = (name.default or [0])[0]
        items = value if isinstance(value, list) else [value]
        return [_of_its_kind(_like(f"Each of {name}", like), item) for item in items]
    wanted = " or ".join(dict.fromkeys(KINDS[kind] for kind in name.kinds))
    raise InputError(f"{name} must be {wanted}, but it is {value!r}.")


def _options(name: Parameter, given: dict[Any, Any]) -> dict[Any, Any]:
    for key, value in () if name.options else given.items():
        if isinstance(value, bool):
            raise InputError(f"{name}: {key} must be a number, but it is {value}.")
    for key, value in given.items() if name.options else ():
        _require_known(key, name.options, "option", name)
        if isinstance(name.options[key], bool) and value is not None:
            given[key] = _of_its_kind(_like(f"{name}: {key}", True), value)
    return given


def _like(name: str, example: object) -> Parameter:
    parameter = Parameter(name)
    parameter.kinds = [type(example).__name__]
    return parameter

"""ICES DATRAS tables: HH, HL and CA records, in blocks or one to a file."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ...foundations import checks
from ...foundations.checks import Floats
from ...foundations.errors import InputError
from ...foundations.spelling import option
from ..model.account import quoted
from ..model.cells import kinds
from ..model.table import Table
from ..model.vocabulary import same
from .raw_bytes import Content

MISSING = -9
SEX_CODES = {MISSING: "unsexed", "B": "female"}  # a berried animal carries eggs
# The old, the current and the newest names. The last are those of the icesDatras package.
TITLES = {
    "record type": ["RecordType", "RecordHeader"],
    "survey": ["Survey"],
    "quarter": ["Quarter"],
    "year": ["Year"],
    "age": ["AgeRings", "Age", "IndividualAge"],
    "plus group": ["PlusGr", "AgePlusGroup"],
    "length": ["LngtClas", "LngtClass", "LengthClass"],
    "length code": ["LngtCode", "LengthCode"],
    "sex": ["Sex", "IndividualSex", "SpeciesSex"],
    "count": ["NoAtALK", "CANoAtLngt", "NoAtLngt", "NumberAtLength"],
    "species": ["ValidAphiaID", "Valid_Aphia", "AphiaID", "SpecCode", "SpeciesCode"],
    "species name": ["ScientificName_WoRMS"],
    "subsampling": ["SubFactor", "SubsamplingFactor", "HLNoAtLngt"],
}
# For each length code: cm in one unit of the length, and the width of a class in cm.
LENGTH_CODES = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1, 1), "2": (1, 2), "5": (1, 5)}
BLOCK_HEADER = re.compile(rb'(?i)\n[ ",;\t]*record(?:type|header)\b[^\n]*')


def _bare(title: str) -> str:
    """Spell LngtClass and R's lngt_class alike."""
    return re.sub(r"[_.]", "", title.casefold())


def columns_in(titles: list[str]) -> dict[str, int]:
    """Return the column for each role, or nothing if these are not DATRAS's titles."""
    places = {_bare(title): i for i, title in enumerate(titles)}
    found = {
        role: places[_bare(name)]
        for role, names in TITLES.items()
        for name in reversed(names)
        if _bare(name) in places
    }
    own = {"length", "length code"} <= set(found) or {"canoatlngt", "noatalk"} & set(places)
    return found if own else {}


def is_ca(titles: list[str]) -> bool:
    """Say whether these titles head CA records, in which fish are sexed one by one."""
    found = columns_in(titles)
    return bool(found) and "subsampling" not in found


def ca_block(content: Content) -> bytes:
    """Return the text with all but its CA records blanked, if it is an exchange file."""
    if not BLOCK_HEADER.search(b"\n" + content.data[:5000]):
        return content.data
    data = b"\n" + content.data
    starts = list(BLOCK_HEADER.finditer(data))
    if len(starts) < 2:
        return content.data
    headers = set()
    kept = [b"\n" * data.count(b"\n", 0, starts[0].start())]  # so that rows keep their numbers
    others = 0
    for header, end in zip(
        starts, [*(each.start() for each in starts[1:]), len(data)], strict=True
    ):
        body = data[header.end() : end]
        if is_ca(re.findall(r"\w+", header[0].decode())) and body.strip():
            headers.add(header[0].strip())
            kept.append(b"\n" + body)
        else:
            others += body.rstrip().count(b"\n")
            kept.append(b"\n" * (1 + body.count(b"\n")))
    if len(headers) != 1:
        fault = "CA blocks with different columns" if headers else "no CA records"
        raise InputError(
            f"{content.account.name} is a DATRAS file with {fault}. Download its CA data."
        )
    content.account.rows_left_out(
        f"Left out {others:,} DATRAS records of other kinds, such as HH and HL."
    )
    return headers.pop() + b"".join(kept)[1:]


def keep_ca_records(table: Table, roles: dict[str, int], count_is_named: bool) -> None:
    """Keep the records of fish that were sexed one by one."""
    if count_is_named:
        return
    if "record type" in roles:
        table.used[roles["record type"]] = "record type"
        is_wanted = table[roles["record type"]].where(lambda text: same(text, "CA"))
    else:
        is_wanted = np.full(len(table), "subsampling" not in roles)
    if not is_wanted.any():
        raise InputError(
            f"{table.account.name} is a DATRAS file with no CA records. Download its CA data."
        )
    table.keep(is_wanted, "the CA records")
    table.account.notes.append("Read the DATRAS CA records. In them -9 is missing.")


def keep_species(table: Table, species: object, settled: Collection[int]) -> None:
    """Keep one species, given by its code or scientific name, or insist that one be given."""
    names = [*TITLES["species"], *TITLES["species name"]]
    places = [
        i for name in names for i, title in enumerate(table.titles) if _bare(title) == _bare(name)
    ]
    labels = [table[i].labels() for i in places]
    table.used |= dict.fromkeys(places, "species")
    if species is not None:
        chosen = np.zeros(len(table), bool)
        for column in labels:
            chosen |= column.where(lambda text: same(text, species))
        if chosen.any():
            chosen |= _same_valid_code(table, chosen)
            return table.keep(chosen, f"where the species is {species}")
    else:
        # One species may have two codes, so a column without gaps has the last word.
        gaps = [c.missing | c.where(str(MISSING).__eq__) for c in labels]
        sizes = [len(c[~gap].distinct()) for c, gap in zip(labels, gaps, strict=True)]
        whole = [size for size, gap in zip(sizes, gaps, strict=True) if not gap.any()]
        if max(whole[:1] or sizes, default=0) <= 1 or set(places) & set(settled):
            return None
    firsts = np.unique(kinds(labels, len(table)), return_index=True)[1]
    spellings = [list(dict.fromkeys(column.text(row) for column in labels)) for row in firsts]
    names_by_code: dict[str, list[str]] = {}
    for code, *others in spellings:
        names_by_code.setdefault(code, []).extend(others)
    present = (
        f"{code} (or {', '.join(others)})" if others else code
        for code, others in names_by_code.items()
    )
    problem = "several species" if species is None else f"no CA records of {species!r}"
    raise InputError(
        f"{table.account.name} has {problem}. Pass {option('species', ...)}, as one of: "
        f"{checks.listing(present, 40)}."
    )


def _same_valid_code(table: Table, chosen: checks.Flags) -> checks.Flags:
    """Find the records of the chosen species that were filed under an older code."""
    rows = np.zeros(len(table), bool)
    for i, title in enumerate(table.titles):
        if _bare(title) in ("validaphiaid", "validaphia", "scientificnameworms"):
            codes = table[i].labels()
            valid = set(codes[chosen & ~codes.missing].distinct()) - {str(MISSING)}
            rows |= codes.where(valid.__contains__)
    return rows


def length_codes(table: Table, column: int, measured: checks.Flags) -> tuple[Floats, Floats]:
    """Return each record's unit of length and its class's width, both in cm."""
    table.used[column] = "length unit"
    unit, width = (
        table[column]
        .labels()
        .lookup(lambda code: LENGTH_CODES.get(re.sub(r"(?<=\d)\.0$", "", code), (np.nan, np.nan)))
        .T
    )
    table.refuse(column, np.isnan(unit) & measured, "is not a known length code.")
    return unit, width


def check_pooling(
    table: Table, roles: dict[str, int], groups: Collection[str], settled: Collection[int]
) -> None:
    """Caution on what a tally of CA records mixes, or cannot represent."""
    for column in (roles[role] for role in ("survey", "quarter") if role in roles):
        present = [] if column in settled else table[column].distinct()
        if len(present) > 1:
            title = table.titles[column]
            table.account.caution(
                "pooled_surveys",
                f"The counts pool each {title.lower()}: {quoted(present)}. Pick one, or list "
                f"those to pool, with {option('where', {title: ...})}.",
            )
    if "length" not in groups:
        table.account.caution(
            "stratified_by_length",
            "CA records are sampled by length class, so their sex ratio is biased unless it "
            "is taken at each length. Group them by length too, and raise each class by the "
            "survey's HL records.",
        )
    if "age" in groups and "plus group" in roles:
        table.used[roles["plus group"]] = "plus group"
        table.derived["open age"] = table[roles["plus group"]].where("+".__eq__)

"""Download public surveys of sexed fish, as their publishers stored them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..foundations import checks
from ..foundations.errors import InputError

HOST = "https://raw.githubusercontent.com"
TIDY_VERSION = 1  # raise it when a table's layout changes, so that old caches are not used


@dataclass(frozen=True)
class Survey:
    """Where a survey's files are, their SHA-256 sums, and how to tidy them."""

    folder: str  # repository, commit and path
    files: dict[str, str]
    tidy: Callable[..., pd.DataFrame]
    credit: str
    notes: tuple[str, ...]


def _alaska(fish: pd.DataFrame, hauls: pd.DataFrame) -> pd.DataFrame:
    fish = fish.merge(hauls, "left", on="event_id", validate="many_to_one")
    columns = {
        "species": fish.common_name.fillna(fish.scientific_name),
        "region": fish.survey_name,
        "year": fish.year,
        "haul": fish.event_id,
        "sex": fish.sex.map({1: "M", 2: "F"}).fillna("U"),
        "length_cm": fish.length_mm / 10,
        "age": fish.age,
        "subsample_method": fish.specimen_subsample_method,
    }
    return pd.DataFrame(columns)


def _ireland(fish: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "species": fish.fldMainSpeciesCode,
        "region": fish.ICESCODE,
        "year": fish.Year,
        "haul": fish.fldCruiseStationNumber,
        "sex": fish["obs.sex"].map({"female": "F", "male": "M", "unclassified": "U"}),
        "length_cm": fish.length - 0.5,  # the file has each class's midpoint
        "age": fish.age,
    }
    return pd.DataFrame(columns)


SURVEYS = {
    "alaska_groundfish": Survey(
        folder="DFO-NOAA-Pacific/fishyplots/70eb94dd5790f699ab8e082012a00166d4b3ed06/data-raw",
        files={
            "afsc-specimen.rds": "d88021eced2947b90411bc0f4603a0cc9d751d94d9ded0550e16ff576b3dafa2",
            "afsc-haul.rds": "c9eaef5b478b485cbcf313428ef4b7ae2db9ae3ee9ffc07b534b2dc569082364",
        },
        tidy=_alaska,
        credit="NOAA Alaska Fisheries Science Center bottom trawl surveys, from the R "
        "package fishyplots (DFO-NOAA-Pacific, GPL-3).",
        notes=(
            "Subsample methods 1 and 19 appear to be random, and 5 and 6 drawn by sex and length. "
            "That is inferred from the data: we have not seen the code book.",
        ),
    ),
    "irish_groundfish": Survey(
        folder="IrishMarineInstitute/igfs-data-explorer/f8d7fd8875a606fd06d0f155714f995babc7f801"
        "/Data/dataApp",
        files={"LengthWeightAge.RDS": (
            "11a46a4af5ef64b80765adba076b4a820ad06f36c35514655d045582a05f5a13"
        )},
        tidy=_ireland,
        credit="Marine Institute, Irish Groundfish Survey 2003-21, from its igfs-data-explorer, "
        "which states no licence.",
        notes=(
            "These fish were chosen by length: good for sex at length, but no length frequency.",
            "Species are three-letter codes, such as HKE for hake.",
        ),
    ),
}  # fmt: skip


def fetch_survey(
    name: str, *, cache: str | Path | None = None, progress: bool = True
) -> pd.DataFrame:
    """Download a public survey, or load it from the cache, as a row for each fish.

    Needs ``pip install "sexratio[surveys]"``. The files come from pinned commits, and are
    checked against their SHA-256 sums. The first reading of Alaska's takes about a minute and
    1.4 GB. The tests serve the files locally, so the public address itself is untested.

    Parameters
    ----------
    name : {"alaska_groundfish", "irish_groundfish"}
        The survey.
    cache : path, optional
        The folder for the original files and the tidy table. By default it is the environment
        variable ``SEXRATIO_CACHE``, or else the user's cache folder. The variable
        ``SEXRATIO_MIRROR`` replaces the address of the folder that the files come from.
    progress : bool
        Show a progress bar while downloading.

    Returns
    -------
    pandas.DataFrame
        Every fish, with ``species``, ``region``, ``year``, ``haul``, ``sex`` (F, M or U),
        ``length_cm``, ``age`` and, for Alaska, ``subsample_method``. What was not recorded
        is missing. ``attrs["credit"]`` says whose data they are, and ``attrs["notes"]`` how
        they were drawn. `read_counts` takes the table as it is.

    Raises
    ------
    InputError
        If a file cannot be had. The message says which file to put where.

    Notes
    -----
    See the chapter :doc:`/notebooks/real_fish`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fish = sr.fetch_survey("irish_groundfish")  # doctest: +SKIP
    >>> hake = sr.read_counts(fish, where={"species": "HKE"})  # doctest: +SKIP
    """
    checks.choice("name", name, SURVEYS)
    survey = SURVEYS[name]
    try:
        import pooch
    except ImportError:
        raise ImportError('fetch_survey needs: pip install "sexratio[surveys]"') from None
    folder = Path(cache or os.environ.get("SEXRATIO_CACHE") or pooch.os_cache("sexratio"))
    tidy = folder.expanduser() / f"{name}-{TIDY_VERSION}.csv.gz"
    if not tidy.exists():
        originals = [_download(survey, file, tidy.parent, progress) for file in survey.files]
        # Written aside and then moved, so that an interruption leaves no half table.
        draft = tidy.with_name(f"{os.getpid()}-{tidy.name}")
        survey.tidy(*map(_read_rds, originals)).to_csv(draft, index=False)
        draft.replace(tidy)
    fish = pd.read_csv(tidy)
    fish.attrs = {"credit": survey.credit, "notes": [survey.credit, *survey.notes], "cautions": []}
    return fish


def _download(survey: Survey, file: str, folder: Path, progress: bool) -> Path:
    import pooch

    origin = os.environ.get("SEXRATIO_MIRROR") or f"{HOST}/{survey.folder}"
    url = f"{origin.rstrip('/')}/{file}"
    downloader = pooch.HTTPDownloader(progressbar=progress, timeout=30)
    try:
        return Path(pooch.retrieve(url, survey.files[file], file, folder, downloader=downloader))
    except (OSError, ValueError) as error:
        # A failed request is an OSError, and pooch raises a plain ValueError for a wrong sum.
        fault = type(error).__name__ if isinstance(error, OSError) else "its checksum is wrong"
        raise InputError(
            f"Could not get {file} ({fault}). Download {HOST}/{survey.folder}/{file} by other "
            f"means, and put it in {folder}."
        ) from None


def _read_rds(path: Path) -> pd.DataFrame:
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor")  # for dates, which go unused
        table: pd.DataFrame = rdata.read_rds(path)
    return table.rename(columns=str)

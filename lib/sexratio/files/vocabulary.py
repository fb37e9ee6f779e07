"""What people call things, in English, French and Spanish."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

SEXES = {
    "females": "f female females fem femelle femelles hembra hembras femenino ♀",
    "males": "m male males macho machos masculino ♂",
    "unsexed": "u i j unsexed unknown unk undetermined indeterminate ind indet immature "
    "juvenile unidentified inconnu indetermine indetermines indeterminado indeterminados "
    "desconocido inmaduro juvenil nonsexe sinsexar",
}
ROLES = {
    "year": "year yr surveyyear annee an ano anio",
    "age": "age ages agerings edad",
    "length": "length len lngt size fl tl sl ljfl forklength totallength standardlength "
    "longueur taille longitud talla longueurtotale longitudtotal lt",
    "sex": "sex gender sexe sexo",
    "count": "count counts n no num number numbers freq frequency nb nombre effectif "
    "numero cantidad frecuencia",
}
MISSING = {"", *["na", "n/a", "nan", "null", "none", "nd", "#n/a", "-", "–", "—", ".", "?"]}
CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "ft": 30.48, "m": 100.0}

_SEX = {word: sex for sex, known in SEXES.items() for word in known.split()}
_ROLE = {word: role for role, known in ROLES.items() for word in known.split()}
_UNITS = "cm|mm|years|yrs|ans|anos|quarters|lower|class|classe|clase|group|decimal|code"
_FILLER = re.compile(rf"({_UNITS}|of|de|en|in|fish)")
_UNIT_WORDS = {
    "cm": re.compile(r"cms?|centimet\w+"),
    "mm": re.compile(r"mms?|mill?imet\w+"),
    "in": re.compile(r"inch(es)?|pouces?|pulgadas?"),
    "ft": re.compile(r"ft|feet"),
    "m": re.compile(r"met(er|re|ro)s?"),
}


def any_of(patterns: str) -> re.Pattern[str]:
    """Return a kind of word: one that matches any of these patterns, parted by spaces."""
    return re.compile("|".join(patterns.split()))


MIDPOINT = any_of(r"mid\w* cent(er|re|ro) milieu marca")
WEIGHT = any_of(r"\w*(weight|wt|wgt) mass biomass kg g lbs? tonnes? poids peso")
PERCENT = any_of(r"% pct perc(ent\w*)? prop(ortion)?")
SPECIES = any_of(
    r"species\w* spp? taxon\w* \w*aphia\w* especes? e?species? scientific\w* latin sciname "
    r"comname spec(code)? svspp stock fischart"
)
AMOUNT = any_of(
    r"catch caught abundance qty quantity tally individuals total cpue anzahl aantal "
    r"anta[l]+ captur[ae]s? \w*(noat|numat|nbat)\w+ numlen expcatchnum"
)
RAISING = any_of(
    r"rais\w* expan\w+ (sub)?factor facteur multiplier weighting subsampl\w+ rf "
    r"elevation ponderacion"
)
REMARK = any_of(r"remar\w+ comm?ent\w* notes? obs observaciones type method timing measure(ment)?")
# What is written beside counts of fish without being one.
CIRCUMSTANCE = any_of(
    r"id tag specimen haul\w* tows? sets? station\w* strat\w+ site area zone trip cruise survey "
    r"sample\w* traps? nets? gear mesh vessel transect month day week quarter season date "
    r"time hours? minutes duration effort depth temp\w* lat\w* lon\w* ratio prop\w* "
    r"percent\w* pct % mean code row index observers? removed removals? harvest\w* "
    r"matur\w* stage readability cm mm m mois trait mes lance days nights trips vessels "
    r"boats? hooks? anglers hunters salinity oxygen flow discharge landings"
)
# These mean a total and nothing else. "All" and "Somme" also name places.
TOTAL = any_of(r"(sub|sous)?tot(a+l[est]?|ales|aux)? sum(a|me)? gesamt (state|nation)wide")
LIFE_STAGE = any_of(
    r"fawns? cal(f|ves) kids? lambs? cubs? chicks? pups? young yoy yearlings? jacks? fry parr "
    r"smolts? herm\w+ intersex\w* transitional"
)
REMOVAL = any_of(
    r"harvest\w* remov\w+ kill(s|ed)? shot bag(ged)? cull(s|ed)? catch caught taken? landings? "
    r"landed prelev\w+ recolte\w* captur[ae]s? cosecha poach\w+ crippl\w+ wound\w+ loss(es)? "
    r"archery rifle muzzleloader roadkills?"
)
BEFORE = any_of(r"pre(hunt|season|harvest)? before prior avant antes")
AFTER = any_of(r"post(hunt|season|harvest)? after apres despues")
_SUM = any_of(
    rf"{TOTAL.pattern} somme all both combined overall pooled ensemble tou(s|tes) tod[oa]s"
)
_STATISTIC = any_of(
    r"mean average avg median sd stdev se cv min max percent(age)? % moyenne media "
    r"promedio mittel(wert)?"
)
_ABOUT_COUNTS = any_of(
    r"at per by a par por total fish individuals? ind indiv animals specimens poissons "
    r"individus peces individuos ejemplares caught catch measured meas sampled sexed observed seen"
)
_ABOUT_LENGTHS = any_of(r"m ins? point bin interval fork total standard body carapace mantle shell")
_NEGATION = any_of(r"no not non sin sans without")


def tidy(text: str) -> str:
    """Trim a cell, and make its spaces and digits the ordinary ones."""
    if text.isascii():
        return text.strip()
    text = re.sub("[\u200b\ufeff]", "", text)
    # A footnote's mark must not become one more digit.
    return unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¹²³⁰⁴-⁹])", "^", text)).strip()


def same(title: str, name: object) -> bool:
    """Say whether a title or label is the one that the reader named."""
    return title.casefold() == tidy(str(name)).casefold()


@lru_cache(maxsize=2000)
def words(text: str) -> list[str]:
    """Split text into lower-case words, without accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:500])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+|[♀♂%]", bare.casefold())


def has(text: str, kind: re.Pattern[str]) -> bool:
    """Say whether any word of the text is of this kind."""
    return any(map(kind.fullmatch, words(text)))


def summary_in(label: str) -> str | None:
    """Return "sum" or "statistic" for a short label such as "2020 total" or "Mean"."""
    if len(label) <= 80 and TOTAL.fullmatch((words(label) or [""])[0]):
        return "sum"
    if len(label) > 40 or not 0 < len(parts := words(label)) <= 4:
        return None
    if _SUM.fullmatch(parts[0]) or _SUM.fullmatch(parts[-1]):
        return "sum"
    rest = [word for word in parts if not (word in _SEX or word in _ROLE or word.isdigit())]
    return "statistic" if len(rest) == 1 and _STATISTIC.fullmatch(rest[0]) else None


def sex_of(text: str) -> str | None:
    """Return "females", "males" or "unsexed" for a value that means one of them."""
    if text.casefold() in MISSING:
        return "unsexed"
    return _SEX.get("".join(words(text))) or ("unsexed" if _says_unsexed(text) else None)


def _says_unsexed(text: str) -> bool:
    """Recognise "Not sexed", "sex unknown", "juveniles" and the like."""
    parts = [word for word in words(text) if _ROLE.get(word) != "count" or word == "no"]
    about_sex = [word for word in parts if re.match("sex|determin|identif|known|record", word)]
    rest = [word for word in parts if word not in about_sex and not _FILLER.fullmatch(word)]
    if len(rest) != 1:
        return False
    if rest == ["no"]:  # "No. sexed" counts those that were
        return about_sex == ["sex"]
    if _NEGATION.fullmatch(rest[0]):
        return bool(about_sex)
    return len(rest[0]) > 3 and _SEX.get(rest[0].removesuffix("s")) == "unsexed"


def unit_in(text: str) -> str | None:
    """Return the unit of length that a title or cell names, if it names just one."""
    text = re.sub(r'[(\[](["″]|in\.?)[)\]]', " inches", text)
    parts = words(re.sub(r"(?<=\d)(?=[cm]m\b)", " ", text))
    found = {unit for unit, kind in _UNIT_WORDS.items() if any(map(kind.fullmatch, parts))}
    found |= {word[-2:] for word in parts if word[-2:] in ("cm", "mm") and word[:-2] in _ROLE}
    if not found and parts[-1:] in (["in"], ["ins"], ["m"]):  # elsewhere these are no units
        return parts[-1].removesuffix("s")
    return found.pop() if len(found) == 1 else None


def age_unit_in(title: str) -> str | None:
    """Return "years" or "quarters", if the title of a column of ages says which."""
    units = re.findall("year|yr|quarter", title.casefold())
    if not units:
        return None
    return "quarters" if units[-1] == "quarter" else "years"


def role_of(title: str) -> str | None:
    """Return what a column with this title holds, if it is a usual title."""
    parts = words(title)
    core = [word for word in parts if not _FILLER.fullmatch(word)]
    if parts == ["year", "class"]:  # a cohort, which runs against age
        return None
    if parts[-1:] == ["in"]:  # beside a length in mm, the one in inches gives way
        return None
    if role := _ROLE.get("".join(core)) or _ROLE.get("".join(parts)):
        return role
    if len(core) == 2 and (sex := [word for word in core if _ROLE.get(word) != "count"]):
        core = sex  # "n_female", "male count"
    return "females" if core == ["h"] else _SEX.get("".join(core))


def likely_role(title: str) -> str | None:
    """Return what a less usual title holds: one built of words that all fit one role."""
    if not (core := [word for word in words(title) if not _FILLER.fullmatch(word)]):
        return None
    if _says_unsexed(title):
        return "unsexed"
    roles = {_ROLE.get(word) for word in core if not _ABOUT_COUNTS.fullmatch(word)}
    if "count" in roles and roles <= {"count", "length", "age"}:
        first = next(word for word in core if _ROLE.get(word) == "count")
        # "Number caught" counts; "specimen number" and "age no" are labels.
        is_label = first in ("no", "num", "number", "numero") and core[0] not in (first, "total")
        return None if is_label else "count"
    rest = [
        word
        for word in core
        if not (_ABOUT_LENGTHS.fullmatch(word) or MIDPOINT.fullmatch(word) or word in _UNIT_WORDS
                or any(kind.fullmatch(word) for kind in _UNIT_WORDS.values()))
    ]  # fmt: skip
    bare = re.sub(r"(?<=\w\w)[cm]m$", "", "".join(rest))
    is_length = _ROLE.get(bare) == "length" or core[:2] == ["carapace", "width"]
    return "length" if is_length else None

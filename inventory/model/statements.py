"""What a heading, a title or a cell says of a column's values: their unit, scale, period and year."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from inventory import units
from inventory.errors import InputError

# Tried in this order, on a text whose words are separated by spaces.
_SCALES = {
    1e9: r"\b(?:billions?|bn|bln|milliard\w*|mrd|bilh[õo]es|mil(?:es de)? millones)\b",
    1e7: r"\bcrores?\b",
    1e6: r"\b(?:million\w*|mill?ones|milh[õo]es|milioni|miljoen|mio|mln|(?-i:[Mm]n)|млн)\b"
    r"|\bmill(?:\.|\)|$)|百万"
    r"|(?<![\d.,])1(?:[,. ]?000){2}s?\b|(?-i:\(M\))",
    1e5: r"\b(?:lakhs?|(?:(?<=in )|(?<=\())lacs|hundred thousands?)\b|(?<![\d.,])100[,. ]?000s?\b",
    1e4: r"万|(?<![\d.,])10[,. ]?000s?\b",
    1e3: r"\b(?:thousands?|thous|thou|ths|thsd|tsd|tausend|milliers?|milhar(?:es)?|millares|migliaia|duizend"
    r"|tys|тыс|ribu|mil|en miles|miles de)\b|千|(?<![\d.,])(?:1[,. ]?|(?<!\d ))000s?\b|\((?:in )?k\)| k$",
    1e2: r"\bhundreds?\b",
}
_POWER_OF_TEN = re.compile(r"(?:\b10 ?\^ ?|\b1e\+?0?)([3-9])\b|\b10([³⁶⁹])")
_PER_WORD = r"\b(?:per|por|pour|par|pro|je)\b ?"
_PER = rf"(?:{_PER_WORD}|/ ?)"
_PLACE = r"(?i:township|twp|village|town|city|borough|ward|estates?|park|subdivision|road|landfill)\b"
_NO_NAME = r"(?!(?:Total|Net|Gross|Hundred|Thousand|Million|In|Of|\w+ed) )"
# A place that has a unit or a scale in its name, as in `Green Acres township` or `burned in Green Acres`.
_PLACE_NAME = re.compile(
    rf"\b{_NO_NAME}[A-Z][a-z]+ Acres(?= {_PLACE})|(?<=\b(?:in|at) ){_NO_NAME}[A-Z][a-z]+ Acres\b"
    rf"|\b(?:Hundred|Thousand) (?![A-Z][a-z]*[Tt]on|People|Persons)[A-Z][a-z]+(?= {_PLACE})"
)
# The words that a short heading runs together, as in WASTEKG or tonsperday.
_RUN_TOGETHER = (
    r"waste|mass|weight|wt|total|net|gross|msw|fuel|debris|area|amount|qty|burn(?:ed|t)?|collected"
    r"|pop(?:ulation)?|thousands?|short|metric|kgs?|lbs|tonnes|tons|tp[dy]|acres|per|capita|day|month|year|yr"
)
_LAST_UNIT = re.compile(r"(?i)(?<=[a-z]{3})(?<!kilo)(?<!mega)(?<!giga)(?=(?:kgs?|tonnes|tp[dy])(?![a-z]))")
# Numbers that pick out the rows or describe them, and names with a number in them.
_NO_STATEMENT = re.compile(
    r"(?i)(?:\b(?:over|under|above|below|than|to|least|table|tabela)|[<>≤≥$€£]) ?[\d,. ]*\d\w*"
    r"(?: ?(?:%|acres?|ha|hectares|kg|tons|tonnes)\b)?"
    r"|(?-i:\b[A-WYZ]\d{4,}\b)|\b\w+ly (?:collections?|pick-?ups?|services?|markets?|reports?|returns?)\b"
    r"|\d[\d,. ]*(?:\+|(?:\w+ )?(?:or more|or less|and over))|\bnearest \w+|\bthousand (?:oaks|islands)"
)
# What follows `per`, and a size such as that of `50 kg bags`.
_NOT_MEASURED = rf"(?i){_PER}(?:[\d,]+ )?(?:sq\.? |square )?\w+|(?<![\w.,'])[1-9]\d?\d?[ -]?[^\W\d]+"
_TONS = ("t", "short_ton")
_MEASURES = {
    r"(?:short|us) tons?|tpy": ("short_ton",),
    r"metric tons?|tonnes?|toneladas?|tonnen|tonnellate|megagrams?|(?-i:Mg)|тонн|吨": ("t",),
    r"kilo ?ton(?:ne)?s?|gigagrams?|kt|(?-i:Gg)": ("kt",),
    r"tons?|tp[ad]|(?<=in )(?-i:MT|mt)|(?-i:MT|mt)(?= ?/| per )": _TONS,
    r"kgs?|kilos|[kq]u?ilogramm?[eoa]?s?": ("kg",),
    r"gram(?:me)?s": ("g",),
    r"quintals?|qtls?": ("quintal",),
    # These differ by country or by crop, so they are counted, and a formula gives their size.
    r"quintales|arrobas|maunds|cwts?|hundredweights?|bushels|gallons": ("item",),
    r"lbs|pounds": ("lb",),
    r"hect[aá]re[as]?s?|hektar": ("ha",),
    r"acres": ("acre",),
    r"km ?[2²]|(?:sq\.?|square) ?(?:km|kilomet\w+)": ("km^2",),
    r"(?:sq\.?|square) ?mi(?:les?)?": ("mi^2",),
    r"(?-i:m)[3³]|cubic met\w+": ("m^3",),
    r"yd[3³]|(?:cu\.?|cubic) ?(?:yds?|yards?)": ("yd^3",),
    r"lit(?:re|er)s": ("L",),
}
# These are as often abbreviations, or the subject of a table.
_HINTS: dict[str, tuple[str, ...]] = {
    r"(?-i:t)": ("t",),
    r"(?-i:g)": ("g",),
    r"lb": ("lb",),
    r"(?-i:Mt)$": ("Tg",),
    r"(?-i:ha)": ("ha",),
    r"(?:^|(?<=\()|(?<=^number of )|(?<=thousands of ))households(?=$|\))": ("household",),
    r"(?:^|(?<=\()|(?<=^number of )|(?<=thousands of ))(?:persons|people)(?=$|\))": ("person",),
}
_PERCENT = re.compile(r"(?i)(?<!\d)(?<!\d )%|\b(?:per ?cent(?:age)?|pct|porcentaje|pourcentage|prozent)\b")
_DIVIDEND = (
    r"(?:\b(?:[km]?t|k?g|[MG]g|lbs?|ton(?:ne)?s?|m[3³]|capita|cap|person|hab|hh|household|ha|acres?)|%)"
)
_DIVISORS = {
    "person": r"capita|cap|persons?|people|head|inhabitants?|hab\w*|residents?|population|pessoa|einwohner",
    "household": r"households?|hh|homes?|dwellings?",
    "ha": r"ha|hectares?",
    "acre": r"acres?|ac",
    "km^2": r"km ?[2²]|(?:sq\.?|square) ?(?:km|kilomet\w+)",
    "mi^2": r"(?:sq\.?|square) ?mi(?:les?)?",
}
# Each period's name after `per`, and the words that say it alone.
_PERIODS = {
    "hour": (r"hour|hr|h|hora", r"hourly"),
    "day": (r"day|d|d[ií]a|jour|tag", r"daily|di[aá]ri[oa]s?|tpd"),
    "week": (r"week|wk|semana|semaine|woche", r"weekly|semanal(?:es)?"),
    "month": (r"month|mo|m[eê]s|mois|monat", r"monthly|mensua?l(?:es)?"),
    "quarter": (r"quarter|qtr|trimestre", r"quarterly"),
    "year": (r"year|yr|y|a|annum|a[ñn]o|an|jahr", r"tp[ay]"),
}
_ANNUAL = re.compile(r"(?i)\b(?:ann?ual(?:ly)?|yearly)\b(?! (?:average|avg|mean))")
_YEAR = re.compile(r"(?<![\d.])(?<!\d,)(19[5-9]\d|20\d\d)(?:[-/–](\d\d))?(?![\d]| ?lb)")
_OF_PUBLICATION = re.compile(
    r"(?i)(?:\b(?:updated?|extracted|created|generated|retrieved|accessed|downloaded|printed|published"
    r"|released?|revis\w+|edition|version|vintage|source|fuente|fonte|quelle|base|boundaries)\b|©).*"
)
_BARE_TON = re.compile(r"(?i)\b(?:tons?|mt|(?-i:T)(?=/))\b")
_UNIT_HEADING = r"units?|uom|unitofmeasure(?:ment)?|unitmeasure|unidade?s?(?:demedida)?|unités?|einheit"
_MULTIPLIER_HEADING = re.compile(r"unitmult(?:iplier)?|multiplier|scalarfactor|scale|powercode")
_LABEL_HEADING = re.compile(
    r"(?i)indicat|series|variable|descri|measure|medida|element|item|metric|statistic"
)
_PLACE_HEADING = re.compile(r"(?i)state|estado|countr|provinc|region|county|district|iso|^(uf|st)$|postal")
# The words of Eurostat's unit codes, such as THS_T and KG_HAB.
_CODE_WORDS = {"THS": "thousand", "MIO": "million", "T": "t", "HAB": "/person", "PER": "person", "PC": "%"}


class _Parts(NamedTuple):
    """`1000 kg/person/day` as 1000, `kg`, `person` and `day`."""

    scale: float
    measure: str
    per: tuple[str, ...]
    period: str


@lru_cache(maxsize=256)
def _parts(unit: str) -> _Parts:
    one = units.parse_unit(unit)
    items = [(name, int(power.real)) for name, power in one.unit_items() if name != "emitted_per_burned"]
    periods = [name for name, power in items if power == -1 and units.is_like(units.parse_unit(name), "day")]
    above = [f"{name}^{power}" for name, power in items if power > 0]
    below = [f"{name}^{-power}" for name, power in items if power < 0 and name not in periods[:1]]
    return _Parts(float(one.magnitude), " ".join(above), tuple(below), "".join(periods[:1]))


def _size(measure: str, per: tuple[str, ...] = ()) -> units.Quantity:
    return math.prod((1 / units.parse_unit(each) for each in per), start=units.parse_unit(measure or "1"))


@dataclass(frozen=True)
class Statement:
    """Each field is empty where the text is silent."""

    measures: tuple[str, ...] = ()  # what the values may be in; a bare `tons` has two readings
    scale: float | None = None
    per: tuple[str, ...] = ()
    period: str = ""
    years: tuple[int, ...] = ()
    is_unit: bool = False  # the whole text is a unit, and not words with one among them
    is_hint: bool = False  # the measure counts only against another of its own kind

    @property
    def tells_unit(self) -> bool:
        return bool(self.measures or self.scale or self.per or self.period)

    def is_like(self, unit: str) -> bool:
        """Whether its measure is of the same kind as the unit's. Two counts of people or homes are."""
        theirs = _size(_parts(unit).measure)
        if self.is_hint and {*self.measures, _parts(unit).measure} <= {"person^1", "household^1"}:
            return True
        return bool(self.measures) and units.is_like(theirs, self.measures[0])

    def completed_by(self, other: "Statement") -> "Statement":
        """With what a more distant text adds. One that names another measure is about other values."""
        is_firm = self.measures and not self.is_hint
        if is_firm and other.measures and not {*self.measures} & {*other.measures}:
            return self
        first = self if is_firm or not other.measures else other
        shared = tuple(measure for measure in first.measures if measure in other.measures)
        return Statement(
            shared or first.measures,
            self.scale or (None if self.measures == ("percent^1",) else other.scale),
            self.per or other.per,
            self.period or other.period,
            self.years or other.years,
            self.is_unit,
            first.is_hint,
        )

    def factors_to(self, unit: str) -> list[float]:
        """What a value is multiplied by to be in `unit`, for each reading that can be converted.

        What the text leaves unsaid is taken from the unit, as the day is for `t` and t/day.
        """
        wanted = _parts(unit)
        if self.period and not wanted.period:
            return []
        scale = self.scale or (1.0 if self.measures else wanted.scale)
        if self.period:
            scale *= units.magnitude_in(units.parse_unit(wanted.period), self.period)
        measures = self.measures or (wanted.measure,)
        if self.scale and not self.measures and units.is_like(_size(wanted.measure), "kg"):
            measures = (*measures, "t")  # so that `thousands` agrees with kt
        target = _size(wanted.measure, wanted.per) * wanted.scale
        sizes = (_size(measure, self.per or wanted.per) * scale for measure in measures)
        return [float((s / target).m_as("")) for s in sizes if s.dimensionality == target.dimensionality]

    def agrees_with(self, unit: str) -> bool:
        return any(math.isclose(factor, 1) for factor in self.factors_to(unit))

    def as_unit(self, unit: str) -> str:
        """The unit that it states, with what it leaves unsaid taken from `unit`."""
        wanted, scale = _parts(unit), self.scale or 1
        per = [*(self.per or (wanted.per if self.factors_to(unit) else ()))]
        if scale < 1:
            per[:1] = [" ".join([f"{1 / scale:.0f}", *per[:1]])]
        measure = wanted.measure if not self.measures else self.measures[0]
        above = " ".join(filter(None, [f"{scale:.0f}" * (scale > 1), measure])) or "1"
        period = self.period or (wanted.period if self.is_like(unit) or not self.measures else "")
        return "/".join(filter(None, [above, *per, period])).replace("^1", "").replace("percent", "%")


def period_of(unit: str) -> str:
    """`day` for t/day, and blank for a unit that is not per time."""
    return _parts(unit).period


def divisors_of(unit: str) -> tuple[str, ...]:
    """What the unit is per, other than time."""
    return _parts(unit).per


def is_plain(unit: str) -> bool:
    """Whether the unit names nothing that is measured or counted, as `%` and `1/year` do."""
    return bool(_size(_parts(unit).measure, _parts(unit).per).dimensionless)


@lru_cache(maxsize=4096)
def unit_in(text: str) -> Statement | None:
    """What a text states if the whole of it is a unit. A remark or a footnote's mark is none."""
    text = re.sub(r"(?i)^(?:in|number of) | of(?= )|(?<=000) no\.?$", "", text)
    if re.fullmatch(r"[A-Z]+(_[A-Z]+)*", code := text.partition(":")[0]) and code != "TON":
        text = " ".join(_CODE_WORDS.get(word, word) for word in code.split("_"))
    if text in ("", "1", "a", "d"):
        return None
    for spellings in ([text], [_BARE_TON.sub(ton, text) for ton in _TONS]):
        try:
            readings = list(map(_parts, spellings))
        except InputError:
            continue
        scale, _, per, period = readings[0]
        measures = tuple(reading.measure for reading in readings if reading.measure)
        return Statement(measures, None if scale == 1 else scale, per, period, is_unit=True)
    return None


@lru_cache(maxsize=4096)
def statement_in(text: str, *, is_heading: bool = True) -> Statement:
    """What stands among a text's words. `Annual` in a title is as often a report's period as the values'."""
    if not is_heading:
        text = re.sub(r"(?i)\b\w+ of (?:\w+ )?(?:dollars|euros?|pesos|rupees)", "", text)
    words = _words(text)
    per = tuple(name for name, said in _DIVISORS.items() if _follows_per(said, words))
    period = next(
        (name for name, (said, _) in _PERIODS.items() if _follows_per(said, words, is_period=True)), ""
    )
    above = re.sub(_NOT_MEASURED, "", words)
    measures = ("percent",) if _PERCENT.search(words) else _named(_MEASURES, above)
    is_telling = (is_heading or measures or " " not in words) and measures != ("percent",)
    period = period or next(
        (name for name, (_, alone) in _PERIODS.items() if is_telling and _has(alone, words)), ""
    )
    hints = () if measures else _named(_HINTS, above if _named(_HINTS, words) else "")
    found = Statement(
        tuple(_parts(measure).measure for measure in measures or hints),
        scale_in(text),
        tuple(_parts(name).measure for name in per),
        period or ("year" if is_heading and _ANNUAL.search(words) else ""),
        _years(text if is_heading else _OF_PUBLICATION.sub("", text)),
        is_hint=bool(hints),
    )
    for bracketed in re.findall(r"[(\[]([^()\[\]]+)[)\]]", words):
        if (unit := unit_in(bracketed)) and unit.measures and (len(bracketed) > 1 or bracketed in "t%"):
            return replace(unit.completed_by(found), years=found.years, is_unit=False)
    return found


def scale_in(text: str) -> float | None:
    """1000 for `Population in thousands` or `pop_1000s`, and 0.001 for `per 1000`. Otherwise None."""
    words = _words(text)
    found = _POWER_OF_TEN.search(words)
    scales = [(10.0 ** int(found[1] or unicodedata.digit(found[2])), found)] if found else []
    scales += [
        (scale, at) for scale, said in _SCALES.items() if (at := re.search(said, words, re.IGNORECASE))
    ]
    if not scales:
        return None
    scale, found = scales[0]
    return 1 / scale if re.search(rf"(?i){_PER}$", words[: found.start()]) else scale


def unit_heading_stem(heading: str) -> str | None:
    """`waste` for `waste_unit`, blank for `Unit of measure`, and None if it heads no column of units."""
    found = re.fullmatch(f"(.*?)(?:{_UNIT_HEADING})", heading_key(heading))
    return found[1] if found else None


def is_multiplier_heading(heading: str) -> bool:
    return bool(_MULTIPLIER_HEADING.fullmatch(heading_key(heading)))


def holds_units(heading: str, cells: list[str]) -> bool:
    """Whether most of a column's distinct cells are units, whatever its heading. `KG` may be a country."""
    found = [unit for cell in cells if (unit := unit_in(cell)) and not cell.isdigit()]
    sure = [cell for cell in cells if unit_in(cell) and statement_in(cell.lower()).tells_unit]
    return bool(sure) and len(found) * 2 >= len(cells) and not _PLACE_HEADING.search(heading)


def labels_in(heading: str, cells: list[str], rows: int) -> list[str]:
    """Those of a column's distinct cells that describe the values: one repeated label, or indicators."""
    is_label = _LABEL_HEADING.search(heading) or (
        len(cells) == 1 < rows and not _PLACE_HEADING.search(heading)
    )
    worded = (cell for cell in cells if is_label and re.search(r"[^\W\d]{3}", cell))
    return [cell for cell in worded if statement_in(cell, is_heading=False).tells_unit]


def heading_key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _words(text: str) -> str:
    spaced = re.sub(r"_|!!|(?<=[a-z])(?=[A-Z]|1000)|(?<=[x×])(?=\d)", " ", text)
    spaced = re.sub(
        rf"(?i)(?<![^\W\d])(?:{_RUN_TOGETHER}){{2,6}}(?![^\W\d])",
        lambda found: " ".join(re.findall(f"(?i){_RUN_TOGETHER}", found[0])),
        _LAST_UNIT.sub(" ", _PLACE_NAME.sub("", spaced)),
    )
    return _NO_STATEMENT.sub("", spaced).replace("[", "(").replace("]", ")")


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?i)(?<![^\W\d])(?:{pattern})(?![^\W\d])", words))


def _follows_per(pattern: str, words: str, *, is_period: bool = False) -> bool:
    """A slash counts only after a unit, since `State/Year` divides nothing. `kg_day` needs none."""
    sign = r"(?: ?/ ?| (?:a |each )?(?=\w\w+\b(?! ?\d)))" if is_period else " ?/ ?"
    divided = rf"{_PER_WORD}|{_DIVIDEND}{sign}"
    return bool(re.search(rf"(?i)(?:{divided})(?:[\d, ]+|thousand )?(?:{pattern})\b", words))


def _named(spellings: dict[str, tuple[str, ...]], words: str) -> tuple[str, ...]:
    """Each spelling is taken out once it is found, so that `short tons` are not also `tons`."""
    found: list[str] = []
    for pattern, readings in spellings.items():
        words, count = re.subn(rf"(?i)(?<![^\W\d])(?:{pattern})(?![^\W\d])", "", words)
        found += readings if count else ()
    return tuple(dict.fromkeys(found))


def _years(text: str) -> tuple[int, ...]:
    text = re.sub(r"(?i)\b(?:over|under|above|below|than) \d+", "", text)
    found = [(int(year), end) for year, end in _YEAR.findall(text)]
    ends = (year // 100 * 100 + int(end) for year, end in found if end and int(end) > year % 100)
    return tuple(sorted({*(year for year, _ in found), *ends}))

"""The Census Bureau's county files: where they are, and how to tell a sound copy."""

import codecs
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory import limits
from inventory.errors import InputError, Problems, listing, located
from inventory.notices import collect_notices
from inventory.readers.downloads import read_publishers_file
from inventory.readers.tables import column_key, read_table, sheet_names
from inventory.readers.us.counties import (
    CONNECTICUT,
    PLANNING_REGIONS_BEGIN,
    PUERTO_RICO,
    TERRITORIES,
    county_names,
)

CENSUS_URL = "https://www2.census.gov/"
PLANNING_SHEET = "CT_2022"  # of the 2020 workbook: the same columns for Connecticut's planning regions
_STATE_ROW = "000"


class Column(NamedTuple):
    heading: str
    known_total: int


@dataclass(frozen=True)
class CensusFile:
    """A file has one row for each county code of `year`, except in the territories that it omits."""

    address: str
    citation: str
    year: int
    omits: frozenset[str]
    columns: Mapping[str, Column]

    @property
    def url(self) -> str:
        base = os.environ.get("INVENTORY_CENSUS_URL") or CENSUS_URL
        return f"{base.rstrip('/')}/{self.address}"


@dataclass(frozen=True, eq=False)
class Counts:
    """A file's checked columns by county code. Hashed by identity, so that results can be cached on it."""

    file: CensusFile
    content: bytes
    table: pd.DataFrame
    planning_regions: pd.DataFrame | None = None
    planning_faults: tuple[str, ...] = ()  # they concern only Connecticut, so they do not refuse the file


def _yearly(totals: Mapping[int, int]) -> dict[str, Column]:
    return {str(year): Column(f"POPESTIMATE{year}", total) for year, total in totals.items()}


CENSUS_2010 = CensusFile(
    address="geo/docs/reference/ua/PctUrbanRural_County.txt",
    citation="2010 Census, PctUrbanRural_County",
    year=2010,
    omits=TERRITORIES - PUERTO_RICO,
    columns={
        "population": Column("POP_COU", 312_471_327),
        "rural_population": Column("POP_RURAL", 59_724_800),
    },
)
CENSUS_2020 = CensusFile(
    address="geo/docs/reference/ua/2020_UA_COUNTY.xlsx",
    citation="2020 Census, 2020_UA_COUNTY",
    year=2020,
    omits=frozenset(),
    columns={"population": Column("POP_COU", 335_073_176), "rural_population": Column("POP_RUR", 66_610_922)},
)
ESTIMATES_2020 = CensusFile(
    address="programs-surveys/popest/datasets/2010-2020/counties/totals/co-est2020-alldata.csv",
    citation="co-est2020-alldata",
    year=2020,
    omits=TERRITORIES,
    columns=_yearly(
        {
            2010: 309_327_143,
            2011: 311_583_481,
            2012: 313_877_662,
            2013: 316_059_947,
            2014: 318_386_329,
            2015: 320_738_994,
            2016: 323_071_755,
            2017: 325_122_128,
            2018: 326_838_199,
            2019: 328_329_953,
            2020: 329_484_123,
        }
    ),
)
ESTIMATES_2024 = CensusFile(
    address="programs-surveys/popest/datasets/2020-2024/counties/totals/co-est2024-alldata.csv",
    citation="co-est2024-alldata",
    year=2024,
    omits=TERRITORIES,
    columns=_yearly(
        {2020: 331_577_720, 2021: 332_099_760, 2022: 334_017_321, 2023: 336_806_231, 2024: 340_110_988}
    ),
)
ESTIMATES_2025 = CensusFile(
    address="programs-surveys/popest/datasets/2020-2025/counties/totals/co-est2025-alldata.csv",
    citation="co-est2025-alldata",
    year=2025,
    omits=TERRITORIES,
    columns=_yearly({2025: 341_784_857}),
)

_last_read: dict[str, Counts] = {}


def read_counts(file: CensusFile) -> Counts:
    return read_publishers_file(file.url, partial(_read_unless_known, file))


def _read_unless_known(file: CensusFile, path: Path) -> Counts:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    known = _last_read.get(file.address)
    # Comparing a few megabytes is quicker than hashing them.
    if known is None or known.content != content:
        # How the file was decoded needs no notice, since every figure taken from it is checked.
        with collect_notices():
            known = _last_read[file.address] = _parse(file, path, content)
    return known


def _encoding(content: bytes) -> str | None:
    """Only digits are read, so Latin-1 serves for any copy that has no byte order mark."""
    return (
        None if content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "latin-1"
    )


def _parse(file: CensusFile, path: Path, content: bytes) -> Counts:
    with located(str(path)):
        sheets = sheet_names(content)
    planning = [name for name in sheets if column_key(name) == column_key(PLANNING_SHEET)]
    # The publisher's own name for the county sheet comes first. A copy may have renamed it.
    others = sorted(set(sheets) - set(planning), key=lambda name: (name != Path(file.address).stem, name))
    counts = Counts(file, content, _county_table(file, path, others, _encoding(content)))
    return _with_planning_regions(counts, path, planning[0]) if planning else counts


def _county_table(file: CensusFile, path: Path, sheets: Sequence[str], encoding: str | None) -> pd.DataFrame:
    """The first sheet that is the table as published."""
    counties = {code: name for code, name in county_names(file.year).items() if code[:2] not in file.omits}
    errors = []
    candidates: Sequence[str | None] = sheets or [None]
    for sheet in candidates:
        problems = Problems(f"{path} is not the Census Bureau's table as published")
        try:
            counts = _read_sheet(file, path, sheet, encoding, counties, problems)
            for name, (heading, known_total) in file.columns.items():
                if (total := counts[name].sum()) != known_total:
                    problems.add(f"{heading} adds up to {total:,.12g}, not {known_total:,}")
            problems.raise_if_any()
            return counts
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _with_planning_regions(counts: Counts, path: Path, sheet: str) -> Counts:
    regions = {
        code: name for code, name in county_names(PLANNING_REGIONS_BEGIN).items() if code[:2] == CONNECTICUT
    }
    try:
        table = _read_sheet(counts.file, path, sheet, None, regions, Problems(f"sheet {sheet}"))
    except InputError as error:
        cause = str(error).replace(str(path), path.name)
        return replace(counts, planning_faults=(f"Connecticut's planning regions cannot be read: {cause}",))
    state = counts.table[counts.table.index.str.startswith(CONNECTICUT)].sum()
    faults = tuple(
        f"In the sheet {sheet}, {column.heading} adds up to {table[name].sum():,.0f}, but Connecticut's "
        f"counties have {state[name]:,.0f}. Check that the sheet is as published."
        for name, column in counts.file.columns.items()
        if table[name].sum() != state[name]
    )
    return replace(counts, planning_regions=table, planning_faults=faults)


def _read_sheet(
    file: CensusFile,
    path: Path,
    sheet: str | None,
    encoding: str | None,
    expected: Mapping[str, str],
    problems: Problems,
) -> pd.DataFrame:
    """The file's columns, with one sound row for each of the `expected` codes."""
    headings = [column.heading for column in file.columns.values()]
    table = read_table(path, expect=["STATE", "COUNTY", *headings], sheet=sheet, encoding=encoding)
    states, counties = (list(table.text(table.require(name))) for name in ("STATE", "COUNTY"))
    codes = [state.zfill(2) + county.zfill(3) for state, county in zip(states, counties, strict=True)]
    table = table.take(np.array([code[2:] != _STATE_ROW for code in codes], dtype=bool))
    codes = [code for code in codes if code[2:] != _STATE_ROW]
    counts = pd.DataFrame(
        {
            name: table.numbers(table.require(column.heading), problems).values
            for name, column in file.columns.items()
        },
        index=codes,
        dtype=float,
    )
    _check_codes(expected, codes, problems)
    problems.raise_if_any()
    _check_counts(file, counts, problems)
    problems.raise_if_any()
    return counts.sort_index()


def _check_codes(expected: Mapping[str, str], codes: list[str], problems: Problems) -> None:
    rows = Counter(codes)
    if missing := [f"{code} ({name})" for code, name in expected.items() if code not in rows]:
        problems.add(f"it lacks {len(missing):,} of its {len(expected):,} counties: {listing(missing)}")
    if foreign := [code for code in rows if code not in expected]:
        problems.add(f"it has codes that do not belong in it: {listing(foreign)}")
    if repeated := [code for code, count in rows.items() if count > 1]:
        problems.add(f"it has more than one row for {listing(repeated)}")


def _check_counts(file: CensusFile, counts: pd.DataFrame, problems: Problems) -> None:
    for name, column in file.columns.items():
        if (unusable := ~(counts[name] >= 0)).any():
            problems.add(f"{column.heading} is blank or negative for {listing(counts.index[unusable])}")
    if "rural_population" in counts and (excess := counts["rural_population"] > counts["population"]).any():
        problems.add(f"more people are rural than live in {listing(counts.index[excess])}")

"""The Census Bureau's four county files: where they are, and how to tell a sound copy."""

import codecs
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory import limits
from inventory.errors import InputError, Problems, listing
from inventory.notices import collect_notices
from inventory.readers.downloads import read_publishers_file
from inventory.readers.tables import read_table
from inventory.readers.us.census_codes import PUERTO_RICO, TERRITORIES, county_names

CENSUS_URL = "https://www2.census.gov/"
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


@dataclass(frozen=True, eq=False)
class Counts:
    """A file's checked columns by county code. Hashed by identity, so that results can be cached on it."""

    file: CensusFile
    content: bytes
    table: pd.DataFrame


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

_last_read: dict[str, Counts] = {}


def read_counts(file: CensusFile) -> Counts:
    base = os.environ.get("INVENTORY_CENSUS_URL") or CENSUS_URL
    return read_publishers_file(f"{base.rstrip('/')}/{file.address}", partial(_read_unless_known, file))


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
            known = _last_read[file.address] = Counts(file, content, _parse(file, path, _encoding(content)))
    return known


def _encoding(content: bytes) -> str | None:
    """Only digits are read, so Latin-1 serves for any copy that has no byte order mark."""
    return (
        None if content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "latin-1"
    )


def _parse(file: CensusFile, path: Path, encoding: str | None) -> pd.DataFrame:
    headings = [column.heading for column in file.columns.values()]
    table = read_table(path, expect=["STATE", "COUNTY", *headings], encoding=encoding)
    states, counties = (list(table.text(table.require(name))) for name in ("STATE", "COUNTY"))
    codes = [state.zfill(2) + county.zfill(3) for state, county in zip(states, counties, strict=True)]
    is_county = np.array([code[2:] != _STATE_ROW for code in codes], dtype=bool)
    table = table.take(is_county)
    codes = [code for code in codes if code[2:] != _STATE_ROW]

    problems = Problems(f"{path} is not the Census Bureau's table as published")
    counts = pd.DataFrame(
        {
            name: table.numbers(table.require(column.heading), problems).values
            for name, column in file.columns.items()
        },
        index=codes,
        dtype=float,
    )
    _check_codes(file, codes, problems)
    problems.raise_if_any()
    _check_counts(file, counts, problems)
    problems.raise_if_any()
    return counts.sort_index()


def _check_codes(file: CensusFile, codes: list[str], problems: Problems) -> None:
    expected = {code: name for code, name in county_names(file.year).items() if code[:2] not in file.omits}
    rows = Counter(codes)
    if missing := [f"{code} ({name})" for code, name in expected.items() if code not in rows]:
        problems.add(f"it lacks {len(missing):,} of its {len(expected):,} counties: {listing(missing)}")
    if foreign := [code for code in rows if code not in expected]:
        problems.add(f"it has codes that do not belong in it: {listing(foreign)}")
    if repeated := [code for code, count in rows.items() if count > 1]:
        problems.add(f"it has more than one row for {listing(repeated)}")


def _check_counts(file: CensusFile, counts: pd.DataFrame, problems: Problems) -> None:
    for name, (heading, known_total) in file.columns.items():
        values = counts[name].to_numpy()
        if (unusable := ~(values >= 0)).any():
            problems.add(f"{heading} is blank or negative for {listing(counts.index[unusable])}")
        elif values.sum() != known_total:
            problems.add(f"{heading} adds up to {values.sum():,.12g}, not {known_total:,}")
    if "rural_population" in counts and (excess := counts["rural_population"] > counts["population"]).any():
        problems.add(f"more people are rural than live in {listing(counts.index[excess])}")

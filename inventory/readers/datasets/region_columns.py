"""The usual headings of a column of regions, and how several columns make one label."""

import re
from collections.abc import Collection, Sequence
from itertools import product

import numpy as np

from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.model.arrays import Texts
from inventory.model.regions import WHOLE_OF, Geography
from inventory.readers.tables import Table

_FIPS = ("fips", "fips_code", "geoid", "geoid20", "geoid10", "stcofips", "state_county_fips")
CODE_COLUMNS = ("region", "regions", "region_code", "region_cd", "region_id", *_FIPS, "geo_code", "code")
_COUNTIES = ("county_fips", "county_fips_code", "county_code", "countyfp", "county", "county_name", "ctyname")
_STATES = ("state_fips", "state_fips_code", "state_code", "statefp", "state", "state_name", "stname", "st")
_PLACES = ("id", "iso3", "iso2", "iso", "ward", "township", "municipality", "district", "city", "place")
_NAMES = ("region_name", "name")
_LARGE_PLACES = ("province", "country_code", "country")
REGION_COLUMNS = (*CODE_COLUMNS, *_COUNTIES, *_PLACES, *_NAMES, *_STATES, *_LARGE_PLACES)
DIGITS = re.compile(r"(\d+)(?:[.,]0+)?", re.ASCII)
SAMPLE = 500  # rows are enough to judge how well a column matches
_MOST_ZEROS = 4  # that one part of a code may have lost


def usual_columns(table: Table, names: Sequence[str] = REGION_COLUMNS) -> list[str]:
    """The columns with these headings. A heading that several columns share is no help in a guess."""
    return [table.require(name) for name in names if table.is_readable(name)]


def named_columns(region_column: str | Sequence[str] | None) -> Sequence[str]:
    """A recipe's `region_column` as a list."""
    return [region_column] if isinstance(region_column, str) else region_column or ()


def with_state(table: Table, column: str, values: Collection[str]) -> tuple[str, ...]:
    """A column of counties together with the table's column of states. Any other column stands alone."""
    state = next((found for found in usual_columns(table, _STATES) if found not in values), None)
    return (state, column) if state and column in usual_columns(table, [*_COUNTIES, "fips"]) else (column,)


def labels_in(table: Table, columns: tuple[str, ...], geography: Geography | None) -> Texts:
    parts = [table.text(column) for column in columns]
    if len(parts) == 1:
        return parts[0]
    rows = list(zip(*parts, strict=True))
    labels = _labels_of_parts(table, columns, rows, geography)
    for at, (label, row) in enumerate(zip(labels, rows, strict=True)):
        # The row `Hawaii,` is the state's, although the last heading says that labels are counties.
        is_name_above = label in row[:-1] and label != row[-1] and not DIGITS.fullmatch(label)
        if label and is_name_above and not TOTALS_LABEL.fullmatch(label):
            labels[at] = WHOLE_OF + label if not geography or len(geography.readings(label)) > 1 else label
    return np.array(labels, dtype=object)


def _labels_of_parts(
    table: Table, columns: tuple[str, ...], rows: Sequence[tuple[str, ...]], geography: Geography | None
) -> list[str]:
    if columns == with_state(table, columns[-1], ()):
        join_names = [columns[-1]] != usual_columns(table, ["fips"])
        labels = [_county_label(state, county, join_names) for state, county in rows]
        if not geography or any(map(geography.candidates, labels[:SAMPLE])):
            return labels
    widths = _code_widths(rows, geography)
    return [_joined(row, widths, geography) for row in rows]


def _county_label(state: str, county: str, join_names: bool) -> str:
    state_code, county_code = DIGITS.fullmatch(state), DIGITS.fullmatch(county)
    if county_code and state_code and len(county_code[1]) <= 3 and len(state_code[1]) <= 2:
        return state_code[1].zfill(2) + (county_code[1].zfill(3) if int(county_code[1]) else "")
    if not county:
        return state if join_names else ""
    if county_code and state and not int(county_code[1]):
        return state
    if county_code:
        return f"{county_code[1].zfill(3)}, {state}" if state and len(county_code[1]) <= 3 else county
    needs_state = join_names and state and not re.search(r"[\d,]", county)
    return f"{county}, {state}" if needs_state else county


def _code_widths(rows: Sequence[tuple[str, ...]], geography: Geography | None) -> tuple[int, ...]:
    """How many digits each part of a code has once its leading zeros are put back."""
    sample = rows[:: -(-len(rows) // SAMPLE)]
    digits = [
        [found[1] for cell in cells if (found := DIGITS.fullmatch(cell))] for cells in zip(*rows, strict=True)
    ]
    written = tuple(max(map(len, cells), default=0) for cells in digits)
    if geography is None:
        return written

    def matches(widths: tuple[int, ...]) -> tuple[int, int]:
        """1 and 1 may be 01001 or 10001, but only the first begins with its parent's code."""
        codes = [(_code(row, widths), _code(row[:-1], widths)) for row in sample]
        found = [(geography.position[code], start) for code, start in codes if code in geography.position]
        return len(found), sum(geography.codes[geography.parents[at]] == start for at, start in found)

    options = [range(width, width + _MOST_ZEROS + 1) if width else [0] for width in written]
    ranked = {widths: matches(widths) for widths in product(*options)}
    most = max(ranked.values())
    best, *tied = [widths for widths in ranked if ranked[widths] == most]
    # Where two ways of padding fit, the parts stay as written and no row is matched by a guess.
    return (0,) * len(written) if tied else best


def _code(parts: Sequence[str], widths: Sequence[int]) -> str:
    return "".join(
        digits[1].zfill(width) if (digits := DIGITS.fullmatch(part)) else part
        for part, width in zip(parts, widths, strict=False)
    )


def _joined(parts: tuple[str, ...], widths: tuple[int, ...], geography: Geography | None) -> str:
    """Join the parts of a code into one code, or join names as `name, parent`."""
    filled = list(filter(None, parts))
    code = _code(parts, widths)
    if geography and code in geography.position:
        return code
    if all(map(DIGITS.fullmatch, filled)):
        # Zeros in the last parts mark a larger region's row.
        while len(filled) > 1 and not filled[-1].strip("0.,"):
            filled.pop()
        return _code(filled, widths) if any(widths) else " + ".join(filled)
    if len(filled) > 1 and (TOTALS_LABEL.fullmatch(filled[-1]) or filled[-1] == filled[-2]):
        is_own_region = geography and geography.candidates(f"{filled[-1]}, {filled[-2]}")
        filled = filled if is_own_region else filled[:-1]
    return ", ".join(filled[:-3:-1])


def label_totals(table: Table, labels: Texts) -> None:
    """Fill in a blank label where another column says `Total`, as the column of names often does."""
    blank = labels == ""
    if not blank.any():
        return
    unlabelled = table.take(blank)
    for column in [*table.unnamed, *usual_columns(table)]:
        for at, text in zip(np.flatnonzero(blank), unlabelled.text(column), strict=True):
            if TOTALS_LABEL.fullmatch(text):
                labels[at] = text

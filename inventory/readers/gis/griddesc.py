"""Finds a model grid by the size of its cells, by its name, or in an I/O API GRIDDESC file."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import CRSError

from inventory import limits
from inventory.errors import InputError, listing, located, unknown
from inventory.model.grids import GRID_12US1, Coordinates, Grid, Projection

_ITEM = re.compile(r"""'[^']*'|"[^"]*"|[!#].*|[^\s,'"!#]+""")

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_SIZE = re.compile(rf"((?:[1-9]\d{{0,2}}(?:,\d{{3}})+|\d*\.?\d+))\s*({'|'.join(_METRES)})", re.IGNORECASE)


@dataclass(frozen=True)
class _Record:
    line: int
    name: str
    items: list[str]


def find_grid(grid: str | float, griddesc: Path | None = None, crs: str | int | None = None) -> Grid:
    """`grid` is a step in degrees, a size such as `1km` in `crs`, `12US1`, or a name in `griddesc`."""
    name = str(grid).strip()
    if griddesc is None and (size := _SIZE.fullmatch(name)):
        metres = float(size[1].replace(",", "")) * _METRES[size[2].lower()]
        return Grid.of_size(metres, "" if crs is None else _projected_crs(crs))
    if crs is not None:
        raise InputError("--crs is for a grid that is given by the size of its cells, as in --grid 1km")
    if griddesc is not None:
        with located(str(griddesc)):
            return _read_grid(griddesc, name)
    if name.upper() == GRID_12US1.name:
        return GRID_12US1
    try:
        step = float(re.sub(r"\s*(°|deg(rees?)?)$", "", name).replace(",", "."))
    except ValueError:
        raise InputError(
            f"unknown grid `{name}`; give a step in degrees such as 0.1, a size such as 1km or 500m, "
            "12US1, or a GRIDDESC file that describes it"
        ) from None
    return Grid.of_step(step)


def _projected_crs(given: str | int) -> str:
    try:
        crs = CRS.from_user_input(given).to_2d()
    except CRSError:
        raise InputError(f"unknown CRS `{given}`; give a code such as EPSG:32735") from None
    if not crs.is_projected:
        raise InputError(
            f"{given} ({crs.name}) is not a projected CRS, so it has no cells in metres; "
            "for latitude and longitude, give a step such as --grid 0.1 and no --crs"
        )
    return crs.to_wkt()


def _read_grid(path: Path, name: str) -> Grid:
    records = list(_records(_read_text(path)))
    # A grid's first item is the name of its coordinate system; a coordinate system has only numbers.
    grids = [record for record in records if _is_quoted(record.items[0])]
    systems = [record for record in records if not _is_quoted(record.items[0])]
    if not grids:
        raise InputError("it describes no grid; a GRIDDESC file lists coordinate systems, and then grids")
    record = _named("grid", name, grids)
    coordinates = _coordinates(_named("coordinate system", _unquoted(record.items[0]), systems))
    with located(f"line {record.line}, grid {record.name}"):
        west, south, width, height, columns, rows = _numbers(
            record.items[1:], "XORIG YORIG XCELL YCELL NCOLS NROWS"
        )
        if min(width, height, columns, rows) <= 0 or not (columns.is_integer() and rows.is_integer()):
            raise InputError("XCELL and YCELL must be above zero, and NCOLS and NROWS whole and above zero")
        grid = Grid(record.name, coordinates, west, south, width, height, int(columns), int(rows))
        # A global grid may centre its first and last rows on the poles.
        beyond_poles = south + height <= -90 or grid.bounds[3] - height >= 90
        if grid.in_degrees and (beyond_poles or abs(west) > 360 or width * (columns - 1) >= 360):
            raise InputError("its coordinates are degrees, but it does not fit on the globe")
    return grid


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > limits.RECIPE_BYTES:
            raise InputError(f"it is larger than the limit of {limits.RECIPE_BYTES:,} bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _records(text: str) -> Iterator[_Record]:
    """A record is a quoted name on a line of its own, and the items on the lines up to the next."""
    record = None
    for number, line in enumerate([*text.splitlines(), "' '"], 1):
        items = [item for item in _ITEM.findall(line) if item[0] not in "!#"]
        starts_record = items and _is_quoted(items[0]) and not (items[1:] and _is_number(items[1]))
        if starts_record:
            if record and record.name and record.items:
                yield record
            record = _Record(number, _unquoted(items[0]), [])
        elif record:
            record.items.extend(items)


def _named(what: str, name: str, records: list[_Record]) -> _Record:
    """The first of that name, as the I/O API would take."""
    for spelling in (str, str.casefold):
        for record in records:
            if spelling(record.name) == spelling(name):
                return record
    raise InputError(unknown(what, name, [record.name for record in records]))


def _coordinates(record: _Record) -> Coordinates:
    with located(f"line {record.line}, coordinate system {record.name}"):
        kind, alpha, beta, gamma, x, y = _numbers(record.items, "COORDTYPE P_ALP P_BET P_GAM XCENT YCENT")
        if kind not in list(Projection):
            known = (f"{known.value} ({known.name.lower().replace('_', ' ')})" for known in Projection)
            raise InputError(f"the coordinate type {kind:g} is not supported; these are: {listing(known)}")
        return Coordinates(Projection(int(kind)), alpha, beta, gamma, x, y)


def _numbers(items: list[str], fields: str) -> list[float]:
    names = fields.split()
    if len(items) < len(names):
        raise InputError(f"it has {len(items)} numbers, but needs {listing(names)}")
    for name, item in zip(names, items, strict=False):
        if not _is_number(item):
            raise InputError(f"{name} is `{item}`, which is not a number")
    return [_fortran_number(item) for item in items[: len(names)]]


def _fortran_number(item: str) -> float:
    return float(item.upper().replace("D", "E"))


def _is_number(item: str) -> bool:
    try:
        return math.isfinite(_fortran_number(item))
    except ValueError:
        return False


def _is_quoted(item: str) -> bool:
    return item[0] in "'\""


def _unquoted(item: str) -> str:
    return item[1:-1].strip()

"""Chooses an export's format, and hands its writer the options that it takes."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from inventory.api.run import Run
from inventory.errors import InputError, listing, unknown
from inventory.notices import notify


class _Format(NamedTuple):
    suffixes: tuple[str, ...]
    writer: str  # module:function in inventory.exports, imported only when it is used
    options: tuple[str, ...]


_TABLE = ("tabular:write_emissions", ("unit", "level", "against", "monthly", "co2e"))
_GIS = ("gis:write_gis", ("unit", "level", "against"))
_AGENCY = ("author", "organization", "user_id", "program_system_code", "submission_type")
FORMATS = {
    "csv": _Format((".csv",), *_TABLE),
    "parquet": _Format((".parquet",), *_TABLE),
    "xlsx": _Format((".xlsx",), "workbook:write_workbook", ("unit",)),
    "gpkg": _Format((".gpkg",), *_GIS),
    "geojson": _Format((".geojson",), *_GIS),
    "geoparquet": _Format((".geoparquet",), *_GIS),
    "shapefile": _Format((".shp", ".zip"), *_GIS),
    "netcdf": _Format((".nc", ".nc4"), "netcdf:write_netcdf", ("unit", "grid", "griddesc", "monthly")),
    "ff10": _Format((".ff10",), "ff10:write_ff10", ("country",)),
    "cers": _Format((".xml",), "cers:write_cers", _AGENCY),
}
_OTHER_NAMES = {"shp": "shapefile", "nc": "netcdf", "geopackage": "gpkg", "excel": "xlsx"}
_DEFAULT_GRID = "0.1"


def format_of(path: Path, given: str | None = None, *, runs: int = 1) -> str:
    if given:
        name = _OTHER_NAMES.get(given.lower(), given.lower())
    else:
        name = next((name for name, known in FORMATS.items() if path.suffix.lower() in known.suffixes), "")
    if not name:
        suffixes = listing((known.suffixes[0] for known in FORMATS.values()), 20)
        raise InputError(
            f"cannot tell a format from the name {path.name}; use {suffixes}, or give the format"
        )
    if name not in FORMATS:
        raise InputError(unknown("format", name, FORMATS))
    if runs > 1 and FORMATS[name].writer != _TABLE[0]:
        raise InputError(f"a {name} file holds one year; use .csv or .parquet, or export each run")
    return name


def export(runs: Sequence[Run], path: Path, given_format: str | None, given: Mapping[str, Any]) -> None:
    name = format_of(path, given_format, runs=len(runs))
    options = {key: value for key, value in given.items() if value is not None and value is not False}
    if extra := sorted(options.keys() - {"regions", "pollutants", *FORMATS[name].options}):
        raise InputError(f"{name} has no option {listing(extra)}; it takes {listing(FORMATS[name].options)}")
    if (database := runs[0]._project._file) and database.resolve() == path.resolve():
        raise InputError(f"{path} is the database; give the export another name")
    if "against" in options:
        options["against"] = runs[0]._baseline(options["against"])
    module, function = FORMATS[name].writer.split(":")
    write = getattr(import_module(f"inventory.exports.{module}"), function)
    result = runs[0]._result
    if module == "tabular":
        write([run._result for run in runs], path, format=name, **options)
    elif module == "gis":
        write(result, path, runs[0]._boundaries(), format=name, **options)
    elif module == "netcdf":
        from inventory.readers.griddesc import find_grid

        if "grid" not in options and "griddesc" not in options:
            notify(f"No grid was given, so the cells are {_DEFAULT_GRID} degrees of latitude and longitude.")
        griddesc = Path(options.pop("griddesc")) if "griddesc" in options else None
        grid = find_grid(options.pop("grid", "" if griddesc else _DEFAULT_GRID), griddesc)
        write(result, path, runs[0]._boundaries(), grid=grid, **options)
    else:
        write(result, path, **options)

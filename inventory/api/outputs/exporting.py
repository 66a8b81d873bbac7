"""Chooses an export's format, and hands its writer the options that it takes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from inventory.api.repository import RunState
from inventory.errors import InputError, listing, unknown
from inventory.exports.files import description_of
from inventory.exports.request import ExportRequest, Writer
from inventory.model.grids import Grid
from inventory.model.selection import Selection
from inventory.model.surrogates import Points, Raster
from inventory.notices import notify
from inventory.readers.tables import TableSource, table_source


class _Format(NamedTuple):
    suffixes: tuple[str, ...]
    writer: str  # module:function in inventory.exports, imported only when it is used
    options: tuple[str, ...]
    needs_shapes: bool = False


_TABLE = ("tables.tabular:write_emissions", ("unit", "level", "against", "monthly", "co2e", "biogenic"))
_FORMULAS = "tables.formulas.workbook:write_formulas"
_GIS = ("gis.features:write_gis", ("unit", "level", "against"), True)
_GRID = ("unit", "against", "grid", "crs", "griddesc", "weights")
_AGENCY = ("author", "organization", "user_id", "program_system_code", "submission_type", "control_measure")
FORMATS = {
    "csv": _Format((".csv",), *_TABLE),
    "parquet": _Format((".parquet",), *_TABLE),
    "xlsx": _Format((".xlsx",), "tables.workbook:write_workbook", ("unit", "against", "monthly", "formulas")),
    "gpkg": _Format((".gpkg",), *_GIS),
    "geojson": _Format((".geojson",), *_GIS),
    "geoparquet": _Format((".geoparquet",), *_GIS),
    "shapefile": _Format((".shp", ".zip"), *_GIS),
    "netcdf": _Format((".nc", ".nc4"), "grid.netcdf:write_netcdf", (*_GRID, "monthly"), needs_shapes=True),
    "geotiff": _Format((".tif", ".tiff"), "grid.geotiff:write_geotiff", _GRID, needs_shapes=True),
    "ff10": _Format((".ff10",), "epa.ff10:write_ff10", ("country",)),
    "cers": _Format((".xml",), "epa.cers:write_cers", _AGENCY),
}
_FOR_AGENCIES_AND_MODELS = ("ff10", "cers", "netcdf", "geotiff")
# With a grid, these two formats hold its cells in place of the regions.
_CELLS = dict.fromkeys(("csv", "gpkg"), _Format((), "grid.cells:write_cells", _GRID, needs_shapes=True))
_OTHER_NAMES = {"shp": "shapefile", "nc": "netcdf", "geopackage": "gpkg", "excel": "xlsx", "tif": "geotiff"}
_FLAGS = {"monthly": False, "biogenic": True}  # their defaults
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


def export(
    runs: Sequence[RunState],
    path: Path,
    given_format: str | None,
    selection: Selection,
    given: Mapping[str, Any],
) -> None:
    name = format_of(path, given_format, runs=len(runs))
    # An option that is left at its default is no fault in a format that lacks it.
    options = {
        key: value
        for key, value in given.items()
        if value is not None and value is not _FLAGS.get(key, False)
    }
    known, called = FORMATS[name], name
    if name in _CELLS and options.keys() & {"grid", "griddesc", "crs"}:
        known, called = _CELLS[name], f"a grid in {name}"
        if len(runs) > 1:
            raise InputError("a grid holds one year; export each run")
    if extra := sorted(options.keys() - known.options):
        hint = ". For cells, add a grid" if name in _CELLS and extra == ["weights"] else ""
        raise InputError(f"{called} has no option {listing(extra)}; it takes {listing(known.options)}{hint}")
    if (database := runs[0].repository.file) and database.resolve() == path.resolve():
        raise InputError(f"{path} is the database; give the export another name")
    read = {Path(dataset.name).name for run in runs for dataset in run.result.datasets}
    if path.name in read and path.exists() and not description_of(path).exists():
        raise InputError(f"the run read a table from a file called {path.name}; give the export another name")
    selection = replace(
        selection, **{key: options.pop(key) for key in ("unit", "co2e", "biogenic") if key in options}
    )
    against = options.pop("against", None)
    views = tuple(run.view(selection, against) for run in runs)
    if name in _FOR_AGENCIES_AND_MODELS:
        views[0].require(f"the format {name}", calendar_year=True)
    if name == "geotiff":
        _require_rasterio()
    if "weights" in options:
        options["weights"] = _weights(table_source(options["weights"], "weights"), path)
    if "grid" in known.options:
        options["grid"] = _grid(*(options.pop(key, None) for key in ("grid", "griddesc", "crs")))
    if known.needs_shapes:
        options["boundaries"] = runs[0].boundaries()
    module, function = (_FORMULAS if options.pop("formulas", False) else known.writer).split(":")
    write: Writer = getattr(import_module(f"inventory.exports.{module}"), function)
    write(ExportRequest(views, path, name, **options))


def _grid(name: str | None, griddesc: str | Path | None, crs: str | int | None) -> Grid:
    from inventory.readers.gis.griddesc import find_grid

    if name is None and griddesc is None and crs is None:
        notify(
            f"No grid was given, so the cells are {_DEFAULT_GRID} degrees of latitude and longitude.",
            code="default-grid",
        )
        name = _DEFAULT_GRID
    return find_grid("" if name is None else name, Path(griddesc) if griddesc else None, crs)


def _weights(file: TableSource, output: Path) -> Points | Raster:
    from inventory.readers.gis.surrogates import RASTER_SUFFIXES, read_surrogate

    if isinstance(file, Path) and file.resolve() == output.resolve():
        raise InputError(f"{output} holds the weights; give the export another name")
    if isinstance(file, Path) and file.suffix.lower() in RASTER_SUFFIXES:
        _require_rasterio()
    return read_surrogate(file)


def _require_rasterio() -> None:
    try:
        import_module("rasterio")
    except ImportError:
        raise InputError(
            'GeoTIFF needs the extra `raster`: pip install "open-burning-inventory[raster]"'
        ) from None

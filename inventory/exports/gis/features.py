"""One feature per region: as a GeoDataFrame, GeoPackage, GeoJSON, GeoParquet or shapefile."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from inventory.errors import InputError, unknown
from inventory.exports.files import written_whole
from inventory.exports.gis.names import unique_names
from inventory.exports.gis.regional import RegionalTable, pollutant_name, regional_table
from inventory.exports.gis.shapefile import Field, write_shapefile
from inventory.exports.gis.shapes import require_boundaries
from inventory.exports.request import ExportRequest
from inventory.model.boundaries import Boundaries
from inventory.model.runs import Result
from inventory.notices import notify

FORMATS = ("gpkg", "geojson", "geoparquet", "shapefile")
_LABELS = ("region", "region_name", "run", "baseline_run", "year", "unit")
_GEOPACKAGE_COLUMNS = 1_998  # SQLite's 2,000, less the key and the shape
_JOURNALS = ("-wal", "-shm", "-journal")


def to_geodataframe(
    result: Result,
    boundaries: Boundaries | None,
    *,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    level: str | None = None,
    against: Result | None = None,
) -> gpd.GeoDataFrame:
    """In WGS 84. A region without a shape keeps its row, with no geometry."""
    boundaries = require_boundaries(boundaries)
    table = regional_table(
        result, regions=regions, pollutants=pollutants, unit=unit, level=level, against=against
    )
    return _features(table, boundaries, result, against)[0]


def write_gis(request: ExportRequest) -> None:
    result, path, against = request.result, request.path, request.against
    if request.format not in FORMATS:
        raise InputError(unknown("GIS format", request.format, FORMATS))
    boundaries = require_boundaries(request.boundaries)
    table = regional_table(
        result,
        regions=request.regions,
        pollutants=request.pollutants,
        unit=request.unit,
        level=request.level,
        against=against,
    )
    frame, fields = _features(table, boundaries, result, against)
    # Formats that carry a date get the run's, so that a run always gives the same bytes.
    day = result.created[:10] or "1980-01-01"
    try:
        if request.format == "shapefile":
            write_shapefile(frame, fields, path, day)
        elif request.format == "gpkg":
            _write_geopackage(frame, path, day, result.calculation.title)
        else:
            with written_whole(path) as staged:
                if request.format == "geoparquet":
                    frame.to_parquet(staged, index=False)
                else:
                    staged.write_text(frame.to_json(drop_id=True, ensure_ascii=False), encoding="utf-8")
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"cannot write {path}: {error}") from None


def _features(
    table: RegionalTable, boundaries: Boundaries, result: Result, against: Result | None
) -> tuple[gpd.GeoDataFrame, list[Field]]:
    # Outer rings run anticlockwise, as GeoJSON requires.
    shapes = shapely.orient_polygons(table.shapes(boundaries))
    table.report_shapeless(shapely.is_missing(shapes), "are kept as features with no geometry")
    wanted = list(_value_columns(table))
    names = unique_names(
        (code if quantity == "emissions" else f"{code}_{quantity}" for code, quantity, _ in wanted),
        reserved=(*_LABELS, "fid", "geom", "geometry"),
    )
    columns: dict[str, Any] = {"region": table.codes, "region_name": table.names}
    fields = {}
    for name, (code, quantity, values) in zip(names, wanted, strict=True):
        columns[name] = pd.array(values, dtype="str") if quantity == "note" else values
        unit = {"coverage": "1", "change_percent": "%", "note": ""}.get(quantity, table.unit)
        fields[name] = Field(name, code, pollutant_name(code, result, against), quantity, unit)
        if quantity == "emissions" and name != code:
            notify(f"The name `{code}` is taken, so that pollutant's column is `{name}`.")
    columns["run"] = result.label
    columns |= {} if against is None else {"baseline_run": against.label}
    columns |= {"year": result.calculation.year, "unit": table.unit}
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326")
    return frame, [fields.get(name, Field(name)) for name in columns]


def _value_columns(table: RegionalTable) -> Iterator[tuple[str, str, Any]]:
    """Pollutant, quantity and values. Coverage and notes appear only where they have something to say."""
    arrays = {**table.values, "note": table.notes()}
    for column, code in enumerate(table.pollutants):
        for quantity, array in arrays.items():
            values = array[:, column]
            if quantity == "note":
                if values.any():
                    yield code, quantity, np.where(values == "", None, values)  # type: ignore[call-overload]
            elif quantity != "coverage" or (values < 1).any():
                yield code, quantity, values


def _write_geopackage(frame: gpd.GeoDataFrame, path: Path, day: str, title: str) -> None:
    if len(frame.columns) - 1 > _GEOPACKAGE_COLUMNS:
        raise InputError(
            f"a GeoPackage holds {_GEOPACKAGE_COLUMNS:,} columns; "
            "choose fewer pollutants, or write GeoParquet"
        )
    # Written in memory, because pyogrio takes a path with `!` in it for one inside an archive.
    content = BytesIO()
    with written_whole(path) as staged, _gdal_date(day):
        pyogrio.write_dataframe(
            frame,
            content,
            driver="GPKG",
            layer="emissions",
            geometry_type="MultiPolygon",
            promote_to_multi=True,
            # Older GDAL and QGIS warn about later versions.
            dataset_options={"VERSION": "1.2"},
            layer_options={"DESCRIPTION": title},
        )
        staged.write_bytes(content.getbuffer())
    # SQLite would replay the old file's journal into the new one.
    for ending in _JOURNALS:
        path.with_name(path.name + ending).unlink(missing_ok=True)


@contextmanager
def _gdal_date(day: str) -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{day}T00:00:00.000Z"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})

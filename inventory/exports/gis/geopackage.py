"""A GeoPackage that explains itself: styled layers with aliases, and tables of notices and sources."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfile
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.exports.gis.names import Field, capitalised, printable, unique_names
from inventory.exports.gis.qgis_style import qgis_style
from inventory.exports.gis.regional import RegionalTable
from inventory.exports.request import ExportRequest
from inventory.model.runs import Result

_MOST_COLUMNS = 1_998  # SQLite's 2,000, less the key and the shape
_JOURNALS = ("-wal", "-shm", "-journal")
_TABLES = ("notices", "sources", "layer_styles")
_ALIASES = {"region": "Region code", "region_name": "Region", "area_m2": "Area in m²"}
_QUANTITIES = {
    "emissions": "",
    "avoided": ", avoided",
    "coverage": ", share of the burnable mass with a factor",
    "change_percent": ", change",
}


class Layer(NamedTuple):
    table: RegionalTable
    features: gpd.GeoDataFrame
    fields: Sequence[Field]


class _Column(NamedTuple):
    name: str
    alias: str
    values: Any


def write_geopackage(layers: Mapping[str, Layer], request: ExportRequest) -> None:
    path, day, title = request.path, request.day, printable(request.view.calculation.title)
    names = unique_names(layers, reserved=_TABLES)
    # SQLite would replay the old file's journal into the new one.
    journals = [path.with_name(path.name + ending) for ending in _JOURNALS]
    with written_whole(path, journals) as staged, tempfile.TemporaryDirectory() as scratch, _gdal_date(day):
        # Written elsewhere, because pyogrio takes a path with `!` in it for one inside an archive.
        plain = Path(scratch) / "plain.gpkg"
        styles = [
            _write_layer(plain, name, layer, title, request.view.result)
            for name, layer in zip(names, layers.values(), strict=True)
        ]
        runs = next(iter(layers.values())).table.runs
        _write_table(plain, "notices", _notices(request.view), "What to know before using these results")
        _write_table(plain, "sources", _sources(runs), "What burns, and where each figure comes from")
        _write_table(plain, "layer_styles", pd.DataFrame(styles), "Styles that QGIS applies", FID="id")
        copyfile(plain, staged)


def _write_layer(path: Path, name: str, layer: Layer, title: str, result: Result) -> dict[str, Any]:
    """Write the features, and give the row of their style."""
    columns = _columns(layer, result)
    if len(columns) > _MOST_COLUMNS:
        raise InputError(
            f"a GeoPackage holds {_MOST_COLUMNS:,} columns; choose fewer pollutants, or write GeoParquet"
        )
    shapes = layer.features.geometry.to_numpy().copy()
    single = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
    shapes[single] = shapely.multipolygons(shapes[single, None]) if single.any() else None
    arrays = [*(_arrow(column.values) for column in columns), pa.array(shapely.to_wkb(shapes), pa.binary())]
    fields = [
        pa.field(column.name, array.type, metadata={"GDAL:OGR:alternative_name": column.alias})
        for column, array in zip(columns, arrays, strict=False)
    ]
    pyogrio.write_arrow(
        pa.table(arrays, schema=pa.schema([*fields, ("geom", pa.binary())])),
        path,
        layer=name,
        driver="GPKG",
        geometry_name="geom",
        geometry_type="MultiPolygon",
        crs=layer.features.crs.to_wkt(),
        dataset_options={"VERSION": "1.2"},  # older GDAL and QGIS warn about later versions
        layer_options={"DESCRIPTION": title},
    )
    shown = next(field for field in layer.fields if field.quantity == layer.table.quantity)
    aliases = {column.name: column.alias for column in columns}
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": name,
        "f_geometry_column": "geom",
        "styleName": name,
        "styleQML": qgis_style(shown, layer.features[shown.column].to_numpy(), aliases),
        "styleSLD": "",
        "useAsDefault": True,
        "description": aliases[shown.column],
        "owner": "",
        "ui": "",
        "update_time": "",
    }


def _arrow(values: Any) -> pa.Array:
    """NaN and None become null."""
    series = pd.Series(values)
    return pa.array(series, None if pd.api.types.is_numeric_dtype(series) else pa.string(), from_pandas=True)


def _columns(layer: Layer, result: Result) -> list[_Column]:
    """The columns of every GIS format, with the parents and the mass burned after the region's name."""
    own = [_Column(f.column, _alias(f, layer.table.view), layer.features[f.column]) for f in layer.fields]
    if "region" not in layer.features:  # the cells of a grid
        return own
    added = [*_parent_columns(layer.table, result), *_burned_columns(layer.table)]
    names = unique_names((c.name for c in added), reserved=["fid", "geom", *layer.features.columns])
    columns = [*own[:2], *(c._replace(name=name) for c, name in zip(added, names, strict=True)), *own[2:]]
    # GeoPackage allows an alias only once in a layer.
    aliases = unique_names((printable(column.alias) for column in columns), length=1_000)
    return [column._replace(alias=alias) for column, alias in zip(columns, aliases, strict=True)]


def _alias(field: Field, view: View) -> str:
    if not field.pollutant:
        return _ALIASES.get(field.column) or field.column.replace("_", " ").capitalize()
    unit = (
        ""
        if field.unit in ("", "1")
        else f" in {view.unit_words() if field.unit == view.unit else field.unit}"
    )
    return capitalised(field.pollutant_name) + _QUANTITIES.get(field.quantity, f", {field.quantity}") + unit


def _parent_columns(table: RegionalTable, result: Result) -> Iterator[_Column]:
    """The code and name of each place's ancestor at every level above it."""
    geography, places = result.calculation.geography, table.positions
    for level in geography.level_names:
        above = np.append(geography.at_level(level), -1)[places]
        if ((above >= 0) & (above != places)).any():
            words = level.replace("_", " ").capitalize()
            yield _Column(level, f"{words} code", np.append(geography.codes, [None])[above])
            yield _Column(f"{level}_name", words, np.append(geography.names, [None])[above])


def _burned_columns(table: RegionalTable) -> Iterator[_Column]:
    unit = table.view.unit_words()
    burned, *baseline = table.burned()
    if baseline:
        sides = {"baseline": baseline[0], "scenario": burned, "change": burned - baseline[0]}
        for side, values in sides.items():
            yield _Column(f"burned_{side}", f"Mass burned, {side} in {unit}", values)
    else:
        words = "that would have burned," if table.view.calculation.is_programme else "burned"
        yield _Column("burned", f"Mass {words} in {unit}", burned)


def _notices(view: View) -> pd.DataFrame:
    rows = [
        (notice.is_caveat, side.result.label, str(notice))
        for side in view.sides
        for notice in notices_that_apply(side.result.notices, side, [view.result])
    ]
    rows.sort(key=lambda row: row[0])
    table = pd.DataFrame(rows, columns=["kind", "run", "notice"])
    return table.assign(kind=np.where(table["kind"], "caveat", "warning"))


def _sources(runs: Sequence[Result]) -> pd.DataFrame:
    """Each run's sources of emissions, its inputs, and the datasets that it read."""
    rows = []
    for run in runs:
        for source in run.calculation.sources:
            rows.append((run.label, "source", source.name, source.scc, source.formula, source.citation))
        for item in run.calculation.inputs.values():
            kind = "inferred input" if item.inferred else "input"
            rows.append((run.label, kind, item.name, "", item.formula, item.citation))
        rows += [(run.label, each.kind, each.name, "", "", each.citation) for each in run.datasets]
    return pd.DataFrame(rows, columns=["run", "kind", "name", "scc", "formula", "citation"])


def _write_table(path: Path, name: str, table: pd.DataFrame, description: str, **options: str) -> None:
    pyogrio.write_dataframe(table, path, name, "GPKG", layer_options={"DESCRIPTION": description, **options})


@contextmanager
def _gdal_date(day: str) -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{day}T00:00:00.000Z"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})

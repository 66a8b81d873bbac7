"""A grid's cells as the rows of a CSV file or the polygons of a GeoPackage, for a dispersion model."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from inventory.exports.gis.geopackage import Layer, write_geopackage
from inventory.exports.gis.names import Field, unique_names
from inventory.exports.grid.gridded import Gridded, spread_over_grid
from inventory.exports.grid.planes import cell_places, crs_of, edges
from inventory.exports.request import ExportRequest
from inventory.exports.tables.tabular import Columns, write_described_csv

_COLUMNS: Columns = {
    "column": ("integer", "The cell's column in the grid, from 1 at the lowest x"),
    "row": ("integer", "The cell's row in the grid, from 1 at the lowest y"),
    "x": ("double", "The cell's centre in the grid's CRS"),
    "y": ("double", "The cell's centre in the grid's CRS"),
    "longitude": ("double", "The cell's centre in degrees east"),
    "latitude": ("double", "The cell's centre in degrees north"),
    "area_m2": ("double", "The area of the whole cell on the ground, in square metres"),
    "unit": ("string", "The unit of each cell's mass or rate"),
    "months": ("string", "The months that a mass is summed over, or that a rate is the mean of"),
}


def write_cells(request: ExportRequest) -> None:
    """A row for each cell that has a share of a region, and a column for each pollutant."""
    request.view.require("a grid")
    gridded = spread_over_grid(request)
    grid, table, view = gridded.grid, gridded.table, request.view
    rows, columns = np.divmod(np.unique(gridded.weights.cells[gridded.weights.shares > 0]), grid.columns)
    places = {"column": columns + 1, "row": rows + 1, **cell_places(grid, rows, columns)}
    terms = {"unit": view.unit, **({"months": view.season} if view.season else {})}
    ending = "_change" if view.against else ""
    names = unique_names(
        (code + ending for code in table.pollutants), reserved=(*_COLUMNS, "fid", "geom", "geometry")
    )
    values = {name: gridded.cells(index)[rows, columns] for index, name in enumerate(names)}
    frame = pd.DataFrame(places | values | terms)
    if request.format == "csv":
        _write_csv(request, gridded, frame, names)
        return
    x, y = edges(grid)
    squares = shapely.box(x[columns], y[rows], x[columns + 1], y[rows + 1])
    pollutants = {
        name: Field(name, code, table.pollutant_name(code), table.quantity, view.unit)
        for name, code in zip(names, table.pollutants, strict=True)
    }
    fields = [pollutants.get(name, Field(name)) for name in frame.columns]
    features = gpd.GeoDataFrame(frame, geometry=squares, crs=crs_of(grid))
    write_geopackage({"cells": Layer(table, features, fields)}, request)


def _write_csv(request: ExportRequest, gridded: Gridded, frame: pd.DataFrame, names: list[str]) -> None:
    balances = {
        name: {key: np.asarray(value).item() for key, value in gridded.balance(at, frame[name].sum()).items()}
        for at, name in enumerate(names)
    }
    known = {**_COLUMNS, **{name: ("double", own["long_name"]) for name, own in balances.items()}}
    about = {"grid": gridded.grid.name, "crs": crs_of(gridded.grid).to_string(), "pollutants": balances}
    write_described_csv(request, [frame], {name: known[name] for name in frame.columns}, **about)

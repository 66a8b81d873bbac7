"""The baseline of gridding.py: county emissions in GeoParquet onto 12US1 as NetCDF, with emiproc."""

import sys

import geopandas as gpd
from emiproc.exports.rasters import export_raster_netcdf
from emiproc.grids import RegularGrid
from emiproc.inventories import Inventory

LAMBERT = "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=40 +lon_0=-97 +R=6370000"
LABELS = ["region", "region_name", "run", "year", "unit", "geometry"]

source, target = sys.argv[1:]
# Projecting the counties spares emiproc from projecting every cell.
counties = gpd.read_parquet(source).to_crs(LAMBERT)
emissions = {("burning", code): counties[code] for code in counties if code not in LABELS}
inventory = Inventory.from_gdf(gpd.GeoDataFrame(emissions, geometry=counties.geometry))
grid = RegularGrid(xmin=-2_556_000, ymin=-1_728_000, nx=459, ny=299, dx=12_000, dy=12_000, crs=LAMBERT)
export_raster_netcdf(inventory, target, grid, add_totals=False)

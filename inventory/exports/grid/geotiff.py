"""Gridded emissions as GeoTIFF: a band for each pollutant, with the mass or rate in each cell."""

import rasterio

from inventory.exports.files import written_whole
from inventory.exports.grid.gridded import spread_over_grid
from inventory.exports.grid.planes import crs_of
from inventory.exports.request import ExportRequest
from inventory.progress import track

# A GIS leaves statistics and overviews in these, and would show them for the new file.
_LEFT_BY_OTHERS = (".aux.xml", ".ovr", ".msk")


def write_geotiff(request: ExportRequest) -> None:
    gridded, path = spread_over_grid(request), request.path
    grid, table = gridded.grid, gridded.table
    west, _, _, north = (round(edge, 10) for edge in grid.bounds)
    # Written in memory, because GDAL only logs a full disk when it closes a file.
    with rasterio.MemoryFile() as content:
        with content.open(
            driver="GTiff",
            width=grid.columns,
            height=grid.rows,
            count=len(table.pollutants),
            dtype="float64",
            crs=crs_of(grid).to_wkt(),
            transform=rasterio.Affine(grid.cell_width, 0, west, 0, -grid.cell_height, north),
            compress="deflate",
            interleave="band",
            bigtiff="if_safer",
        ) as file:
            file.update_tags(**gridded.about())
            for pollutant, code in enumerate(track(table.pollutants, "Gridding")):
                band, cells = pollutant + 1, gridded.cells(pollutant)
                file.write(cells[::-1], band)
                file.set_band_description(band, code)
                file.set_band_unit(band, table.unit)
                file.update_tags(band, **gridded.balance(pollutant, cells.sum()))
        with written_whole(path, [path.with_name(path.name + end) for end in _LEFT_BY_OTHERS]) as staged:
            staged.write_bytes(content.getbuffer())

"""The national grid, weighted by a large raster. It needs the extra `raster`."""

import sys

from tests.benchmarks.timing import INVENTORY, side_by_side, timed, verdicts

MOST_SECONDS, MOST_MEGABYTES = 30, 1_000
# Random weights over the conterminous states, 125°W to 66°W and 24°N to 50°N, in 15,625 × 6,400 pixels.
WRITE_RASTER = """
import numpy, rasterio
width, height, random = 15_625, 6_400, numpy.random.default_rng(0)
place = rasterio.Affine(59 / width, 0, -125, 0, -26 / height, 50)
layout = {"tiled": True, "compress": "deflate", "zlevel": 1, "crs": "EPSG:4326", "transform": place}
with rasterio.open("weights.tif", "w", "GTiff", width, height, 1, dtype="float32", **layout) as f:
    for row in range(0, height, 256):
        f.write(random.poisson(3, (256, width)).astype("float32"), 1, window=((row, row + 256), (0, width)))
"""
CHECK_MASS = """
import netCDF4
fine = netCDF4.Dataset("grid.nc")["PM25_PRI"]
assert abs((fine[:].sum() + fine.mass_outside) / fine.mass_total - 1) < 1e-9
"""


def weighted_grid(folder):
    """us-nei-2017 onto 12US1, all pollutants, weighted by a raster of 100 million cells"""
    # In processes of their own, because a child's peak memory starts from its parent's.
    timed([sys.executable, "-c", WRITE_RASTER], folder)
    timed([*INVENTORY, "run", "us-nei-2017"], folder)
    export = [*INVENTORY, "export", "us-nei-2017", "grid.nc", "--grid", "12US1", "--weights", "weights.tif"]
    [timing] = side_by_side({"export": export}, folder, 3, warm_up=False)
    timed([sys.executable, "-c", CHECK_MASS], folder)
    return verdicts(
        {
            f"{timing.seconds:.1f} s; the target is {MOST_SECONDS}": timing.seconds < MOST_SECONDS,
            f"{timing.megabytes:,.0f} MB; the target is {MOST_MEGABYTES:,}": timing.megabytes
            < MOST_MEGABYTES,
        }
    )

"""A boundary file's attributes, which serve as a table. GDAL is loaded only when one is read."""

import zipfile
from contextlib import suppress
from pathlib import Path

_SUFFIXES = (".gpkg", ".shp", ".geojson", ".topojson", ".json")


def is_gis_file(path: Path) -> bool:
    """Whether it is a GeoPackage, shapefile, GeoJSON or TopoJSON. GeoParquet is read as any Parquet table."""
    if path.suffix.lower() == ".zip":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith(".shp") for name in archive.namelist())
    return path.suffix.lower() in _SUFFIXES


def has_shapes(path: Path) -> bool:
    """Whether a table's file can give boundaries too."""
    if path.suffix.lower() in (".parquet", ".geoparquet"):
        import pyarrow as pa
        import pyarrow.parquet as pq

        with suppress(OSError, pa.ArrowException), path.open("rb") as file:
            return b"geo" in (pq.read_metadata(file).metadata or {})
    return is_gis_file(path)


def read_attributes(path: Path, layer: str | None) -> dict[str, list[object]]:
    """Each attribute's values, in the order of the features."""
    from inventory.readers.gis.boundary_files import read_features

    return read_features(path, layer).attributes

"""Reads the features of a GIS file.

GDAL picks its driver by content, and follows paths and addresses that it finds in names and files.
So it only ever sees a checked copy, under a plain name in a scratch folder.
"""

import json
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from inventory import limits
from inventory.errors import InputError, listing, unknown
from inventory.notices import notify

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf")
_SHAPEFILE_EXTRAS = (".prj", ".cpg")
_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
_SQLITE_SIGNATURE = b"SQLite format 3\x00"


@dataclass(frozen=True)
class Features:
    """`degrees_by_standard` marks a format in which no CRS means longitude and latitude."""

    attributes: dict[str, list[object]]
    shapes: NDArray[Any]
    crs: str | None
    degrees_by_standard: bool = False


def read_features(path: Path, layer: str | None) -> Features:
    readers = {
        ".gpkg": _read_geopackage,
        ".shp": _read_shapefile,
        ".zip": _read_zipped_shapefile,
        ".geojson": _read_json,
        ".topojson": _read_json,
        ".json": _read_json,
        ".parquet": _read_geoparquet,
        ".geoparquet": _read_geoparquet,
    }
    if path.suffix.lower() not in readers:
        raise InputError(f"boundaries must be in a file that ends in {listing(readers)}")
    try:
        if not path.is_file():
            raise InputError("there is no such file on this computer")
        _check_size(path)
        with tempfile.TemporaryDirectory() as scratch:
            return readers[path.suffix.lower()](path, layer, Path(scratch))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _check_size(path: Path) -> None:
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(f"{path.name} is larger than the limit of {limits.FILE_BYTES:,} bytes")


def _check_unpacked_size(sizes: Iterable[int]) -> None:
    if sum(sizes) > limits.UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes")


def _check_signature(path: Path, signature: bytes, kind: str) -> None:
    with path.open("rb") as file:
        if file.read(len(signature)) != signature:
            raise InputError(f"its content is not {kind}")


def _choose_layer(names: Collection[str], layer: str | None) -> str:
    if not names:
        raise InputError("it has no layer of polygons")
    if layer is None and len(names) > 1:
        raise InputError(f"it has several layers; set `layer` to one of {listing(names)}")
    if layer is not None and layer not in names:
        raise InputError(unknown("layer", layer, names))
    return layer or next(iter(names))


def _read_geopackage(path: Path, layer: str | None, scratch: Path) -> Features:
    _check_signature(path, _SQLITE_SIGNATURE, "a GeoPackage")
    copy = shutil.copyfile(path, scratch / "copy.gpkg")
    # While a GIS has the file open, its latest saved edits lie in this log.
    if (log := path.with_name(f"{path.name}-wal")).is_file():
        _check_size(log)
        shutil.copyfile(log, scratch / "copy.gpkg-wal")
    return _read_with_gdal(copy, layer, driver="GPKG")


def _read_shapefile(path: Path, layer: str | None, scratch: Path) -> Features:
    _choose_layer([path.stem], layer)
    for part in path.parent.iterdir():
        suffix = part.suffix.lower()
        if part.stem == path.stem and suffix in _SHAPEFILE_PARTS + _SHAPEFILE_EXTRAS and part.is_file():
            _check_size(part)
            shutil.copyfile(part, scratch / f"copy{suffix}")
    return _read_copied_shapefile(scratch)


def _read_zipped_shapefile(path: Path, layer: str | None, scratch: Path) -> Features:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(info.filename.replace("\\", "/")): info for info in archive.infolist()}
            chosen = _choose_shapefile(members, layer)
            parts = {
                name.suffix.lower(): info
                for name, info in members.items()
                if name.suffix.lower() in _SHAPEFILE_PARTS + _SHAPEFILE_EXTRAS
                and name.with_suffix("") == chosen
            }
            _check_unpacked_size(info.file_size for info in parts.values())
            for suffix, info in parts.items():
                with archive.open(info) as packed, (scratch / f"copy{suffix}").open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"it cannot be unzipped: {error}") from None
    return _read_copied_shapefile(scratch)


def _choose_shapefile(members: Iterable[PurePosixPath], layer: str | None) -> PurePosixPath:
    # macOS adds a hidden `._` twin of every file to an archive.
    found = [
        name.with_suffix("") for name in members if name.suffix.lower() == ".shp" and name.name[0] != "."
    ]
    if not found:
        raise InputError("there is no shapefile (.shp) in it")
    layers = {name.name: name for name in found}
    if len(layers) < len(found):
        layers = {str(name): name for name in found}
    return layers[_choose_layer(layers, layer)]


def _read_copied_shapefile(scratch: Path) -> Features:
    if missing := [suffix for suffix in _SHAPEFILE_PARTS if not (scratch / f"copy{suffix}").exists()]:
        raise InputError(f"the shapefile lacks its {' and '.join(missing)} file")
    _check_signature(scratch / "copy.shp", _SHAPEFILE_SIGNATURE, "a shapefile")
    if not (scratch / "copy.cpg").exists() and _is_utf8((scratch / "copy.dbf").read_bytes()):
        (scratch / "copy.cpg").write_text("UTF-8", encoding="ascii")
    return _read_with_gdal(scratch / "copy.shp", None)


def _is_utf8(dbf: bytes) -> bool:
    """Accents in another code page are almost never valid UTF-8 too."""
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    return not records.isascii() and "\ufffd" not in records.decode(errors="replace")


def _read_json(path: Path, layer: str | None, scratch: Path) -> Features:
    declared: set[str] = set()

    def prepare(member: dict[str, Any]) -> dict[str, Any]:
        # GDAL would fetch a linked CRS, and would not tell a missing one from WGS 84.
        for key in [key for key in member if key.lower() == "crs" and isinstance(member[key], dict)]:
            declared.add(_crs_name(member.pop(key)))
        # GDAL keeps a numeric id to itself.
        if member.get("type") == "Feature" and "id" in member:
            properties = member.get("properties")
            member["properties"] = {
                "id": member.pop("id"),
                **(properties if isinstance(properties, dict) else {}),
            }
        return member

    try:
        document = json.loads(path.read_bytes(), object_hook=prepare)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON in UTF-8: {error}") from None
    kind = document.get("type") if isinstance(document, dict) else None
    if kind not in ("Topology", "FeatureCollection", "Feature"):
        raise InputError("it holds neither GeoJSON features nor a TopoJSON topology")
    if len(declared) > 1:
        raise InputError(f"it declares more than one CRS: {listing(sorted(declared))}")
    copy = scratch / "copy.json"
    if kind != "Topology":
        document.setdefault("name", path.stem)
    copy.write_text(json.dumps(document), encoding="ascii")
    features = _read_with_gdal(copy, layer, driver="TopoJSON" if kind == "Topology" else "GeoJSON")
    return replace(features, crs=next(iter(declared), None), degrees_by_standard=kind != "Topology")


def _crs_name(member: dict[str, Any]) -> str:
    match member.get("properties"):
        case {"name": str(name)}:
            return name
        case {"code": code}:
            return f"EPSG:{code}"
    raise InputError("its `crs` member does not name a CRS; remove it, and give `crs` with the boundaries")


def _read_with_gdal(copy: Path, layer: str | None, driver: str | None = None) -> Features:
    source = f"{driver}:{copy}" if driver in ("GeoJSON", "TopoJSON") else str(copy)
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always", RuntimeWarning)
            layers = [
                name
                for name, kind in pyogrio.list_layers(source)
                if kind and "Point" not in kind and "LineString" not in kind
            ]
            about, _, shapes, columns = pyogrio.raw.read(
                source, layer=_choose_layer(layers, layer), force_2d=True, datetime_as_string=True
            )
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        cause = str(error).replace(source, "the file").partition("; It might help")[0]
        raise InputError(f"it is damaged, or not what its name says: {cause}") from None
    for remark in remarks:
        if remark.category is RuntimeWarning:
            notify(
                f"While reading boundaries: {str(remark.message).replace(source, 'the file')}",
                code="shapes-file-remark",
            )
    attributes = {name: column.tolist() for name, column in zip(about["fields"], columns, strict=True)}
    return Features(attributes, shapely.from_wkb(shapes, on_invalid="fix"), about["crs"])


def _read_geoparquet(path: Path, layer: str | None, _scratch: Path) -> Features:
    _choose_layer([path.stem], layer)
    try:
        with path.open("rb") as file:
            about = pq.read_metadata(file)
            _check_unpacked_size(
                about.row_group(group).total_byte_size for group in range(about.num_row_groups)
            )
            if b"geo" not in (about.metadata or {}):
                raise InputError("it is a Parquet table without shapes, not GeoParquet")
            return features_of(gpd.read_parquet(file))
    except InputError:
        raise
    except (ValueError, KeyError, pa.ArrowException, CRSError, shapely.errors.ShapelyError) as error:
        raise InputError(f"it is damaged, or not GeoParquet: {error}") from None


def features_of(frame: gpd.GeoDataFrame) -> Features:
    table = frame.drop(columns=frame.geometry.name)
    if named := [name for name in table.index.names if name and name not in table]:
        table = table.reset_index(named)
    elif table.index.names == [None] and table.index.inferred_type == "string":
        table = table.assign(**{"(index)": table.index})
    attributes = {str(name): column.tolist() for name, column in table.items()}
    return Features(attributes, shapely.force_2d(frame.geometry.to_numpy()), frame.crs and frame.crs.to_wkt())

"""Fits features into a shapefile, with a table that explains its ten-character field names."""

import csv
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio

from inventory.errors import InputError, listing
from inventory.exports.files import written_whole
from inventory.exports.gis.names import Field, identifier, unique_names
from inventory.exports.tables.csv_text import spreadsheet_safe
from inventory.notices import notify

_NAME_LENGTH = 10
_MOST_FIELDS = 255
_TEXT_BYTES = 254
_DECIMALS = 15
_ENDINGS = {
    "coverage": "_cv",
    "baseline": "_b",
    "scenario": "_s",
    "change": "_d",
    "change_percent": "_p",
    "note": "_n",
}
_SHORT_LABELS = {"region_name": "name", "baseline_run": "base_run"}
_LEFT_BY_OTHERS = (".qix", ".sbn", ".sbx", ".qpj")


def write_shapefile(frame: gpd.GeoDataFrame, fields: Sequence[Field], path: Path, day: str) -> None:
    """`x.shp` with its side files and `x.fields.csv`, or all of them in `x.zip`."""
    if path.suffix.lower() not in (".shp", ".zip"):
        raise InputError(f"a shapefile's name must end in .shp or .zip, which {path.name} does not")
    _check_fit(frame, fields)
    names = _short_names(fields)
    renamed = frame.rename(columns={field.column: name for field, name in zip(fields, names, strict=True)})
    # An index of the shapefile that this one replaces would hide features, and its CRS misplace them.
    outdated = map(path.with_suffix, _LEFT_BY_OTHERS if path.suffix.lower() == ".shp" else ())
    with written_whole(path, outdated) as staged, tempfile.TemporaryDirectory() as scratch:
        # Written elsewhere, because pyogrio takes a path with `!` in it for one inside an archive.
        plain = Path(scratch) / "plain.shp"
        with warnings.catch_warnings():
            # A large number gives up some of its 15 decimals, which were beyond its precision.
            warnings.filterwarnings("ignore", "Value .* not successfully written")
            pyogrio.write_dataframe(
                renamed, plain, geometry_type="Polygon", layer_options={"DBF_DATE_LAST_UPDATE": day}
            )
        _write_field_table(plain.with_suffix(".fields.csv"), names, fields)
        parts = {path.stem + part.name.removeprefix("plain"): part for part in sorted(plain.parent.iterdir())}
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(staged, "w") as archive:
                for name, part in parts.items():
                    entry = zipfile.ZipInfo(name)
                    entry.external_attr = 0o644 << 16
                    archive.writestr(entry, part.read_bytes(), zipfile.ZIP_DEFLATED)
        else:
            for name, part in parts.items():
                shutil.copyfile(part, staged if part == plain else staged.with_name(name))


def _short_names(fields: Sequence[Field]) -> list[str]:
    """All the fields of one pollutant share a stem."""
    labels = {f.column: _SHORT_LABELS.get(f.column, f.column) for f in fields if not f.pollutant}
    endings: dict[str, int] = {}
    for field in fields:
        if field.pollutant:
            ending = _ENDINGS.get(field.quantity, "")
            endings[field.pollutant] = max(endings.get(field.pollutant, 0), len(ending))
    stems: dict[str, str] = {}
    for code, room in endings.items():
        taken = (*labels.values(), *stems.values())
        stems[code] = unique_names([identifier(code)], reserved=taken, length=_NAME_LENGTH - room)[0]
    wanted = (labels.get(f.column) or stems[f.pollutant] + _ENDINGS.get(f.quantity, "") for f in fields)
    return unique_names(wanted, length=_NAME_LENGTH)


def _check_fit(frame: gpd.GeoDataFrame, fields: Sequence[Field]) -> None:
    if len(fields) > _MOST_FIELDS:
        raise InputError(
            f"a shapefile holds {_MOST_FIELDS} fields, and this one needs {len(fields)}; "
            "choose fewer pollutants, or write a GeoPackage"
        )
    for column in ("region", "region_name", "run"):
        if long := [text[:40] for text in frame[column].unique() if len(text.encode()) > _TEXT_BYTES]:
            raise InputError(
                f"a shapefile holds {_TEXT_BYTES} bytes of text, too few for the {column} that starts "
                f"`{long[0]}`; write a GeoPackage"
            )
    rounded = []
    for field in fields:
        if field.quantity in ("emissions", "avoided", "baseline", "scenario"):
            values = frame[field.column].dropna().to_numpy()
            if np.abs(values.round(_DECIMALS) - values).sum() > 1e-6 * np.abs(values).sum():
                named = field.pollutant.isdigit() and field.pollutant_name != field.pollutant
                rounded.append(f"{field.pollutant_name} ({field.pollutant})" if named else field.pollutant)
    if rounded:
        notify(
            f"A shapefile keeps {_DECIMALS} decimals, which leaves fewer than six digits of "
            f"{listing(dict.fromkeys(rounded))}. A smaller unit, or a GeoPackage, keeps them all.",
            code="digits-lost",
        )


def _write_field_table(path: Path, names: Sequence[str], fields: Sequence[Field]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["field", "column", "pollutant", "pollutant_name", "quantity", "unit"])
        for name, field in zip(names, fields, strict=True):
            writer.writerow([name, *map(spreadsheet_safe, astuple(field))])

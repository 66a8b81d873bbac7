import json
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely import box

from inventory import limits
from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.gis.boundaries import read_boundaries

WEST, EAST = box(27, -27, 28, -26), box(28, -27, 29, -26)
LABELS = {"01": "01", "02": "02", "1": "01", "2": "02", "Wes": "01", "Oos-Kôp": "02"}

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")


def frame(shapes=(WEST, EAST), crs="EPSG:4326", **columns):
    return gpd.GeoDataFrame(columns or {"code": ["01", "02"][: len(shapes)]}, geometry=list(shapes), crs=crs)


def save(table, path, **options):
    (table.to_parquet if path.suffix == ".parquet" else table.to_file)(path, **options)
    return path


def read(path, match=LABELS.get, **options):
    with collect_notices() as notices:
        found = read_boundaries(path, match, **options)
    return dict(zip(found.regions, shapely.from_wkb(found.shapes), strict=True)), "\n".join(notices)


def assert_west_and_east(shapes):
    assert list(shapes) == ["01", "02"]
    assert shapes["01"].bounds == pytest.approx(WEST.bounds)
    assert shapes["02"].bounds == pytest.approx(EAST.bounds)


def geojson(path, *geometries, **members):
    features = [
        {"type": "Feature", "id": number, "properties": None, "geometry": geometry}
        for number, geometry in enumerate(geometries, 1)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return path


def zipped(folder, *inner_names):
    save(frame(), folder / "a.shp")
    with zipfile.ZipFile(folder / "areas.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in folder.glob("a.*"):
            for name in inner_names:
                archive.write(part, name + part.suffix.upper())
    return folder / "areas.zip"


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32735"])
def test_each_format_in_degrees_or_projected(tmp_path, suffix, crs):
    path = save(frame(name=["Wes", "Oos-Kôp"]).to_crs(crs), tmp_path / f"areas{suffix}")
    for options in ({}, {"crs": crs}):
        shapes, notices = read(path, **options)
        assert_west_and_east(shapes)
        assert notices == ""


def test_a_zipped_shapefile_in_a_subfolder(tmp_path):
    path = zipped(tmp_path, "maps/v1.2", "__MACOSX/maps/._v1.2")
    assert_west_and_east(read(path.rename(tmp_path / "new! areas.zip"))[0])


def test_south_africas_municipalities(shared):
    folder = shared / "data" / "south-africa"
    path = folder / "municipalities-2011.topojson"
    codes = set(gpd.read_file(path, ignore_geometry=True)["CAT_B"])
    shapes, notices = read(path, lambda label: label if label in codes else None)
    assert len(shapes) == 234
    assert all(shape.is_valid and shape.area > 0 for shape in shapes.values())
    assert shapes["FS204"].contains(shapely.Point(27.85, -26.85))  # Zamdela
    assert "invalid shapes repaired (4)" in notices
    assert "taken as longitude and latitude" in notices


def test_several_layers_need_a_choice(tmp_path):
    path = save(frame(), tmp_path / "areas.gpkg", layer="wards")
    save(frame([shapely.Point(27, -27)]), path, layer="dumps")
    assert_west_and_east(read(path)[0])
    save(frame([EAST]), path, layer="districts")
    assert list(read(path, layer="districts")[0]) == ["01"]
    with pytest.raises(InputError, match="set `layer` to one of wards, districts"):
        read(path)
    with pytest.raises(InputError, match="did you mean `wards`"):
        read(path, layer="ward")
    with pytest.raises(InputError, match="one of old/a, new/a"):
        read(zipped(tmp_path, "old/a", "new/a"))


def test_the_column_that_matches_most_regions_is_taken(tmp_path):
    shapes, notices = read(save(frame(parent=["01", "01"], number=[1.0, 2.0]), tmp_path / "a.gpkg"))
    assert_west_and_east(shapes)
    assert notices == ""


def test_exact_codes_beat_row_numbers_with_a_notice(tmp_path):
    shapes, notices = read(save(frame(row=[2, 1], code=["01", "02"]), tmp_path / "a.gpkg"))
    assert_west_and_east(shapes)
    assert "by `code`, but `row` gives other regions" in notices


def test_equally_good_columns_must_agree(tmp_path):
    path = save(frame(row=[2, 1], name=["Wes", "Oos-Kôp"]), tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="`row` and `name` match equally many regions but disagree"):
        read(path)
    assert_west_and_east(read(path, region_column="name")[0])
    with pytest.raises(InputError, match="did you mean `name`"):
        read(path, region_column="nam")


def test_no_matching_column(tmp_path):
    with pytest.raises(InputError, match=r"no region's code or name is found in `ward` \(such as W7\)"):
        read(save(frame(ward=["W7", "W8"]), tmp_path / "a.gpkg"))


def test_a_parquet_index_can_hold_the_codes(tmp_path):
    assert_west_and_east(read(save(frame().set_index("code"), tmp_path / "a.parquet"))[0])


def test_repairs_merges_and_omissions_are_all_reported(tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    collapsed = shapely.Polygon([(0, 0), (1, 1), (2, 2)])
    with_line = shapely.GeometryCollection([EAST, shapely.LineString([(0, 0), (1, 1)])])
    table = frame([WEST, with_line, bow_tie, collapsed, None, WEST], code=["A", "A", "B", "C", "D", "lake"])
    shapes, notices = read(save(table, tmp_path / "a.gpkg"), lambda label: label if label.isupper() else None)
    assert list(shapes) == ["A", "B"]
    assert shapes["A"].equals(box(27, -27, 29, -26))
    assert (shapes["B"].is_valid, shapes["B"].area) == (True, 2)
    assert notices.splitlines() == [
        "a.gpkg: features left out because their `code` matches no region (1): lake.",
        "a.gpkg: features left out because they have no area (2): C, D.",
        "a.gpkg: invalid shapes repaired (1): B.",
        "a.gpkg: regions merged from several features (1): A.",
    ]


def test_an_unclosed_ring_with_heights_and_a_numeric_id(tmp_path):
    ring = [[0, 0, 9], [2, 0, 9], [2, 2, 9], [0, 2, 9]]
    shapes, notices = read(geojson(tmp_path / "a.json", {"type": "Polygon", "coordinates": [ring]}))
    assert shapes["01"].equals(box(0, 0, 2, 2))
    assert not shapes["01"].has_z
    assert "closed" in notices


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3832"])
def test_a_shape_across_the_antimeridian_is_cut_there(tmp_path, crs):
    shapes, _ = read(save(frame([box(179, -17, 182, -16)]).to_crs(crs), tmp_path / "a.gpkg"))
    assert shapes["01"].area == pytest.approx(3)
    assert sorted(part.bounds[0] for part in shapes["01"].geoms) == pytest.approx([-180, 179])


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet"])
def test_a_missing_crs(tmp_path, suffix):
    shapes, notices = read(save(frame(crs=None), tmp_path / f"degrees{suffix}"))
    assert_west_and_east(shapes)
    assert ("declares no CRS" in notices) == (suffix != ".geojson")

    metres = save(frame(frame().to_crs(32735).geometry, crs=None), tmp_path / f"metres{suffix}")
    assert_west_and_east(read(metres, crs="EPSG:32735")[0])
    with pytest.raises(InputError, match="not longitude and latitude; give its `crs`"):
        read(metres)


@pytest.mark.parametrize(
    ("shape", "declared", "given", "cause"),
    [
        (box(5e5, 7e6, 6e5, 7.1e6), "EPSG:32735", "EPSG:32736", "zone 35S, but `crs` says .* zone 36S"),
        (box(5e5, 7e6, 6e5, 7.1e6), "EPSG:4326", None, "contradict the CRS that it declares"),
        (box(5e9, 7e9, 6e9, 8e9), "EPSG:32735", None, "contradict the CRS that it declares"),
        (WEST, "EPSG:32735", None, "contradict the CRS that it declares"),
        (WEST, None, "EPSG:32735", "contradict the CRS that was given"),
        (WEST, None, "UTM", "unknown CRS `UTM`"),
        (shapely.Point(1, 1), "EPSG:4326", None, "no layer of polygons"),
        (shapely.Polygon([(0, 0), (1, 1), (2, 2)]), "EPSG:4326", None, "has any area"),
    ],
)
def test_unusable_coordinates(tmp_path, shape, declared, given, cause):
    with pytest.raises(InputError, match=cause):
        read(save(frame([shape], crs=declared), tmp_path / "a.gpkg"), crs=given)


def test_shapes_far_from_their_crs_get_a_notice(tmp_path):
    assert "outside the area" in read(save(frame(crs="EPSG:4277"), tmp_path / "a.gpkg"))[1]


@pytest.mark.parametrize("suffix", [".vrt", ".gpkg", ".shp", ".geojson", ".topojson", ".zip", ".parquet"])
def test_a_virtual_file_is_refused_under_any_name(tmp_path, suffix):
    real = save(frame(), tmp_path / "real.gpkg")
    save(frame(), tmp_path / "a.shp")
    path = tmp_path / f"a{suffix}"
    path.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="real"><SrcDataSource>{real}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match=rf"a\{suffix}: "):
        read(path)


def test_gdal_paths_and_linked_crss_are_not_followed(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(Path(f"/vsizip/{zipped(tmp_path, 'a')}/a.SHP"))
    link = {"type": "link", "properties": {"href": str(tmp_path / "a.prj")}}
    with pytest.raises(InputError, match="does not name a CRS"):
        read(geojson(tmp_path / "a.geojson", {**WEST.__geo_interface__, "crs": link}))


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".parquet", ".zip"])
def test_a_file_cut_short(tmp_path, suffix):
    path = zipped(tmp_path, "a") if suffix == ".zip" else save(frame(), tmp_path / f"a{suffix}")
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match=r"damaged|not valid JSON|cannot be unzipped"):
        read(path)


def test_incomplete_files(tmp_path):
    path = save(frame(), tmp_path / "a.shp")
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its \.dbf file"):
        read(path)
    pd.DataFrame({"code": ["01"]}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(InputError, match="without shapes"):
        read(tmp_path / "a.parquet")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES"])
def test_size_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 100)
    for path in (zipped(tmp_path, "a"), save(frame(), tmp_path / "b.parquet")):
        with pytest.raises(InputError, match="the limit of 100 bytes"):
            read(path)

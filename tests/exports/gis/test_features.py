import csv
import io
import json
import re
import shutil
import subprocess
import time
import zipfile

import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

from inventory.errors import InputError
from inventory.notices import collect_notices

NAMES = ["=1+1", "<b>&", 'a,"b"!', "$x$"]
GDAL_SUFFIXES = [".gpkg", ".geojson", ".shp", ".zip"]
BAN = [{"kind": "ban", "regions": ["02"], "compliance": "50 %"}]


def ogrinfo(path):
    """The features as Debian's GDAL reads them: a table of fields, with the shape's text as `wkt`."""
    if not shutil.which("ogrinfo"):
        pytest.skip("needs ogrinfo, from the package gdal-bin")
    source = f"/vsizip/{path}" if path.suffix == ".zip" else str(path)
    layer = ["emissions"] if path.suffix == ".gpkg" else []
    done = subprocess.run(
        ["ogrinfo", "-ro", "-al", source, *layer], capture_output=True, text=True, check=True
    )
    assert done.stderr == ""
    header, *blocks = done.stdout.split("OGRFeature(")
    assert "WGS 84" in header
    rows = []
    for block in blocks:
        fields = re.findall(r"^  (\S+) \((\w+)\) = (.*)$", block, re.MULTILINE)
        row = {n: None if v == "(null)" else v if kind == "String" else float(v) for n, kind, v in fields}
        shape = re.search(r"^  ((MULTI)?POLYGON .*)$", block, re.MULTILINE)
        rows.append(row | {"wkt": shape and shape[1]})
    return pd.DataFrame(rows).rename(columns={"name": "region_name", "PM25_PRI": "PM25-PRI"})


@pytest.mark.parametrize("suffix", GDAL_SUFFIXES)
def test_gdal_reads_back_the_values_the_text_and_the_shapes(districts, tmp_path, suffix):
    districts().export(tmp_path / f"out{suffix}", unit="kg")
    table = ogrinfo(tmp_path / f"out{suffix}")
    assert table["region"].tolist() == ["01", "02", "03", "04"]
    assert table["region_name"].tolist() == NAMES
    assert table["CO"].tolist() == pytest.approx([1000, 2000, 3000, 0])
    assert table["PM25-PRI"].tolist() == pytest.approx([100, 200, 300, 0])
    assert table[["run", "year", "unit"]].drop_duplicates().to_numpy().tolist() == [
        ["districts@1", 2021, "kg"]
    ]
    assert shapely.from_wkt(table["wkt"][2]).equals(shapely.box(10, -1, 11, 0))


def test_arrow_reads_back_geoparquet(districts, tmp_path):
    districts().export(tmp_path / "out.parquet", format="geoparquet")
    table = pq.read_table(tmp_path / "out.parquet")
    assert json.loads(table.schema.metadata[b"geo"])["primary_column"] == "geometry"
    assert table["region"].to_pylist() == ["01", "02", "03", "04"]
    assert table["region_name"].to_pylist() == NAMES
    assert table["CO"].to_pylist() == pytest.approx([1, 2, 3, 0])
    assert set(table["unit"].to_pylist()) == {"t"}
    assert shapely.from_wkb(table["geometry"][0].as_py()).equals(shapely.box(10, 0, 11, 1))


def test_geojson_follows_its_standard(districts, tmp_path):
    districts({"01": shapely.box(10, 0, 11, 1, ccw=False)}).export(tmp_path / "out.geojson")
    document = json.loads((tmp_path / "out.geojson").read_text())
    assert "crs" not in document
    assert shapely.geometry.shape(document["features"][0]["geometry"]).exterior.is_ccw


def test_a_level_adds_up_values_and_joins_shapes(districts):
    frame = districts().to_geodataframe(level="Province", pollutants="carbon monoxide")
    assert list(frame) == ["region", "region_name", "CO", "run", "year", "unit", "geometry"]
    assert frame["region_name"].tolist() == ["North", "South"]
    assert frame["CO"].tolist() == pytest.approx([3, 3])
    assert frame.geometry[0].equals(shapely.box(10, 0, 12, 1))


def test_a_filtered_level_has_the_shape_of_what_it_counts(districts):
    frame = districts().to_geodataframe(level="province", regions="02")
    assert frame["CO"].tolist() == pytest.approx([2])
    assert frame.geometry[0].equals(shapely.box(11, 0, 12, 1))


def test_boundaries_of_provinces_alone_serve_that_level(districts):
    run = districts(dict.fromkeys(["01", "02", "03", "04"]) | {"N": shapely.box(0, 0, 5, 5)})
    assert run.to_geodataframe(level="province", regions="N").geometry[0].equals(shapely.box(0, 0, 5, 5))


@pytest.mark.parametrize(
    ("suffix", "endings"), [(".gpkg", "baseline scenario change change_percent"), (".shp", "b s d p")]
)
def test_a_comparison_has_both_sides_and_the_change(districts, tmp_path, suffix, endings):
    base = districts()
    base.with_measures(BAN).export(tmp_path / f"out{suffix}", against=base)
    table = ogrinfo(tmp_path / f"out{suffix}")
    assert [table[f"CO_{ending}"][1] for ending in endings.split()] == pytest.approx([2, 1, -1, -50])
    assert table["baseline_run" if suffix == ".gpkg" else "base_run"][0] == "districts@1"


def test_a_region_on_one_side_of_a_comparison_is_kept_and_marked(districts):
    base, other = districts(), districts(people=(100, 200, "", 0), name="other")
    row = other.to_geodataframe(against=base).iloc[2]
    assert (row["CO_baseline"], row["CO_note"]) == (pytest.approx(3), "baseline only")
    assert pd.isna(row["CO_change"])


@pytest.mark.parametrize("suffix", GDAL_SUFFIXES)
def test_a_region_without_a_shape_is_kept_and_reported(districts, tmp_path, suffix):
    run = districts({"02": None})
    with collect_notices() as notices:
        run.export(tmp_path / f"out{suffix}")
    table = ogrinfo(tmp_path / f"out{suffix}")
    assert table["CO"].sum() == pytest.approx(6)
    assert table["wkt"].isna().tolist() == [False, True, False, False]
    assert any("<b>& (02)" in notice and "in t: PM25-PRI 0.2, CO 2." in notice for notice in notices)


def test_a_missing_part_of_a_larger_shape_is_reported(districts):
    run = districts({"02": None})
    with collect_notices() as notices:
        assert run.to_geodataframe(level="province")["CO"][0] == pytest.approx(3)
    assert any("not in its outline: <b>& (02)" in notice for notice in notices)


@pytest.mark.parametrize("suffix", GDAL_SUFFIXES)
def test_unknown_partial_and_zero_stay_apart(gappy, tmp_path, suffix):
    gappy.export(tmp_path / f"out{suffix}", unit="kg")
    table = ogrinfo(tmp_path / f"out{suffix}").rename(columns={"SO2_cv": "SO2_coverage"})
    assert table["SO2"].tolist() == pytest.approx([float("nan"), 200, 300, 0], nan_ok=True)
    assert table["SO2_coverage"][:3].tolist() == pytest.approx([0, 0.5, 0.5])
    assert not any(name.startswith("CO_") for name in table)


def test_a_skipped_region_has_a_shape_and_no_value(districts):
    row = districts(people=(100, "", 300, 0)).to_geodataframe().iloc[1]
    assert pd.isna(row["CO"])
    assert row.geometry.area == 1


def test_shapefile_names_are_short_unique_and_explained(districts, tmp_path):
    codes = ["long smoke name a", "long smoke name b", "unit", "=evil()", "71432"]
    factors = "\n".join(f"mixed,{code},{number},g/kg" for number, code in enumerate(codes, 1))
    districts(factors=factors).export(tmp_path / "out.zip", unit="kg")
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("out.fields.csv").decode())))
    assert max(len(row["field"]) for row in rows) == 10
    assert len({row["field"].lower() for row in rows}) == len(rows)
    field = {row["pollutant"]: row["field"] for row in rows}
    table = ogrinfo(tmp_path / "out.zip")
    found = [table[field[code.replace("=", "'=")]][0] for code in codes]
    assert found == pytest.approx([100, 200, 300, 400, 500])
    assert table["unit"][0] == "kg"


def test_a_shapefile_says_when_it_rounds(districts, tmp_path):
    run = districts(factors="mixed,CO,0.123456789,ng/kg")
    with collect_notices() as notices:
        run.export(tmp_path / "out.shp", unit="kt")
    assert any("fewer than six digits of CO" in notice for notice in notices)


def test_too_many_fields_leave_the_old_shapefile_alone(districts, tmp_path):
    run = districts(factors="\n".join(f"mixed,gas {n},1,g/kg" for n in range(260)))
    (tmp_path / "out.shp").write_text("old")
    with pytest.raises(InputError, match=r"255 fields.*GeoPackage"):
        run.export(tmp_path / "out.shp")
    assert [file.read_text() for file in tmp_path.glob("out.*")] == ["old"]


def test_a_run_always_gives_the_same_bytes_under_any_name(districts, tmp_path):
    run = districts()
    formats = {".gpkg": None, ".geojson": None, ".zip": None, ".shp": None, ".parquet": "geoparquet"}
    for folder in (tmp_path / "first", tmp_path / "second!"):
        folder.mkdir()
        for suffix, name in formats.items():
            run.export(folder / f"a b!.v2{suffix}", format=name)
        time.sleep(0.01)
    first, second = ({f.name: f.read_bytes() for f in (tmp_path / d).iterdir()} for d in ("first", "second!"))
    assert first == second
    assert len(first) == 10


def test_an_unknown_level_is_refused(districts):
    with pytest.raises(InputError, match="did you mean `province`"):
        districts().to_geodataframe(level="provinces")


def test_a_run_without_boundaries_says_how_to_add_them(project):
    with pytest.raises(InputError, match="boundaries = "):
        project.run("za-zamdela").to_geodataframe()


def test_south_africa_exports_from_topojson(south_africa, shared, tmp_path):
    south_africa.export(tmp_path / "za.gpkg")
    table = ogrinfo(tmp_path / "za.gpkg").set_index("region")
    census = pd.read_csv(shared / "data" / "south-africa" / "refuse-disposal-2011.csv", index_col="geo_code")
    assert table["CO"].to_dict() == pytest.approx(census["Own refuse dump"].to_dict())
    assert shapely.is_valid(shapely.from_wkt(table["wkt"].to_numpy())).sum() == 234


def test_every_county_of_the_nation_has_a_valid_shape(national):
    frame = national.to_geodataframe(pollutants="PM25-PRI")
    assert frame.is_valid.all()
    assert frame["PM25-PRI"].sum() == pytest.approx(national.emissions(pollutants="PM25-PRI")["emissions"][0])


def test_a_feature_that_one_source_skipped_says_so(partly_skipped):
    frame = partly_skipped.to_geodataframe()
    assert frame["CO"].tolist() == pytest.approx([2, 2, 4, 1])
    assert frame["CO_note"].fillna("").tolist() == ["", "partly skipped for lack of data", "", ""]
    assert "PM25-PRI_note" not in frame


@pytest.mark.parametrize(("name", "stale"), [("a.gpkg", "a.gpkg-wal"), ("a.shp", "a.qpj")])
def test_a_replaced_files_side_files_go_with_it(districts, write, tmp_path, name, stale):
    old = write(stale, "left by a GIS")
    districts().export(tmp_path / name)
    assert not old.exists()


def test_a_notice_names_a_cas_number(districts):
    run = districts({"02": None}, factors="mixed,benzene,10,g/kg")
    with collect_notices() as notices:
        run.to_geodataframe()
    assert "Their emissions in t: Benzene (71432) 2." in " ".join(notices)


def test_a_metro_with_no_district_stands_in_at_that_level(districts, project, write):
    name = districts().name
    tree = "N,,province\nS,,province\nD,N,district\n01,D,town\n02,D,town\n03,S,town\n04,S,town"
    write("tree.csv", f"region,parent,level\n{tree}")
    recipe = f'extends = "{name}"\ngeography = "tree.csv"\nboundaries = "shapes.geojson"'
    run = project.run(write("metros.toml", recipe))
    frame = run.to_geodataframe(level="district", pollutants="CO")
    assert sorted(frame["region"]) == ["03", "04", "D"]
    assert frame.geometry.notna().all()
    assert frame["CO"].sum() == pytest.approx(run.emissions(pollutants="CO")["emissions"].item())

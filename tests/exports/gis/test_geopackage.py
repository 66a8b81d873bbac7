import sqlite3
import subprocess
from contextlib import closing
from xml.etree import ElementTree

import pyogrio
import pytest

from inventory.errors import InputError

BAN = [{"kind": "ban", "regions": ["02"], "compliance": "50 %"}]
SYSTEM_PYTHON = "/usr/bin/python3"


@pytest.fixture
def query(tmp_path):
    def run(sql):
        with closing(sqlite3.connect(tmp_path / "out.gpkg")) as database:
            return database.execute(sql).fetchall()

    return run


def style(query):
    [(text,)] = query("select styleQML from layer_styles where f_table_name = 'emissions' and useAsDefault")
    return ElementTree.fromstring(text)


def label_of(qml, value):
    """QGIS takes the first range that holds the value."""
    ranges = qml.iterfind(".//range")
    return next(r.get("label") for r in ranges if float(r.get("lower")) <= value <= float(r.get("upper")))


def test_features_have_their_parents_and_the_mass_burned(districts, tmp_path, query):
    districts(people=(100, 200, "", 0)).export(tmp_path / "out.gpkg")
    rows = query("select region, province, province_name, burned from emissions")
    assert rows == [
        ("01", "N", "North", pytest.approx(100)),
        ("02", "N", "North", pytest.approx(200)),
        ("03", "S", "South", None),
        ("04", "S", "South", 0),
    ]


def test_columns_have_aliases_with_units(districts, tmp_path, query):
    districts().export(tmp_path / "out.gpkg", unit="kg")
    aliases = dict(query("select column_name, name from gpkg_data_columns"))
    assert (aliases["CO"].lower(), aliases["burned"]) == ("carbon monoxide in kg", "Mass burned in kg")
    assert {alias.get("field"): alias.get("name") for alias in style(query).iter("alias")} == aliases


def test_the_style_tells_values_zero_and_unknown_apart(gappy, tmp_path, query):
    gappy.export(tmp_path / "out.gpkg", pollutants="SO2", unit="kg")
    qml = style(query)
    assert qml.find("renderer-v2").get("type") == "graduatedSymbol"
    values = query(f"select {qml.find('renderer-v2').get('attr')} from emissions")
    labels = [label_of(qml, value) for (value,) in values]
    assert labels == ["No data", "200 kg of SO2", "300 kg of SO2", "0"]
    fills = {symbol.find(".//Option[@name='color']").get("value") for symbol in qml.iter("symbol")}
    assert len(fills) == 4


def test_a_comparison_is_styled_on_the_change(districts, tmp_path, query):
    base = districts()
    base.with_measures(BAN).export(tmp_path / "out.gpkg", against=base, pollutants="CO")
    assert style(query).find("renderer-v2").get("attr") == "CO_change"
    [burned] = query(
        "select burned_baseline, burned_scenario, burned_change from emissions where region = '02'"
    )
    assert burned == pytest.approx((200, 100, -100))


def test_the_file_holds_the_notices_and_sources(districts, tmp_path, query):
    districts(people=(100, "", 300, 0), source='source = "Survey of 2021"').export(tmp_path / "out.gpkg")
    assert any("<b>& (02)" in text for (text,) in query("select notice from notices where kind = 'warning'"))
    assert query("select formula, citation from sources where kind = 'source'") == [
        ("people * waste", "Survey of 2021")
    ]
    assert ("factors.csv",) in query("select name from sources where kind = 'factors'")


def test_every_level_is_a_layer(districts, tmp_path, query):
    districts().export(tmp_path / "out.gpkg", level="all")
    assert query("select table_name from gpkg_contents where data_type = 'features'") == [
        ("district",),
        ("province",),
    ]
    assert query("select region, round(CO, 9), round(burned, 9) from province") == [
        ("N", 3, 300),
        ("S", 3, 300),
    ]
    assert query("select f_table_name from layer_styles") == [("district",), ("province",)]
    with pytest.raises(InputError, match="holds one level"):
        districts().export(tmp_path / "out.geojson", level="all")


def test_a_pollutant_keeps_its_name_beside_the_added_columns(districts, tmp_path, query):
    districts(factors="mixed,burned,10,g/kg").export(tmp_path / "out.gpkg")
    assert query("select burned, burned_2 from emissions")[0] == pytest.approx((1, 100))


@pytest.mark.parametrize("level", [None, "all"])
def test_gdals_validator_passes_it(gappy, tmp_path, level):
    command = [SYSTEM_PYTHON, "-E", "-m", "osgeo_utils.samples.validate_gpkg"]
    if subprocess.run([*command[:2], "-c", f"import {command[-1]}"], capture_output=True).returncode:
        pytest.skip("needs GDAL's validator, from the package python3-gdal")
    gappy.export(tmp_path / "out.gpkg", level=level)
    done = subprocess.run([*command, "--extra", tmp_path / "out.gpkg"], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_a_small_rate_keeps_its_unit_in_the_style(districts, tmp_path):
    districts().export(tmp_path / "rate.gpkg", unit="g/s", pollutants="CO")
    styles = pyogrio.read_dataframe(tmp_path / "rate.gpkg", layer="layer_styles")
    assert 'label="0.0317 g/s of CO"' in styles["styleQML"][0]  # 1 t in 365 days

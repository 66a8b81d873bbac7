"""Every option of `export` in every format: it changes the file where the manual offers it, or is refused."""

import re

import geopandas
import pandas as pd
import pytest
import rasterio
import xarray

from tests.small_runs import ban, carbon_run, small_run

FILTERS = {"--region": ["13001"], "--pollutant": ["CO"], "--source": ["brush"], "--scc": ["2610000400"]}
AGENCY = {
    "--author": ["Ana"],
    "--organization": ["Air agency"],
    "--user-id": ["ana1"],
    "--program-system-code": ["GADNR"],
    "--submission-type": ["Production"],
    "--control-measure": ["99"],
}
OPTIONS = FILTERS | AGENCY
OPTIONS |= {
    "--unit": ["kg"],
    "--months": ["5-9"],
    "--level": ["state"],
    "--against": ["base"],
    "--monthly": [],
    "--formulas": [],
    "--co2e": ["AR6"],
    "--no-biogenic": [],
    "--grid": ["0.5"],
    "--crs": ["EPSG:5070"],
    "--griddesc": ["GRIDDESC"],
    "--weights": ["points.csv"],
    "--country": ["MEX"],
}
# What an option needs beside it.
COMPANIONS = {
    "--no-biogenic": ["--co2e", "AR6"],
    "--crs": ["--grid", "50km"],
    "--griddesc": ["--grid", "1"],
    "--submission-type": [word for flag in list(AGENCY)[:4] for word in (flag, *AGENCY[flag])],
}

TABLE = {"--unit", "--months", "--level", "--monthly", "--against", "--co2e", "--no-biogenic"}
GIS = {"--unit", "--months", "--level", "--against"}
CELLS = {"--grid", "--crs", "--griddesc"}
GRID = CELLS | {"--unit", "--against", "--weights"}


def features(path):
    return geopandas.read_file(path).to_csv()


def sheets(path):
    read = pd.read_excel(path, sheet_name=None, header=None, engine="openpyxl")
    return [sheet.to_csv() for name, sheet in read.items() if name != "Summary"]


def variables(path):
    held = xarray.load_dataset(path).data_vars
    return {name: (each.to_numpy().tobytes(), each.attrs.get("mass_unit")) for name, each in held.items()}


def bands(path):
    with rasterio.open(path) as file:
        return file.read().tobytes()


def text(path):
    """Without comments and times, which could differ while the figures do not."""
    return re.sub(r"(?m)^#DESC.*|\d{4}-\d\d-\d\dT[\d:.]+| id=\S+", "", path.read_text("utf-8"))


# Each format's suffix, a reader that is not ours, and its options in docs/exports.md and docs/gis.md.
FORMATS = {
    "csv": (".csv", text, TABLE | CELLS),
    "parquet": (".parquet", lambda path: pd.read_parquet(path).to_csv(), TABLE),
    "xlsx": (".xlsx", sheets, {"--unit", "--months", "--monthly", "--against", "--formulas"}),
    "gpkg": (".gpkg", lambda path: geopandas.read_file(path, layer=0).to_csv(), GIS | CELLS),
    "geojson": (".geojson", features, GIS),
    "geoparquet": (".geoparquet", lambda path: geopandas.read_parquet(path).to_csv(), GIS),
    "shapefile": (".zip", features, GIS),
    "netcdf": (".nc", variables, GRID | {"--monthly"}),
    "geotiff": (".tif", bands, GRID | {"--months"}),
    "ff10": (".ff10", text, {"--country"}),
    "cers": (".xml", text, set(AGENCY)),
}


def test_every_option_and_format_of_the_command_is_tried(cli):
    described = " ".join(cli("export", "--help").out.partition("Options:")[2].split())
    assert set(re.findall(r"--[\w-]+", described)) - {"--help", "--format", "--biogenic"} == set(OPTIONS)
    listed = re.search(r"--format \S+ (.*?)\.", described)[1]
    assert set(re.split(", | or ", listed)) == set(FORMATS)


@pytest.mark.parametrize("name", FORMATS)
def test_an_option_changes_the_file_or_is_refused(cli, project, write, tmp_path, name):
    suffix, read, offered = FORMATS[name]
    base = small_run(
        project,
        name="base",
        geography="places.csv" if name == "ff10" else "us-counties",  # US counties take no other country
        regions=["01001", "13001"],
        factors={"PM25-PRI": 30, "PM10-PRI": 40, "CO": 80, "CO2": 2000, "CH4": 2},
        sources={"household": {}, "brush": {"scc": "2610000400"}},
    )
    project.save(base.with_measures([ban("13001")]), "rule")
    write("GRIDDESC", "' '\n'LL'\n1 0 0 0 0 0\n' '\n'1'\n'LL' -90 30 2 2 5 3 1\n' '\n")
    write("points.csv", "longitude,latitude,weight\n-86.65,32.55,1\n-82.3,31.75,1\n")
    path = tmp_path / f"out{suffix}"

    def content(*words):
        outcome = cli("export", "rule", path, "--format", name, *words)
        assert outcome.code == 0, outcome.err
        return read(path)

    plain = content()
    assert content() == plain  # so a difference below is the option's
    for flag, values in OPTIONS.items():
        beside = COMPANIONS.get(flag, [])
        if flag in offered or flag in FILTERS:
            assert content(*beside, flag, *values) != (content(*beside) if beside else plain), flag
        else:
            outcome = cli("export", "rule", f"refused{suffix}", *beside, flag, *values)
            cause = "takes neither --months" if flag == "--months" else f"{name} has no option"
            assert (outcome.code, cause in outcome.err) == (2, True), flag
    assert not list(tmp_path.glob("refused*"))


@pytest.mark.parametrize("file", ["out.csv", "out.parquet"])
def test_no_biogenic_leaves_out_the_co2_of_paper(cli, project, file):
    # 500 tons of plastics and 1,500 of paper give 1.1 tons of CO2 and 2 lb of CH4 a ton.
    # AR5 weighs CH4 by 28.
    carbon_run(project)
    assert cli("export", "small", file, "--co2e", "AR5", "--no-biogenic", "--pollutant", "CO2e").code == 0
    table = pd.read_csv(file) if file.endswith(".csv") else pd.read_parquet(file)
    assert table["emissions"].tolist() == pytest.approx([500 * 1.1 + 0.5 * 28, 1.5 * 28], rel=1e-3)
    assert "add --co2e" in cli("export", "small", file, "--no-biogenic").err

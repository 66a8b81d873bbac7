"""A log's sums come back from either database and from a pack, and nothing else of the log is kept."""

import zipfile

import pytest

import inventory
from inventory.store import schema

RECIPE = """
    year = 2023
    geography = "us-counties"
    regions = ["Delaware"]
    sources.land_clearing = { burned = "debris", factors = "nei-2020-vegetation", material = "land-clearing" }

    [inputs.debris]
    from = "log.csv"
    sum = "tons"
    unit = "short_ton"
    date_column = "date"
    id_column = "permit"
"""


def cleared(project, recipe, sql, folder):
    """The tons cleared in each county, for the stored run and for its pack."""
    first = project.run(recipe, name="permits")
    first.pack(folder / "permits.zip")
    with zipfile.ZipFile(folder / "permits.zip") as pack:
        assert not any(b"BP-20" in pack.read(name) for name in pack.namelist())
    assert not any("BP-20" in repr(sql(f"SELECT * FROM {name}")) for name in schema.metadata.tables)
    for run in (project.get("permits"), project.run(folder / "permits.zip")):
        assert run.inputs().equals(first.inputs())
        table = run.select(sources="land_clearing").burned("region", unit="short_ton")
        yield dict(zip(table["region"], table["burned"], strict=True))


def test_a_small_log(target, sql, write, tmp_path):
    rows = ["BP-2023-1,2023-01-02,10001,4", "BP-2023-2,2023-12-02,10001,6", "BP-2023-2,2023-12-02,10001,6"]
    write("log.csv", "\n".join(["permit,date,fips,tons", *rows, "BP-2024-1,2024-01-01,10003,9"]))
    with inventory.open(target) as project:
        found = list(cleared(project, write("r.toml", RECIPE), sql, tmp_path))
    assert found == [pytest.approx({"10001": 10, "10003": 0, "10005": 0})] * 2

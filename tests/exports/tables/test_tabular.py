import csv
import json

import pandas as pd
import pyarrow.parquet as pq
import pytest

from inventory.engine.results import totals
from tests.small_runs import carbon_run, small_run

NAMES = ["=1+1", "<b>&", 'a,"b"!', "Doña Ana"]


@pytest.fixture
def odd(project, write, tmp_path):
    regions = pd.DataFrame({"region": ["01", "02", "03", "NA"], "name": NAMES, "waste (t/yr)": [1, 2, 3, 4]})
    regions.to_csv(tmp_path / "regions.csv", index=False)
    recipe = """
        title = "It's \\"odd\\" \\\\ é"
        year = 2020
        geography = "regions.csv"
        inputs.waste.from = "regions.csv"
        sources.homes = { burned = "waste", factors = "wang-2023", material = "combined" }
    """
    return project.run(write("odd.toml", recipe))


def test_csv_keeps_text_as_text(odd, tmp_path):
    odd.export(tmp_path / "out.csv", pollutants="CO", unit="kg")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert [row["region"] for row in rows] == ["01", "02", "03", "NA"]
    assert [row["region_name"] for row in rows] == ["'=1+1", *NAMES[1:]]
    assert [float(row["emissions"]) for row in rows] == pytest.approx([31.6, 63.2, 94.8, 126.4])
    record = json.loads((tmp_path / "out.csv-metadata.json").read_text("utf-8"))["notes"][0]
    assert (record["runs"][0]["run"], record["unit"]) == ("odd@1", "kg")


def test_printed_csv_is_safe_too(odd, cli):
    assert cli("show", "odd", "--by", "region", "--format", "csv").rows[0]["region_name"] == "'=1+1"


def test_parquet_records_its_run(odd, tmp_path):
    odd.export(tmp_path / "out.parquet", regions=["01", "03"], pollutants="CO")
    table = pq.read_table(tmp_path / "out.parquet")
    assert table["region_name"].to_pylist() == [NAMES[0], NAMES[2]]
    record = json.loads(pq.read_metadata(tmp_path / "out.parquet").metadata[b"inventory"])
    assert record["runs"][0]["title"] == 'It\'s "odd" \\ é'


def test_blocks_leave_no_trace_in_the_file(project, georgia, tmp_path, monkeypatch):
    georgia.export(tmp_path / "whole.csv")
    monkeypatch.setattr(totals, "_BLOCK_ROWS", 500)
    georgia.export(tmp_path / "blocks.csv")
    assert (tmp_path / "blocks.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_levels_months_and_comparisons(georgia, tmp_path):
    ban = georgia.with_measures([{"kind": "ban", "months": [1]}])
    ban.export(tmp_path / "out.csv", pollutants="PM2.5", level="state", monthly=True, against=georgia)
    table = pd.read_csv(tmp_path / "out.csv")
    assert table["region_name"].tolist() == ["Georgia"] * 12
    assert table["change"].tolist() == pytest.approx([-0.75 * 3523.1 * 31 / 365] + [0] * 11, rel=1e-4)


def test_partial_coverage_is_in_the_file(project, tmp_path):
    stoves = project.run("mexico-cookfires").with_measures(
        [{"kind": "switch", "share": 1, "to": "patsari-chimney"}]
    )
    stoves.export(tmp_path / "out.csv", pollutants=["PM2.5", "CO"])
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines[0].endswith(",emissions,unit,coverage")
    assert lines[1] == "MX,Mexico,,PM25-PRI,2008,,Tg,0.0"


def test_the_metadata_describes_each_column_with_codes_as_text(odd, tmp_path):
    odd.export(tmp_path / "a #1.csv", pollutants="CO", monthly=True, against=odd)
    described = json.loads((tmp_path / "a #1.csv-metadata.json").read_text("utf-8"))
    types = {column["titles"]: column["datatype"] for column in described["tableSchema"]["columns"]}
    assert list(types) == (tmp_path / "a #1.csv").read_text("utf-8").splitlines()[0].split(",")
    assert [types[name] for name in ("region", "scc", "pollutant")] == ["string"] * 3
    assert [types[name] for name in ("year", "month", "change")] == ["integer", "integer", "double"]
    assert described["url"] == "a %231.csv"


def test_a_comparison_records_the_unit_that_it_is_in(project, tmp_path):
    base = small_run(project, unit="kg", name="base")
    small_run(project).export(tmp_path / "out.csv", against=base)
    assert set(pd.read_csv(tmp_path / "out.csv")["unit"]) == {"kg"}
    assert json.loads((tmp_path / "out.csv-metadata.json").read_text("utf-8"))["notes"][0]["unit"] == "kg"


def test_co2e_without_biogenic_co2_says_so_in_the_metadata(project, tmp_path):
    carbon_run(project).export(tmp_path / "out.csv", pollutants="CO2e", co2e="AR5", biogenic=False)
    # 550 tons of fossil CO2 in 01001, and 0.5 and 1.5 tons of methane at 28.
    assert pd.read_csv(tmp_path / "out.csv")["emissions"].tolist() == pytest.approx([564, 42])
    record = json.loads((tmp_path / "out.csv-metadata.json").read_text("utf-8"))["notes"][0]
    assert (record["co2e"], record["biogenic"]) == ("AR5", False)

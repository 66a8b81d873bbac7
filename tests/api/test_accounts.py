"""Every row of a table is used or accounted for."""

import openpyxl
import pytest

REGIONS = "region,name,parent,level\nS,Stateland,,state\nT,Otherland,,state\n"
REGIONS += "AA,North,S,county\nBB,South,S,county\nCC,West,S,county\nDD,East,T,county\n"
PEOPLE = """
    Place,Year,Kind,Residents
    AA,2020,rural,1000
    BB,2020,rural,2000
    CC,2020,rural,
    DD,2020,rural,4000
    Atlantis,2020,rural,5
    Total,2020,rural,7005
    AA,2019,rural,900
    AA,2020,urban,50
    BB,2020,urban,60
"""
RECIPE = """
    year = 2020
    geography = "regions.csv"
    regions = ["S"]
    sources.home = { burned = "people * rate", factors = "factors.csv", material = "straw" }
    measures = [{ kind = "ban", from = "bans.csv" }]
    inputs.rate = { value = "100 kg/person/year", override = "survey.csv" }

    [inputs.people]
    from = "people.csv"
    column = "Residents"
    unit = "person"
    where = { Kind = "rural" }
    outside = "ignore"
    missing = "zero"
"""


@pytest.fixture
def recipe(write):
    write("regions.csv", REGIONS)
    write("people.csv", PEOPLE)
    write("survey.csv", "region,rate (kg/person/year)\nAA,50\nDD,70\n")
    write("bans.csv", "region\nBB\nDD\n")
    write("factors.csv", "material,CO (g/kg),NOx (g/kg)\nstraw,60,3\nleaves,90,2\nbark,,\n")
    return write("r.toml", RECIPE)


def test_each_table_has_its_account(project, recipe):
    table = project.run(recipe).inputs()
    assert list(table)[:10] == [
        *(
            "input",
            "file",
            "region_column",
            "column",
            "unit",
            "year",
            "rows",
            "rows_used",
            "total",
            "left_out",
        )
    ]
    rows = table.set_index("input")
    people = rows.loc["people"]
    assert people.iloc[:8].tolist() == ["people.csv", "Place", "Residents", "person", 2020, 9, 2, 3000]
    reasons = people.iloc[9:]
    assert reasons[reasons > 0].to_dict() == {
        **{"not_chosen": 2, "other_year": 1, "totals": 1},
        **{"blank": 1, "outside_geography": 1, "outside_run": 1},
    }
    counts = rows[["rows", "rows_used", "outside_run", "not_needed", "blank"]]
    assert counts.loc["rate.override"].tolist() == [2, 1, 1, 0, 0]
    assert counts.loc["measure 1 (ban)"].tolist() == [2, 1, 1, 0, 0]
    assert counts.loc["home.factors"].tolist() == [3, 1, 0, 1, 1]
    assert rows["total"].isna().sum() == 3  # rates, bans and factors do not add up


def test_the_account_is_kept_with_the_run_and_its_pack(project, recipe, tmp_path):
    first = project.run(recipe)
    first.pack(tmp_path / "r.zip")
    for again in (project.get("r"), project.run("r", name="again"), project.run(tmp_path / "r.zip")):
        assert again.inputs().equals(first.inputs())


def test_run_prints_a_line_for_each_of_the_users_tables(cli, recipe):
    line = "people: people.csv, `Residents` by `Place`, 2020: 2 of 9 rows, total 3,000 person."
    assert line in " ".join(cli("run", recipe).out.split())
    assert " rows" not in cli("run", "ipcc-2006", "--region", "Kenya").out
    assert [row["rows_used"] for row in cli("inputs", "r", "--format", "csv").rows] == ["2", "1", "1", "1"]


def test_the_workbook_and_the_report_hold_the_account(cli, recipe, tmp_path):
    cli("run", recipe, "--out", "r.xlsx")
    rows = {row[0]: row for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Tables"].values}
    assert rows["people"][6:9] == (9, 2, 3000)
    assert cli("report", "r", "r.html").code == 0
    assert "1 outside the geography (Atlantis)" in (tmp_path / "r.html").read_text("utf-8")


def test_rows_that_by_region_replaces_are_not_used(project, recipe, write):
    row = project.run(write("s.toml", 'extends = "r.toml"\ninputs.people.by_region.AA = "5 person"')).inputs()
    assert row.set_index("input").loc["people", ["rows_used", "not_needed", "total"]].tolist() == [1, 1, 2000]


@pytest.mark.parametrize(
    ("second", "has_soy", "is_warned"),
    [
        ('where = { crop = "corn" }, unit = "t/year"', True, True),
        ('where = { crop = "corn" }, unit = "t/year"', False, False),
        ('where = { crop = "corn" }, unit = "person", keep = true', True, False),  # another quantity
    ],
)
def test_rows_that_no_input_reads(project, recipe, write, second, has_soy, is_warned):
    write("crops.csv", "region,crop,amount\nAA,wheat,1\nAA,corn,2\nAA,Total,7\n" + "AA,soy,4\n" * has_soy)
    text = f"""
        year = 2020
        geography = {{ region = "AA" }}
        inputs.a = {{ from = "crops.csv", column = "amount", where = {{ crop = "wheat" }}, unit = "t/year" }}
        inputs.b = {{ from = "crops.csv", column = "amount", {second} }}
        sources.field.burned = "{"a" if "keep" in second else "a + b"}"
        sources.field.factors = {{ from = "factors.csv", material = "straw" }}
    """
    project.run(write("crops.toml", text))
    said = [notice for notice in project.run("crops").notices if notice.code == "rows-unread"]
    assert [notice.count("`soy`") + notice.count("Total") for notice in said] == [1] * is_warned


def test_neivas_table_serves_as_downloaded(project, shared, write):
    text = f"""
        year = 2024
        geography = {{ region = "x" }}
        inputs.waste = "1000 t/year"
        sources.dump.burned = "waste"

        [sources.dump.factors]
        from = '{shared / "data" / "factors" / "neiva-recommended-ef.csv"}'
        pollutant_column = "compound"
        column = "AVG_garbage_burning"
        sd_column = "STD_garbage_burning"
        unit = "g/kg"
    """
    run = project.run(write("neiva.toml", text))
    assert run.emissions(pollutants=["CO", "NOX"])["emissions"].tolist() == pytest.approx(
        [52.03, 2.30548 * 46 / 30], rel=1e-5
    )
    # A lognormal with a mean of 52.03 and an sd of 18.897: sigma = 0.352, and the median is 48.90.
    interval = run.uncertainty(pollutants="CO", draws=20_000).intervals
    assert interval[["low", "high"]].iloc[0].tolist() == pytest.approx([24.53, 97.49], rel=0.03)
    account = run.inputs().iloc[0]
    assert account[["column", "rows", "blank", "not_a_mass"]].tolist() == [
        "AVG_garbage_burning",
        1280,
        1280 - 242,
        9,
    ]

import openpyxl
import pytest

from inventory import InputError

TOWN = """
    geography = { region = "town" }
    inputs.waste = { from = "waste.csv", unit = "t/year" }
    sources.homes = { burned = "waste", material = "mixed", factors = "factors.csv" }
"""


@pytest.fixture
def town(cli, write):
    """100, 200 and 300 t of waste in 2018 to 2020, with 10 g of CO and 1 g of NOX per kg."""
    write("waste.csv", "region,year,waste\ntown,2018,100\ntown,2019,200\ntown,2020,300")
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg\nmixed,NOX,1,g/kg")
    assert cli("run", write("town.toml", TOWN), "--year", "2018-2020").code == 0


@pytest.fixture
def rerun(town, cli, write):
    def run(year, text):
        recipe = write("changed.toml", f'extends = "town.toml"\n{text}')
        outcome = cli("run", recipe, "--year", year, "--name", f"town-{year}")
        assert outcome.code == 0, outcome.err

    return run


@pytest.mark.usefixtures("town")
def test_a_series(cli):
    outcome = cli("trend", "town", "--pollutant", "CO", "--format", "csv")
    assert outcome.out.startswith("year,pollutant,emissions,unit\n")
    assert {row["year"]: float(row["emissions"]) for row in outcome.rows} == pytest.approx(
        {"2018": 1, "2019": 2, "2020": 3}
    )
    assert "break" not in outcome.err


@pytest.mark.usefixtures("town")
def test_against_a_baseline_with_a_rule_from_its_start(cli, write, project):
    ban = 'extends = "town.toml"\nmeasures = [{ kind = "ban", compliance = "50 %", start = 2020 }]'
    cli("run", write("ban.toml", ban), "--year", "2019-2020")
    table = project.trend("ban", against="town", pollutants="CO")
    assert list(table) == ["year", "pollutant", "emissions", "unit", "baseline", "change", "change_percent"]
    assert table["emissions"].tolist() == pytest.approx([2, 1.5])
    assert table["change_percent"].tolist() == pytest.approx([0, -50])
    assert "has them: 2018" in cli("trend", "ban", "--against", "town").err


@pytest.mark.parametrize(
    ("change", "said", "pollutants"),
    [
        ('sources.homes.factors = "new.csv"', "factors of `homes` changed", ["CO"]),
        ('sources.homes.burned = "waste * 0.9"', "formula of `homes` changed", ["CO", "NOX"]),
        ('inputs.waste = { from = "survey.csv", unit = "t/year" }', "comes from survey", ["CO", "NOX"]),
        (
            'sources.yard = { burned = "waste", material = "mixed", factors = "new.csv" }',
            "added",
            ["CO", "NOX"],
        ),
    ],
)
def test_a_change_of_method_is_marked(rerun, write, project, caplog, change, said, pollutants):
    write("new.csv", "material,pollutant,value,unit\nmixed,CO,20,g/kg\nmixed,NOX,1,g/kg")
    write("survey.csv", "region,waste\ntown,250")
    rerun(2020, change)
    table = project.trend("town")
    marked = table[table["note"] == "break of method"]
    assert (set(marked["year"]), marked["pollutant"].tolist()) == ({2020}, pollutants)
    assert said in caplog.text


def test_a_file_for_each_year_is_no_break(rerun, write, project):
    for year in (2018, 2019, 2020):
        write(f"waste-{year}.csv", "region,waste\ntown,250")
        rerun(year, f'inputs.waste = {{ from = "waste-{year}.csv", unit = "t/year" }}')
    assert "note" not in project.trend("town")


def test_a_projected_year_is_marked(rerun, project):
    rerun(2022, 'inputs.waste = { from = "waste.csv", unit = "t/year", growth = "10 %/year" }')
    table = project.trend("town", pollutants="CO")
    assert table["note"].tolist() == ["", "", "", "projected"]
    assert table["emissions"].iloc[-1] == pytest.approx(3 * 1.1**2)


@pytest.mark.usefixtures("shared")
def test_the_new_definition_of_rural_is_a_declared_break(cli, project):
    cli("run", "us-annual", "--region", "Delaware", "--year", "2019-2021")
    assert project.trend("us-annual", pollutants="CO")["note"].tolist() == ["", "break of method", ""]
    assert "redefined rural" in cli("why", "us-annual-2019", "us-annual-2021").err
    assert "break of method" not in cli("why", "us-annual-2020", "us-annual-2021").err


@pytest.mark.usefixtures("years")
def test_a_changed_county_stays_one_line(project):
    table = project.trend("us", "county")
    lines = table.pivot(index=["county", "county_name"], columns="year", values="emissions")
    assert lines.notna().all(axis=None)
    assert lines.loc["46102", "Oglala Lakota County"].tolist() == pytest.approx([10, 11])
    assert lines.loc["09", "Connecticut"].tolist() == pytest.approx([110, 114])
    assert "note" not in table
    assert project.trend("us", regions="Copper River")["emissions"].tolist() == pytest.approx([40, 43])


def test_the_workbook(rerun, cli):
    rerun(2020, 'sources.homes.burned = "waste * 0.5"')
    assert cli("trend", "town", "--out", "trend.xlsx").code == 0
    book = openpyxl.load_workbook("trend.xlsx")
    heading, carbon_monoxide, _ = book["By year"].values
    assert heading == ("pollutant", "unit", "2018", "2019", "2020")
    assert carbon_monoxide[2:] == pytest.approx((1, 2, 1.5))
    assert list(book["Breaks"].values)[1][:2] == (2020, "break of method")
    assert [row[1] for row in book["Runs"].values][1:] == ["town-2018@1", "town-2019@1", "town-2020@2"]


@pytest.mark.usefixtures("town")
def test_mistakes(cli, project):
    with pytest.raises(InputError, match="did you mean `town`"):
        project.trend("towns")
    with pytest.raises(InputError, match="unknown region"):
        project.trend("town", regions="city")
    with pytest.raises(InputError, match=r"use \.xlsx"):
        project.trend("town", out="trend.doc")
    cli("run", "town.toml", "--year", "2018", "--name", "town-2021")
    with pytest.raises(InputError, match="is for 2018, and not 2021"):
        project.trend("town")

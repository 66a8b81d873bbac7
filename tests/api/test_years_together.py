"""Series, financial years and projections, where they meet areas, logs and measures.

Town A burns 100 t a year and town B 200 t. A tenth of that is CO.
"""

import pytest

from inventory import InputError, avoided

RECIPE = """
    year = 2024
    geography = "towns.csv"
    inputs.waste = { from = "waste.csv" }
    sources.homes = { burned = "waste", factors = "factors.csv" }
"""
FINANCIAL = RECIPE + '    year_starts = "07-01"\n'


@pytest.fixture(autouse=True)
def towns(write):
    write("towns.csv", "region,parent,level\nP,,province\nA,P,town\nB,P,town")
    write("waste.csv", "town,waste (t/year)\nA,100\nB,200")
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,100,g/kg")
    write("base.toml", RECIPE)


def burned(run):
    return run.burned("town")["burned"].tolist()


def column(outcome, name):
    assert outcome.code == 0, outcome.err
    return [float(row[name]) for row in outcome.rows]


@pytest.fixture
def growing_area(cli, write):
    """X holds 20% of town A in 2023 and 50% in 2024, and its ban halves that burning."""
    cli("run", "base.toml", "--year", "2023-2025")
    for year, share in ((2023, 20), (2024, 50)):
        write("areas.csv", f"town,share,area\nA,{share}%,X")
        ban = 'measures = [{ kind = "ban", regions = "X", compliance = 0.5 }]'
        write("rule.toml", f'extends = "base.toml"\nareas = "areas.csv"\n{ban}')
        assert cli("run", "rule.toml", "--year", year, "--name", f"rule-{year}").code == 0
    return lambda *command: cli(*command, "--region", "X", "--format", "csv")


def test_each_years_baseline_is_split_by_that_years_areas(growing_area):
    trend = growing_area("trend", "rule", "--against", "base")
    assert column(trend, "change") == pytest.approx([-1, -2.5])
    assert "The areas have other shares" in trend.err
    summed = growing_area("uncertainty", "rule", "--years", "2023-2024", "--against", "base")
    assert column(summed, "emissions") == pytest.approx([-3.5])


def test_a_year_without_areas_takes_the_nearest_years(growing_area, cli):
    cli("run", "base.toml", "--year", 2025, "--name", "rule-2025")
    assert column(growing_area("trend", "rule"), "emissions") == pytest.approx([1, 2.5, 5])
    assert column(growing_area("show", "rule", "--years", "2023-2025"), "emissions") == pytest.approx([8.5])


def test_a_trend_against_a_baseline_gives_the_change_across_columns(growing_area):
    outcome = growing_area("trend", "rule", "--against", "base", "--columns", "town")
    assert column(outcome, "Total") == pytest.approx([-1, -2.5])


LOG = FINANCIAL.replace('"waste.csv"', '"log.csv", sum = "mass", date_column = "month", year_column = "YEAR"')


@pytest.mark.parametrize("heading", ["Financial year", "FY", "Fiscal_Year"])
def test_a_financial_year_beside_a_month_must_be_written_in_full(project, write, heading):
    recipe = write("log.toml", LOG.replace("YEAR", heading))
    rows = "town,{},month,mass (t)\nA,{now},Sep,1\nB,{now},Mar,2\nA,{next},Sep,10\nB,{next},Mar,20"
    write("log.csv", rows.format(heading, now=2024, next=2025))
    with pytest.raises(InputError, match="may be the year in which one starts or ends"):
        project.run(recipe)
    write("log.csv", rows.format(heading, now="2024/25", next="2025/26"))
    assert burned(project.run(recipe)) == pytest.approx([1, 2])


@pytest.mark.parametrize("months", [("3", "9"), ("March", "Sep"), ("Jan-Mar", "Jul-Sep")])
def test_a_collections_months_fall_in_their_financial_year(project, write, months):
    rows = "A,2024,{0},1\nA,2024,{1},2\nA,2025,{0},4\nA,2025,{1},8".format(*months)
    write("trucks.csv", "town,year,month,mass (t)\n" + rows)
    run = project.run(
        write("r.toml", FINANCIAL + 'measures = [{ kind = "collection", from = "trucks.csv" }]')
    )
    assert burned(run) == pytest.approx([100 - 2 - 4, 200])
    assert any("January 2025 is in 2024/25" in warning for warning in run.warnings())


def test_one_profile_for_several_years_serves_every_region(project, write):
    rows = [
        f"{year},{month},{month if year == 2024 else 1}" for year in (2024, 2025) for month in range(1, 13)
    ]
    write("months.csv", "\n".join(["year,month,fires", *rows]))
    recipe = RECIPE.replace('burned = "waste"', 'burned = "waste", monthly = { from = "months.csv" }')
    december = project.run(write("r.toml", recipe)).select(months=12)
    assert burned(december) == pytest.approx([100 * 12 / 78, 200 * 12 / 78])


@pytest.mark.parametrize("other", ["P", "B"])
@pytest.mark.parametrize(("year", "tonnes"), [(2024, 14), (2025, 15), (2030, 20)])
def test_each_region_is_interpolated_between_its_own_years(project, write, other, year, tonnes):
    others = "".join(f"{other},{each},50%\n" for each in (2020, 2025, 2030))
    write("shares.csv", "region,year,share\nA,2020,10%\na,2030,20%\n" + others)
    recipe = RECIPE.replace('burned = "waste"', 'burned = "waste * share"')
    recipe += 'inputs.share = { from = "shares.csv", interpolate = true }'
    run = project.run(write("r.toml", recipe), year=year)
    assert burned(run) == pytest.approx([tonnes, 100])
    assert run.inputs().set_index("input")["rows_used"]["share"] == {2024: 4, 2025: 3, 2030: 2}[year]
    assert any("between 2020 and 2030" in warning for warning in run.warnings()) == (year < 2030)


@pytest.mark.parametrize(
    ("heading", "keys", "warns"),
    [
        ("Growth 2020-2030 (%)", "", True),
        ("Growth 2020-2030 (%)", ', unit = "%/year"', False),
        ("Annual growth 2020-2030 (%)", "", False),
    ],
)
def test_growth_over_a_period_does_not_pass_for_a_yearly_rate(project, write, heading, keys, warns):
    write("rates.csv", f"town,{heading}\nA,10\nB,0")
    recipe = RECIPE.replace(
        '"waste.csv"', f'"waste.csv", base_year = 2022, growth = {{ from = "rates.csv"{keys} }}'
    )
    run = project.run(write("r.toml", recipe))
    assert burned(run) == pytest.approx([121, 200])
    assert any("not over the whole period" in warning for warning in run.warnings()) == warns


@pytest.fixture
def tickets(project, write):
    rows = (
        "2023-06-01,A,8,Closed,\n2024-01-03,A,1,OK,\n2024-12-03,B,2,OK,VOID - driver Q took the wrong truck"
    )
    write("log.csv", "date,town,mass (t),status,remark\n" + rows)
    keys = '"log.csv", sum = "mass", date_column = "date", where = { status = ["OK", "Closed"] }'
    return project.run(write("log.toml", RECIPE.replace('"waste.csv"', keys)))


def test_a_log_warns_of_a_void_remark_and_not_of_a_status_that_another_year_has(tickets):
    assert tickets.warnings() == [
        "log.csv: rows that say `VOID` in `remark` count like any other (row 4). "
        "To leave them out, use `where`."
    ]


def test_a_stored_log_says_why_it_has_no_other_year(tickets, project, write):
    with pytest.raises(InputError, match="keeps only its own year of a log, 2024"):
        project.run(write("r.toml", 'extends = "log"\ninputs.waste.year = 2023'))


def test_a_customer_called_total_is_no_totals_row(write):
    rows = "13/01/2023,1,City,1\n14/01/2023,2,Total Waste Services,2\n15/01/2023,3,City,4"
    records = write("tickets.csv", "Date,Ticket,Customer,Net (t)\n" + rows)
    table = avoided(records=records, factors=records.with_name("factors.csv"))
    assert table["avoided"].tolist() == pytest.approx([0.7])


@pytest.mark.parametrize("scenarios", [("rule-2023", "rule-2024"), ("rule-2024", "rule-2023")])
def test_a_baseline_is_split_by_each_scenarios_own_areas(growing_area, scenarios):
    outcome = growing_area("compare", "base-2024", *scenarios)
    changes = dict(zip(scenarios, column(outcome, "change"), strict=True))
    assert changes == pytest.approx({"rule-2023": -1, "rule-2024": -2.5})
    assert "different shares" not in outcome.err


@pytest.mark.parametrize(("keys", "warns"), [("", True), (", year = 2024", False)])
def test_a_financial_year_says_which_of_a_tables_years_it_took(project, write, keys, warns):
    write("waste.csv", "town,FY,waste (t/year)\nA,2024,1\nB,2024,2\nA,2025,10\nB,2025,20")
    run = project.run(write("r.toml", FINANCIAL.replace('"waste.csv"', f'"waste.csv"{keys}')))
    assert burned(run) == pytest.approx([1, 2])
    assert any("for all of 2024/25, from July 2024" in warning for warning in run.warnings()) == warns

"""Programmes, small enough to work out by hand.

The year 2022/23 has 10 t from North in July, and 30 t from South in March. Half would have burned, at
10 g/kg of PM2.5. The year before has 20 t from North.
"""

import math
import re
import sqlite3

import pandas as pd
import pytest

from inventory import InputError

WARDS = pd.DataFrame(
    {"region": ["T", "N", "S"], "name": ["Town", "North", "South"], "parent": ["", "T", "T"]}
).assign(level=["town", "ward", "ward"])
TICKETS = pd.DataFrame(
    {"Date": ["2021-07-01", "2022-07-01", "2023-03-20", "2023-07-01"], "Ward": ["N", "N", "S", "S"]}
).assign(**{"Net (t)": [20, 10, 30, 7]})
FACTORS = pd.DataFrame(
    {"material": "combined", "pollutant": ["PM2.5", "CO2", "CH4", "N2O"], "value": [10, 1000, 0, 0]}
).assign(unit="g/kg", basis="dry")
# North's waste is all plastics. South's is half plastics and half food, by dry mass.
MIX = pd.DataFrame(
    {"region": ["N", "S", "S"], "material": ["plastics", "plastics", "food"], "fraction": [1, 0.5, 0.5]}
)
SITE = {"site": "managed", "climate": "temperate-dry"}
HALF = {"value": "50 %", "low": "0 %", "high": "100 %"}
TRIANGLE = math.sqrt(0.025 / 2)  # the lower end of the 95% interval of a triangle from 0 to 1


def recipe(inputs=None, keys=None, **source):
    waste = {"collected": "trucked", "would_burn": "50 %", "factors": FACTORS, "material": "combined"}
    return {
        "geography": WARDS,
        "year": "2022/23",
        "year_starts": "07-01",
        "inputs": {"trucked": {"from": TICKETS, "sum": "net", "date_column": "Date"}, **(inputs or {})},
        "sources": {"waste": waste | source},
        **(keys or {}),
    }


def pm25(run, by=None):
    return run.emissions(by, pollutants="PM2.5")["avoided"].tolist()


@pytest.fixture
def programme(project):
    project.run(recipe(composition=MIX, landfill=SITE, diesel="5 L/t"), name="trucks")
    return project.get("trucks")


@pytest.fixture
def years(project):
    for year in (2021, 2022):
        keys = recipe(would_burn=HALF, composition=MIX, landfill=SITE, diesel="5 L/t")
        project.run(keys, name=f"trucks-{year}", year=year)


def test_avoided_is_collected_times_the_share_burned_times_the_factor(programme):
    assert pm25(programme, "ward") == pytest.approx([0.05, 0.15])
    assert programme.burned().iloc[0][["collected", "burned"]].tolist() == pytest.approx([40, 20])
    steps = programme.explain("South", "PM2.5").to_frame().set_index("step")["value"]
    assert steps[["collected", "would have burned", "combined: avoided"]].tolist() == pytest.approx(
        [30, 15, 0.15]
    )


def test_the_bundled_programme_avoids_the_published_factor(project):
    run = project.run("za-zamdela-programme")
    assert pm25(run) == pytest.approx([6.86])  # Wang et al. 2023, Table 2
    assert run.climate()["co2e"].notna().all()


def test_a_ward_in_which_nothing_would_burn_keeps_the_months_of_its_tickets(project):
    share = {"share": {"value": "50 %", "by_region": {"S": "0 %"}}}
    run = project.run(recipe(share, would_burn="share"))
    months = run.burned("month", regions="S").set_index("month")
    assert [months["collected"][3], months["burned"].sum()] == pytest.approx([30, 0])


def test_without_would_burn_all_of_it_counts_with_a_warning(project):
    run = project.run(recipe(would_burn=None))
    assert pm25(run) == pytest.approx([0.4])
    assert "largest possible saving" in " ".join(run.warnings())


def test_a_programme_may_extend_a_recipe_that_burns(project):
    waste = {"household": {"collected": "waste_burned", "would_burn": "50 %"}}
    assert pm25(project.run({"extends": "za-zamdela", "sources": waste})) == pytest.approx([3.43])


def test_a_stored_programme_and_its_pack_run_again(programme, project, tmp_path):
    programme.pack(tmp_path / "trucks.zip")
    for again in ("trucks", tmp_path / "trucks.zip"):
        assert pm25(project.run(again)) == pytest.approx([0.2])
    with pytest.raises(InputError, match="whose year starts on 07-01"):
        project.run({"extends": "trucks", "year_starts": "04-01"})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (recipe(burned="trucked"), "has no `burned`"),
        (recipe(collected=None, burned="trucked"), "`would_burn` needs `collected`"),
        (recipe(would_burn=70), "70 %"),
        (recipe(would_burn={"value": "70 %", "low": "50 %", "high": "120 %"}), "would_burn.*120"),
        (recipe({"depth": "2 m"}, would_burn="depth"), "must be a share"),
        (recipe(would_burn="shar"), "unknown input `shar`"),
        (recipe({"twice": 2}, would_burn="twice"), "not from 0 to 100%"),
        (recipe({"share": HALF}, would_burn={"value": "share", "sd": 0.1}), "give the range to the input"),
        (recipe(diesel="5 kg"), "diesel"),
        (recipe(landfill={"site": "tip", "climate": "temperate-dry"}), "unknown site"),
        (recipe(moisture={"value": "composition", "sd": 0.1}, composition=MIX), "takes no range"),
        (recipe(keys={"measures": [{"kind": "ban"}]}), "takes no measures"),
        (recipe(keys={"year_starts": None}), "say when it starts"),
        (recipe(keys={"year_starts": "01-07"}), "not the first day of a month"),
        (recipe(keys={"year": "2022/24"}), "not a financial year"),
        (recipe(keys={"year": 2019}), "no rows for 2019/20, only for 2021/22, 2022/23"),
    ],
)
def test_mistakes_in_a_recipe(project, keys, cause):
    with pytest.raises(InputError, match=cause):
        project.run(keys)


def test_a_programme_cannot_hold_a_source_that_burns(project):
    keys = recipe()
    keys["sources"]["yard"] = {"burned": "trucked", "factors": FACTORS, "material": "combined"}
    with pytest.raises(InputError, match="cannot be added to emissions"):
        project.run(keys)


@pytest.mark.parametrize(
    "command",
    [
        "compare za-zamdela trucks",
        "compare trucks za-zamdela",
        "why za-zamdela trucks",
        "uncertainty trucks --against za-zamdela",
        "export trucks out.ff10",
        "export trucks out.xml",
        "export trucks out.nc",
        "target trucks --pollutant PM2.5 --cut 0.5",
    ],
)
def test_avoided_never_passes_for_emitted(programme, project, cli, command):
    project.run("za-zamdela")
    outcome = cli(*command.split())
    assert outcome.code
    assert "is a collection programme" in outcome.err


def test_in_sql_a_programme_is_only_in_its_own_view(programme, project, tmp_path):
    project.run("za-zamdela")
    project.run("za-zamdela", name="replaced")
    project.run("za-zamdela-programme", name="replaced")
    stored = sqlite3.connect(tmp_path / "inventory.db")
    for ask in (
        lambda sql: project.query(sql).to_numpy().tolist(),
        lambda sql: stored.execute(sql).fetchall(),
    ):
        for view in ("emissions", "burned"):
            assert [row[0] for row in ask(f"SELECT DISTINCT run FROM {view}")] == ["za-zamdela"]
        totals = ask("SELECT run, sum(avoided) FROM avoided WHERE pollutant = 'PM25-PRI' GROUP BY run")
        assert dict(totals) == pytest.approx({"replaced": 6.86, "trucks": 0.2})
    stored.close()
    for view in ("emissions_by_month", "emission_gaps"):
        assert "trucks" not in set(project.query(f"SELECT run FROM {view}")["run"])


def test_files_call_the_figures_avoided_and_the_year_2022_23(programme, tmp_path):
    programme.export(tmp_path / "out.csv", pollutants="PM2.5", monthly=True)
    table = pd.read_csv(tmp_path / "out.csv")
    assert (set(table["year"]), table["month"][0], table["avoided"].sum()) == (
        {"2022/23"},
        7,
        pytest.approx(0.2),
    )
    programme.export(tmp_path / "out.xlsx", monthly=True)
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="openpyxl")
    assert "avoided" in sheets["Avoided"]
    assert list(sheets["By month"].columns).index("July") < list(sheets["By month"].columns).index("January")


def test_a_programme_has_a_map_and_features(project, tmp_path):
    tickets = {"from": TICKETS.assign(Ward="Kent County, DE"), "sum": "net", "date_column": "Date"}
    run = project.run(recipe({"trucked": tickets}, {"geography": "us-counties", "regions": ["Delaware"]}))
    texts = [
        text.get_text()
        for text in run.map(pollutant="PM2.5", per="km2").findobj(lambda o: hasattr(o, "get_text"))
    ]
    assert "emissions avoided per km² in 2022/23" in " ".join(" ".join(texts).split())
    assert run.to_geodataframe(pollutants="PM2.5")["PM25-PRI_avoided"].sum() == pytest.approx(0.2)
    for name in ("out.gpkg", "out.shp"):
        run.export(tmp_path / name)


# Financial years


def test_months_follow_the_years_own_order(programme):
    table = programme.select(months="Mar-Jul").emissions("month", pollutants="PM2.5")
    assert table["month"].tolist() == [7, 3, 4, 5, 6]
    assert table["avoided"].tolist() == pytest.approx([0.05, 0.15, 0, 0, 0])


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        ({"start": "2023-06-01"}, 30),
        ({"start": "2022-06-01"}, 365),
        ({"end": "2022-07-10"}, 10),
        ({"start": "2023"}, 181),
        ({"start": "2022-12-22", "end": "2023-01-10"}, 20),
        ({"start": "06-21", "end": "07-10"}, 20),
        ({"start": "2023-07-01"}, 0),
    ],
)
def test_a_dated_ban_takes_its_calendar_dates(project, dates, days):
    ban = {"measures": [{"kind": "ban", "compliance": 1, **dates}], "geography": {"region": "town"}}
    keys = recipe({"trucked": "1 t/day"}, ban, collected=None, would_burn=None, burned="trucked")
    assert project.run(keys).burned()["burned"][0] == pytest.approx(365 - days)


def test_a_single_fire_sets_its_financial_year_and_agency_files_refuse_that(project, tmp_path):
    fire = {
        "collected": None,
        "would_burn": None,
        "burned": "trucked",
        "date": "2023-02-01",
        "scc": "2610030000",
    }
    run = project.run(recipe({"trucked": "1 t"}, {"year": None, "geography": {"region": "13001"}}, **fire))
    assert run.year == 2022
    for name in ("out.ff10", "out.xml", "out.nc"):
        with pytest.raises(InputError, match=r"needs a calendar year.*2022/23"):
            run.export(tmp_path / name)


def test_a_log_that_stops_short_of_the_financial_year_gets_a_warning(project):
    assert "ends in July of 2023/24" in " ".join(project.run(recipe(), year="2023/24").warnings())
    assert "ends in" not in " ".join(project.run(recipe()).warnings())


@pytest.mark.parametrize("years", [{"Year": [2022, 2023, 2022]}, {"Year": ["2022/23", "2022/23", "2021/22"]}])
def test_monthly_returns_with_their_year_in_another_column(project, years):
    returns = pd.DataFrame({"Month": ["July", "March", "March"], "Ward": "N", "Net (t)": [1, 2, 4], **years})
    run = project.run(recipe({"trucked": {"from": returns, "sum": "net", "date_column": "Month"}}))
    assert run.burned()["collected"][0] == pytest.approx(3)


# Several years


def test_years_add_up_and_a_rate_is_their_mean(years, cli):
    def shown(*options):
        return cli("show", "trucks", "--pollutant", "PM2.5", "--format", "csv", *options).rows

    by_ward = shown("--years", "2021/22-2022/23", "--by", "ward")
    assert {row["ward"]: float(row["avoided"]) for row in by_ward} == pytest.approx({"N": 0.15, "S": 0.15})
    assert float(shown("--years", "2021-2022", "--unit", "kg/day")[0]["avoided"]) == pytest.approx(300 / 730)
    north, *_ = shown("--years", "2021-2022", "--by", "ward", "--columns", "month")
    assert float(north["July"]) == pytest.approx(0.15)
    assert [
        row["year"] for row in cli("trend", "trucks", "--pollutant", "PM2.5", "--format", "csv").rows
    ] == ["2021/22", "2022/23"]


def test_the_years_share_each_draw(years, cli):
    """So the sum's interval is that of the share itself. Independent draws would give a narrower one."""
    (row,) = cli(
        "uncertainty", "trucks", "--years", "2021-2022", "--pollutant", "PM2.5", "--format", "csv"
    ).rows
    assert [float(row[name]) for name in ("avoided", "low", "high")] == pytest.approx(
        [0.3, 0.6 * TRIANGLE, 0.6 * (1 - TRIANGLE)], rel=0.01
    )


def test_years_against_a_baselines_years(project, cli):
    with_methane = {
        "extends": "za-zamdela",
        "sources": {"household": {"factors": ["wang-2023", "ipcc-2006"]}},
    }
    for year in (2021, 2022):
        base = project.run(with_methane, name=f"base-{year}", year=year)
        project.save(base.with_measures([{"kind": "ban", "compliance": HALF}]), f"ban-{year}")
    options = ("--against", "base", "--years", "2021-2022", "--pollutant", "CH4", "--format", "csv")
    (row,) = cli("uncertainty", "ban", *options).rows  # the IPCC's 6.5 kg/t has no sd
    assert [float(row[name]) for name in ("emissions", "high")] == pytest.approx(
        [-6.5, -13 * TRIANGLE], rel=0.01
    )


def test_a_pollutant_that_one_year_lacks_has_no_sum(years, project, cli):
    project.run(recipe(factors=FACTORS[:1]), name="trucks-2021", year=2021)
    outcome = cli("show", "trucks", "--years", "2021-2022", "--pollutant", "CO2", "--format", "csv")
    assert outcome.rows[0]["avoided"] == ""
    assert "Only some of the years" in outcome.err


def test_a_new_years_sorts_are_no_break_of_method(project, cli):
    for year, mix in ((2021, MIX), (2022, MIX.assign(fraction=[1, 0.2, 0.8]))):
        project.run(recipe(composition=mix), name=f"a-{year}", year=year)
    outcome = cli("trend", "a")
    assert (outcome.code, "break of method" in outcome.err) == (0, False)
    assert "FF10" not in cli("check", "a-2022").out


def test_years_that_cannot_be_added(years, project, cli):
    assert "no run `trucks-2023`" in cli("show", "trucks", "--years", "2021-2023").err
    project.run(recipe(keys={"year_starts": None, "year": 2023}), name="trucks-2023")
    assert "differ in `year_starts`" in cli("show", "trucks", "--years", "2021-2023").err
    project.run(recipe(), name="trucks-2023")
    assert "is for 2022/23" in cli("show", "trucks", "--years", "2021-2023").err


# The climate. South's fossil share is 0.75 ÷ (0.75 + 0.38), on the IPCC's carbon in plastics and food.

BURNING = -(5 + 15 * 0.75 / 1.13)
LANDFILL = 15 * 0.15 * 0.5 * 0.5 * 16 / 12 * (1 - math.exp(-6)) * 28
TRUCKS = 200 * 0.84 * 43e-6 * (74_100 + 3.9 * 28 + 3.9 * 265) / 1000


def test_the_net_effect_of_a_measured_mix(programme, cli):
    assert programme.climate()["co2e"].tolist() == pytest.approx(
        [BURNING, LANDFILL, TRUCKS, BURNING + LANDFILL + TRUCKS]
    )
    co2e = programme.emissions("ward", pollutants="CO2e", co2e="AR5", biogenic=False)
    assert co2e["avoided"].tolist() == pytest.approx([5, -BURNING - 5])
    outcome = cli("climate", "trucks")
    assert "warming rises" in outcome.out
    assert "is inferred" in outcome.err
    assert "warming falls" in cli("climate", "trucks", "--region", "North").out
    assert "needs no baseline" in cli("climate", "trucks", "--against", "trucks").err


def test_ranges_reach_their_own_terms(project):
    diesel = {"value": "5 L/t", "low": "0 L/t", "high": "10 L/t"}
    project.run(
        recipe(composition=MIX, landfill=SITE | {"captured": HALF, "oxidised": "10 %"}, diesel=diesel),
        name="a",
    )
    terms = project.get("a").climate().set_index("term")[["co2e", "low", "high"]]
    assert terms.loc["burning"].tolist() == pytest.approx([BURNING] * 3)
    for term, most in (("landfill", 0.9 * LANDFILL), ("trucks", 2 * TRUCKS)):
        assert terms.loc[term].tolist() == pytest.approx(
            [most / 2, most * TRIANGLE, most * (1 - TRIANGLE)], rel=0.01
        )


def test_a_net_whose_interval_spans_zero_says_so(project, cli):
    project.run(recipe(composition=MIX, landfill=SITE | {"captured": HALF}, diesel="5 L/t"), name="a")
    assert "That is not certain" in cli("climate", "a").out


def test_a_term_that_is_not_given_is_unknown(project):
    terms = project.run(recipe(composition=MIX, diesel="5 L/t")).climate().set_index("term")
    assert terms["co2e"].isna().tolist() == terms["low"].isna().tolist() == [False, True, False, True]


def test_moisture_takes_a_range(project):
    project.run(recipe(moisture=HALF), name="a")
    row = project.get("a").uncertainty(pollutants="PM2.5").intervals.iloc[0]
    expected = [0.2 / 1.5, 0.2 / (2 - TRIANGLE), 0.2 / (1 + TRIANGLE)]
    assert row[["avoided", "low", "high"]].tolist() == pytest.approx(expected, rel=0.002)


def test_each_years_waste_is_buried_in_its_own_year(project, cli):
    food = pd.DataFrame({"material": ["food"], "fraction": [1]})
    for year in (2021, 2022):
        project.run(recipe(composition=food, landfill=SITE), name=f"a-{year}", year=year)
    rows = cli("climate", "a", "--years", "2021-2022", "--by", "year", "--horizon", 2, "--format", "csv").rows
    first = 0.15 * 0.5 * 0.5 * 16 / 12 * (1 - math.exp(-0.06))  # from a tonne, in its first year
    second = first * math.exp(-0.06)
    expected = {"2022/23": 20 * first, "2023/24": 20 * second + 40 * first, "2024/25": 40 * second}
    assert {row["year"]: float(row["methane"]) for row in rows} == pytest.approx(expected)


# The statement


def statement(cli, tmp_path, *arguments):
    outcome = cli("report", arguments[0], "statement.html", *arguments[1:])
    assert outcome.code == 0, outcome.err
    page = (tmp_path / "statement.html").read_text("utf-8").partition("<body>")[2]
    return " ".join(re.sub(r"<[^>]+>", " ", page).split())


def test_the_statement_of_two_years(years, cli, tmp_path):
    text = statement(cli, tmp_path, "trucks", "--years", "2021-2022")
    for words in (
        "1 July 2021 to 30 June 2023",
        "60.00 tonnes of waste were collected, which avoided 0.300 tonnes of PM2.5.",
        "PM2.5 0.300 0.067",  # the interval starts at 0.6 × TRIANGLE
        "SO2 unknown",
        "Ward Jul Aug Sep Oct Nov Dec Jan Feb Mar Apr May Jun Total 2021/22 North 20.00 0.00",
        "2022/23 40.00 20.00 0.200",
        "−10.0 −15.0 −25.0",  # North's 10 t of plastics, and then BURNING
        "60.00 tonnes × 50% × 100% dry matter × 10 g/kg = 0.300 tonnes",
        "50% (range 0 to 100)",
    ):
        assert words in text


def test_the_statement_accounts_for_each_ticket_and_keeps_names_as_text(project, cli, tmp_path):
    tickets = pd.concat([TICKETS.assign(Ticket=[1, 2, 3, 4], Status="OK")] * 2, ignore_index=True)[:7]
    tickets.loc[7] = ["2022-08-01", "N", 5, 5, "VOID"]
    tickets.loc[8] = ["2022-08-01", None, 5, 6, "OK"]
    log = {
        "from": tickets,
        "sum": "net",
        "date_column": "Date",
        "id_column": "Ticket",
        "incomplete": "ignore",
    }
    people = {"prepared_by": "<b>Ash & Co</b>", "prepared_for": "The province"}
    project.run(recipe({"trucked": log | {"where": {"Status": "OK"}}}, people), name="a")
    text = statement(cli, tmp_path, "a")
    assert "Prepared by &lt;b&gt;Ash &amp; Co&lt;/b&gt; Prepared for The province" in text
    account = re.search(
        r"in the file (\d+).*year (\d+).*VOID (\d+).*once (\d+).*blank (\d+) Rows counted (\d+)", text
    )
    assert account.groups() == ("9", "3", "1", "2", "1", "2")
    assert "rest on 2 rows" in text
    assert "leaves out 4 other rows" in text
    assert "the net effect on warming is unknown" in text


def test_the_statement_of_a_part_of_a_programme(programme, cli, tmp_path):
    text = statement(cli, tmp_path, "trucks", "--months", "Jan-Mar", "--region", "South")
    assert "January to March of 2022/23 Area South" in text
    assert "30.00 tonnes of waste were collected" in text
    assert "no rate" in cli("report", "trucks", "a.html", "--unit", "t/day").err


def test_the_statement_of_an_area_names_the_wards_that_count_in_part(project, cli, tmp_path):
    areas = pd.DataFrame({"region": ["S"], "share": [0.5], "area": ["Riverside"]})
    project.run(recipe(keys={"areas": areas}), name="a")
    text = statement(cli, tmp_path, "a", "--region", "Riverside")
    assert "15.00 tonnes of waste were collected" in text
    assert "counted of: South (50%)" in text


def test_the_statement_of_several_years_of_burning(project, cli, tmp_path):
    for year in (2021, 2022):
        base = project.run("za-zamdela", year=year)
        project.save(base.with_measures([{"kind": "ban", "compliance": "50 %"}]), f"ban-{year}")
    text = statement(cli, tmp_path, "ban", "--years", "2021-2022")
    for words in ("1,000.00 tonnes of waste were burned, which emitted 6.86", "PM2.5 6.86", "compliance 50%"):
        assert words in text
    assert "avoided" not in text


def test_the_starter_runs_and_gives_a_statement(cli, tmp_path):
    for command in ("new mine.toml --from programme", "run mine.toml"):
        assert cli(*command.split()).code == 0
    assert "1,000.00 tonnes of waste were collected" in statement(cli, tmp_path, "mine")

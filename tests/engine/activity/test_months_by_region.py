"""Months from weights, tables and logs. The figures are made up, and worked out by hand."""

import csv
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import inventory

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
KENT, NEW_CASTLE, SUSSEX = COUNTIES = ["10001", "10003", "10005"]
FACTORS = pd.DataFrame({"material": ["brush"], "pollutant": "CO", "value": 100, "unit": "g/kg"})
WINTER = [6, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0]
SUMMER = [0, 0, 0, 0, 0, 0, 3, 0, 0, 1, 0, 0]
WIDE = pd.DataFrame([WINTER, SUMMER], pd.Index([KENT, "10"], name="region"), MONTHS)
LONG = WIDE.reset_index().melt("region", var_name="month", value_name="weight")
# Each county burns 1,000 t. Kent has its own row, and the others take Delaware's.
BY_TABLE = {KENT: np.array(WINTER) * 100, NEW_CASTLE: np.array(SUMMER) * 250, SUSSEX: np.array(SUMMER) * 250}
JULY_BAN = {"kind": "ban", "months": [7], "compliance": 1}


def recipe(monthly=None, burned="mass", inputs=None, **keys):
    source = {"scc": "2610000400", "burned": burned, "factors": FACTORS, "material": "brush"}
    return {
        "year": 2023,
        "geography": "us-counties",
        "regions": "Delaware",
        "inputs": inputs or {"mass": {"value": "1000 t/year", "kind": "rate"}},
        "sources": {"brush": source | {"monthly": monthly}},
    } | keys


def assert_burns(run, expected):
    table = run.burned(["region", "month"])
    assert set(table["region"]) == set(expected)
    for region, own in table.groupby("region"):
        assert own["burned"].tolist() == pytest.approx(list(expected[region]), abs=1e-9), region


def tonnes(**months):
    return np.array([months.get(name, 0) for name in MONTHS])


def log(*rows, **keys):
    table = pd.DataFrame(rows, columns=["county", "date", "tonnes"])
    return {
        "from": table,
        "sum": "tonnes",
        "date_column": "date",
        "columns": {"tonnes": {"unit": "t"}},
    } | keys


PERMITS = log((KENT, "2023-01-10", 30), (KENT, "2023-07-04", 10), (SUSSEX, "2023-12-20", 60))
TICKETS = log((KENT, "2023-01-11", 5), (KENT, "2023-12-01", 15))


def test_weights_may_have_any_sum(project):
    assert_burns(project.run(recipe({"weights": WINTER})), dict.fromkeys(COUNTIES, BY_TABLE[KENT]))


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        WIDE.set_axis(range(1, 13), axis=1),
        WIDE.set_axis([f"2023-{month:02}" for month in range(1, 13)], axis=1),
        WIDE.add_suffix("_share").iloc[:, ::-1].assign(Total=[10, 4]),
        WIDE.set_axis(["Kent County, DE", "Delaware"]),
        WIDE.set_axis(pd.Index([KENT, ""], name="county")),
        WIDE.T,
        LONG,
        LONG.assign(month=np.repeat(range(1, 13), 2)).rename(columns={"weight": "fires", "region": "fips"}),
        LONG.assign(month=np.repeat(pd.date_range("2023-01", periods=12, freq="MS"), 2)),
        LONG.assign(month=np.repeat([f"01/{month:02}/2023" for month in range(1, 13)], 2)),
        LONG.assign(month=np.repeat([f"{month}/1/2023" for month in range(1, 13)], 2)),
        pd.concat([LONG.assign(year=2022, weight=1), LONG.assign(year=2023)]),
        pd.concat([LONG, pd.DataFrame({"region": [KENT], "month": "Total", "weight": 10})]),
    ],
    ids=lambda _: "",
)
def test_a_county_takes_its_own_row_or_its_states_in_any_layout(project, table):
    run = project.run(recipe(table))
    assert_burns(run, BY_TABLE)
    assert run.warnings() == []


@pytest.mark.parametrize(("table", "used", "rows"), [(WIDE, 1, 2), (LONG, 12, 24), (WIDE.T, 12, 12)])
def test_the_rows_of_the_table_are_accounted_for(project, table, used, rows):
    account = project.run(recipe(table, regions=KENT)).inputs().set_index("input").loc["brush.monthly"]
    assert [account["rows_used"], account["rows"]] == [used, rows]


def test_where_and_column_choose_among_profiles(project):
    both = pd.concat([LONG.assign(kind="yard", share=1), LONG.assign(kind="land", share=1, weight=1)])
    assert_burns(project.run(recipe({"from": both, "where": {"kind": "yard"}, "column": "weight"})), BY_TABLE)


@pytest.mark.parametrize(
    "table", [WIDE[:1].reset_index(drop=True), pd.DataFrame({"month": MONTHS, "t": WINTER})]
)
def test_a_table_without_regions_serves_for_all(project, table):
    assert_burns(project.run(recipe(table)), dict.fromkeys(COUNTIES, BY_TABLE[KENT]))


@pytest.mark.parametrize("labels", [MONTHS, range(1, 13)])
def test_a_series_is_read_by_its_labels(project, labels):
    series = pd.Series(WINTER, labels).sort_values()
    for monthly in (series, {"weights": series}):
        assert_burns(project.run(recipe(monthly)), dict.fromkeys(COUNTIES, BY_TABLE[KENT]))
    assert_burns(project.run(recipe(LONG.groupby(["region", "month"])["weight"].sum())), BY_TABLE)


def test_a_financial_year_takes_its_own_twelve_months_of_a_table(project):
    table = pd.DataFrame({"month": pd.period_range("2023-01", "2024-12", freq="M"), "fires": range(1, 25)})
    # July 2023 to June 2024 have 7 to 18 fires, which are 150 in all.
    expected = np.arange(7, 19) * 1000 / 150
    assert_burns(project.run(recipe(table, year_starts="07-01")), dict.fromkeys(COUNTIES, expected))


def test_weights_per_day_count_for_their_months_days(project):
    run = project.run(recipe(pd.DataFrame({"month": MONTHS, "burned (t/day)": 2})))
    assert_burns(run, dict.fromkeys(COUNTIES, 1000 * DAYS / 365))


def test_a_month_without_a_row_is_zero_with_a_warning_for_its_regions(project):
    run = project.run(recipe(LONG[(LONG["weight"] > 0) | (LONG["region"] == "10")]))
    assert_burns(run, BY_TABLE)
    assert "no weight for Kent County (10001) in March to June" in run.warnings(regions=KENT)[0]
    assert run.warnings(regions=SUSSEX) == []


@pytest.mark.parametrize(
    ("monthly", "cause"),
    [
        (WINTER, r"sum to 10\. For weights of any sum"),
        ({"weights": WINTER[:11]}, "12 weights, not 11"),
        ({"weights": [0] * 12}, "all zero"),
        ({"weights": [-1, *WINTER[1:]]}, "negative"),
        ({"weights": ["60 %", *WINTER[1:]]}, "some are not"),
        ({"weights": WINTER, "from": WIDE}, "give a list"),
        ({"weights": WINTER, "sheet": "A"}, "`sheet` is for a table"),
        (WIDE[:1], "no months for New Castle County .* Sussex County"),
        (WIDE.drop(columns="Oct"), "no column for October"),
        (WIDE.assign(Jan=-1), "Jan is negative"),
        (WIDE.assign(Jan=["60%", "0"]), "some are not"),
        (WIDE.mul([0, 1], axis=0), r"Kent County \(10001\) are all zero"),
        (WIDE.set_axis(pd.Index([KENT, "1001"], name="region")), "no months for New Castle"),
        (pd.concat([WIDE, WIDE[:1].set_axis(pd.Index(["Kent County, DE"], name="region"))]), "also in row 1"),
        (pd.concat([LONG, LONG[:1]]), "month 1 is also in row 1"),
        (LONG.replace("Oct", "13"), "`13` is not a month"),
        (LONG.assign(year=2020), "2020"),
        (LONG.assign(share=1), "name one of `weight`, `share`"),
    ],
    ids=lambda _: "",
)
def test_unusable_months_are_refused(project, monthly, cause):
    with pytest.raises(inventory.InputError, match=cause):
        project.run(recipe(monthly))


def test_months_survive_storage_packs_imports_and_narrowing(project, tmp_path):
    project.run(recipe(LONG), name="own").pack(tmp_path / "own.zip")
    project.import_dataset(LONG, name="seasons", kind="months")
    for run in (project.get("own"), project.run(tmp_path / "own.zip"), project.run(recipe("seasons"))):
        assert_burns(run, BY_TABLE)
    assert_burns(project.run("own", regions="Sussex"), {SUSSEX: BY_TABLE[SUSSEX]})


def test_a_seasonal_ban_cuts_and_shifts_by_each_countys_months(project):
    project.run(recipe(WIDE), name="base")
    run = project.get("base").with_measures([JULY_BAN | {"shifted": 0.5}])
    # Half of Kent's 200 t of July moves to January and February, 3 to 1. The others' 375 t go to October.
    assert_burns(run, {KENT: tonnes(Jan=675, Feb=225), NEW_CASTLE: tonnes(Oct=625), SUSSEX: tonnes(Oct=625)})


def test_a_season_and_its_rate_follow_each_county(project):
    rates = project.run(recipe(WIDE)).select(months="Jan-Feb").emissions("region", unit="kg/day")
    assert rates["emissions"].tolist() == pytest.approx([80_000 / 59, 0, 0])


def test_a_log_gives_each_county_its_months_unless_the_source_has_its_own(project):
    inputs = {"mass": PERMITS, "burnt": "50 %"}
    expected = {KENT: tonnes(Jan=15, Jul=5), NEW_CASTLE: tonnes(), SUSSEX: tonnes(Dec=30)}
    assert_burns(project.run(recipe(None, "mass * burnt", inputs)), expected)
    own = project.run(recipe({"weights": SUMMER}, "mass * burnt", inputs))
    assert_burns(own, {code: sum(months) * np.array(SUMMER) / 4 for code, months in expected.items()})


def test_several_logs_and_a_steady_rate_are_worked_out_month_by_month(project):
    steady = {"value": "1 t/day", "kind": "rate"}
    inputs = {
        "permits": PERMITS,
        "tickets": TICKETS,
        "steady": steady,
        "net": {"formula": "steady - tickets"},
    }
    expected = {
        KENT: DAYS + tonnes(Jan=55, Jul=20, Dec=-15),
        NEW_CASTLE: DAYS,
        SUSSEX: DAYS + tonnes(Dec=120),
    }
    assert_burns(project.run(recipe(None, "2 * permits + net", inputs)), expected)


def test_a_ratio_of_logs_is_taken_in_each_month(project):
    def returns(usual, january):
        return log(*[(KENT, f"2023-{month:02}", usual if month > 1 else january) for month in range(1, 13)])

    inputs = {"cleared": returns(10, 100), "lit": returns(1, 4), "checked": returns(4, 4)}
    keys = recipe(None, "cleared * lit / checked", inputs, regions=KENT)
    base = project.run(keys)
    assert_burns(base, {KENT: [100, *[2.5] * 11]})
    doubled = project.run(keys | {"inputs": inputs | {"cleared": returns(20, 200)}})
    assert doubled.why(base)[["driver", "change"]].to_numpy().tolist() == [["cleared", pytest.approx(12.75)]]


def test_a_month_in_which_the_formula_is_negative_is_refused(project):
    with pytest.raises(
        inventory.InputError, match=r"negative in December in Kent.*give the source `monthly`"
    ):
        project.run(recipe(None, "permits - tickets", {"permits": PERMITS, "tickets": TICKETS}))


def test_a_seasons_interval_holds_only_the_logs_that_burn_in_it(project):
    inputs = {"permits": PERMITS, "tickets": TICKETS | {"sd": "10 %"}}
    run = project.run(recipe(None, "permits + tickets", inputs, regions=KENT))
    by_month = run.uncertainty("month", draws=4000).intervals.set_index("month")
    assert by_month.loc[7, ["low", "high"]].tolist() == pytest.approx([1, 1])
    assert by_month.loc[12, "high"] - by_month.loc[12, "low"] == pytest.approx(2 * 1.96 * 0.15, rel=0.05)


def test_the_interval_says_what_share_of_the_total_states_no_uncertainty(project):
    keys = recipe(inputs={"mass": {"value": "1000 t/year", "kind": "rate", "sd": "100 t/year"}})
    keys["inputs"]["sure"] = {"value": "3000 t/year", "kind": "rate"}
    two = pd.concat([FACTORS, FACTORS.assign(pollutant="NH3", sd=5)])
    keys["sources"]["brush"]["factors"] = two
    keys["sources"]["other"] = {"burned": "sure", "factors": two, "material": "brush"}
    assert project.run(keys).uncertainty(draws=100).unstated == pytest.approx({"CO": 0.75, "NH3": 0})


def test_why_tells_other_months_from_other_masses(project):
    base = project.run(recipe({"weights": SUMMER}, measures=[JULY_BAN]))
    own = project.run(recipe(WIDE, measures=[JULY_BAN]))
    # Kent keeps 800 t under the ban, in place of 250 t.
    parts = own.why(base, "region")
    assert parts[["driver", "region", "change"]].to_numpy().tolist() == [
        ["monthly profile", KENT, pytest.approx(55)]
    ]
    cells = own.why(base, cells=True)
    assert set(cells["region"]) == {KENT}
    assert cells.set_index("item").loc["brush: month 7", ["baseline", "scenario"]].tolist() == [75, 20]


def test_files_and_sql_follow_each_countys_months(project, tmp_path):
    squares = gpd.GeoDataFrame(
        {"region": COUNTIES}, geometry=[shapely.box(x, 38, x + 1, 39) for x in (-77, -76, -75)], crs=4326
    )
    run = project.run(recipe(WIDE, boundaries=squares, measures=[JULY_BAN]), name="own")
    run.export(tmp_path / "own.csv", format="ff10")
    lines = [line for line in (tmp_path / "own.csv").read_text().splitlines() if not line.startswith("#")]
    january = {row["region_cd"]: float(row["jan_value"]) for row in csv.DictReader(lines)}
    assert january == pytest.approx({KENT: 60 / 0.90718474, NEW_CASTLE: 0, SUSSEX: 0})

    run.export(tmp_path / "own.nc", grid="1", monthly=True)
    with xr.open_dataset(tmp_path / "own.nc") as grid:
        burns = (grid["CO"].sel(lat=38.5, lon=[-76.5, -75.5]) > 0).to_numpy()
    assert [np.flatnonzero(cell).tolist() for cell in burns.T] == [[0, 1], [9]]

    run.export(tmp_path / "own.xlsx")
    sheet = pd.read_excel(
        tmp_path / "own.xlsx", "Months", engine="openpyxl", dtype={"region": str}
    ).set_index("region")
    assert sheet["July"].to_dict() == pytest.approx({KENT: 0.2, NEW_CASTLE: 0.75, SUSSEX: 0.75})
    run.select(regions=KENT).report(tmp_path / "own.html")
    assert "By region, from brush monthly (DataFrame). Together: Jan 60%" in (
        tmp_path / "own.html"
    ).read_text("utf-8")

    months = project.query(
        "SELECT region, month, emissions FROM emissions_by_month WHERE emissions > 0 ORDER BY ALL"
    )
    assert months.to_numpy().tolist() == [
        [code, month, pytest.approx(co)]
        for code, month, co in [(KENT, 1, 60), (KENT, 2, 20), (NEW_CASTLE, 10, 25), (SUSSEX, 10, 25)]
    ]
    with closing(sqlite3.connect(tmp_path / "inventory.db")) as database:
        annual = dict(database.execute("SELECT region, emissions FROM emissions"))
    assert annual == pytest.approx({KENT: 80, NEW_CASTLE: 25, SUSSEX: 25})


def test_regions_that_share_months_share_a_pattern_and_other_sources_keep_one(project, tmp_path):
    rows = [
        (KENT, "2023-01-05", 1),
        (KENT, "2023-12-05", 2),
        (SUSSEX, "2023-01-09", 0.1),
        (SUSSEX, "2023-12-09", 0.2),
    ]
    keys = recipe(inputs={"mass": log(*rows), "steady": {"value": "1 t/day", "kind": "rate"}})
    keys["sources"]["other"] = {"burned": "steady", "factors": FACTORS, "material": "brush"}
    project.run(keys)
    counts = "SELECT name, count(*) FROM burn_patterns JOIN sources ON id = source_id GROUP BY name"
    with closing(sqlite3.connect(tmp_path / "inventory.db")) as database:
        assert dict(database.execute(counts)) == {"brush": 2, "other": 1}

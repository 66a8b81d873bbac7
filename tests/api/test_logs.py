"""Logs, through the API and the command. Every expected sum is worked out by hand."""

import datetime
import zipfile

import openpyxl
import pytest

from inventory import InputError
from inventory.api.run import state_of

REGIONS = (
    "region,name,parent,level\nS,Stateland,,state\nAA,North,S,county\nBB,South,S,county\nCC,West,S,county\n"
)
HEADER = "permit,holder,date,county,tonnes\n"
# The rows of other years show that the log covers all of 2023.
ENDS = "P0,Ann Early,2022-12-30,North,7\nP9,Zed Late,2024-01-02,North,9\n"
ROWS = "P1,Bo Alder,2023-01-05,North,10\nP2,Cy Birch,2023-07-09,north,30\nP3,Di Cedar,2023-07-20,BB,60\n"
LOG = HEADER + ENDS + ROWS
KEYS = 'sum = "tonnes", unit = "t", date_column = "date", id_column = "permit"'


@pytest.fixture
def recipe(write):
    def written(log=LOG, keys=KEYS, more="", name="log.csv"):
        write("regions.csv", REGIONS)
        write("factors.csv", "material,pollutant,value,unit\nmixed,CO,100,g/kg\n")
        if log:
            write(name, log)
        return write(
            "r.toml",
            f'year = 2023\ngeography = "regions.csv"\ninputs.debris = {{ from = "{name}", {keys} }}\n'
            f'sources.fires = {{ burned = "debris", factors = "factors.csv" }}\n{more}',
        )

    return written


@pytest.fixture
def run(project, recipe):
    return lambda *arguments, **options: project.run(recipe(*arguments, **options))


def burned(run):
    return run.burned("region", unit="t")["burned"].round(9).tolist()


def warnings(run):
    return " ".join(run.warnings())


def account(run):
    return run.inputs().set_index("input").loc["debris"]


def months(run, region):
    values = state_of(run).result.calculation.inputs["debris"].regional
    return {
        month: round(share, 9) for month, share in enumerate(values.by_month[region].tolist(), 1) if share
    }


def test_the_rows_of_the_year_are_summed_by_region_and_month(run):
    summed = run()
    assert (burned(summed), warnings(summed)) == ([40, 60, 0], "")
    assert (months(summed, 0), months(summed, 1)) == ({1: 0.25, 7: 0.75}, {7: 1})
    row = account(summed)
    assert row[["rows", "rows_used", "other_year", "total", "unit", "year"]].tolist() == [
        5,
        3,
        2,
        100,
        "t/year",
        2023,
    ]


def test_a_formula_is_worked_out_on_each_row(run):
    log = "date,county,ha,piles,fuel\n2023-01-01,AA,2,,oak\n2023-12-31,AA,,3,\n2023-06-01,BB,1,1,Grass\n"
    keys = (
        'sum = "ha * loading + piles * pile", date_column = "date", columns = { pile = "500 kg/item", '
        'ha = { unit = "ha", missing = "zero" }, piles = { unit = "item", missing = "zero" }, '
        'loading = { column = "fuel", map = { oak = 100, grass = 5 }, unit = "t/ha" } }'
    )
    # The second row has no area, so it does not need its fuel.
    assert burned(run(log, keys)) == pytest.approx([2 * 100 + 1.5, 5 + 0.5, 0])


def test_the_units_of_a_formula_are_checked(run):
    log = "date,county,gross (kg),area (ha)\n2023-01-01,AA,2,1\n"
    with pytest.raises(InputError, match="adds or subtracts unlike units"):
        run(log, 'sum = "gross - area", date_column = "date"')


def test_a_column_per_month_gives_that_months_mass(run):
    log = "month,county,waste (t/month)\n" + "".join(
        f"2023 / {month:02},AA,{month}\n" for month in range(1, 13)
    )
    summed = run(log, 'sum = "waste", date_column = "month"')
    assert burned(summed) == pytest.approx([78, 0, 0])
    assert months(summed, 0)[2] == round(2 / 78, 9)


def test_monthly_returns_with_a_column_of_years_and_one_of_months(run):
    log = "Año,Mes,county,Est. Tonnes\n2022,12,AA,50\n2023,1,AA,1\n2023,Dec,AA,3\n"
    keys = 'sum = "Est. Tonnes", unit = "t/month", year_column = "Año", missing = "zero"'
    summed = run(log, keys + ', date_column = "Mes"')
    assert (burned(summed), months(summed, 0)) == ([4, 0, 0], {1: 0.25, 12: 0.75})
    assert 'date_column = "Mes"' in warnings(run(log, keys))
    with pytest.raises(InputError, match="only months; name their years with `year_column`"):
        run(log, 'sum = "Est. Tonnes", unit = "t", date_column = "Mes"')


def test_an_undated_log_of_another_year_gets_a_warning(run):
    log = "Waste by town in 2015\n\ntown,county,waste (t/yr)\nAsh,North,1\nBay,North,2\n"
    assert "2015" in warnings(run(log, 'sum = "waste", missing = "zero"'))


def test_the_suggested_export_does_not_replace_the_log(cli, recipe):
    assert "export r r-emissions.csv" in cli("run", recipe(name="r.csv")).out


def test_date_order_settles_a_bans_dates(run, write):
    write("bans.csv", "region,start,end\nAA,01/07/2023,01/08/2023\n")
    ban = '[[measures]]\nkind = "ban"\nfrom = "bans.csv"\ndate_order = "{}"'
    starts = [
        state_of(run(more=ban.format(order))).result.calculation.measures[0].start
        for order in ("day-first", "month-first")
    ]
    assert starts == ["2023-07-01", "2023-01-07"]


@pytest.mark.parametrize("unit", ["t/day", "t/year"])
def test_another_rate_is_refused_for_want_of_its_duration(run, unit):
    with pytest.raises(InputError, match="is a rate"):
        run(f"date,county,waste ({unit})\n2023-01-13,AA,5\n", 'sum = "waste", date_column = "date"')


def test_towns_add_up_to_their_counties(run):
    log = "town,county,waste (t/yr)\nAsh,North,1\nBay,North,2\nCove,South,4\n"
    with pytest.raises(InputError, match=r"no value for 1 region: West"):
        run(log, 'sum = "waste"')
    assert burned(run(log, 'sum = "waste", missing = "zero"')) == [3, 4, 0]


def test_repeated_regions_are_refused_with_advice_on_sum(run):
    with pytest.raises(InputError, match='sum = "tonnes"'):
        run(keys='column = "tonnes", unit = "t/year"')


@pytest.mark.parametrize(
    ("first", "second", "keys"),
    [
        ("13/01/2023", "05/12/2023", ""),
        ("1/13/23", "12/5/23", ""),
        ("02/01/2023", "05/12/2023", ', date_order = "day-first"'),
        ("01.02.2023", "12.05.2023", ', date_order = "month-first"'),
        ("2.1.2023", "5.12.2023", ""),
        ("2023-01-31T23:59:00Z", "2023-12-01 00:00", ""),
        ("1/13/2023 4:05 PM", "12/5/2023 11:00 AM", ""),
        ("2023-01", "2023M12", ""),
        ("44957", "45261.5", ""),  # 31 January and 1 December
        ("20230102", "20231205", ""),
        ("2-Jan-23", "December 2023", ""),
    ],
)
def test_dates_as_people_have_them(run, first, second, keys):
    summed = run(f"{HEADER}P1,A,{first},AA,1\nP2,B,{second},AA,3\n", KEYS + keys)
    assert (months(summed, 0), warnings(summed)) == ({1: 0.25, 12: 0.75}, "")


def test_a_spreadsheets_dates(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(["P1", "A", datetime.date(2023, 1, 2), "AA", 1])
    book.active.append(["P2", "B", datetime.datetime(2023, 12, 5, 14, 30), "AA", 3])
    book.save(tmp_path / "log.xlsx")
    assert months(run("", name="log.xlsx"), 0) == {1: 0.25, 12: 0.75}


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("P1,Bo Alder,2023-01-05,North,11", "row 7: its permit is also in row 4, which differs in `tonnes`"),
        ("P4,E,2023-03-01,North,-2", r"row 7: `tonnes` is negative \(-2\)"),
        ("P4,E,2023-03-01,North,", 'row 7: tonnes is blank; .* incomplete = "ignore"'),
        ("P4,E,,North,2", "row 7: date is blank"),
        ("P4,E,2023-03-01,,2", "row 7: county is blank"),
        ("P4,E,2023-02-30,North,2", "row 7: date: `2023-02-30` cannot be read as a date"),
        ("P4,E,2023,North,2", "row 7: date has a year but no month"),
        ("P4,E,03/04/2023,North,2", "date_order"),
        ("P4,E,2023-03-01,North,two", "row 7: tonnes: `two` is not a number"),
        ("P4,E,2023-03-01,Nowhere,2", "row 7: unknown region `Nowhere`"),
        ('P4,E,2023-03-01,"North, South",2', "row 7: `North, South` names several regions"),
        ("P4,E,2023-03-01,Stateland,2", "row 7: .*Stateland.* holds regions that have rows of their own"),
    ],
)
def test_a_faulty_row_is_refused(run, row, fault):
    with pytest.raises(InputError, match=fault):
        run(f"{LOG}{row}\n")


def test_several_regions_in_a_cell_are_not_outside_the_geography(run):
    with pytest.raises(InputError, match="names several regions"):
        run(f"{LOG}P4,E,2023-03-01,North and South,2\n", KEYS + ', outside = "ignore"')


@pytest.mark.parametrize(
    ("row", "keys", "reason"),
    [
        ("P1,Bo Alder,2023-01-05,North,10", "", "repeated"),
        ("Total,,,,100", "", "totals"),
        (",Total,2023-12-31,North,40", "", "totals"),
        (",,2023-12-31,TOTAL,100", "", "totals"),
        (",,Total for 2023,,100", "", "totals"),
        ("P4,E,2023-03-01,North,", ', incomplete = "ignore"', "incomplete"),
        ("P4,E,,North,5", ', incomplete = "ignore"', "incomplete"),
        ("P4,E,2023-03-01,Nowhere,2", ', outside = "ignore"', "outside_geography"),
        ("P4,E,soon,Nowhere,x", ', where = { county = ["North", "BB"] }', "not_chosen"),
    ],
)
def test_a_row_that_does_not_count_is_in_the_account(run, row, keys, reason):
    summed = run(f"{LOG}{row}\n", KEYS + keys)
    assert burned(summed) == [40, 60, 0]
    assert account(summed)[["rows", "rows_used", reason]].tolist() == [6, 3, 1]


def test_a_firm_called_total_holds_a_permit(run):
    assert burned(run(f"{LOG},Total Landscaping,2023-03-01,West,5\n")) == [40, 60, 5]


@pytest.mark.parametrize(
    ("log", "keys", "total", "warning"),
    [
        (LOG + ROWS.splitlines()[0], KEYS.replace(', id_column = "permit"', ""), 110, "as row 7 is to row 4"),
        (HEADER + ROWS, KEYS, 100, "ends in July 2023"),
        (HEADER + ROWS.replace("-01-", "-03-") + ENDS.splitlines()[1], KEYS, 100, "starts in March 2023"),
        (LOG, 'sum = "tonnes", unit = "t/year", missing = "zero"', 116, 'date_column = "date"'),
        (LOG.replace("holder", "status"), KEYS, 100, "whatever its `status`"),
        (LOG.replace("Cy Birch", "VOID"), KEYS, 100, "rows that say `VOID` in `holder` count"),
    ],
    ids=["identical", "ends", "starts", "dates", "status", "void"],
)
def test_a_doubt_gets_a_warning(run, log, keys, total, warning):
    summed = run(log + "\n", keys)
    assert sum(burned(summed)) == total
    assert warning in warnings(summed)


def test_a_ticket_that_is_voided_in_a_later_row_gets_a_warning(run):
    log = "permit,date,county,tonnes,status\nP1,2023-01-01,AA,5,OK\nP1,2023-12-01,AA,5,VOID\n"
    assert "have the same permit as rows that count (row 2)" in warnings(
        run(log, KEYS + ', where = { status = "OK" }')
    )


def test_dates_that_a_spreadsheet_swapped_get_a_warning(run):
    dates = ["2023-01-02", "2023-03-02", "2023-12-02", "13/02/2023", "20/02/2023", "25/02/2023"]
    log = HEADER + "".join(f"P{at},A,{date},AA,1\n" for at, date in enumerate(dates))
    assert "probably swapped the day and the month" in warnings(run(log))


def test_a_year_with_no_row_is_refused(project, recipe):
    with pytest.raises(InputError, match="no rows for 2020, only for 2022, 2023, 2024"):
        project.run(recipe(), year=2020)


def test_one_log_serves_several_years(cli, recipe):
    printed = cli("run", recipe(), "--year", "2023-2024", "--format", "csv").rows
    assert [(row["year"], round(float(row["emissions"]), 9)) for row in printed] == [
        ("2023", 10),
        ("2024", 0.9),
    ]


def test_a_log_is_projected_from_its_base_year(project, recipe):
    projected = project.run(recipe(keys=KEYS + ', growth = "10 %/year", base_year = 2023'), year=2025)
    assert burned(projected) == pytest.approx([48.4, 72.6, 0])
    assert months(projected, 0) == {1: 0.25, 7: 0.75}


def test_a_states_log_is_allocated_with_its_months(run, write):
    write("people.csv", "region,people\nAA,1\nBB,1\nCC,2\n")
    log = "date,state,tonnes\n2023-01-01,S,20\n2023-12-31,S,60\n"
    keys = 'sum = "tonnes", unit = "t", date_column = "date", allocate_by = "people"'
    shared_out = run(log, keys, 'inputs.people = { from = "people.csv", unit = "person" }')
    assert (burned(shared_out), months(shared_out, 2)) == ([20, 20, 40], {1: 0.25, 12: 0.75})


def test_explain_shows_the_rows_and_their_sum(cli, recipe):
    cli("run", recipe())
    explained = " ".join(cli("explain", "r", "--region", "North", "--pollutant", "CO").out.split())
    assert "40 t/year" in explained
    assert "log.csv, sum of tonnes, over 2 rows" in explained
    assert "no row in log.csv, so zero" in cli("explain", "r", "--region", "West", "--pollutant", "CO").out


def test_a_run_narrowed_to_a_county_without_rows_is_zero_there(project, recipe):
    more = 'inputs.w = { value = "1 t/year", kind = "rate" }\n'
    more += 'sources.homes = { burned = "w", factors = "factors.csv" }'
    narrowed = project.run(recipe(more=more), regions="West")
    assert (burned(narrowed), "no row for West" in warnings(narrowed)) == ([1], True)


def test_an_sd_gives_an_interval(run):
    intervals = run(keys=KEYS + ', sd = "20 %"').uncertainty(pollutants="CO", draws=20_000).intervals
    # A lognormal with a mean of 10 t and an sd of 2 t: sigma = 0.198, and the median is 9.806.
    assert intervals[["low", "high"]].iloc[0].tolist() == pytest.approx([6.651, 14.456], rel=0.02)


def test_the_interval_says_what_share_states_no_uncertainty(cli, recipe):
    more = 'inputs.w = { value = "100 t/year", kind = "rate" }\n'
    more += 'sources.homes = { burned = "w", factors = "factors.csv" }'
    cli("run", recipe(keys=KEYS + ', sd = "20 %"', more=more))
    # Three counties burn 100 t each at homes, beside the log's 100 t.
    assert "for the mass or the factor behind 75% of CO" in cli("uncertainty", "r").err
    cli("run", recipe(keys=KEYS + ', sd = "20 %"'))
    assert "or the factor behind" not in cli("uncertainty", "r").err


def test_a_stored_log_keeps_only_its_sums(project, run, tmp_path):
    first = run(keys=KEYS + ', where = { holder = ["Bo Alder", "Di Cedar"] }')
    first.pack(tmp_path / "r.zip")
    (tmp_path / "log.csv").unlink()
    for again in (project.get("r"), project.run("r", name="again"), project.run(tmp_path / "r.zip")):
        assert burned(again) == [10, 60, 0]
        assert again.inputs().equals(first.inputs())
        assert months(again, 1) == {7: 1}
    with zipfile.ZipFile(tmp_path / "r.zip") as pack:
        kept = b"".join(map(pack.read, pack.namelist()))
    project.close()
    kept += b"".join(path.read_bytes() for path in tmp_path.glob("inventory.db*"))
    assert b"Birch" not in kept
    assert b"Early" not in kept


def test_a_stored_run_cannot_sum_its_log_another_way(project, run, write):
    run()
    with pytest.raises(InputError, match="holds only the sums"):
        project.run(write("s.toml", 'extends = "r"\ninputs.debris.sum = "tonnes * 2"'))


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ('column = "tonnes", unit = "t/year", date_column = "date"', "`date_column` needs `sum`"),
        (KEYS + ', column = "tonnes"', "`column` does not go with `sum`"),
        (KEYS + ', columns.area = { unit = "ha" }', "columns.area: `sum` does not use it"),
        ('sum = "tonnes * 2", date_column = "date"', r"tonnes has no unit"),
        ('sum = "tonnes +", unit = "t"', "ends where a name or number should follow. Nor is it a column"),
        (KEYS + ', sd = "5 t/year"', "percentage"),
    ],
)
def test_a_mistake_in_the_keys_is_named(run, keys, fault):
    with pytest.raises(InputError, match=fault):
        run(keys=keys)


def test_cal_fires_log_as_downloaded(project, shared, write):
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,100,g/kg\n")
    recipe = f"""
        year = 2019
        geography = "us-counties"
        regions = ["California"]
        sources.fires = {{ burned = "area * loading", factors = "factors.csv" }}
        inputs.loading = "1 t/acre"

        [inputs.area]
        from = '{shared / "data" / "logs" / "calfire-incidents.csv"}'
        sum = "incident_acres_burned"
        unit = "acre"
        date_column = "incident_date_created"
        id_column = "incident_id"
        incomplete = "ignore"
        outside = "ignore"
    """
    row = project.run(write("fires.toml", recipe)).inputs().iloc[0]
    assert row[["total", "rows_used", "incomplete", "outside_geography"]].tolist() == [281_466, 258, 4, 1]
    assert (row["rows"], row["other_year"]) == (1_974, 1_974 - 263)


@pytest.mark.parametrize(
    ("year", "used", "cancelled", "tons"), [(2023, 403, 17, 24_432.5), (2024, 433, 27, 24_851.5)]
)
def test_the_permit_task(project, shared, year, used, cancelled, tons):
    permits = project.run(shared / "tasks" / "permits" / "year.toml", year=year)
    row = account(permits)
    assert row[["rows", "rows_used", "not_chosen"]].tolist() == [880, used, cancelled]
    by_source = permits.burned("source", unit="short_ton").set_index("source")["burned"]
    assert (by_source["land_clearing"], row["total"]) == pytest.approx((tons, tons))

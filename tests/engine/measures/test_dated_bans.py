"""Bans with a start and an end. Ash burns 365 t a year here, so that a day is a tonne."""

import pytest

from inventory import InputError
from inventory.engine.measures.periods import describe_period
from inventory.model.measures import Measure

ASH = 'regions = ["N1"]\ninputs.rate = "3.65 t/person/year"\n'
FROM_TABLE = 'measures = [{ kind = "ban", compliance = 1, from = "bans.csv" }]'


@pytest.fixture
def ash(scenario):
    return scenario(ASH)


@pytest.fixture
def from_table(scenario, write):
    def run(table):
        write("bans.csv", table)
        return scenario(ASH + FROM_TABLE)

    return run


def ban(start=None, end=None, **keys):
    return {"kind": "ban", "compliance": 1, "start": start, "end": end, **keys}


def left(run):
    return run.burned()["burned"].item()


def by_month(run):
    return run.burned("month")["burned"].tolist()


@pytest.mark.parametrize(
    ("keys", "days"),
    [
        ({"start": "2020-07-01", "end": "2020-07-31"}, 31),
        ({"start": "2020-07-04", "end": "2020-07-04"}, 1),
        ({"start": "05-01", "end": "10-01"}, 31 + 30 + 31 + 31 + 30 + 1),
        ({"start": "11-15", "end": "02-10"}, 16 + 31 + 31 + 10),
        ({"start": "2019-11-15", "end": "2020-02-10"}, 31 + 10),
        ({"start": "2020-11-15", "end": "2021-02-10"}, 16 + 31),
        ({"start": "2020-02-01", "end": "2020-02-29"}, 28),
        ({"start": "12-22"}, 10),
        ({"end": "2020-01-10"}, 10),
        ({"start": 2020}, 365),
        ({"start": 2005, "end": 2020}, 365),
        ({"start": 2021}, 0),
        ({"end": 2019}, 0),
        ({"start": "2020-06-21", "months": ["May-Jul"]}, 10 + 31),
        ({"start": "May", "end": "June"}, 61),
        ({"start": "2020-04", "end": "2020-04"}, 30),
    ],
)
def test_a_ban_counts_by_its_days(ash, keys, days):
    assert left(ash.with_measures([ban(**keys)])) == pytest.approx(365 - days)


def test_toml_dates_need_no_quotes_and_are_stored(scenario, project):
    scenario(ASH + 'measures = [{ kind = "ban", start = 2020-03-01, end = 2020-03-20 }]')
    stored = project.get("scenario")
    assert left(stored) == pytest.approx(365 - 15)
    steps = {step.name: step for step in stored.explain("N1", "CO").steps}
    assert "1 March 2020 to 20 March 2020" in steps["measure 1 (ban)"].formula
    assert steps["burned after bans"].value == pytest.approx(350)


def test_overlaps_count_by_the_day(ash):
    # 1 to 10 July at 50 %, 11 to 20 July at 80 %, and 26 to 31 July at 100 %.
    bans = [
        ban("07-01", "07-15", compliance=0.5),
        ban("07-11", "07-20", compliance=0.8),
        ban("07-26", "07-31"),
    ]
    assert by_month(ash.with_measures(bans))[6] == pytest.approx(31 - 5 - 8 - 6)


def test_overlapping_seasonal_bans_do_not_multiply(ash):
    run = ash.with_measures([ban(months=[4, 5], compliance=0.5), ban(months=[5, 6], compliance=0.6)])
    assert by_month(run)[3:6] == pytest.approx([15, 31 * 0.4, 30 * 0.4])


def test_each_region_has_its_own_days(base):
    run = base.with_measures([ban("01-01", "01-10", regions="N"), ban("01-06", "01-20", regions="N2")])
    assert run.burned("region")["burned"].tolist() == pytest.approx([100 * 355 / 365, 300 * 345 / 365, 600])


def test_part_of_a_month_takes_that_months_rate(scenario):
    run = scenario(ASH + f"sources.homes.monthly = {[0, 0, 0, 0.6, 0.4] + [0] * 7}")
    assert left(run.with_measures([ban("04-21", "04-30")])) == pytest.approx(365 * (1 - 0.6 / 3))


@pytest.mark.parametrize(("end", "tonnes"), [("03-08", 100), ("03-09", 0)])
def test_a_single_fire_is_banned_only_on_its_own_day(scenario, end, tonnes):
    run = scenario('regions = ["N1"]\ninputs.rate = "1 t/person"\nsources.homes.date = 2020-03-09')
    assert left(run.with_measures([ban("03-01", end)])) == pytest.approx(tonnes)


def test_shifted_burning_moves_to_the_open_days(ash):
    months = by_month(ash.with_measures([ban("01-01", "01-20", shifted=0.5)]))
    # 10 t come back, evenly over the 345 open days, of which January has 11.
    assert months[:2] == pytest.approx([11 * 355 / 345, 28 * 355 / 345])
    assert sum(months) == pytest.approx(355)


def test_a_dated_ban_may_have_a_range(ash):
    run = ash.with_measures([ban("01-01", "01-20", compliance={"value": 0.5, "low": 0, "high": 1})])
    # The 2.5 % point of a symmetric triangle on 0 to 1 is √0.0125, and CO is 5 % of the mass.
    high = run.uncertainty(against=ash, pollutants="CO").intervals["high"].item()
    assert high == pytest.approx(-20 * 0.05 * 0.0125**0.5, rel=0.02)


def test_a_rule_applies_from_its_start_in_a_series(world, project, write):
    recipe = write("rule.toml", 'extends = "base.toml"\nmeasures = [{ kind = "ban", start = 2021 }]')
    before, after = (project.run(recipe, year=year) for year in (2020, 2021))
    assert (left(before), left(after)) == pytest.approx((1000, 250))
    assert "not in force in 2020" in " ".join(before.notices)
    assert "not in force" not in " ".join(after.notices)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (ban("2020-08-01", "2020-07-01"), "ends .* before it starts"),
        (ban(2020, "09-30"), "only one has a year"),
        (ban("02-30"), "start: `02-30` cannot be read"),
        (ban("7/1/2020"), "day or its month first"),
        (ban(5), "cannot be read as a date"),
        (ban("Jul-20"), "a day, or a month of one year"),
        (ban(2019, shifted=0.5), "leaves none in 2020"),
        ({"kind": "collection", "share": 0.5, "start": 2020}, "a collection has no `start`"),
    ],
)
def test_bad_dates_are_refused(ash, measure, message):
    with pytest.raises(InputError, match=message):
        ash.with_measures([measure])


@pytest.mark.parametrize(
    "table",
    [
        "region,start date,end date\nN1,2020-07-01,2020-07-20",
        "region,Effective,Expires\nN1,7/1/2020,7/20/2020",
        "region,From,To\nN1,01/07/20,20/07/20",
        "region,Start (dd/mm/yy),End (dd/mm/yy)\nN1,01/05/20,10/05/20\nN1,01/06/20,10/06/20",
        "region;Begin;Until\nN1;1.7.2020;20.7.2020",
        'region,BanStartDate,BanEndDate\nN1,"July 1, 2020","Monday, July 20th, 2020"',
        "region,Date issued,Date lifted\nN1,1-Jul-20,20-Jul-20",
        "region,STARTDATE,effective_through\nN1,2020-07-01T08:00:00,7/20/2020 5:00 PM",
        "region,start,end\nN1,July 1,20 July",
        "region,start,expires,lifted\nN1,2020-07-01,2020-09-28,2020-07-10\nN1,2020-10-01,2020-10-10,",
        "region,adopted,effective\nN1,2020-06-01,2020-12-12",
        "region,start,end\nN1,2020-12-12,until further notice",
        "region,start,end\nN1,2019-01-01,2019-12-31\nN1,2020-07-01,2020-07-15\nN1,2020-07-10,2020-07-20",
    ],
)
def test_twenty_days_under_the_usual_headings(from_table, table):
    run = from_table(table)
    assert left(run) == pytest.approx(345)
    assert not any("ignored" in notice for notice in run.notices)


def test_columns_of_first_and_last_months(from_table):
    assert left(from_table("region,start month,end month\nN1,11,2")) == pytest.approx(365 - 120)


def test_us_dates_that_could_be_either_are_read_month_first_with_a_warning(project, write):
    write("bans.csv", "county,start,end\nHall,7/1/2017,8/1/2017")
    run = project.run(write("s.toml", f'extends = "demo-georgia"\nyear = 2017\n{FROM_TABLE}'))
    months = run.burned("month", regions="Hall")["burned"].tolist()
    assert (months[6], months[7]) == pytest.approx((0, months[0] * 30 / 31))
    assert "month first" in " ".join(run.notices)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("region,months\nN1,May 1 - Oct 1", "`May 1 - Oct 1` holds a day"),
        ("region,months\nN1,9-May", "`9-May` holds a day"),
        ("region,months\nN1,2020-05-09", "holds a day"),
        ("region,start,end\nN1,7/1/2020,8/1/2020", "row 2: start: .*day or its month first"),
        ("region,start,end\nN1,13/1/2020,1/14/2020", "has the day first and"),
        ("region,start\nN1,2020\nN1,soon", "row 3: start: `soon`"),
        ("region,year\nN1,2005", "no rows for 2020.*head the column `start`"),
    ],
)
def test_a_table_whose_dates_are_in_doubt_is_refused(from_table, table, message):
    with pytest.raises(InputError, match=message):
        from_table(table)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("region,Status\nN1,Lifted", ["whatever its `Status`", "where"]),
        ("region,Rule\nN1,none", ["whatever its `Rule`", "where"]),
        ("region,Lifted\nN1,yes", ["whatever its `Lifted`"]),
        ("region,Fecha\nN1,2020-07-01", ["`Fecha`", "`start`"]),
        ("region,Season\nN1,May 1 - Oct 1", ["`Season`", "does not limit when"]),
        ("region,year\nN1,2020\nN1,2005", ["2005", "`start`"]),
        ("region,start,end\nN1,,", ["no dates for Ash"]),
        ("region,Stage\nN1,II", ["Stage", "`where`"]),
    ],
)
def test_no_column_that_changes_the_meaning_is_ignored_in_silence(from_table, table, words):
    run = from_table(table)
    assert left(run) == 0
    assert any(all(word in notice for word in words) and not notice.is_caveat for notice in run.notices)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "All year"),
        ({"months": (1, 2, 5, 11, 12)}, "May, November to February"),
        ({"start": "05-01", "end": "10-01"}, "1 May to 1 October each year"),
        ({"start": "2005"}, "From 2005"),
        ({"end": "2024-07-31"}, "Until 31 July 2024"),
        ({"start": "2005", "months": (5, 6)}, "May to June, from 2005"),
    ],
)
def test_a_period_in_words(keys, words):
    assert describe_period(Measure(1, "ban", {}, **keys)) == words


def test_a_ban_from_29_february_starts_on_the_28th_of_the_365_day_year(ash):
    ban = {"kind": "ban", "compliance": 1, "start": "2020-02-29", "end": "2020-03-02"}
    assert ash.with_measures([ban]).burned()["burned"].item() == pytest.approx(365 - 3)


FIRE = 'regions = ["N1"]\ninputs.rate = "1 t/person"\nsources.homes.date = '


@pytest.mark.parametrize(
    ("date", "measure", "tonnes"),
    [
        ("2020-02-29", ban(end="2020-02-28"), 100),
        ("2020-02-29", ban("03-01", "02-28"), 100),
        ("2020-02-28", ban("2020-02-29"), 100),
        ("2020-02-29", ban("02-29", "02-29"), 0),
        ("2020-02-29", ban(months=[2]), 0),
    ],
)
def test_a_fire_is_held_against_the_real_calendar(scenario, date, measure, tonnes):
    run = scenario(FIRE + date).with_measures([measure])
    assert left(run) == pytest.approx(tonnes)
    assert ("is burned on its days" in " ".join(run.notices)) == bool(tonnes)


@pytest.mark.parametrize("year", [2020, 2021])
def test_a_season_from_29_february_to_the_28th_is_the_whole_year(scenario, year):
    assert left(scenario(f"year = {year}\n{ASH}").with_measures([ban("02-29", "02-28")])) == 0


def test_a_shifted_fire_can_move_within_its_own_month(scenario):
    run = scenario(FIRE + "2020-01-05").with_measures([ban("01-01", "01-20", shifted=1)])
    assert by_month(run)[:2] == pytest.approx([100 * 11 / 345, 100 * 28 / 345])


@pytest.mark.parametrize("always", [{}, {"months": "1-12"}])
def test_a_second_ban_shifts_only_what_the_first_has_not_ended(ash, always):
    run = ash.with_measures([ban(compliance=0.5, **always), ban(months=[1], compliance=0.8, shifted=1)])
    # Of January's 31 t, half is ended, 30 % moves and 20 % stays. The other 334 days burn half a tonne each.
    assert by_month(run)[:2] == pytest.approx([6.2, 14 + 9.3 * 28 / 334])


@pytest.mark.parametrize(
    ("second", "warns"),
    [
        (ban(coverage=0.1), True),
        (ban(compliance=0.5), True),
        (ban(), False),
        (ban("07-11", coverage=0.1), False),
        (ban(coverage=0.1, materials="plastic"), False),
        (ban(coverage=0.1, regions="S"), False),
    ],
)
def test_bans_that_may_be_for_different_parts_of_a_region_get_a_warning(base, second, warns):
    run = base.with_measures([ban(end="07-10", coverage=0.2, regions="N1", materials="paper"), second])
    assert [n.regions for n in run.notices if "different parts" in n] == ([("N1",)] if warns else [])

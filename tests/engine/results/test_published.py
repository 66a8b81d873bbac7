import pytest

from inventory.api.arguments import selected
from inventory.api.outputs.checking import compare_with_file
from inventory.api.run import state_of
from inventory.errors import InputError
from inventory.notices import collect_notices
from tests.small_runs import small_run

NEI = "fips code,scc,pollutant code,total emissions,emissions uom\n"


def compared(run, path, *columns, file_is_baseline=True, **options):
    with collect_notices() as notices:
        table = compare_with_file(
            state_of(run).view(selected(**options)), path, file_is_baseline=file_is_baseline
        ).frame
    return [tuple(row) for row in table[list(columns)].to_numpy()], " ".join(notices)


def test_alleghenys_published_toxics_match_within_one_percent(national, shared):
    path = shared / "data/nei/nei2017_open_burning_rows.csv"
    rows, notices = compared(
        national, path, "region", "pollutant", "baseline", "scenario", by=["region"], unit="lb"
    )
    published = {"120821": 0.5170053, "123386": 580.8555, "218019": 9.306096}
    assert rows == [
        ("42003", code, pytest.approx(pounds), pytest.approx(pounds, rel=0.01))
        for code, pounds in published.items()
    ]
    assert "SCCs that the run does not have: 2610000400, 2610000500" in notices
    assert "1 of its pollutants (NO3)" in notices


def test_totals_cover_only_what_both_sides_have(project, write):
    path = write(
        "nei.csv",
        NEI + "01001,2610030000,CO,16,TON\n01001,2610030000,71432,500,LB\n13001,2610030000,71432,1.5,TON\n"
        "01001,2610000100,CO,999,TON\n06001,2610030000,CO,999,TON\n88180,2610030000,CO,999,TON\n",
    )
    run = small_run(project)
    rows, notices = compared(run, path, "pollutant", "baseline", "scenario", "change_percent")
    assert rows == [
        ("CO", pytest.approx(16), pytest.approx(20), pytest.approx(25)),
        ("71432", pytest.approx(1.75), pytest.approx(2), pytest.approx(100 / 7)),
    ]
    for left_out in (
        "2610000100",
        "regions (06001)",
        "tribal lands",
        "(PM25-PRI, PM10-PRI)",
        "13001 2610030000 CO",
    ):
        assert left_out in notices
    rows, _ = compared(
        run, path, "baseline", "change", file_is_baseline=False, regions=["01001"], pollutants=["CO"]
    )
    assert rows == [(pytest.approx(20), pytest.approx(-4))]


def test_retired_counties_go_to_their_successors_and_states_are_sums(project, write):
    people = {"46102": 1000, "46103": 3000}
    run = small_run(project, people=people, factors={"CO": 80}, geography="us-counties", regions=list(people))
    path = write("nei.csv", NEI + "46113,2610030000,CO,10,TON\n46103,2610030000,CO,30,TON\n")
    rows, notices = compared(run, path, "state", "state_name", "baseline", "scenario", by=["state"])
    assert rows == [("46", "South Dakota", pytest.approx(40), pytest.approx(80))]
    assert "46113 as 46102" in notices


def test_another_countrys_rows_are_not_us_counties(project, write):
    path = write(
        "ff10.csv", "#FORMAT=FF10_NONPOINT\nUS,01001,,,,2610030000,,CO,16\nMEXICO,01001,,,,2610030000,,CO,9\n"
    )
    rows, notices = compared(small_run(project), path, "baseline")
    assert rows == [(pytest.approx(16),)]
    assert "other than the US: MEXICO" in notices


@pytest.mark.parametrize(("people", "country"), [({"1001": 1000}, None), ({"7": 1000}, "ZAF")])
def test_a_run_equals_its_own_ff10_file(project, tmp_path, people, country):
    run = small_run(project, people=people, factors={"CO": 80}, unit="lb")
    run.export(tmp_path / "out.csv", format="ff10", country=country)
    rows, _ = compared(run, tmp_path / "out.csv", "region", "baseline", "change", by=["region"])
    assert rows == [(*people, pytest.approx(40_000), 0)]


def test_check_flags_large_changes_from_a_file(project, write):
    path = write("nei.csv", NEI + "01001,2610030000,CO,10,TON\n13001,2610030000,CO,59,TON\n")
    table = small_run(project).check(against=path)
    assert table["message"].tolist() == ["CO is 20 short_ton, against 10 in nei.csv (+100%)."]


@pytest.mark.parametrize(
    ("row", "source", "by", "reason"),
    [
        ("06001,2610030000", {}, [], "no region, SCC and pollutant in common; it has 06001"),
        ("01001,2610000100", {}, [], "no rows for the run's SCCs, 2610030000; it has 2610000100"),
        ("01001,2610030000", {"scc": None}, [], "no source of the run has one"),
        ("01001,2610030000", {}, ["material"], "cannot be compared with a published file by material"),
    ],
)
def test_what_cannot_be_compared_is_refused(project, write, row, source, by, reason):
    with pytest.raises(InputError, match=reason):
        compared(small_run(project, source=source), write("nei.csv", f"{NEI}{row},CO,1,TON\n"), by=by)


def test_a_run_does_not_differ_from_its_own_ff10_file(project, tmp_path):
    run = small_run(project, inputs={"rate": "1 t/person/year"}, factors={"CO": 1 / 9, "71432": 1 / 99})
    run.export(tmp_path / "own.ff10")
    rows, notices = compared(run, tmp_path / "own.ff10", "change", by=["region"])
    assert (rows, notices) == ([(0,)] * 4, "")


def test_an_ff10_file_of_another_year_is_noticed(project, tmp_path):
    small_run(project, year=2014).export(tmp_path / "old.ff10")
    _, notices = compared(small_run(project), tmp_path / "old.ff10", "change")
    assert "is for 2014 and the run for 2017" in notices


@pytest.mark.parametrize(
    "text",
    [
        NEI + "88180,2610030000,CO,9,TON\n",
        "tribal name," + NEI + "A tribe,,2610030000,CO,9,TON\n",
    ],
)
def test_a_file_of_tribal_rows_is_refused_in_whole_sentences(project, write, text):
    run = small_run(project)
    with collect_notices() as notices, pytest.raises(InputError, match=r"tribal lands .* no emissions$"):
        run.check(against=write("nei.csv", text))
    assert any(notice.endswith("does not separate them from counties.") for notice in notices)

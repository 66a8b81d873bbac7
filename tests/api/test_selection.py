"""One selection for every command: regions, sources, SCCs, pollutants, months and rates."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from lxml import html

import inventory
from inventory import InputError
from inventory.cli import main
from inventory.notices import collect_notices
from tests.small_runs import small_run

HOUSEHOLD, LEAF = "2610030000", "2610000100"
DAYS = dict(enumerate([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 1))
PEOPLE = {"01001": 1000, "01003": 2000, "13001": 3000}
# Households burn evenly. Leaves burn a fifth as much: a quarter of it in May, and the rest in November.
SOURCES = {
    "household": {},
    "leaf": {
        "scc": LEAF,
        "burned": "people * rate / 5",
        "monthly": [0, 0, 0, 0, 0.25, 0, 0, 0, 0, 0, 0.75, 0],
    },
}
SUMMER_BAN = {"kind": "ban", "regions": ["01001"], "months": "5-9", "compliance": "80 %"}
COLLECTION = {"kind": "collection", "regions": ["01003", "13001"], "mass": "300 short_ton"}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("selection") / "plan.db"


@pytest.fixture(scope="module")
def plan(database):
    with inventory.open(database) as project:
        for year, rate in ((2017, 0.5), (2018, 0.6)):
            inputs = {"rate": f"{rate} short_ton/person/year"}
            base = small_run(
                project, people=PEOPLE, sources=SOURCES, inputs=inputs, year=year, name=f"base-{year}"
            )
            project.save(base.with_measures([SUMMER_BAN, COLLECTION]), f"rule-{year}")
        yield project


@pytest.fixture
def command(plan, database, capsys):
    def run(text, *more):
        status = main(["--db", str(database), *text.split(), *map(str, more)])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return printed.out

    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


class TestASeason:
    def test_tons_per_summer_day(self, plan):
        # 01001 burns 500 × 153/365 tons of household waste and 25 of leaves, at 80 lb of CO a ton.
        table = (
            plan.get("base-2017").select(regions="01001", months="5-9").emissions(pollutants="CO", unit="tpd")
        )
        assert table["emissions"].item() == pytest.approx((500 * 153 / 365 + 25) * 0.04 / 153)
        assert table[["unit", "months"]].to_numpy().tolist() == [["short_ton/day", "May to September"]]

    def test_a_source_with_no_seasons_is_named(self, plan):
        with collect_notices() as notices:
            plan.get("base-2017").select(months="5-9")
            plan.get("base-2017").select(months="5-9", sources="leaf")
        assert [(notice.code, notice.sources) for notice in notices] == [("no-seasons", ("household",))]

    def test_a_season_may_cross_the_new_year(self, plan):
        table = plan.get("base-2017").select(sccs=LEAF, months="Nov-Feb").burned(unit="short_ton/day")
        assert table["burned"].item() == pytest.approx(600 * 0.75 / 120)
        assert table["months"].item() == "November to February"

    def test_a_rate_for_the_year_names_its_months_too(self, plan):
        table = plan.get("base-2017").emissions(pollutants="CO", unit="g/s")
        assert table["emissions"].item() == pytest.approx(3600 * 80 * 453.59237 / (365 * 86400))
        assert table["months"].item() == "January to December"

    def test_a_baseline_is_narrowed_as_its_scenario_is(self, plan):
        summer = plan.get("rule-2017").select(regions="01001", sources="household", months="5-9")
        table = summer.compare(plan.get("base-2017"), pollutants="CO", unit="tpd")
        assert table["change"].item() == pytest.approx(-0.8 * 500 * 0.04 / 365)
        assert table["change_percent"].item() == pytest.approx(-80)

    def test_the_explanation_ends_in_the_rate(self, plan):
        run = plan.get("base-2017").select(sources="leaf", months="May")
        steps = run.explain("01001", "CO", unit="lb/day").to_frame()
        assert steps["value"].tolist()[-3:] == pytest.approx([8000, 2000, 2000 / 31])
        assert steps["unit"].tolist()[-3:] == ["lb", "lb", "lb/day"]

    def test_an_interval_is_for_the_season(self, plan):
        ranged = SUMMER_BAN | {"compliance": {"value": "80 %", "low": "70 %", "high": "90 %"}}
        base = plan.get("base-2017")
        ban = base.with_measures([ranged]).select(sources="household")
        year = ban.uncertainty(against=base, pollutants="CO").intervals
        day = ban.select(months="5-9").uncertainty(against=base, pollutants="CO", unit="tpd").intervals
        figures = ["emissions", "low", "high"]
        assert day[figures].to_numpy() * 153 == pytest.approx(year[figures].to_numpy())
        assert (
            ban.select(months="1-4").uncertainty(against=base, pollutants="CO").intervals["low"].item() == 0
        )

    def test_a_target_is_a_share_of_the_season(self, plan):
        found = plan.get("base-2017").select(sccs=LEAF, months="11").target("CO", "30 %", unit="tpd")
        assert found.regions["region"].tolist() == ["13001"]
        assert found.regions["avoided"].item() == pytest.approx(0.75 * 300 * 0.75 * 0.04 / 30)
        assert found.regions["months"].item() == "November"

    def test_a_target_counts_a_fixed_collection_in_the_season_alone(self, plan):
        rule = plan.get("base-2017").with_measures([COLLECTION]).select(months="5-9")
        found = rule.target("CO", "30 %")
        change = rule.with_measures([found.ban]).compare(rule, pollutants="CO")["change"].item()
        assert found.regions["avoided"].sum() == pytest.approx(-change)

    def test_the_workbook_and_the_report_name_the_months(self, plan, tmp_path):
        summer = plan.get("rule-2017").select(months="5-9", pollutants="CO")
        summer.export(tmp_path / "plan.xlsx", unit="tpd", against="base-2017", monthly=True)
        book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
        assert ("months", "May to September") in [row[:2] for row in book["Summary"].values]
        assert "April" not in next(book["By month"].values)
        summer.report(tmp_path / "plan.html", unit="tpd", against="base-2017")
        page = html.parse(tmp_path / "plan.html")
        assert "short tons per day from May to September" in page.findtext(".//p[@class='headline']")

    def test_a_map_names_the_months(self, project):
        figure = project.run("demo-georgia").select(months="5-9").map(pollutant="VOC", unit="tpd")
        texts = [text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))]
        assert "short tons per day from May to September" in " ".join(" ".join(texts).split())

    @pytest.mark.parametrize("name", ["a.ff10", "a.xml", "a.nc"])
    def test_a_file_for_a_whole_year_refuses_a_season(self, project, tmp_path, name):
        with pytest.raises(InputError, match="whole year"):
            project.run("demo-georgia").select(months="5-9").export(tmp_path / name)


class TestNarrowing:
    def test_a_narrowed_run_is_not_stored_or_packed(self, plan, tmp_path):
        part = plan.get("base-2017").select(regions="01001")
        for keep in (lambda: plan.save(part, "part"), lambda: part.pack(tmp_path / "part.zip")):
            with pytest.raises(InputError, match="narrowed"):
                keep()
        with pytest.raises(InputError, match="narrowed"):
            plan.save(part.with_measures([SUMMER_BAN]), "part")

    def test_selections_add_up(self, plan):
        part = plan.get("base-2017").select(
            regions=["01001", "01003"], pollutants=["CO", "PM2.5"], months="1-6"
        )
        assert part.pollutants == ("CO", "PM25-PRI")
        assert part.regions()["region"].tolist() == ["01001", "01003"]
        table = part.select(months="6-9").emissions(
            ["region", "month"], regions=["01003", "13001"], pollutants="CO"
        )
        assert table[["region", "month"]].to_numpy().tolist() == [["01003", 6]]

    @pytest.mark.parametrize(
        ("filters", "message"),
        [
            ({"sccs": "2610000400"}, "no source has the SCC 2610000400; the run has 2610030000"),
            ({"sccs": LEAF, "sources": "household"}, "no source is among"),
            ({"sources": "leef"}, "leaf"),
            ({"months": "13"}, "not a month"),
            ({"months": "7"}, "none of these months"),
            ({"months": []}, "empty"),
            ({"regions": "13001"}, "outside the regions that the run is narrowed to"),
            ({"pollutants": "PM2.5"}, "narrowed to CO"),
        ],
    )
    def test_a_selection_of_nothing_is_refused(self, plan, filters, message):
        with pytest.raises(InputError, match=message):
            plan.get("base-2017").select(regions="01001", pollutants="CO", months="1").select(**filters)

    def test_a_source_that_only_the_scenario_has_can_be_compared(self, project):
        base = small_run(project, people=PEOPLE, name="base")
        both = small_run(project, people=PEOPLE, sources=SOURCES, name="both")
        table = both.select(sccs=LEAF).compare(base, pollutants="CO")
        assert table[["scenario", "note"]].to_numpy().tolist() == [[pytest.approx(24), "scenario only"]]


def some(items):
    return st.lists(st.sampled_from(list(items)), min_size=1, unique=True)


filters = st.fixed_dictionaries(
    {
        "region": some(PEOPLE),
        "scc": some([HOUSEHOLD, LEAF]),
        "pollutant": some(["CO", "71432"]),
        "month": some(DAYS),
    }
)
quick = settings(
    max_examples=8,
    phases=[Phase.generate],
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
BY = "--by region,scc,month --format csv"


def flags(chosen):
    names = {"month": "months"}
    return [
        word for key, items in chosen.items() for item in items for word in (f"--{names.get(key, key)}", item)
    ]


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype={"region": "str", "scc": "str", "pollutant": "str"})


def assert_is_the_whole_filtered(part, whole, chosen):
    whole = whole[np.all([whole[key].isin(items) for key, items in chosen.items()], axis=0)]
    keys = [name for name in ("year", "driver", *chosen) if name in whole]
    pd.testing.assert_frame_equal(
        *(table.sort_values(keys, ignore_index=True) for table in (part, whole)), check_dtype=False, rtol=1e-9
    )


@pytest.mark.parametrize(
    "text",
    [
        "show rule-2017",
        "compare base-2017 rule-2017",
        "why base-2017 rule-2018",
        "trend rule",
        "trend rule --against base",
    ],
)
@quick
@given(chosen=filters)
def test_a_narrowed_run_has_the_rows_of_the_whole_run(command, text, chosen):
    part, whole = (frame(command(f"{text} {BY}", *own)) for own in (flags(chosen), ()))
    assert_is_the_whole_filtered(part, whole, chosen)


@pytest.mark.parametrize("against", ["", "--against base-2017"])
@quick
@given(chosen=filters)
def test_a_narrowed_export_has_the_rows_of_the_whole_one(command, tmp_path, against, chosen):
    command(f"export rule-2017 --monthly {against}", tmp_path / "whole.csv")
    command(f"export rule-2017 --monthly {against}", tmp_path / "part.csv", *flags(chosen))
    part, whole = (frame((tmp_path / f"{name}.csv").read_text("utf-8")) for name in ("part", "whole"))
    assert_is_the_whole_filtered(part, whole, chosen)


@quick
@given(months=some(DAYS))
def test_a_rate_times_its_days_is_the_mass(plan, months):
    run = plan.get("rule-2017").select(months=months)
    days = sum(DAYS[month] for month in months)
    mass, rate = (run.emissions("region", unit=unit)["emissions"] for unit in ("kg", "kg/day"))
    assert (rate * days).tolist() == pytest.approx(mass.tolist())
    mass, rate = (run.why("base-2017", "month", unit=unit) for unit in ("g", "g/s"))
    assert (rate["change"] * rate["month"].map(DAYS) * 86400).tolist() == pytest.approx(
        mass["change"].tolist()
    )


class TestColumns:
    PLAN = "show base-2017 --by region --columns scc --months 5-9 --unit tpd --pollutant CO"

    def test_regions_by_scc_with_totals(self, command):
        table = rows(command(f"{self.PLAN} --format csv"))
        assert [row["region"] for row in table] == [*PEOPLE, "Total"]
        household, leaf = 3000 * 0.04 / 365, 150 * 0.04 / 153
        assert [float(table[-1][name]) for name in (HOUSEHOLD, LEAF, "Total")] == pytest.approx(
            [household, leaf, household + leaf]
        )
        assert float(table[0]["Total"]) == pytest.approx((household + leaf) / 6)

    def test_the_table_for_a_plan(self, command):
        page = html.fromstring(command(f"{self.PLAN} --format html"))
        assert page.findtext(".//caption") == (
            "A small run. CO emissions, 2017, in short tons per day from May to September"
        )
        table = [[" ".join(cell.itertext()) for cell in row] for row in page.iter("tr")]
        assert table[0] == [
            "Region",
            "Name",
            f"Leaf burning {LEAF}",
            f"Household waste burning {HOUSEHOLD}",
            "Total",
        ]
        assert table[-1] == ["Total", "", "0.0392", "0.3288", "0.3680"]

    def test_rates_across_months_end_in_their_mean(self, command):
        (row,) = rows(
            command(
                "show base-2017 --columns month --scc",
                LEAF,
                *["--months", "5-6", "--unit", "tpd", "--pollutant", "CO", "--format", "csv"],
            )
        )
        assert [float(row[name]) for name in ("May", "June", "May to June")] == pytest.approx(
            [6 / 31, 0, 6 / 61]
        )

    def test_pollutants_are_never_added_together(self, command):
        table = rows(command("show base-2017 --by source --columns pollutant --format csv"))
        assert "Total" not in table[0]
        assert (table[-1]["source"], float(table[-1]["CO"])) == ("Total", pytest.approx(144))
        table = rows(command("show base-2017 --by source --columns region --format csv"))
        assert [row["source"] for row in table] == ["household", "leaf", "Total"] * 4

    def test_years_and_changes_go_across_too(self, command, tmp_path):
        table = rows(command("trend base --by source --columns year --pollutant CO --format csv"))
        assert [float(table[-1][year]) for year in ("2017", "2018")] == pytest.approx([144, 172.8])
        command(
            "compare base-2017 rule-2017 --columns source --region 01001 --pollutant CO --out",
            tmp_path / "a.xlsx",
        )
        heading, row = openpyxl.load_workbook(tmp_path / "a.xlsx")["Table"].values
        assert dict(zip(heading, row, strict=True))["leaf"] == pytest.approx(-0.8 * 25 * 0.04)

    def test_a_total_that_lacks_a_source_is_marked(self, project, capsys, database):
        files = {"few": [("material", "pollutant", "value", "unit"), ("mixed", "CO", 80, "lb/ton")]}
        sources = {
            "household": {},
            "leaf": {"scc": LEAF, "burned": "people * rate / 5", "factors": "few.csv"},
        }
        with inventory.open(database) as plan:
            small_run(plan, sources=sources, files=files, name="gap")
        main(
            [
                "--db",
                str(database),
                *["show", "gap", "--columns", "scc", "--pollutant", "PM2.5", "--format", "csv"],
            ]
        )
        assert rows(capsys.readouterr().out)[0]["note"] == "Total: factors cover part of the mass."

    def test_names_stay_text_in_html(self, plan, command):
        small_run(plan, names=["<b>&", "=1+1"], name="awkward")
        page = html.fromstring(command("show awkward --by region --pollutant CO --format html"))
        assert [row[1].text for row in page.iter("tr")] == ["Name", "<b>&", "=1+1"]

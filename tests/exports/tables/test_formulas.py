"""The workbook that calculates. LibreOffice recalculates it, and the engine or a hand sum is the judge."""

import csv
import re
import shutil
import subprocess
from contextlib import suppress
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest

import inventory
from inventory.bundled import DATA
from inventory.errors import InputError
from tests.reference.generator import Generator
from tests.small_runs import AWKWARD_NAMES, ban, carbon_run, half_covered_run, small_run

AGREES = "The workbook agrees with the engine."
STALE = "MAY BE OUT OF DATE"
SEEDS = range(14)


def export(run, path, **options):
    run.export(path, formulas=True, **options)
    return path


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0) if isinstance(value, int | float) else value


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def cell(book, sheet, column, **where):
    """The first cell of a column whose row holds these values."""
    rows = records(book[sheet])
    number = next(at for at, row in enumerate(rows) if where.items() <= row.items())
    return book[sheet].cell(number + 2, list(rows[0]).index(column) + 1)


def summary(book, label):
    return next(row[1] for row in book["Summary"].values if row[0] == label)


def is_stale(book):
    return STALE in summary(book, "fixed values")


def totals(book):
    rows = list(book["Summary"].values)
    return {row[0]: row[2] for row in rows[[row[0] for row in rows].index("pollutant") + 1 :]}


class Calc:
    """Gathers workbooks, since LibreOffice is slow to start."""

    def __init__(self, folder):
        self.folder, self.books = folder, {}
        (folder / "in").mkdir()

    def add(self, name, path, *changes):
        """A change is a sheet, a column, the row's values and the new value. Saving drops cached values."""
        book = openpyxl.load_workbook(path)
        for sheet, column, where, value in changes:
            changed = cell(book, sheet, column, **where)
            assert changed.data_type != "f"
            changed.value = value
        book.save(self.folder / "in" / f"{name}.xlsx")

    def recalculate(self):
        if not shutil.which("soffice"):
            pytest.skip("needs LibreOffice Calc")
        profile = f"-env:UserInstallation={(self.folder.parent / 'libreoffice').as_uri()}"
        files = sorted((self.folder / "in").iterdir())
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", self.folder / "out"]
        subprocess.run([*command, *files], check=True, capture_output=True, timeout=600)
        return self

    def __getitem__(self, name):
        if name not in self.books:
            self.books[name] = openpyxl.load_workbook(self.folder / "out" / f"{name}.xlsx", data_only=True)
        return self.books[name]

    def assert_as_cached(self, name):
        """Every cell of the export shows what LibreOffice makes of it."""
        cached, worked = openpyxl.load_workbook(self.folder / f"{name}.xlsx", data_only=True), self[name]
        for sheet in cached:
            for ours, theirs in zip(sheet.values, worked[sheet.title].values, strict=True):
                assert list(ours) == list(map(close_to, theirs)), (name, sheet.title)
        assert summary(worked, "check") == AGREES


def assert_as_engine(book, run):
    """Each pollutant's total, and its figure for each region and source."""
    assert totals(book) == {code: close_to(each) for code, each in figures(run, "pollutant").items()}
    found = {
        (row["region"], row["source"], heading.rpartition(" (")[0]): value
        for row in records(book["Calculation"])
        for heading, value in list(row.items())[list(row).index("factors of") + 1 :]
        if value is not None
    }
    assert found == {
        key: close_to(each) for key, each in figures(run, "region", "source", "pollutant").items()
    }


def figures(run, *by):
    table = run.emissions(list(by)).set_index(list(by))
    return (
        table["avoided" if "avoided" in table else "emissions"].astype(object).fillna("no factor").to_dict()
    )


class Case(NamedTuple):
    """What is changed in a recipe and in its workbook: an input, and the CO factor of a material."""

    regions: list[str] | None
    input: str
    value: float
    unit: str
    factor_set: str
    material: str


US = ("burn_fraction", 31, "%", "nei-2017-household", "mixed")
COOKING = (None, "fuel_use", 51, "Tg/year", "christian-2010")
ZAMDELA = Case(None, "waste_burned", 1700, "t/year", "wang-2023", "combined")
RECIPES = {
    "demo-georgia": Case(None, *US),
    "ipcc-2006": Case(["ZAF"], "combusted_fraction", 45, "%", "wiedinmyer-2014", "mixed"),
    "mexico-cookfires": Case(*COOKING, "open-cooking"),
    "mexico-patsari": Case(*COOKING, "patsari-chimney"),
    "za-zamdela": ZAMDELA,
    "za-zamdela-programme": ZAMDELA._replace(input="waste_collected"),
    "za-zamdela-wci": ZAMDELA,
}
US_RECIPES = dict.fromkeys(
    ["us-annual", "us-nei-2017", "us-nei-2020", "us-open-burning", "us-sector-annual"], Case(["DE"], *US)
)
NEW_FACTOR = 47.5


def changed_run(project, recipe, case, book, folder):
    with (DATA / "factors" / f"{case.factor_set}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if (row["material"], row["pollutant"], row["phase"]) == (case.material, "CO", "whole"):
            row["value"] = NEW_FACTOR
    pd.DataFrame(rows).to_csv(folder / "changed.csv", index=False)
    source = next(row for row in records(book["Sources"]) if case.factor_set in row["factors"])
    sets = source["factors"].split(", ")
    sets[sets.index(case.factor_set)] = str(folder / "changed.csv")
    value = f"{case.value} {case.unit}"
    changes = {"extends": recipe, "sources": {source["name"]: {"factors": sets}}}
    if case.input == "would_burn":  # which the source states itself
        changes["sources"][source["name"]]["would_burn"] = value
    else:
        changes["inputs"] = {case.input: value}
    return project.run(changes, name="changed", regions=case.regions)


def assert_follows(project, folder, cases):
    """Each recipe's workbook gives the engine's figures, before and after the same changes to both."""
    calc, runs = Calc(folder), {}
    for number, (recipe, case) in enumerate(cases.items()):
        run = project.run(recipe, regions=case.regions, name="as-given")
        path = export(run, folder / f"{number}.xlsx")
        calc.add(number, path)
        factor = {"factor set": case.factor_set, "material": case.material, "pollutant": "CO"}
        changes = [
            ("Inputs", "value", {"input": case.input}, case.value),
            ("Factors", "value", factor, NEW_FACTOR),
        ]
        calc.add(f"{number}-changed", path, *changes)
        runs[recipe] = run, changed_run(project, recipe, case, openpyxl.load_workbook(path), folder)
    calc.recalculate()
    for number, (run, changed) in enumerate(runs.values()):
        calc.assert_as_cached(number)
        assert_as_engine(calc[number], run)
        book = calc[f"{number}-changed"]
        assert figures(changed, "pollutant")["CO"] != figures(run, "pollutant")["CO"]
        assert_as_engine(book, changed)
        assert "DIFFERS" in summary(book, "check")
        assert not is_stale(book)
    return calc


def test_the_bundled_recipes_follow_a_changed_input_and_factor(project, tmp_path):
    assert_follows(project, tmp_path, RECIPES)


def test_the_us_recipes_follow_a_changed_input_and_factor(project, tmp_path, shared):
    assert_follows(project, tmp_path, US_RECIPES)


def test_the_tasks_follow_a_changed_input_and_factor(project, tmp_path, shared):
    debris = Case(None, "burn_fraction", 31, "%", "nei-2020-vegetation", "land-clearing")
    cases = {
        "permits/year": Case(None, *US),
        "permits/base": debris,
        "permits/rule": debris,
        "collection/programme": Case(None, "would_burn", 55, "%", "wang-2023", "combined"),
    }
    calc = assert_follows(
        project, tmp_path, {str(shared / "tasks" / f"{name}.toml"): case for name, case in cases.items()}
    )
    assert totals(calc[3])["PM25-PRI"] == pytest.approx(3.4130, abs=5e-5)  # the tasks' README


def test_the_plan_areas_summer_day_is_that_of_the_task(project, tmp_path, shared):
    calc = Calc(tmp_path)
    for name in ("base", "rule"):
        run = project.run(shared / "tasks" / "permits" / f"{name}.toml").select(regions="Metro", months="5-9")
        calc.add(name, export(run, tmp_path / f"{name}.xlsx", unit="tpd"))
    calc.recalculate()
    # Land clearing and household, from the tasks' README.
    for name, tons in (("base", 0.234409 + 0.162102), ("rule", 0.0570908 + 0.159303)):
        calc.assert_as_cached(name)
        assert totals(calc[name])["VOC"] == pytest.approx(tons, abs=1e-6)


def test_every_bundled_recipe_is_tried():
    assert {path.stem for path in (DATA / "recipes").glob("*.toml")} <= {*RECIPES, *US_RECIPES}


def test_after_a_change_a_random_recipe_is_right_or_says_that_it_is_out_of_date(project, tmp_path):
    calc, runs = Calc(tmp_path), {}
    for seed in SEEDS:
        (folder := tmp_path / str(seed)).mkdir()
        recipe, options = Generator(seed, folder).write()
        try:
            run = project.run(recipe, name="random", **options)
        except InputError:
            continue
        path = export(run, tmp_path / f"{seed}.xlsx")
        calc.add(seed, path)
        runs[seed] = run, None
        # One input is cut by a tenth: in the formulas of the recipe, and in the cells of the workbook.
        book = openpyxl.load_workbook(path)
        inputs = records(book["Inputs"])
        steps = {row["input"] for row in inputs if row["formula"]}
        name = next(row["input"] for row in inputs if row["input"] not in {*steps, "share"})
        for file in folder.glob("*.toml"):
            lines = file.read_text("utf-8").splitlines()
            for at, line in enumerate(lines):
                if line.startswith(("burned =", "collected =", "formula =")):
                    lines[at] = re.sub(rf"\b{name}\b", f"({name} * 0.9)", line)
            file.write_text("\n".join(lines), "utf-8")
        cells = [row[2] for row in book["Inputs"] if row[0].value == name]
        for heading, *below in book["Activity"].columns if "Activity" in book else ():
            cells += below if heading.value.partition(" (")[0] == name else []
        for each in (each for each in cells if isinstance(each.value, int | float)):
            each.value *= 0.9
        with suppress(InputError):
            runs[seed] = run, project.run(recipe, name="random", **options)
            book.save(tmp_path / "in" / f"{seed}-changed.xlsx")
    calc.recalculate()
    followed = 0
    for seed, (run, changed) in runs.items():
        calc.assert_as_cached(seed)
        assert_as_engine(calc[seed], run)
        if changed and not is_stale(book := calc[f"{seed}-changed"]):
            assert_as_engine(book, changed)
            followed += 1
    assert followed


def change(sheet, column, value, **where):
    return sheet, column, where, value


# Edits to cells that no formula reads, each with the workbook that it is made in.
UNFOLLOWED = {
    "place": ("ban", change("Measures", "regions", "01001")),
    "months": ("ban", change("Measures", "months", 5)),
    "date": ("season", change("Measures", "start", "06-01")),
    "new date": ("ban", change("Measures", "end", "06-30")),
    "area share": ("area", change("Areas", "share", 0.25)),
    "monthly share": ("log", change("Months", "January", 0.5)),
    "input unit": ("plain", change("Inputs", "unit", "kg/person/year", input="rate")),
    "factor unit": ("plain", change("Factors", "unit", "g/kg")),
}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Two counties burn 500 and 1,500 short tons. At 80 lb a ton, they emit 20 and 60 tons of CO."""
    folder = tmp_path_factory.mktemp("formulas")
    calc = Calc(folder)
    with inventory.open(folder / "inventory.db") as project:

        def add(name, *changes, run=None, only=None, options=None, **recipe):
            run = run or small_run(project, **{"factors": {"CO": 80}} | recipe)
            calc.add(name, path := export(run.select(**only or {}), folder / f"{name}.xlsx", **options or {}))
            if changes:
                calc.add(f"{name}-changed", path, *changes)

        more_people = change("Activity", "people (person)", 2000, region="01001")
        add("plain", more_people, names=AWKWARD_NAMES[:2], title="=2+2")
        add("ban", change("Measures", "value", 0.5, amount="compliance"), measures=[ban("13001")])
        add(
            "season",
            change("Measures", "value", 0.5, amount="compliance"),
            measures=[ban("13001", start="06-21", end="08-31")],
            only={"months": "6"},
            options={"unit": "lb/day"},
        )
        collection = {
            "kind": "collection",
            "regions": ["13001"],
            "mass": "600 short_ton",
            "would_burn": "50 %",
        }
        add(
            "mass",
            change("Measures", "value", 1, amount="would_burn"),
            change("Inputs", "value", 1, input="rate"),
            measures=[collection],
        )
        add(
            "shared mass",
            change("Inputs", "value", 1, input="rate"),
            measures=[collection | {"regions": ["01001", "13001"]}],
            only={"regions": "13001"},
        )
        overlapping = [ban("13001", end="06-30"), ban("13001", compliance="50 %", start="06-01")]
        add("overlap", change("Measures", "value", 0.1, amount="compliance"), measures=overlapping)
        waste = {"value": "4000 short_ton/year", "allocate_by": "people"}
        shared_out = {"inputs": {"waste": waste}, "source": {"burned": "waste + people * rate"}}
        add("total", change("Inputs", "value", 8000, input="waste"), **shared_out)
        add("weights", more_people, **shared_out)
        sums = {"extra": "100 lb/person/month", "lost": "20 %"}
        add("units", inputs=sums, source={"burned": "people * (rate + extra) * (1 - lost) / (4 / -(1 - 3))"})
        add("skipped", people={"01001": "", "13001": 3000})
        add(
            "gaps",
            change("Composition", "fraction", 1.5, material="paper"),
            run=half_covered_run(project),
        )
        add(
            "carbon",
            change("Materials", "carbon share of dry mass", 0.25, material="paper"),
            run=carbon_run(project),
        )
        shares = [
            ("material", "pollutant", "value", "unit", "phase"),
            *(
                ("mixed", "CO", value, "g/kg", phase)
                for value, phase in ((20, "flaming"), (100, "smouldering"))
            ),
            *(("mixed", "VOC", 10, "% of CO", phase) for phase in ("flaming", "smouldering")),
            *(("mixed", "nitric-oxide", 3, "g/kg", phase) for phase in ("flaming", "smouldering")),
        ]
        add(
            "derived",
            change("Factors", "value", 40, pollutant="CO", phase="flaming"),
            change("Factors", "value", 6, pollutant="nitric-oxide", phase="flaming"),
            change("Inputs", "value", 0.5, input="household: flaming share"),
            files={"factors": shares},
            source={"flaming_share": "75 %"},
        )
        log = [("region", "date", "tons"), ("01001", "2017-01-05", 30), ("01001", "2017-12-09", 10)]
        fires = {
            "from": "log.csv",
            "sum": "tons",
            "date_column": "date",
            "columns": {"tons": {"unit": "short_ton"}},
        }
        add(
            "log",
            change("Inputs", "value", 1, input="rate"),
            files={"log": log},
            inputs={"fires": fires},
            source={"burned": "fires + people * rate"},
            only={"months": "1"},
        )
        log = [(*row, share) for row, share in zip(log, ["share", 0.5, 0.1], strict=True)]
        burning = fires | {"sum": "tons * share", "columns": fires["columns"] | {"share": {"unit": "1"}}}
        add(
            "logs",
            change("Inputs", "value", 2, input="scale"),
            files={"log": log},
            people={"01001": 1},
            inputs={"fires": fires, "burning": burning, "scale": 1, "base": "1 short_ton/year"},
            source={"burned": "scale * fires * burning / base"},
        )
        tickets = [("region", "date", "net (t)"), ("01001", "2017-10-02", 8), ("13001", "2018-09-30", 12)]
        sorts = [("region", "date", "material", "mass")]
        sorts += [("01001", "2018-02-01", "paper", 3), ("01001", "2018-02-01", "rubber", 1)]
        sorts += [("13001", "2018-02-01", "paper", 1), ("13001", "2018-02-01", "rubber", 1)]
        programme = {"burned": None, "collected": "trucked", "would_burn": "50 %"}
        add(
            "programme",
            change("Inputs", "value", 25, input="would_burn"),
            change("Factors", "value", 120, material="paper"),
            factors={"paper": {"CO": 80}, "rubber": {"CO": 40}},
            files={"tickets": [*tickets, ("13001", "2018-10-01", 99)], "sorts": sorts},
            inputs={"trucked": {"from": "tickets.csv", "sum": "net", "date_column": "date"}},
            source=programme
            | {"composition": {"from": "sorts.csv", "column": "mass", "date_column": "date"}},
            year_starts="10-01",
            unit="t",
        )
        pieces = [
            ("region", "share", "plan", "city"),
            ("13001", 0.2, "Valley", "Elm"),
            ("13001", 0.3, "Valley", ""),
        ]
        add(
            "area",
            change("Measures", "value", 0.5, amount="compliance"),
            change("Inputs", "value", 1, input="rate"),
            files={"areas": pieces},
            areas={"from": "areas.csv", "levels": {"plan": "plan", "city": "city"}},
            measures=[ban("Elm")],
            only={"regions": "Valley"},
        )
        for name, (workbook, edit) in UNFOLLOWED.items():
            calc.add(name, folder / f"{workbook}.xlsx", edit)
        longer = openpyxl.load_workbook(folder / "ban.xlsx")
        longer["Measures"].append([2, "ban", "01001"])
        longer.save(folder / "in" / "another measure.xlsx")
    return calc.recalculate()


def test_a_viewer_that_does_not_calculate_shows_the_same(small):
    for path in small.folder.glob("*.xlsx"):
        small.assert_as_cached(path.stem)


def test_a_regions_value_moves_every_total(small):
    book = small["plain-changed"]
    assert (summary(book, "burned"), totals(book)["CO"]) == pytest.approx((2500, 100))
    assert [row["2610030000"] for row in records(book["By SCC"])] == pytest.approx([40, 60, 100])
    assert "DIFFERS" in summary(book, "check")


def test_users_text_stays_text(small):
    book = small["plain"]
    assert summary(book, "title") == "=2+2"
    for sheet, column in (("Calculation", "name"), ("Activity", "name"), ("By SCC", "region name")):
        assert [row[column] for row in records(book[sheet])][:2] == AWKWARD_NAMES[:2]
        assert book[sheet]["A2"].value == "01001"


def test_a_ban_that_meets_no_other_is_a_formula(small):
    assert [totals(small[name])["CO"] for name in ("ban", "ban-changed")] == pytest.approx([35, 50])
    assert not is_stale(small["ban-changed"])


@pytest.mark.parametrize("name", [*UNFOLLOWED, "another measure"])
def test_the_check_notices_an_edit_that_the_totals_do_not_follow(small, name):
    assert "DIFFERS" in summary(small[name], "check")
    assert is_stale(small[name])


def test_a_mass_collected_in_one_region_is_a_formula_and_one_that_regions_share_is_flagged(small):
    assert [summary(small[name], "burned") for name in ("mass", "mass-changed")] == pytest.approx(
        [2000 - 300, 4000 - 600]
    )
    assert summary(small["shared mass"], "burned") == pytest.approx(1500 - 225)
    assert (is_stale(small["mass-changed"]), is_stale(small["shared mass-changed"])) == (False, True)


def test_a_season_is_a_mean_rate_and_a_dated_ban_reaches_a_part_of_it(small):
    # The ban holds for a third of June.
    rates = [(40_000 + 120_000 * (1 - compliance / 3)) / 365 for compliance in (0.75, 0.5)]
    assert [totals(small[name])["CO"] for name in ("season", "season-changed")] == pytest.approx(rates)


def test_overlapping_bans_are_a_fixed_value_and_a_change_to_them_is_flagged(small):
    left = (181 * 0.25 + 184 * 0.5) / 365
    assert totals(small["overlap"])["CO"] == pytest.approx(20 + 60 * left)
    assert cell(small["overlap"], "Calculation", "share that measures leave", region="13001").font.italic
    assert (is_stale(small["overlap"]), is_stale(small["overlap-changed"])) == (False, True)


def test_a_total_is_shared_out_and_a_change_to_its_weights_is_flagged(small):
    assert [row["burned (short_ton)"] for row in records(small["total-changed"]["Calculation"])] == [
        2500,
        7500,
    ]
    assert (is_stale(small["total-changed"]), is_stale(small["weights-changed"])) == (False, True)


def test_a_sum_of_unlike_units_is_converted_by_a_named_cell(small):
    # 100 lb a month are 0.6 tons a year.
    assert summary(small["units"], "burned") == pytest.approx(4000 * 1.1 * 0.8 / 2)
    book = openpyxl.load_workbook(small.folder / "units.xlsx")
    formula = cell(book, "Calculation", "mass in the year, before measures (short_ton)").value
    assert "lb_per_person_per_month_to_short_ton_per_person_per_year" in formula
    assert {row["name"] for row in records(book["Units"])} == set(book.defined_names)


def test_what_is_unknown_is_never_a_zero(small):
    assert [row["burned (short_ton)"] for row in records(small["skipped"]["Calculation"])] == [
        "no data",
        1500,
    ]
    assert [row["71432 (short_ton)"] for row in records(small["gaps"]["Calculation"])] == ["no factor", 0.75]
    assert "factors cover part of the mass" in list(small["gaps"]["Summary"].values)[-1]


def test_a_composition_is_scaled_to_a_whole_and_follows_under_a_ban_on_one_material(small):
    # It is now three quarters paper, at 80 lb a ton, and a quarter rubber, at 40. 01001 burns no paper.
    rows = records(small["gaps-changed"]["Calculation"])
    assert [row["CO (short_ton)"] for row in rows] == pytest.approx([125 * 40 / 2000, 1500 * 70 / 2000])


def test_co2_follows_the_carbon(small):
    found = totals(small["carbon-changed"])
    assert [found["CO2"], found["co2-fossil"]] == pytest.approx([550 + 825, 550])


def test_phases_and_derived_factors_follow_what_they_come_from(small):
    # 2,000 tons burn, half in flames: 70 g/kg of CO, and 4.5 of NO.
    found = totals(small["derived-changed"])
    assert [found["CO"], found["VOC"], found["NOX"]] == pytest.approx([140, 14, 9 * 46 / 30])


def test_a_logs_sum_is_a_fixed_value_and_its_months_do_not_follow_a_sum(small):
    assert summary(small["log"], "burned") == pytest.approx(30 + 2000 * 31 / 365)
    assert cell(small["log"], "Activity", "fires (short_ton/year)").font.italic
    assert "log.csv" in records(small["log"]["Fixed"])[0]["origin"]
    assert is_stale(small["log-changed"])


def test_a_product_of_logs_is_corrected_for_its_months(small):
    # January has 30 and 15 tons, and December 10 and 1. Each month is 31 days of the year.
    assert summary(small["logs-changed"], "burned") == pytest.approx(2 * (30 * 15 + 10 * 1) * 365 / 31)


def test_a_programme_in_a_financial_year_gives_what_is_avoided(small):
    # Half of 8 t and of 12 t would have burned, at 70 and 60 lb a ton. Then a quarter, at 100 and 80.
    book, changed = small["programme"], small["programme-changed"]
    assert [summary(book, key) for key in ("year", "would have burned")] == ["2017/18", pytest.approx(10)]
    assert [row["CO (t avoided)"] for row in records(book["Calculation"])] == pytest.approx([0.14, 0.18])
    assert totals(changed)["CO"] == pytest.approx(0.1 + 0.12)
    assert not is_stale(changed)


def test_an_area_counts_its_part_of_a_region_and_a_towns_ban_follows(small):
    # Of the county's 1,500 tons, the town burns 300 and the rest of the plan area 450.
    book, changed = small["area"], small["area-changed"]
    (row,) = records(book["Calculation"])
    assert [row["share in the chosen area"], row["share that the measure reaches"]] == pytest.approx(
        [0.5, 0.4]
    )
    assert summary(book, "burned") == pytest.approx(300 * 0.25 + 450)
    assert summary(changed, "burned") == pytest.approx(2 * (300 * 0.5 + 450))
    assert "Areas" in book


def test_what_it_cannot_hold_is_refused_with_the_cause(project, tmp_path):
    run, path = small_run(project), tmp_path / "out.xlsx"
    for options in ({"against": run}, {"monthly": True}):
        with pytest.raises(InputError, match="holds one run and one period"):
            export(run, path, **options)
    with pytest.raises(InputError, match="a step divides by zero"):
        export(small_run(project, source={"burned": "people * rate * (1 + 1 / (1 / 0))"}), path)
    long = small_run(project, inputs={"a": 1}, source={"burned": f"people * rate{'*a' * 900}"})
    with pytest.raises(InputError, match="Excel's limit of 8,192 characters"):
        export(long, path)
    many = {"people": {f"r{n}": 1 for n in range(4000)}, "factors": {f"P{n}": 1 for n in range(251)}}
    with pytest.raises(InputError, match=r"1,004,000 formulas .* choose fewer with --region"):
        export(small_run(project, **many), path)
    assert not path.exists()


def test_a_share_that_may_be_a_default_of_the_ipcc_says_so(project, shared, tmp_path):
    run = project.run(shared / "tasks" / "collection" / "programme.toml")
    book = openpyxl.load_workbook(export(run, tmp_path / "a.xlsx"))
    assert cell(book, "Materials", "dry share", material="food").value == pytest.approx(0.4)
    assert "defaults for food in the IPCC 2006" in cell(book, "Materials", "note", material="food").value

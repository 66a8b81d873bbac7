import openpyxl
import pandas as pd
import pytest

from inventory.errors import InputError
from inventory.exports.tables.excel import write_frames
from inventory.notices import Notice
from tests.small_runs import AWKWARD_NAMES, ban, carbon_run, half_covered_run, small_run, surveyed_run


@pytest.fixture
def export(tmp_path):
    def export(run, **options):
        run.export(tmp_path / "out.xlsx", **options)
        return openpyxl.load_workbook(tmp_path / "out.xlsx")

    return export


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_emissions_are_numbers_and_the_codes_are_text(project, export):
    sheet = export(small_run(project, factors={"71432": 2}))["Emissions"]
    assert list(sheet.values) == [
        ("region", "region_name", "scc", "pollutant", "year", "emissions", "unit"),
        ("01001", "Place 01001", "2610030000", "71432", 2017, pytest.approx(0.5), "short_ton"),
        ("13001", "Place 13001", "2610030000", "71432", 2017, pytest.approx(1.5), "short_ton"),
    ]
    assert {sheet[cell].number_format for cell in ("A2", "C2", "D2")} == {"@"}


def test_the_summary_records_the_run_the_unit_and_the_filters(project, export):
    book = export(small_run(project), regions=("13001",), pollutants=("CO",), unit="lb")
    summary = {row[0]: row[1:3] for row in book["Summary"].values}
    assert [summary[key][0] for key in ("run", "year", "unit", "regions")] == [
        "small@1",
        2017,
        "lb",
        "Place 13001 (13001)",
    ]
    assert summary["burned"][0] == pytest.approx(3_000_000)
    assert summary["CO"] == ("Carbon monoxide", pytest.approx(120_000))
    assert [(row["region"], row["pollutant"]) for row in records(book["Emissions"])] == [("13001", "CO")]
    assert [row["region"] for row in records(book["Activity"])] == ["13001"]
    assert [row["pollutant"] for row in records(book["Factors"])] == ["CO"]


def test_the_other_sheets_give_all_that_the_emissions_came_from(project, export):
    rate = {"value": "0.5 short_ton/person/year", "by_region": {"01001": "1 short_ton/person/year"}}
    run = small_run(
        project,
        factors={"CO": 80},
        inputs={"rate": rate | {"source": "A survey"}},
        measures=[ban("13001")],
        notices=["A draft."],
    )
    book = export(run)
    rates = [
        (row["region"], row["value"], row["source"])
        for row in records(book["Inputs"])
        if row["input"] == "rate"
    ]
    assert rates == [(None, 0.5, "A survey"), ("01001", 1, "A survey")]
    banned = records(book["Activity"])[1]
    assert banned["people (person)"] == 3000
    assert banned["household before measures (short_ton)"] == pytest.approx(1500)
    assert banned["household burned (short_ton)"] == pytest.approx(375)
    (factor,) = records(book["Factors"])
    assert (factor["value"], factor["unit"], factor["applied (g/kg)"]) == (80, "lb/ton", pytest.approx(40))
    assert ("ban", "13001", "compliance", 0.75) in [
        (row["kind"], row["regions"], row["amount"], row["value"]) for row in records(book["Measures"])
    ]
    assert records(book["Sources"])[0]["burned"] == "people * rate"
    assert "A draft." in [row["notice"] for row in records(book["Notices"])]


def test_georgia_has_the_methods_total_and_its_citations(georgia, export):
    book = export(georgia, pollutants=("CO",))
    # 2,382,036 rural people, of whom 24% burn 0.420 tons each, at 85 lb/ton.
    total = sum(row["emissions"] for row in records(book["Emissions"]))
    assert total == pytest.approx(2_382_036 * 0.24 * 0.420 * 85 / 2000, rel=2e-3)
    citations = {row["kind"]: row["citation"] for row in records(book["Sources"])}
    assert "Environmental Protection Agency" in citations["factors"]


def test_users_text_is_never_a_formula_a_link_or_markup(project, export):
    names = [*AWKWARD_NAMES, "{=1+1}", "mailto:x", "<r>&</r>"]
    book = export(small_run(project, people=dict.fromkeys("abcdef", 10), names=names, title="=2+2"))
    assert [row["region_name"] for row in records(book["Activity"])] == names
    assert book["Summary"]["B1"].value == "=2+2"
    assert not [
        cell for sheet in book for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink
    ]


def test_an_unknown_value_is_an_empty_cell(project, export):
    rows = records(export(half_covered_run(project), pollutants=("benzene",))["Emissions"])
    assert [(row["emissions"], row["coverage"]) for row in rows] == [(None, 0), (pytest.approx(0.75), 0.5)]


def test_past_excels_row_limit_it_is_refused_with_an_alternative(project, export, tmp_path):
    run = small_run(
        project,
        people={f"r{number}": 1 for number in range(4096)},
        factors={f"P{number}": 1 for number in range(256)},
    )
    with pytest.raises(InputError, match=r"1,048,577 rows, past Excel's limit of 1,048,576; export CSV"):
        export(run)
    assert not (tmp_path / "out.xlsx").exists()
    assert export(run, regions=("r7",))["Emissions"].max_row == 257


def test_a_sheet_has_a_row_for_each_region_and_a_column_for_each_main_pollutant(project, export):
    assert list(export(small_run(project))["By region"].values) == [
        ("region", "region_name", "PM25-PRI", "PM10-PRI", "CO", "unit"),
        ("01001", "Place 01001", pytest.approx(7.5), pytest.approx(10), pytest.approx(20), "short_ton"),
        ("13001", "Place 13001", pytest.approx(22.5), pytest.approx(30), pytest.approx(60), "short_ton"),
    ]


def test_a_sheet_has_a_row_for_each_region_and_a_column_for_each_scc(project, export):
    brush = {"scc": "2610000400", "burned": "people * rate / 5"}
    run = small_run(project, factors={"CO": 80}, sources={"household": {}, "brush": brush})
    rows = records(export(run)["By SCC"])
    assert [row["region"] for row in rows] == ["01001", "13001", "Total"]
    assert [row[key] for row in rows for key in ("2610000400", "2610030000", "Total")] == pytest.approx(
        [4, 20, 24, 12, 60, 72, 16, 80, 96]
    )


def test_the_factor_of_a_whole_mix_is_stated_once(georgia, export):
    rows = records(export(georgia, regions=("13001",))["Factors"])
    assert len(rows) == len({(row["pollutant"], row["factor_material"]) for row in rows})
    (row,) = [row for row in rows if row["pollutant"] == "PM25-PRI"]
    assert (row["material"], row["value"], row["unit"]) == ("whole mix", 34.8, "lb/ton")


def test_the_sheet_of_regions_says_which_figures_are_blank_or_partial(project, export):
    rows = records(export(half_covered_run(project), pollutants=("CO", "benzene"))["By region"])
    assert [(row["71432"], row["note"]) for row in rows] == [
        (None, "71432: no factor."),
        (pytest.approx(0.75), "71432: factors cover part of the mass."),
    ]


def test_against_a_baseline_each_table_has_baseline_scenario_and_change(project, export):
    base = small_run(project, factors={"CO": 80})
    book = export(base.with_measures([ban("13001")]), against=base)
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["CO"][1:5] == pytest.approx((80, 35, -45, -56.25))
    assert [summary[key][0] for key in ("burned", "baseline burned")] == pytest.approx([875, 2000])
    assert list(book["By region"].values)[2][2:5] == pytest.approx((60, 15, -45))
    assert [row["change"] for row in records(book["Emissions"])] == pytest.approx([0, -45])
    assert [name for name in book.sheetnames if name.startswith("Baseline")] == ["Baseline activity"]


def test_a_baseline_with_other_inputs_and_regions_has_its_own_sheet_and_a_warning(project, export):
    base = small_run(project, inputs={"rate": "1 short_ton/person/year"}, regions=["01001"], name="base")
    book = export(small_run(project), against=base)
    assert [row["value"] for row in records(book["Baseline inputs"]) if row["input"] == "rate"] == [1]
    assert records(book["By region"])[1]["note"].startswith("PM25-PRI: scenario only.")
    assert any("Only the scenario has" in row["notice"] for row in records(book["Notices"]))
    assert "warnings" in [row[0] for row in book["Summary"].values]


def test_monthly_gives_twelve_rows_for_each_and_a_sheet_by_month(project, export):
    base = small_run(project, factors={"CO": 73})  # 73 tons a year are 0.2 a day
    banned = base.with_measures([ban("01001", "13001", compliance="50 %", months=[2])])
    book = export(banned, monthly=True)
    assert [row["month"] for row in records(book["Emissions"])] == [*range(1, 13)] * 2
    (row,) = records(book["By month"])
    assert [row["January"], row["February"]] == pytest.approx([6.2, 2.8])
    rows = records(export(banned, monthly=True, against=base)["By month"])
    assert {row["quantity"]: row["February"] for row in rows} == pytest.approx(
        {"baseline": 5.6, "scenario": 2.8, "change": -2.8}
    )


def test_any_tables_can_be_written_with_their_notices(tmp_path):
    frame = pd.DataFrame({"year": [2020, 2021], "region": pd.Categorical(["01", None]), "t": [1.5, None]})
    write_frames(tmp_path / "trend.xlsx", {"Trend": frame}, [Notice("Rough.", is_caveat=True), "A break."])
    book = openpyxl.load_workbook(tmp_path / "trend.xlsx")
    assert list(book["Trend"].values) == [("year", "region", "t"), (2020, "01", 1.5), (2021, None, None)]
    assert list(book["Notices"].values)[1:] == [("A break.", "warning"), ("Rough.", "caveat")]


@pytest.mark.parametrize("odd", ["=1+1 <b>&{0} ñ", " padded ", "_x0041_", "two\nlines", "<r>&</r>"])
def test_a_long_table_reads_back_as_a_short_one_does(tmp_path, odd):
    rows = [(f"{at:05}", [odd, "", None][at % 3], at, at / 8 if at % 5 else None) for at in range(450)]
    frame = pd.DataFrame(rows, columns=["code", "text", "whole", "part"]).astype({"code": "category"})
    write_frames(tmp_path / "out.xlsx", {"Short": frame[:30], "Long": frame})
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True)
    short, long = (list(book[name].values)[1:] for name in ("Short", "Long"))
    assert [row[1] for row in long] == [row[1] for row in short] * 15
    assert [(code, *numbers) for code, _, *numbers in long] == [
        (code, *numbers) for code, _, *numbers in rows
    ]
    assert book["Long"]["A300"].number_format == "@"


def test_a_step_is_shown_in_its_simplest_unit(georgia, export):
    (appling,) = records(export(georgia, regions=("13001",), pollutants=("CO",))["Activity"])
    rural = appling["population (person)"] * appling["rural_share (%)"] / 100
    assert appling["burners (person)"] == pytest.approx(0.24 * rural)


def test_each_value_says_where_it_came_from_and_an_unused_default_goes(project, export):
    def rates(book):
        columns = ("region", "value", "low", "source", "override")
        return [tuple(map(row.get, columns)) for row in records(book["Inputs"]) if row["input"] == "rate"]

    run = surveyed_run(project)
    book = export(run)
    survey = [(None, None, None, "Our survey", True), ("13001", 1, 0.8, "Our survey", True)]
    assert rates(book) == [(None, 0.5, None, "The default", False), *survey]
    assert [row["rate given in"][:10] for row in records(book["Activity"])] == ["the recipe", "survey.csv"]
    assert rates(export(run, regions=("13001",))) == survey


def test_a_projected_input_says_so(project, export):
    rate = {"value": "0.5 short_ton/person/year", "growth": "10 %/year", "base_year": 2015}
    rows = records(export(small_run(project, inputs={"rate": rate}))["Inputs"])
    assert [
        (row["value"], row["projected_from"], row["growth"]) for row in rows if row["input"] == "rate"
    ] == [(pytest.approx(0.605), 2015, "10 %/year")]


def test_notices_and_measures_are_those_of_the_chosen_regions_and_pollutants(project, export):
    notices = [
        {"text": "A limit.", "caveat": True},
        {"text": "Elsewhere.", "regions": ["01001"]},
        {"text": "Of benzene.", "pollutants": ["71432"]},
        {"text": "Here.", "regions": ["13001"]},
    ]
    run = small_run(
        project, notices=notices, measures=[ban("01001"), ban("13001", start="05-01", end="10-01")]
    )
    book = export(run, regions=("13001",), pollutants=("CO",))
    own = [row for row in book["Notices"].values if row[0] in {notice["text"] for notice in notices}]
    assert own == [("Here.", "warning"), ("A limit.", "caveat")]
    assert {(row["regions"], row["start"], row["end"]) for row in records(book["Measures"])} == {
        ("13001", "05-01", "10-01")
    }


def test_regional_compositions_and_the_parts_of_co2(project, export):
    run = carbon_run(project)
    book = export(run)
    totals = {row[0]: row[2:] for row in book["Summary"].values}
    assert totals["CO2"] == (pytest.approx(2200), "short_ton", None)
    assert totals["co2-fossil"] == (pytest.approx(550), "short_ton", "CO2")
    assert records(book["Sources"])[0]["category"] == "4.C.2"
    assert {row["pollutant"]: row["factor_set"] for row in records(book["Factors"])}["CO2"] == "oxidation"
    rows = records(export(run, regions=("13001",))["Materials"])
    assert {row["material"]: (row["region"], row["fraction"]) for row in rows} == {
        "plastics": ("13001", 0),
        "paper": ("13001", 1),
    }

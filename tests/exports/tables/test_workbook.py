import openpyxl
import pytest

from inventory.errors import InputError
from inventory.exports.request import ExportRequest
from inventory.exports.tables import workbook
from tests.small_runs import AWKWARD_NAMES, ban, half_covered_run, small_run


@pytest.fixture
def export(tmp_path):
    def export(run, **options):
        workbook.write_workbook(ExportRequest((run._result,), tmp_path / "out.xlsx", **options))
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
    assert [summary[key][0] for key in ("run", "year", "unit", "regions")] == ["small@1", 2017, "lb", "13001"]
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
    assert {"notice": "A draft."} in records(book["Notices"])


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

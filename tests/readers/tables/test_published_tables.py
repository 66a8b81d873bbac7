import numpy as np
import pytest

from inventory.errors import Problems
from inventory.readers.tables import read_table


@pytest.mark.parametrize(
    ("name", "rows", "column", "total"),
    [
        ("census/PctUrbanRural_County.txt", 3221, "POP_RURAL", 59_492_267 + 232_533),
        ("census/2020_UA_COUNTY.csv", 3234, "POP_RUR", 66_610_922),
        # These hold each person twice: in a county and in a state.
        ("census/co-est2020-alldata.csv", 3143 + 51, "POPESTIMATE2020", 2 * 329_484_123),
        ("census/co-est2024-alldata.csv", 3144 + 51, "POPESTIMATE2024", 2 * 340_110_988),
    ],
)
def test_census_totals(shared, values_of, name, rows, column, total):
    table = read_table(shared / "data" / name)
    assert (len(table), sum(values_of(table, column))) == (rows, total)


@pytest.mark.parametrize(
    ("name", "rows"),
    [("south-africa/refuse-disposal-2011.csv", 234), ("world/wiedinmyer-2014-countries.csv", 226)],
)
def test_no_row_is_lost(shared, notices, name, rows):
    assert len(read_table(shared / "data" / name)) == rows
    assert notices == []


def test_the_legacy_workbook_equals_the_text_file(shared, values_of):
    text = read_table(shared / "data/census/PctUrbanRural_County.txt")
    book = read_table(shared / "data/census/as-saved/PctUrbanRural_County.xls")
    assert book.columns == text.columns
    for column in text.columns[:4]:
        assert list(book.text(column)) == list(text.text(column))
    for column in text.columns[4:]:
        # The text file rounds its largest areas to six digits, as in 1.05076E+11.
        expected = [
            pytest.approx(value, rel=5e-6) if "E+" in cell else value
            for cell, value in zip(text.text(column), values_of(text, column), strict=True)
        ]
        assert values_of(book, column) == expected


def test_the_spreadsheet_export_equals_the_clean_file(shared, values_of):
    clean = read_table(shared / "data/census/2020_UA_COUNTY.csv")
    export = read_table(shared / "data/census/as-saved/2020_UA_COUNTY_excel_export.csv")
    codes = clean.text("state") + clean.text("county")
    clean = clean.take(~np.isin(codes, ["24510", "29510", "51159", "51620"]))
    assert values_of(export, "POP_RUR") == values_of(clean, "POP_RUR")
    shares = export.numbers("POPPCT_RUR", Problems(""))
    assert shares.percent.all()
    np.testing.assert_allclose(shares.values, values_of(clean, "POPPCT_RUR"), atol=0.0000501)

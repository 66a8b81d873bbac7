import datetime
import io
import zipfile
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from inventory import limits
from inventory.errors import InputError, Problems

# A cell is a value, or a value with its number format.
ROWS = [["region", "waste"], [1001, 5]]


def as_xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value, style in cells_of(rows):
            cell = sheet.cell(row + 1, column + 1, value)
            cell.number_format = style
    return saved(book)


def as_xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, style in cells_of(rows):
            if value == "#DIV/0!":
                sheet.row(row).set_cell_error(column, value)
            else:
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    return saved(book)


def as_ods(sheets):
    def cell(value, style):
        if value is None:
            return "<t:table-cell/>"
        if isinstance(value, str):
            return f'<t:table-cell o:value-type="string"><x:p>{value}</x:p></t:table-cell>'
        if isinstance(value, bool):
            return f'<t:table-cell o:value-type="boolean" o:boolean-value="{str(value).lower()}"/>'
        if isinstance(value, datetime.date):
            return f'<t:table-cell o:value-type="date" o:date-value="{value}"/>'
        kind = "percentage" if style.endswith("%") else "float"
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}"/>'

    def table(rows):
        return "".join(f"<t:table-row>{''.join(cell(*styled(c)) for c in row)}</t:table-row>" for row in rows)

    return ods_of({name: table(rows) for name, rows in sheets.items()})


def ods_of(tables):
    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items()
    )
    body = "".join(f'<t:table t:name="{name}">{rows}</t:table>' for name, rows in tables.items())
    content = f"<o:document-content {declared}><o:body><o:spreadsheet>{body}</o:spreadsheet></o:body>"
    return zipped({"content.xml": content + "</o:document-content>"})


def as_parquet(**columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def styled(cell):
    return cell if isinstance(cell, tuple) else (cell, "General")


def cells_of(rows):
    return [
        (r, c, *styled(cell)) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None
    ]


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(data, old, new):
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    return zipped({name: content.replace(old, new) for name, content in members.items()})


@pytest.fixture(params=[as_xlsx, as_xls, as_ods])
def workbook(request):
    return request.param


def test_cells_read_as_the_user_sees_them_whatever_the_suffix(table_of, values_of, workbook):
    day = (datetime.date(2024, 1, 31), "yyyy-mm-dd")
    rows = [
        [],
        [None, "Waste by county"],
        [None, "Region", "Waste (t/yr)", "day", "open"],
        [None, 1001.0, 1.234, day, True],
        [],
        [None, "01003", "12,5", day, False],
        [None, 2610030000, None, day, False],
        [None, "Source: survey"],
    ]
    table = table_of(workbook({"Data": rows}), name="waste.csv")
    assert table.origin.endswith("waste.csv, sheet Data")
    assert list(table.rows) == [4, 6, 7]
    assert list(table.text("region")) == ["1001", "01003", "2610030000"]
    assert values_of(table) == [1.234, 12.5, None]
    assert set(table.text("day")) == {"2024-01-31"}
    assert list(table.flags("open", Problems(""), default=True)) == [True, False, False]


def test_a_percent_format_is_told_from_a_plain_number(table_of, workbook):
    shares = [(0.24, "0%"), 0.24, (0.5932, "0.000%"), (24, '0"%"'), "24%", (1.5, "0.00%")]
    table = table_of(workbook({"Data": [[], [None, "n", "share"], *([None, 1, share] for share in shares)]}))
    numbers = table.numbers("share", Problems(""))
    assert list(numbers.values) == [0.24, 0.24, 0.5932, 24, 0.24, 1.5]
    assert list(numbers.percent) == [True, False, True, False, True, True]


def test_the_decimal_option_does_not_touch_stored_numbers(table_of, values_of, workbook):
    table = table_of(workbook({"Data": [ROWS[0], [1, 1.234], [2, "1.234"]]}), decimal=",")
    assert values_of(table) == [1.234, 1234]


def test_an_error_cell_is_not_a_blank(table_of, values_of, workbook):
    with pytest.raises(InputError, match="row 3: waste: `#DIV/0!` is a spreadsheet error"):
        values_of(table_of(workbook({"Data": [*ROWS, [1003, "#DIV/0!"]]})))


def test_choosing_among_sheets(table_of, values_of, workbook, notices):
    data = workbook({"Read me": [["About these figures"]], "Empty": [], "Data": ROWS})
    assert values_of(table_of(data, expect=["waste"])) == values_of(table_of(data, sheet="data")) == [5]
    assert notices == []
    with pytest.raises(InputError, match="the sheets `Read me`, `Data`; choose one"):
        table_of(data)
    with pytest.raises(InputError, match="unknown sheet `Dta`; did you mean `Data`"):
        table_of(data, sheet="Dta")
    with pytest.raises(InputError, match="the sheets `2019`, `2020`"):
        table_of(workbook({"2019": ROWS, "2020": ROWS}), expect=["waste"])


def test_a_rival_sheet_gets_a_notice(table_of, workbook, notices):
    table_of(workbook({"Names": [["region", "name"], [1, "A"]], "Data": ROWS}), expect=["region", "waste"])
    assert "`Data` was read, and not `Names`" in notices[0]


def test_a_cut_off_workbook(table_of, workbook):
    data = workbook({"Data": ROWS})
    with pytest.raises(InputError, match="cut off"):
        table_of(data[: len(data) // 4])


@pytest.mark.parametrize("workbook", [as_xlsx, as_ods])
def test_the_unpacked_size_is_limited(table_of, workbook, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 400)
    with pytest.raises(InputError, match="unpacks to"):
        table_of(workbook({"Data": ROWS}))


def test_a_huge_declared_range_is_harmless_but_a_far_cell_is_refused(table_of, values_of):
    data = as_xlsx({"Data": ROWS})
    assert values_of(table_of(edited(data, b'ref="A1:B2"', b'ref="A1:XFD1048576"'))) == [5]
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        table_of(edited(data, b"</sheetData>", far))


def test_repeats_in_ods(table_of, values_of):
    def row(rows, columns, content=""):
        cell = f'<t:table-cell t:number-columns-repeated="{columns}">{content}</t:table-cell>'
        return f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>'

    comment = "<o:annotation><x:p>check</x:p></o:annotation>"
    start = row(1, 1, "<x:p>waste</x:p>") + row(3, 1024) + row(2, 1, comment + "<x:p>5</x:p>")
    table = table_of(ods_of({"Data": start + row(1_048_000, 16_384)}))
    assert (list(table.rows), values_of(table)) == ([5, 6], [5, 5])
    with pytest.raises(InputError, match="past the limit"):
        table_of(ods_of({"Data": start + row(1_048_000, 16_384, "<x:p>1</x:p>")}))


def test_a_formula_needs_a_saved_result(table_of, values_of):
    def with_result(*result):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ROWS[0])
            sheet.write(1, 0, 1001)
            sheet.write_formula(1, 1, "=2+3", None, *result)
        return buffer.getvalue()

    assert values_of(table_of(with_result(5))) == [5]
    for data in (with_result(), as_xlsx({"Data": [ROWS[0], [1001, "=2+3"]]})):
        with pytest.raises(InputError, match="row 2: waste: the formula has no saved result"):
            values_of(table_of(data))


def test_an_archive_that_is_no_workbook(table_of):
    with pytest.raises(InputError, match="zip archive"):
        table_of(zipped({"waste.csv": "a,b\n1,2\n"}))


def test_parquet(table_of, values_of):
    table = table_of(
        as_parquet(
            region=[1001.0, 2610030000.0, None],
            waste=pa.array([0.24, 1.234, float("nan")], pa.float32()),
            exact=[Decimal("1000.00"), Decimal("1.25"), None],
            name=pa.array(["NA", " Doña Ana", None]).dictionary_encode(),
            day=[datetime.datetime(2024, 1, 31)] * 3,
            far=[1.0, float("inf"), 2.0],
        )
    )
    assert list(table.text("region")) == ["1001", "2610030000", ""]
    assert values_of(table) == [0.24, 1.234, None]
    assert list(table.text("exact")) == ["1000", "1.25", ""]
    assert list(table.text("name")) == ["NA", "Doña Ana", ""]
    assert table.text("day")[0] == "2024-01-31"
    with pytest.raises(InputError, match="row 2: far: `inf` is not a number"):
        values_of(table, "far")


def test_cut_off_parquet(table_of):
    with pytest.raises(InputError, match="Parquet file is cut off"):
        table_of(as_parquet(waste=[1, 2])[:-20])


def marked_xlsx():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["region", "waste"], ["A", 1], ["B", 2], ["C", 3], ["D", 4]]):
            sheet.write_row(row, 0, cells, book.add_format({"font_strikeout": row == 3}))
        sheet.set_row(2, options={"hidden": True})
        sheet.write_rich_string(4, 1, "1250", book.add_format({"font_script": 1}), "1")
    return buffer.getvalue()


def marked_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([["region", "waste"], ["A", 1], ["B", 2], ["C", 3], ["D"]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(f"font: struck_out {row == 3}"))
    sheet.row(2).hidden = True
    sheet.write_rich_text(4, 1, ["1250", ("1", xlwt.easyfont("escapement superscript"))])
    return saved(book)


def marked_ods():
    def row(region, waste, of_row="", of_cell=""):
        cells = (f"<t:table-cell {of_cell}><x:p>{text}</x:p></t:table-cell>" for text in (region, waste))
        return f"<t:table-row {of_row}>{''.join(cells)}</t:table-row>"

    styles = (
        '<o:automatic-styles xmlns:s="urn:oasis:names:tc:opendocument:xmlns:style:1.0">'
        '<s:style s:name="ce1"><s:text-properties s:text-line-through-style="solid"/></s:style>'
        '<s:style s:name="T1"><s:text-properties s:text-position="super 58%"/></s:style></o:automatic-styles>'
    )
    rows = row("region", "waste") + row("A", 1) + row("B", 2, of_row='t:visibility="filter"')
    rows += row("C", 3, of_cell='t:style-name="ce1"') + row("D", '1250<x:span x:style-name="T1">1</x:span>')
    return ods_of({"data": styles + rows})


@pytest.mark.parametrize("marked", [marked_xlsx, marked_xls, marked_ods])
def test_hidden_and_struck_rows_get_a_warning_if_they_are_read(table_of, notices, marked):
    table_of(marked(), where={"region": ["A"]})
    assert notices == []
    assert list(table_of(marked()).text("region")) == ["A", "B", "C", "D"]
    assert ["1 hidden row (row 3)" in notices[0], "1 struck-through row (row 4)" in notices[1]] == [
        True,
        True,
    ]


@pytest.mark.parametrize("marked", [marked_xlsx, marked_xls, marked_ods])
def test_a_raised_footnote_mark_is_not_a_digit(table_of, values_of, marked):
    with pytest.raises(InputError, match="row 5: waste: `1250¹` is not a number; if the raised mark"):
        values_of(table_of(marked()))

import pytest

from inventory.errors import InputError


@pytest.mark.parametrize("expect", [(), ("region", "waste")])
@pytest.mark.parametrize(
    "text",
    [
        "region,waste\n01001,1234.5\n01003,7",
        "region\twaste\n01001\t1234.5\n01003\t7\n",
        "region|waste\n01001|1234.5\n01003|7\n",
        "region;waste\n01001;1.234,5\n01003;7,0\n",
        "Waste, by county\nregion;waste\n01001;1234,5\n01003;7,0\nSource: survey, 2020\n",
        "sep=;\nregion;waste\n01001;1234,5\n01003;7\n",
        '"region","waste"\n"01001","1,234.5"\n"01003","7"\n',
        'region , waste\n 01001\xa0, "1,234.5" \n01003\u200b, 7\n',
        'region,waste\n="01001",1234.5\n"=""01003""",="7"\n',
        "region,waste,\n01001,1234.5,\n01003,7,\n",
        "region,waste\n01001,1234.5,\n01003,7,\n",
        "region,waste\n01001,1234.5,\n01003,7\n",
        ",region,waste\n0,01001,1234.5\n1,01003,7\n",
        "region,waste,source\n01001,1234.5,A; B; C\n01003,7,A; B; C\n",
        "region,waste,\n01001,1234.5,ask the county\n01003,7,\n",
    ],
)
def test_every_dialect_gives_the_clean_result(table_of, values_of, notices, text, expect):
    table = table_of(text, expect=expect)
    assert list(table.text("region")) == ["01001", "01003"]
    assert values_of(table) == [1234.5, 7]
    assert notices == []


def test_rows_are_numbered_by_the_line_they_start_on(table_of):
    table = table_of('sep=,\nregion,note\n1,"wet, cold\nand windy, too"\n\n2,dry\n')
    assert list(table.rows) == [3, 6]
    assert list(table.text("note")) == ["wet, cold and windy, too", "dry"]


@pytest.mark.parametrize(
    "text",
    [
        "region,waste\n01001,5\n01003,1,234\n",
        "region,waste,note\n01001,5,\n01003,1,234,\n",
        "region,waste,\n01001,5,\n01003,1,234,\n",
        "region,waste,\n01001,5\n01003,1,234\n",
        "region,waste\n01001,5,\n01003,1,234\n",
        "name,waste\nChad,5\nKorea, South,7\n",
    ],
)
def test_an_extra_field_is_an_error_and_never_a_shift(table_of, text):
    with pytest.raises(InputError, match=r"row 3: .* fields, but the header names"):
        table_of(text)


@pytest.mark.parametrize("expect", [(), ("waste",)])
@pytest.mark.parametrize("text", ["region,waste\nA,1,234\nB,2,345\n", "waste\n1,234\n2,345\n"])
def test_an_extra_field_in_every_row_is_an_error_too(table_of, text, expect):
    with pytest.raises(InputError, match="2 problems"):
        table_of(text, expect=expect)


def test_a_short_row_is_read_with_a_notice(table_of, values_of, notices):
    assert values_of(table_of("region,waste\n01001\n01003,7\n")) == [None, 7]
    assert "row 2: fewer fields" in notices[0]


def test_a_file_that_stops_within_a_row_is_cut_off(table_of):
    with pytest.raises(InputError, match=r"row 3: .*cut off"):
        table_of("region,waste,year\n01001,58805,2020\n01003,23")


@pytest.mark.parametrize(
    "rows",
    [
        '2,"Bibb,6\n3,Clay,7\n',
        '2,Bibb,"58,8',
        '2,"Bibb,6\n3,"Clay",7\n',
        '2,"Bibb,6\n3,Clay",7\n',
        '2,",6\n3,",7\n',
        '2,"Bibb,6\n' + "3,Clay,7\n" * 20_000,
    ],
    ids=["open", "cut off", "closed by the next name", "paired", "ditto marks", "long"],
)
def test_a_stray_quote_never_hides_rows(table_of, rows):
    with pytest.raises(InputError, match="row 3: a quote opens here"):
        table_of("region,name,waste\n1,Autauga,5\n" + rows)


@pytest.mark.parametrize("text", ['region,waste,\nA,"58,805",\nB,2,\n', 'region,waste\nA,"58,805",\nB,2\n'])
def test_a_quoted_comma_before_a_trailing_separator(table_of, values_of, text):
    assert values_of(table_of(text)) == [58805, 2]

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inventory.errors import InputError, Problems
from inventory.readers.tables.numbers import DecimalMark, parse_number, plain_numbers


def alone(cell, given=None, delimiter=";"):
    return DecimalMark(given, delimiter, lambda: [cell])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12.5", 12.5),
        ("12,5", 12.5),
        (".042", 0.042),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("1\u202f234,567", 1234.567),
        ("1’234.5", 1234.5),
        ("−3", -3),
        ("1.234E+05", 123400),
        ("1,234e-2", 0.01234),
        ("１２．５", 12.5),
        ("59.32%", 0.5932),
        ("59,32\xa0%", 0.5932),
    ],
)
def test_spellings_with_one_reading(cell, value):
    assert parse_number(cell, alone(cell)) == (value, "%" in cell)


@pytest.mark.parametrize(
    "cell",
    [
        "inf",
        "-Infinity",
        "1e999",
        "1_000",
        "12²",
        "½",
        "<5",
        "ND",
        "1-2",
        "1 2",
        "1,23,4",
        "$5",
        "5 t",
        "%",
        "e5",
    ],
)
def test_what_is_not_a_number_is_reported_with_its_row(table_of, values_of, cell):
    with pytest.raises(InputError, match=r"row 3: waste: `.+` is (not a number|too large)"):
        values_of(table_of(f"region;waste\nA;1\nB;{cell}\n"))


@pytest.mark.parametrize("cell", ["", " ", "NA", "n/a", "-", "—", "NULL", "NaN", ".."])
def test_markers_of_a_missing_value(table_of, values_of, cell):
    assert values_of(table_of(f"region,waste\nA,{cell}\nB,1\n")) == [None, 1]


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ('region,waste\nA,"58,805"\n', None, 58805),
        ("region,waste\nA,1.234\n", None, 1.234),
        ("region\twaste\nA\t1.234\n", None, 1.234),
        ("region\twaste\tshare\nA\t1,234\t0.5\n", None, 1234),
        ("region;waste;share\nA;1.234;0,5\n", None, 1234),
        ("region;waste;share\nA;1,234;0,5\n", None, 1.234),
        ("region;waste\nA;1.234\nB;0.5\n", None, 1.234),
        ("region;waste\nA;1.234\n", ",", 1234),
        ("region;waste\nA;1.234\n", ".", 1.234),
        ('region,waste\nA,"1,234"\n', ",", 1.234),
    ],
)
def test_the_file_settles_the_decimal_mark(table_of, values_of, notices, text, decimal, value):
    assert values_of(table_of(text, decimal=decimal))[0] == value
    assert notices == []


@pytest.mark.parametrize(
    "text",
    [
        "region;waste\nA;1.234\n",
        "region;waste\nA;1,234\n",
        "region\twaste\nA\t1,234\n",
        "region;waste;date\nA;1.234;31.01.2024\n",
        'region,waste\nA,1.234\nB,0.5\nC,"0,5"\n',
    ],
)
def test_a_number_with_two_readings_is_refused(table_of, values_of, text):
    with pytest.raises(InputError, match=r'row 2: waste: `1[.,]234` could be .*`decimal = ","`'):
        values_of(table_of(text))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('region,waste,months\nA,1.234,"5,6"\n', 1234),
        ("region;waste;table\nA;1.234;2.1\n", 1.234),
        ('region,waste\nA,"58,805"\nB,"23,920"\nC,"87,11"\n', 58.805),
    ],
)
def test_thin_evidence_for_an_unusual_mark_gets_a_notice(table_of, values_of, notices, text, value):
    assert values_of(table_of(text))[0] == value
    assert f"was read as {value}" in notices[0]


def test_a_cell_that_contradicts_the_given_mark(table_of, values_of):
    with pytest.raises(InputError, match=r'`12\.5` is not a number when `decimal = ","`'):
        values_of(table_of("region;waste\nA;12.5\n", decimal=","))


def test_all_faults_are_listed_and_left_as_nan(table_of):
    problems = Problems("waste.csv")
    numbers = table_of("region,waste\nA,#DIV/0!\nB,24%\nC,2024-01-02\nD,3\n").numbers("waste", problems)
    np.testing.assert_array_equal(numbers.values, [np.nan, 0.24, np.nan, 3])
    assert list(numbers.percent) == [False, True, False, False]
    with pytest.raises(InputError, match=r"row 2: .*spreadsheet error.*\n.*row 4: .*a date"):
        problems.raise_if_any()


@given(
    number=st.decimals(-(10**12), 10**12, places=6),
    places=st.integers(0, 6),
    marks=st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\xa0"]),
    percent=st.booleans(),
)
def test_a_spelled_number_is_read_rightly_or_refused(number, places, marks, percent):
    number = round(number, places)
    cell = f"{number:,f}".translate({ord("."): marks[0], ord(","): marks[1:]}) + "%" * percent
    expected = (float(number / Decimal(100 if percent else 1)), percent)
    assert parse_number(cell, alone(cell, given=marks[0])) == expected
    try:
        outcome = parse_number(cell, alone(cell))
    except InputError as error:
        outcome = expected if "could be" in str(error) else error
    assert outcome == expected


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_survives_a_comma_delimited_file(number):
    assert parse_number(repr(number), alone(repr(number), delimiter=",")) == (number, False)


@given(
    cell=st.from_regex(r"[-+]?[0-9]{0,4}[.,]?[0-9]{0,4}(e-?[0-9]{1,3})?", fullmatch=True) | st.text(),
    mark=st.sampled_from([None, ".", ","]),
    delimiter=st.sampled_from([",", ";", "\t", None]),
)
def test_the_quick_path_agrees_with_the_careful_one(cell, mark, delimiter):
    decimal = alone(cell, mark, delimiter)
    quick = plain_numbers([cell], decimal)
    try:
        value, _ = parse_number(cell, decimal)
    except InputError:
        assert quick is None
    else:
        assert not np.isinf(value)
        assert quick is None or np.array_equal(quick, [value], equal_nan=True)

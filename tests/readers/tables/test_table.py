import numpy as np
import pytest

from inventory.errors import InputError, Problems
from inventory.readers.tables import column_key


def test_case_spaces_hyphens_and_underscores_do_not_matter():
    assert {column_key(name) for name in ["Rural Pop", "rural_pop", " RURAL-POP\xa0", "ruralpop"]} == {
        "ruralpop"
    }
    assert column_key("PM2.5") != column_key("PM25")


@pytest.mark.parametrize("header", ["Waste (t/yr)", "Waste [t/yr]", "Waste(t/yr)", '"Waste\n( t/yr )"'])
def test_a_unit_in_the_header(table_of, header):
    table = table_of(f"region,{header}\nA,1\n")
    assert table.columns == ["region", "Waste"]
    assert table.find("mass", "waste") == table.find("waste (t/yr)") == "Waste"
    assert (table.unit("Waste"), table.unit("region")) == ("t/yr", None)


def test_columns_that_differ_only_in_brackets_stay_apart(table_of, values_of):
    table = table_of("region,waste (t/yr),waste (2019)\nA,1,2\n")
    assert table.columns == ["region", "waste (t/yr)", "waste (2019)"]
    assert values_of(table, "waste (2019)") == [2]
    with pytest.raises(InputError, match=r"could be `waste \(t/yr\)` or `waste \(2019\)`"):
        table.find("waste")


def test_a_duplicate_header_matters_only_when_it_is_read(table_of, values_of):
    table = table_of("note,waste,Note\na,1,b\n")
    assert values_of(table) == [1]
    with pytest.raises(InputError, match="columns 1 and 3 have the same name"):
        table.text("note")


def test_a_missing_column_names_the_likely_fix(table_of):
    table = table_of("region,rural_popn\nA,1\n")
    assert table.find("year") is None
    with pytest.raises(InputError, match=r"waste\.csv: .*`region`, `rural_popn`; did you mean `rural_popn`"):
        table.require("rural_pop")


def test_text_is_cleaned_but_not_interpreted(table_of):
    table = table_of("name,waste\nNA,1\n007,1\n,1\n Don\u0303a\xa0 Ana\0,1\n'01001,1\n's-Hertogenbosch,1\n")
    assert list(table.text("name")) == ["NA", "007", "", "Doña Ana", "01001", "'s-Hertogenbosch"]


def test_flags(table_of):
    problems = Problems("waste.csv")
    table = table_of("n,detected\n1,TRUE\n2,no\n3,\n4,FALSCH\n5,Sí\n6,0\n7,maybe\n")
    assert list(table.flags("detected", problems, default=True)[:6]) == [
        True,
        False,
        True,
        False,
        True,
        False,
    ]
    with pytest.raises(InputError, match="row 8: detected: `maybe` is not true or false"):
        problems.raise_if_any()


def test_a_subset_keeps_its_row_numbers_and_the_files_decimal_mark(table_of, values_of):
    subset = table_of("region;waste\nA;0,5\nB;1.234\nC;bad\n").take(np.array([False, True, False]))
    assert (len(subset), list(subset.rows), values_of(subset)) == (1, [3], [1234])
    assert values_of(subset.take(np.array([False]))) == []

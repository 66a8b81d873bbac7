"""A long file reads the same by the fast way as by the usual one."""

import pytest

from inventory import progress
from inventory.errors import InputError, Problems
from inventory.readers.tables import bulk

ROWS = [f'P{n},"Alto, {n % 7}",{n % 90}.5' for n in range(6_000)]
HEADER = "permit,place,waste"


def with_line(line, before=(), after=()):
    return "\n".join([*before, HEADER, *ROWS[:3_000], line, *ROWS[3_000:], *after])


@pytest.mark.parametrize(
    "text",
    [
        with_line("Q,Bajo,"),
        with_line("Q,Bajo,1", ["Permits", ""], ["", "Source: made up.", ""]),
        with_line(' Q ,  Ñu ," 1,250.5"'),
        with_line('Q, "Bajo, 2",3'),
        with_line('Q,"two\nlines",3'),
        with_line("Q,Bajo,(D)"),
        with_line("Q,Bajo"),
        with_line(HEADER),
        with_line(",,"),
        with_line(""),
        with_line("# a comment"),
        with_line("Q,Bajo,1.234").replace(",", ";").replace(".5", ",5"),
        "sep=,\n" + with_line("Q,Bajo,2") + "\n",
    ],
    ids=range(13),
)
def test_both_ways_agree(table_of, notices, text):
    def everything(**options):
        notices.clear()
        table = table_of(text, expect=["waste"], **options)
        numbers = table.numbers("waste", Problems(""), statistics=True)
        texts = [table.text(column).tolist() for column in table.columns]
        return table.rows.tolist(), texts, repr(numbers.values.tolist()), numbers.faults, list(notices)

    assert everything(is_long=True) == everything()


@pytest.mark.parametrize("line", ['Q,"Bajo,1', "Q,Bajo,1,250"])
def test_a_fault_in_the_middle_names_its_row(table_of, line):
    with pytest.raises(InputError, match="row 3002"):
        table_of(with_line(line), is_long=True)


def test_a_long_read_tells_its_progress(table_of, monkeypatch):
    told = []
    monkeypatch.setattr(bulk, "_BLOCK_BYTES", 20_000)
    monkeypatch.setattr(progress, "listeners", [lambda *step: told.append(step)])
    assert len(table_of(with_line("Q,Bajo,1"), is_long=True)) == 6_001
    assert [step[:2] for step in told[:2]] == [("Reading waste.csv", 0), ("Reading waste.csv", 1)]

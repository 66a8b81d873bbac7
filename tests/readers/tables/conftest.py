import pytest

from inventory.errors import Problems
from inventory.notices import collect_notices
from inventory.readers.tables import read_table


@pytest.fixture
def notices():
    with collect_notices() as collected:
        yield collected


@pytest.fixture
def table_of(tmp_path, notices):
    """Save text or bytes as a file, and read it."""

    def read(content, *, name="waste.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.fixture
def values_of():
    """A column's numbers as a list, with None for a blank. Any problem is raised."""

    def values(table, column="waste"):
        problems = Problems(table.origin)
        numbers = table.numbers(column, problems)
        problems.raise_if_any()
        return [None if value != value else value for value in numbers.values.tolist()]

    return values

"""The kinds of column that the tables are made of.

A column's `key` is the model field that it holds, so a field can be renamed without a migration.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    MetaData,
    Table,
    Text,
    false,
)
from sqlalchemy.schema import SchemaItem

from inventory.notices import GENERAL, SUBJECTS

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


def table(name: str, *items: SchemaItem) -> Table:
    # A table keyed by `id` is clustered on it already; the others would need a second copy of their key.
    has_id = any(isinstance(item, Column) and item.name == "id" for item in items)
    return Table(name, metadata, *items, sqlite_with_rowid=has_id)


def identifier() -> Column[int]:
    """Given out under the write lock, so that a bulk insert knows its ids beforehand."""
    return Column("id", Integer, primary_key=True, autoincrement=False)


def owner(name: str, target: str, *, primary_key: bool = True) -> Column[int]:
    """The row that this one is a part of, and is deleted with."""
    link = ForeignKey(target, ondelete="CASCADE")
    return Column(name, Integer, link, primary_key=primary_key, nullable=False, autoincrement=False)


def position(name: str = "position", *, primary_key: bool = True) -> Column[int]:
    """A place in a list, from 0."""
    return Column(name, Integer, primary_key=primary_key, nullable=False, autoincrement=False)


def integer(name: str, **options: Any) -> Column[int]:
    return Column(name, Integer, nullable=False, **options)


def number(name: str, *, nullable: bool = False, **options: Any) -> Column[float]:
    return Column(name, Double, nullable=nullable, **options)


def text(name: str, *, nullable: bool = False, **options: Any) -> Column[str]:
    return Column(name, Text, nullable=nullable, **options)


def flag(name: str, **options: Any) -> Column[bool]:
    return Column(name, Boolean, nullable=False, **options)


def later_text(name: str, **options: Any) -> Column[str]:
    """A column that a migration added. Older rows are blank."""
    return text(name, server_default="", **options)


def later_share(name: str) -> Column[float]:
    """A share that a migration added. Older rows are NULL."""
    return Column(name, Double, *shares(name))


def notice_tables(prefix: str, parents: str) -> tuple[Table, Table]:
    """The notices of a run or a dataset, and what each concerns."""
    key = f"{prefix}_id"
    is_caveat = flag("is_caveat", server_default=false())
    columns = text("notice"), is_caveat, text("code", server_default=GENERAL)
    notices = table(f"{prefix}_notices", owner(key, f"{parents}.id"), position(), *columns)
    subjects = table(
        f"{prefix}_notice_subjects",
        integer(key, primary_key=True),
        position("notice_position"),
        position(),
        text("kind"),
        text("name"),
        ForeignKeyConstraint(
            [key, "notice_position"], [notices.c[key], notices.c.position], ondelete="CASCADE"
        ),
        one_of("kind", SUBJECTS),
    )
    return notices, subjects


def rows_left_out(name: str, key: str, target: str) -> Table:
    """Why rows of a file were left out, by its reader or by a run."""
    return table(
        name,
        owner(key, target),
        position(),
        text("reason"),
        integer("row_count", key="rows"),
        text("column_name", key="column"),
        text("labels"),
    )


def region(name: str = "region_id", *, nullable: bool = False, **options: Any) -> Column[int]:
    return Column(name, Integer, ForeignKey("regions.id"), nullable=nullable, **options)


def term(name: str, lookup: Column[str], *, nullable: bool = False, **options: Any) -> Column[str]:
    """A material, pollutant or SCC. Writing one enters it in its lookup table. Blank is NULL."""
    return Column(name, Text, ForeignKey(lookup), nullable=nullable, info={"lookup": lookup}, **options)


def citation() -> Column[int]:
    """Text in the model, and a row of `citations` in the database. Blank is NULL."""
    return Column("citation_id", Integer, ForeignKey("citations.id"), key="citation", info={"citation": True})


def monthly_shares() -> list[SchemaItem]:
    # The margin is for rounding, where measures take away all that there is.
    condition = " AND ".join(f"{month}_share > -1e-9" for month in MONTHS)
    return [*(number(f"{month}_share") for month in MONTHS), CheckConstraint(condition, name="months")]


def estimate() -> list[SchemaItem]:
    return [
        number("value"),
        *(number(name, nullable=True) for name in ("low", "high", "sd")),
        *not_negative("value", "low", "sd"),
        CheckConstraint("(low IS NULL) = (high IS NULL) AND low <= value AND value <= high", name="range"),
    ]


def not_negative(*names: str) -> list[CheckConstraint]:
    return [CheckConstraint(f"{name} >= 0", name=name) for name in names]


def shares(*names: str) -> list[CheckConstraint]:
    return [CheckConstraint(f"{name} BETWEEN 0 AND 1.000001", name=name) for name in names]


def one_of(name: str, choices: Iterable[str]) -> CheckConstraint:
    listed = ", ".join(f"'{choice}'" for choice in choices)
    return CheckConstraint(f"{name} IN ({listed})", name=name)

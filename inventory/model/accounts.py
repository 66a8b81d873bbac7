"""The account of a table: what was read from it, and why each other row was left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from inventory.errors import counted, listing

MOST_LABELS = 100


class Reason(StrEnum):
    """Why a row was left out. A row counts under the first reason that the reading meets."""

    HEADING = "heading"
    OTHER_YEAR = "other_year"
    WHERE = "not_chosen"
    TOTALS = "totals"
    REPEATED = "repeated"
    INCOMPLETE = "incomplete"
    BLANK = "blank"
    NOT_A_MASS = "not_a_mass"
    OUTSIDE_GEOGRAPHY = "outside_geography"
    OUTSIDE_RUN = "outside_run"
    NOT_NEEDED = "not_needed"


_WORDS = {
    Reason.HEADING: "heading",
    Reason.OTHER_YEAR: "of another year",
    Reason.WHERE: "not chosen by `where`",
    Reason.TOTALS: "of totals",
    Reason.REPEATED: "repeated",
    Reason.INCOMPLETE: "incomplete",
    Reason.BLANK: "with no value",
    Reason.NOT_A_MASS: "not a mass",
    Reason.OUTSIDE_GEOGRAPHY: "outside the geography",
    Reason.OUTSIDE_RUN: "outside the run",
    Reason.NOT_NEEDED: "not needed",
}


@dataclass(frozen=True)
class LeftOut:
    """The rows that were left out for one reason."""

    reason: Reason
    rows: int
    column: str = ""  # the column that decided it
    labels: tuple[str, ...] = ()  # what those rows hold there, up to MOST_LABELS

    def __str__(self) -> str:
        labels = listing((label or "blank" for label in self.labels), 3)
        detail = ": ".join(filter(None, [self.column, labels]))
        return f"{self.rows:,} {_WORDS[self.reason]}" + (f" ({detail})" if detail else "")


def left_out(reason: Reason, rows: int, column: str = "", labels: Iterable[str] = ()) -> tuple[LeftOut, ...]:
    """An entry for these rows, or none if there are no rows."""
    distinct = tuple(dict.fromkeys(map(str, labels)))[:MOST_LABELS]
    return (LeftOut(reason, int(rows), column, distinct),) if rows else ()


@dataclass(frozen=True)
class Reading:
    """What the reader did with a file, where the rows that it kept do not show that."""

    left_out: tuple[LeftOut, ...] = ()
    column: str = ""  # the columns of values in a wide table, or a log's formula
    across: str = ""  # "material" or "pollutant", where the file has a column for each
    log_keys: str = ""  # the keys by which a log was summed
    pooled_rows: int = 0  # of waste sorts, which become fewer rows of a composition


PLAIN_READING = Reading()


@dataclass(frozen=True)
class Account:
    """How a run used one table. The rows that it used and those that it left out add up to the file's."""

    input: str  # an input's name, or a key such as `household.factors`
    file: str
    rows_used: int
    left_out: tuple[LeftOut, ...] = ()
    region_column: str = ""
    column: str = ""
    unit: str = ""
    year: int | None = None  # of the rows that were used, where the table has years
    total: float | None = None  # over the run's regions, where the values add up
    is_bundled: bool = False

    @property
    def rows(self) -> int:
        return self.rows_used + sum(part.rows for part in self.left_out)

    @property
    def reasons(self) -> str:
        return "; ".join(map(str, self.left_out))

    def line(self, year: int | str | None) -> str:
        """One line, in which a wrong guess shows at once. `year` is how its year is written."""
        read = [
            self.file,
            self.column
            and f"`{self.column}`" + (f" by `{self.region_column}`" if self.region_column else ""),
            not self.column and self.region_column and f"regions from `{self.region_column}`",
            year,
        ]
        used = f"{self.rows_used:,} of " * bool(self.left_out) + counted(self.rows, "row")
        unit = "" if self.unit == "1" else self.unit
        amount = (
            unit and f", in {unit}" if self.total is None else f", total {self.total:,.10g} {unit}".rstrip()
        )
        reasons = f". Left out: {self.reasons}" if self.left_out else ""
        return f"{self.input}: {', '.join(map(str, filter(None, read)))}: {used}{amount}{reasons}."

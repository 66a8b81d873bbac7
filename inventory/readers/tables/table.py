"""A table whose columns are cleaned and parsed when they are asked for."""

import copy
import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from inventory.errors import InputError, Problems, counted, listing, located
from inventory.model.accounts import LeftOut, Reason, left_out
from inventory.model.activity import Caption, Place, rows_where
from inventory.notices import collect_notices, notify
from inventory.readers.tables.cells import (
    LabelledNumber,
    PackedCells,
    cell_codes,
    cells_taken,
    clean_all,
    renumbered,
    shortened,
)
from inventory.readers.tables.headers import Header, column_key, read_headers
from inventory.readers.tables.numbers import (
    DecimalMark,
    Numbers,
    doubt_about,
    doubt_about_points,
    is_withheld,
    parse_number,
    plain_numbers,
    without_flag,
    without_unit,
)

_TRUE = "true t yes y 1 1.0 1,0 wahr ja vrai oui verdadero sí si verdadeiro sim vero waar sant prawda истина"
_FALSE = "false f no n 0 0.0 0,0 falsch nein faux non falso não nao onwaar nee falskt fałsz ложь"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)


class Table:
    """Named columns, and the number of each row as the user sees it."""

    def __init__(
        self,
        origin: str,
        headers: Sequence[Header],
        rows: NDArray[np.int64],
        cells_at: Callable[[int], Sequence[str]],
        decimal: DecimalMark,
    ) -> None:
        self.origin = origin
        self.columns = [header.name for header in headers]
        self.rows = rows
        self.left_out: tuple[LeftOut, ...] = ()  # the rows of the file that it no longer has
        self.titles: tuple[Caption, ...] = ()  # the lines above the header, and the sheet's name
        self.has_formats = False
        self._cells_at = cells_at
        self._decimal = decimal
        self._texts: dict[int, NDArray[np.object_]] = {}
        # A part of a table keeps the whole one's cells and its own places in them, and copies nothing.
        self._taken_from: tuple[Callable[[int], Sequence[str]], NDArray[np.int64]] | None = None
        named = {header.position for header in headers}
        gaps = [at for at in range(max(named, default=0)) if at not in named]
        self.unnamed = [f"column {at + 1}" for at in gaps]  # those without a heading, known by their place
        self._by_whole: dict[str, list[Header]] = {}
        self._by_stem: dict[str, list[Header]] = {}
        self._by_other_name: dict[str, list[Header]] = {}
        for header in headers:
            self._by_whole.setdefault(column_key(header.whole), []).append(header)
            if header.unit:
                self._by_stem.setdefault(column_key(header.stem), []).append(header)
            for key in set(map(column_key, header.other_names)):
                self._by_other_name.setdefault(key, []).append(header)
        for at, name in zip(gaps, self.unnamed, strict=True):
            self._by_whole.setdefault(column_key(name), [Header(at, name, name, name, None)])

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> str | None:
        """The first of the names that is a column, as `columns` spells it."""
        for name in names:
            if matches := self._matches(name):
                if len({column_key(header.whole) for header in matches}) > 1:
                    choices = " or ".join(f"`{header.whole}`" for header in matches)
                    raise InputError(
                        f"{self.origin}: the column `{name}` could be {choices}; name it in full"
                    )
                return matches[0].name
        return None

    def is_readable(self, column: str) -> bool:
        """Whether just one column has this name."""
        return len(self._matches(column)) == 1

    def readable_columns(self) -> list[str]:
        """The columns, less any that hold shapes and any whose name is shared."""
        first, readable = self.head(1), []
        for column in self.columns:
            with suppress(InputError):
                first.text(column)
                readable.append(column)
        return readable

    def require(self, *names: str) -> str:
        if (found := self.find(*names)) is not None:
            return found
        by_key = {column_key(column): column for column in self.columns}
        close = [key for name in names for key in difflib.get_close_matches(column_key(name), by_key, 1, 0.7)]
        if close:
            fix = f"did you mean `{by_key[close[0]]}`?"
        elif len(self.columns) == 1:
            fix = "separate the columns with commas, semicolons or tabs"
        else:
            fix = f"name one of them `{names[0]}`"
        wanted = " or ".join(f"`{name}`" for name in names[:4])
        present = listing((f"`{shortened(column)}`" for column in self.columns), 30)
        raise InputError(f"{self.origin}: there is no column {wanted}; the columns are {present}; {fix}")

    def heading(self, column: str) -> str:
        """The column's whole heading, with its unit and the merged headings above it."""
        return self._header(column).whole

    def unit(self, column: str) -> str | None:
        """The text in the header's last brackets, which may or may not be a unit."""
        return self._header(column).unit

    def captions(self, column: str) -> list[Caption]:
        """The other rows of the column's heading, the labels of its number formats, and the titles."""
        header = self._header(column)
        cells = self._cells_at(header.position) if self.has_formats else ()
        labels = dict.fromkeys(cell.label for cell in cells if isinstance(cell, LabelledNumber))
        names = dict.fromkeys([header.whole, *header.other_names])
        own = {header.name, f"{header.name} ({header.unit})", f"{header.name} [{header.unit}]"}
        return [
            *(Caption(Place.HEADING, name) for name in names if header.other_names and name not in own),
            *(Caption(Place.FORMAT, label) for label in labels),
            *self.titles,
        ]

    def text(self, column: str) -> NDArray[np.object_]:
        position = self._header(column).position
        if position not in self._texts:
            self._texts[position] = np.array(clean_all(self._cells_at(position)), dtype=object)
        return self._texts[position].copy()

    def numbers(self, column: str, problems: Problems, *, statistics: bool = False) -> Numbers:
        """With `statistics`, a value may carry a flag or be withheld, as statistical offices print them."""
        header = self._header(column)
        cells = self._cells_at(header.position)
        if isinstance(cells, PackedCells):
            distinct, kind_of = cells.coded()
            unpacked = list(distinct)
            kinds = Table(
                self.origin, [header], self.rows[: len(unpacked)], lambda _: unpacked, self._decimal
            )
            with collect_notices() as doubts:
                parsed = kinds.numbers(column, Problems(self.origin), statistics=statistics)
            if not (doubts or parsed.faults):  # a message must name every row, so read them all again
                return Numbers(parsed.values[kind_of], parsed.percent[kind_of])
            cells = list(cells)
        plain = plain_numbers(cells, self._decimal)
        if plain is None and header.unit:
            cells = [without_unit(cell, header.unit) for cell in cells]
        if plain is None and statistics:
            cells = self._without_marks(header.name, cells)
        values = np.full(len(cells), np.nan) if plain is None else plain
        percent = np.zeros(len(cells), dtype=bool)
        faults = []
        if plain is None:
            parse = lru_cache(maxsize=None, typed=True)(partial(parse_number, decimal=self._decimal))
            for index, cell in enumerate(cells):
                try:
                    values[index], percent[index] = parse(cell)
                except InputError as error:
                    faults.append((int(self.rows[index]), f"{header.name}: {error}"))
        for row, cause in faults:
            problems.add(cause, row=row)
        if doubt := doubt_about(cells, self._decimal) or (
            statistics and doubt_about_points(cells, self._decimal)
        ):
            notify(f"{self.origin}: {header.name}: {doubt}", code="number-format-doubt")
        return Numbers(values, percent, tuple(faults))

    def _without_marks(self, name: str, cells: Sequence[str]) -> Sequence[str]:
        marked = [cell for cell in dict.fromkeys(cells) if not cell[-1:].isdigit()]
        withheld = {cell: "" for cell in marked if is_withheld(cell)}
        flagged = {cell: bare for cell in marked if (bare := without_flag(cell)) is not cell}
        for changed, outcome in ((withheld, "read as blank"), (flagged, "read without the flag")):
            if rows := [row for row, cell in zip(self.rows, cells, strict=True) if cell in changed]:
                notify(
                    f"{self.origin}: {name} has {counted(len(rows), 'cell')} such as "
                    f"{listing((f'`{shortened(cell)}`' for cell in changed), 5)}, {outcome} "
                    f"(row {listing(rows, 5)}).",
                    code="cells-changed",
                )
        changes = withheld | flagged
        return [changes.get(cell, cell) for cell in cells]

    def flags(self, column: str, problems: Problems, *, default: bool) -> NDArray[np.bool_]:
        """True or false for each row, with `default` for a blank."""
        flags = np.full(len(self), default, dtype=bool)
        for index, text in enumerate(self.text(column)):
            if (flag := _FLAGS.get(text.lower())) is not None:
                flags[index] = flag
            elif text:
                problems.add(f"{column}: `{shortened(text)}` is not true or false", row=int(self.rows[index]))
        return flags

    def take(self, mask: NDArray[np.bool_]) -> "Table":
        """The rows where `mask` is true. The decimal mark is still judged on the whole file."""
        whole, places = self._taken_from or (self._cells_at, None)
        kept = np.flatnonzero(mask) if places is None else places[mask]
        taken = copy.copy(self)
        taken.rows, taken._taken_from, taken._texts = self.rows[mask], (whole, kept), {}
        taken._cells_at = lambda position: cells_taken(whole(position), kept)
        return taken

    def head(self, count: int) -> "Table":
        return self.take(np.arange(len(self)) < count)

    def without(
        self, mask: NDArray[np.bool_], reason: Reason, column: str = "", labels: Iterable[str] = ()
    ) -> "Table":
        """Leave out the rows where `mask` is true, and enter them in the account."""
        if not mask.any():
            return self
        rest = self.take(~mask)
        rest.left_out += left_out(reason, self._rows_in_file() - rest._rows_in_file(), column, labels)
        return rest

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Table":
        """The rows that hold one of the wanted values in each of these columns."""
        kinds, kind_of = self.distinct(list(wanted))
        texts = {name: kinds.text(name) for name in wanted}
        with located(self.origin):
            kept, others = rows_where(texts, wanted, np.bincount(kind_of))
        chosen = self.take(kept[kind_of])
        chosen.left_out += others
        return chosen

    def distinct(self, columns: Sequence[str]) -> tuple["Table", NDArray[np.int64]]:
        """One row for each distinct combination of these columns' cells.

        The second result gives, for each row of this table, the place of its combination in the first.
        """
        kind_of = self.kinds(columns)
        # Kinds are numbered as they first appear, so a first row is one that raises the highest number.
        return self.take(np.diff(np.maximum.accumulate(kind_of), prepend=-1) > 0), kind_of

    def kinds(self, columns: Sequence[str]) -> NDArray[np.int64]:
        """Number the rows from 0, giving the same number to rows that are alike in these columns."""
        kind_of = np.zeros(len(self), np.int64)
        for at, header in enumerate(map(self._header, columns)):
            codes = cell_codes(self._cells_at(header.position))
            kind_of = renumbered(kind_of * (codes.max(initial=0) + 1) + codes) if at else codes
            if kind_of.max(initial=0) + 1 == len(self):
                break
        return kind_of

    def matching(self, column: str, pattern: str) -> NDArray[np.bool_]:
        """The rows whose cell holds the pattern, which must be one that both `re` and RE2 read."""
        cells = self._cells_at(self._header(column).position)
        if isinstance(cells, PackedCells):
            return cells.matching(pattern)
        found = set(filter(re.compile(pattern).search, set(cells)))
        return np.fromiter(map(found.__contains__, cells), bool, len(cells))

    def with_replaced(self, column: str, pattern: str, replacement: str) -> "Table":
        """A table of this column alone, with the pattern replaced in each cell."""
        cells = self._cells_at(self._header(column).position)
        if isinstance(cells, PackedCells):
            cells = cells.replaced(pattern, replacement)
        else:
            cells = [re.sub(pattern, replacement, cell) for cell in cells]
        return Table(self.origin, read_headers([column]), self.rows, lambda _: cells, self._decimal)

    def stacked(
        self,
        kept: Sequence[str],
        labels: Mapping[str, Sequence[str]],
        cells: Mapping[str, Sequence[str | None]],
    ) -> "Table":
        """A long table from a wide one. Each row becomes several, which all have its `kept` columns.

        For each of those rows, `labels` gives a new column's text and `cells` the column that fills it.
        """
        count = len(next(iter(labels.values())))

        def cells_of(column: str | None) -> Sequence[str]:
            return self._cells_at(self._header(column).position) if column else [""] * len(self)

        columns = [[cell for cell in cells_of(name) for _ in range(count)] for name in kept]
        columns += [list(texts) * len(self) for texts in labels.values()]
        columns += [list(chain(*zip(*map(cells_of, names), strict=True))) for names in cells.values()]
        headers = read_headers([*(self._header(name).whole for name in kept), *labels, *cells])
        long = Table(self.origin, headers, np.repeat(self.rows, count), columns.__getitem__, self._decimal)
        long.left_out, long.titles, long.has_formats = self.left_out, self.titles, self.has_formats
        return long

    def split_column(
        self, column: str, names: Sequence[str], split: Callable[[str], Sequence[str]]
    ) -> "Table":
        """A table of the parts of one column's cells, such as the two numbers of `8 ± 2`."""
        split_cells = [split(cell) for cell in self._cells_at(self._header(column).position)]
        parts = [[cells[at] for cells in split_cells] for at in range(len(names))]
        decimal = self._decimal.with_cells([cell for cells in parts for cell in cells])
        return Table(self.origin, read_headers(names), self.rows, parts.__getitem__, decimal)

    def _rows_in_file(self) -> int:
        """A stacked table has several rows for each row of its file."""
        return int(np.count_nonzero(np.diff(self.rows, prepend=-1)))

    def _matches(self, name: str) -> list[Header]:
        key = column_key(name)
        return self._by_whole.get(key) or self._by_stem.get(key) or self._by_other_name.get(key, [])

    def _header(self, column: str) -> Header:
        first, *others = self._matches(self.require(column))
        if others:
            places = " and ".join(str(header.position + 1) for header in (first, *others))
            raise InputError(
                f"{self.origin}: columns {places} have the same name, `{first.whole}`; rename one"
            )
        return first

"""A table whose columns are cleaned and parsed when they are asked for."""

import difflib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from inventory.errors import InputError, Problems, listing
from inventory.notices import notify
from inventory.readers.tables.cells import clean_all, shortened
from inventory.readers.tables.headers import Header, column_key
from inventory.readers.tables.numbers import DecimalMark, Numbers, doubt_about, parse_number, plain_numbers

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
        self._headers = headers
        self._cells_at = cells_at
        self._decimal = decimal
        self._by_whole: dict[str, list[Header]] = {}
        self._by_stem: dict[str, list[Header]] = {}
        for header in headers:
            self._by_whole.setdefault(column_key(header.whole), []).append(header)
            if header.unit:
                self._by_stem.setdefault(column_key(header.stem), []).append(header)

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

    def unit(self, column: str) -> str | None:
        """The text in the header's last brackets, which may or may not be a unit."""
        return self._header(column).unit

    def text(self, column: str) -> NDArray[np.object_]:
        return np.array(clean_all(self._cells_at(self._header(column).position)), dtype=object)

    def numbers(self, column: str, problems: Problems) -> Numbers:
        header = self._header(column)
        cells = self._cells_at(header.position)
        plain = plain_numbers(cells, self._decimal)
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
        if doubt := doubt_about(cells, self._decimal):
            notify(f"{self.origin}: {header.name}: {doubt}")
        return Numbers(values, percent, tuple(faults))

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
        kept = np.asarray(mask, dtype=bool)

        def cells_at(position: int) -> list[str]:
            return list(compress(self._cells_at(position), kept.tolist()))

        return Table(self.origin, self._headers, self.rows[kept], cells_at, self._decimal)

    def _matches(self, name: str) -> list[Header]:
        key = column_key(name)
        return self._by_whole.get(key) or self._by_stem.get(key, [])

    def _header(self, column: str) -> Header:
        first, *others = self._matches(self.require(column))
        if others:
            places = " and ".join(str(header.position + 1) for header in (first, *others))
            raise InputError(
                f"{self.origin}: columns {places} have the same name, `{first.whole}`; rename one"
            )
        return first

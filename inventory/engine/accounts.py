"""Works out the account of each table that a run reads."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from inventory.engine.activity.labels import MatchedRows
from inventory.model.accounts import Account, Reading, Reason, left_out
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.factors import Composition, FactorTable
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import Source

_USED = ""
_NAMED = (Reason.OUTSIDE_GEOGRAPHY, Reason.TOTALS, Reason.BLANK)  # the account quotes their regions


class Ledger:
    """Records whether each row of a table of regions was used, or why it was not.

    A row that is never entered is taken to be for another year."""

    def __init__(self, key: str, table: Dataset[Activity], geography: Geography) -> None:
        size = len(table.content.rows)
        self._key, self.table, self._geography = key, table, geography
        self._reasons = np.full(size, Reason.OTHER_YEAR.value, object)
        self._regions = np.full(size, NO_REGION)
        self._values = np.full(size, np.nan)
        self.counts: Floats = np.ones(size)  # how many rows of the file each stands for
        self.column = self.unit = ""
        self.adds_up = False

    def enter(self, rows: Indices, matched: MatchedRows, scope: Mask, values: Floats | None = None) -> None:
        """These rows were matched to regions. `scope` is the run's regions and their ancestors."""
        regions = matched.regions.copy()
        for at, changes in matched.retired.items():
            regions[at] = max((self._geography.position[c.region] for c in changes), key=lambda r: scope[r])
        reasons = np.where(scope[regions], _USED, Reason.OUTSIDE_RUN.value).astype(object)
        if values is not None:
            reasons[scope[regions] & np.isnan(values)] = Reason.BLANK.value
            self._values[rows] = values
        reasons[regions == NO_REGION] = Reason.OUTSIDE_GEOGRAPHY.value
        reasons[matched.totals] = Reason.TOTALS.value
        self._reasons[rows], self._regions[rows] = reasons, regions

    def leave_out(self, rows: Indices | Mask | int, reason: Reason | None) -> None:
        """With no reason, the rows are used."""
        self._reasons[rows] = reason.value if reason else _USED

    def keep_only(self, origins: Iterable[int], year: int | None = None) -> None:
        """Record that only the rows for these regions gave the run a value.

        This applies to the rows of `year`, or to all rows if no year is given."""
        is_used, is_needed = self._reasons == _USED, np.isin(self._regions, np.fromiter(origins, np.int64))
        if year and self.table.content.years is not None:
            is_used &= self.table.content.years == year
        above = self._geography.with_ancestors(self._regions[is_used & is_needed])
        self.leave_out(is_used & ~is_needed, Reason.NOT_NEEDED)
        self.leave_out(is_used & ~is_needed & above[self._regions] & self.adds_up, Reason.TOTALS)

    def account(self) -> Account:
        content, geography = self.table.content, self._geography
        is_used, parts = self._reasons == _USED, content.reading.left_out
        for reason in Reason:
            if (own := self._reasons == reason.value).any():
                labels = content.regions[own] if reason in _NAMED else ()
                parts += left_out(reason, int(self.counts[own].sum()), labels=labels)
        years = set() if content.years is None else set(content.years[is_used].tolist())
        # A total for a larger region includes those of the regions within it.
        is_within = np.isin(geography.lineage[1:, self._regions[is_used]], self._regions[is_used]).any(axis=0)
        total = float(self._values[is_used][~is_within].sum()) if self.adds_up and len(years) < 2 else None
        return Account(
            self._key,
            self.table.name,
            int(self.counts[is_used].sum()),
            parts,
            content.region_heading,
            self.column,
            self.unit,
            int(years.pop()) if len(years) == 1 else None,
            total,
            is_bundled=bool(self.table.citation),
        )


def source_accounts(
    source: Source,
    factor_sets: Sequence[Dataset[FactorTable]],
    composition: Dataset[Composition] | None,
    mixes_used: Iterable[str],
) -> Iterator[Account]:
    """`mixes_used` are the regions, as written, whose rows of the composition serve in the run."""
    for number, table in enumerate(factor_sets, 1):
        applied = {
            (factor.factor_material, factor.pollutant, factor.phase)
            for factor in source.factors
            if (factor.factor_set or source.factor_set) == table.name
        }
        factors, reading = table.content.factors, table.content.reading
        rows = {
            "pollutant": [(f.material, f.phase, f.region) for f in factors],
            "material": [(f.pollutant, f.phase, f.region) for f in factors],
        }.get(reading.across, range(len(factors)))
        is_used = [(f.material, f.pollutant, f.phase) in applied for f in factors]
        unit, *other_units = dict.fromkeys(f.unit for f in factors)
        key = f"{source.name}.factors" + f"[{number}]" * (len(factor_sets) > 1)
        yield _account(key, table, reading, rows, is_used, "" if other_units else unit)
    if composition:
        components, reading = composition.content.components, composition.content.reading
        regions, labels = [component.region for component in components], set(mixes_used)
        is_used = [region in labels for region in regions]
        lines = regions if reading.across else range(len(components))
        yield _account(f"{source.name}.composition", composition, reading, lines, is_used, "")


def _account(
    key: str,
    table: Dataset[FactorTable] | Dataset[Composition],
    reading: Reading,
    rows: Sequence[Hashable],
    is_used: Sequence[bool],
    unit: str,
) -> Account:
    """`rows` says which row of the file each entry came from, since a wide table's row gives several."""
    if reading.pooled_rows:
        return Account(key, table.name, reading.pooled_rows, reading.left_out, column=reading.column)
    used = {row for row, own in zip(rows, is_used, strict=True) if own}
    parts = reading.left_out + left_out(Reason.NOT_NEEDED, len(set(rows) - used))
    return Account(
        key, table.name, len(used), parts, column=reading.column, unit=unit, is_bundled=bool(table.citation)
    )

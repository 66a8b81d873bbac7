"""Bans, collections and switches, applied in that order.

Each works on `shares[pattern, material, month, trial]`: the part of a region's mass that is burned.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inventory import units
from inventory.engine.measures.periods import EVERY_DAY, burning_days, days_in_force, misses_fire
from inventory.engine.measures.targets import Patterns, pieces_of_measures, reached_cells
from inventory.errors import InputError, listing
from inventory.model import months
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw, central
from inventory.model.measures import AMOUNTS, SHARES, Measure
from inventory.model.runs import Calculation, Source
from inventory.notices import notify

ALL = 1 + 1e-9  # everything, give or take rounding


@dataclass(frozen=True, eq=False)
class Collected:
    """What one collection takes from one source."""

    measure: Measure
    source: Source
    pieces: Indices  # of the run's regions
    kg: Floats  # [piece, material]: all that is collected; NaN where that is unknown


class Measures:
    """A run's measures at work on `masses_kg`: the [region, trial] mass of each source, hidden ones last."""

    def __init__(
        self, calculation: Calculation, patterns: Patterns, masses_kg: Sequence[Floats], draw: Draw = central
    ) -> None:
        self._calculation = calculation
        self._sources = (*calculation.sources, *calculation.hidden_sources)
        self._patterns = patterns
        self.masses_kg = masses_kg
        self._is_central = draw is central
        self._amounts = [_drawn_amounts(measure, draw) for measure in calculation.measures]
        self._trials = max((len(a) for amounts in self._amounts for a in amounts.values()), default=1)

    def stages(self) -> Iterator[tuple[str, list[Floats]]]:
        """Each source's shares `before` any measure, and then after each kind in turn."""
        rules: dict[str, Callable[[list[Floats]], list[Floats]]] = {
            "ban": lambda shares: list(map(self._ban, self._sources, shares)),
            "collection": self._collect,
            "switch": lambda shares: list(map(self.switch, self._sources, shares)),
        }
        shares = list(map(self._patterns.before_measures, self._sources))
        yield "before", shares
        for kind in AMOUNTS:
            if any(self._of_kind(kind)):
                shares = rules[kind](shares)
            yield kind, shares

    def shares_left(self) -> list[Floats]:
        """Each source's shares after every measure."""
        *_, (_, shares) = self.stages()
        return shares

    def shares_after(self, stage: str) -> list[Floats]:
        return next(shares for name, shares in self.stages() if name == stage)

    def collected(self, combusted: Sequence[Floats]) -> Iterator[Collected]:
        """What each collection takes from each source, in the first trial.

        `combusted` is each source's [region] share of the waste set alight that burns.
        """
        before, after_bans = self.shares_after("before"), self.shares_after("ban")
        calculation = self._calculation
        for measure, pieces in zip(calculation.measures, pieces_of_measures(calculation), strict=True):
            if measure.kind != "collection":
                continue
            amounts = {key: amount.value for key, amount in measure.amounts.items()}
            burned = self._burned_where(measure, pieces, after_bans)
            if "mass" in amounts and not any(kg.any() for kg in burned):
                # Bans have ended the burning, but the waste is still there to collect.
                burned = self._burned_where(measure, pieces, before)
            whole = sum(float(kg.sum()) for kg in burned)
            share = amounts["share"] if "share" in amounts else amounts["mass"] / (whole or math.inf)
            for source, kg, burns in zip(calculation.sources, burned, combusted, strict=False):
                if not measure.reaches_source(source.name):
                    continue
                # A share is of the whole waste, with the part that would have been left in the ashes.
                waste = (
                    kg / burns[calculation.pieces.region[pieces], None]
                    if "share" in amounts and share
                    else kg
                )
                yield Collected(measure, source, pieces, waste * share)

    def _burned_where(self, measure: Measure, pieces: Indices, shares: list[Floats]) -> list[Floats]:
        """Each source's [piece, material] kilograms, of the materials and months that the measure names."""
        pattern, every = self._patterns.of_piece[pieces], self._patterns.pieces
        region, share = every.region[pieces], every.share[pieces, None]
        return [
            np.nan_to_num(mass[region, :1] * share)
            * (own[pattern, :, :, 0] * reached_cells(measure, s)).sum(axis=2)
            for s, mass, own in zip(self._sources, self.masses_kg, shares, strict=True)
        ]

    def _of_kind(self, kind: str) -> Iterator[tuple[Measure, Indices, dict[str, Floats]]]:
        every = zip(self._calculation.measures, self._patterns.of_measure, self._amounts, strict=True)
        return (entry for entry in every if entry[0].kind == kind)

    def _ban(self, source: Source, shares: Floats) -> Floats:
        """On each day the strictest ban applies. What it prevents but does not end moves to the open days.

        The arrays here have one more axis after the month: the spells of days that have the same bans.
        """
        patterns = self._patterns
        of_month = patterns.spell_shares(burning_days(source))
        shape = (*shares.shape[:3], of_month.shape[3])
        prevented, ended = np.zeros((2, *shape, self._trials))
        closed = np.zeros(shape, bool)
        for ban, where, amounts in self._of_kind("ban"):
            days = days_in_force(ban, self._calculation.reporting_year)
            cells = patterns.closed_by(ban, where, source, days)
            if (days != EVERY_DAY).any():
                closed[where] |= cells
            if not misses_fire(ban, source):
                effect = cells[..., None] * amounts["compliance"] * amounts["coverage"]
                prevented[where] = np.maximum(prevented[where], effect)
                ended[where] = np.maximum(ended[where], effect * (1 - amounts["shifted"]))
        left = shares * (of_month[..., None] * (1 - prevented)).sum(axis=3)
        moved = (shares * (of_month[..., None] * (prevented - ended)).sum(axis=3)).sum(axis=2, keepdims=True)
        if not moved.any():
            return np.asarray(left)
        usual = (of_month * ~closed).sum(axis=3)[..., None] * patterns.months(source)
        even = (patterns.spell_shares(EVERY_DAY) * ~closed).sum(axis=3) * months.EVEN_SHARES
        openings = np.where(usual.any(axis=2, keepdims=True), usual, even[..., None])
        room = openings.sum(axis=2, keepdims=True)
        if ((moved > 0) & (room == 0)).any():
            raise InputError("the bans together leave no open day for `shifted` burning to move to")
        return np.asarray(left + moved * openings / np.where(room > 0, room, 1))

    def _collect(self, shares: list[Floats]) -> list[Floats]:
        """Apply the collections. Each takes from what the bans left, so their order does not matter."""
        collections = list(self._of_kind("collection"))
        burned = [
            self._patterns.total(mass)[:, None, None] * own
            for mass, own in zip(self.masses_kg, shares, strict=True)
        ]
        fixed = any("mass" in amounts for _, _, amounts in collections)
        trials = max(self._trials, *(kg.shape[3] if fixed else 1 for kg in burned))
        cuts = [np.zeros((*kg.shape[:3], trials)) for kg in burned]
        for measure, where, amounts in collections:
            cells = [reached_cells(measure, source) for source in self._sources]
            if "mass" in amounts:
                wanted = amounts["mass"] * amounts["would_burn"]
                left = sum(kg[where][:, c].sum(axis=(0, 1)) for kg, c in zip(burned, cells, strict=True))
                if np.any(wanted > left * ALL):
                    self._too_much(measure.label, float(wanted[0]), float(np.ravel(left)[0]))
                part = np.minimum(wanted / np.maximum(left, 1e-200), 1)
            else:
                part = amounts["share"] * amounts["would_burn"]
            for cut, reached in zip(cuts, cells, strict=True):
                cut[where] += reached[:, :, None] * part
        excess = [(cut > ALL) & (kg > 0) for cut, kg in zip(cuts, burned, strict=True)]
        if any(over.any() for over in excess):
            places = np.flatnonzero(np.any([over.any(axis=(1, 2, 3)) for over in excess], axis=0))
            self._too_much(
                self._labels("collection", places),
                sum(
                    float((cut * kg)[over].sum()) for cut, kg, over in zip(cuts, burned, excess, strict=True)
                ),
                sum(float((kg * over).sum()) for kg, over in zip(burned, excess, strict=True)),
            )
        return [left * (1 - np.minimum(cut, 1)) for left, cut in zip(shares, cuts, strict=True)]

    def switch(self, source: Source, shares: Floats) -> Floats:
        """The shares after the switches, which are linear in the shares before them."""
        switches = [entry for entry in self._of_kind("switch") if entry[0].reaches_source(source.name)]
        if not switches:
            return shares
        taken = np.zeros((*shares.shape[:3], self._trials))
        for measure, where, amounts in switches:
            taken[where] += reached_cells(measure, source)[:, :, None] * amounts["share"]
        if self._is_central and (over := (taken > ALL) & (shares > 0)).any():
            labels = self._labels("switch", np.flatnonzero(over.any(axis=(1, 2, 3))))
            raise InputError(f"{labels} would switch {taken[over].max():.0%} of the fuel of `{source.name}`")
        available = shares / np.maximum(taken, 1)
        switched = shares * (1 - np.minimum(taken, 1))
        for measure, where, amounts in switches:
            fuel = (available[where] * reached_cells(measure, source)[:, :, None]).sum(axis=1)
            target = source.material_names.index(measure.to)
            switched[where, target] += fuel * amounts["share"] * amounts["fuel_ratio"]
        return np.asarray(switched)

    def _labels(self, kind: str, patterns: Indices) -> str:
        labels = (
            measure.label for measure, where, _ in self._of_kind(kind) if np.isin(where, patterns).any()
        )
        shares = self._patterns.pieces.shares_of(np.isin(self._patterns.of_piece, patterns))
        regions = self._calculation.summarise(shares > 0, 5)
        return f"{listing(dict.fromkeys(labels))} in {regions}"

    def _too_much(self, who: str, wanted_kg: float, burned_kg: float) -> None:
        if not self._is_central:
            notify(
                "Some draws burn less than is collected. In those, the collection is capped at what burns.",
                code="collection-capped",
            )
            return
        unit = self._calculation.unit
        wanted, burned = (kg / units.kilograms_in(unit) for kg in (wanted_kg, burned_kg))
        raise InputError(
            f"{who} would remove {wanted:,.7g} {unit}, but only {burned:,.7g} {unit} is burned there "
            "after bans. If only a part of the waste collected would have burned, give that share as "
            "`would_burn`"
        )


def amount_name(measure: Measure, key: str) -> str:
    """The name of an amount's random draw. Measures that state the same range share one."""
    estimate = measure.amounts[key]
    return f"{measure.kind} {key} of {estimate.value:g}, {estimate.spread}"


def _drawn_amounts(measure: Measure, draw: Draw) -> dict[str, Floats]:
    return {
        key: draw(amount_name(measure, key), estimate, 1.0 if key in SHARES else math.inf)
        for key, estimate in measure.amounts.items()
    }

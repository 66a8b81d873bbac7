"""Bans, collections and switches, applied in that order.

Each works on `shares[pattern, material, month, trial]`: the part of a region's mass that is burned.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from inventory import units
from inventory.engine.measures.targets import Patterns, reached_cells
from inventory.errors import InputError, listing
from inventory.model import months
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw, central
from inventory.model.measures import SHARES, Measure
from inventory.model.runs import Calculation, Source
from inventory.notices import notify

_ALL = 1 + 1e-9  # everything, give or take rounding


class Measures:
    def __init__(self, calculation: Calculation, patterns: Patterns, draw: Draw = central) -> None:
        self._calculation = calculation
        self._patterns = patterns
        self._is_central = draw is central
        self._amounts = [_drawn_amounts(measure, draw) for measure in calculation.measures]
        self._trials = max((len(a) for amounts in self._amounts for a in amounts.values()), default=1)

    def stages(self, masses_kg: Sequence[Floats]) -> dict[str, list[Floats]]:
        """Each source's shares before any measure, and after each kind. `masses_kg` are [region, trial]."""
        sources = self._calculation.sources
        before = [self._untouched(source) for source in sources]
        banned = [self._ban(source, shares) for source, shares in zip(sources, before, strict=True)]
        collected = self._collect(banned, masses_kg)
        switched = [self._switch(source, shares) for source, shares in zip(sources, collected, strict=True)]
        return {"before": before, "ban": banned, "collection": collected, "switch": switched}

    def _of_kind(self, kind: str) -> Iterator[tuple[Measure, Indices, dict[str, Floats]]]:
        every = zip(self._calculation.measures, self._patterns.of_measure, self._amounts, strict=True)
        return (entry for entry in every if entry[0].kind == kind)

    def _untouched(self, source: Source) -> Floats:
        shares = np.outer([material.fraction for material in source.materials], source.monthly)
        return np.tile(shares[None, :, :, None], (self._patterns.count, 1, 1, 1))

    def _ban(self, source: Source, shares: Floats) -> Floats:
        """The strictest ban applies. What it prevents but does not end moves to the open months."""
        bans = list(self._of_kind("ban"))
        if not bans:
            return shares
        prevented, ended = np.zeros((2, *shares.shape[:3], self._trials))
        closed = np.zeros(shares.shape[:3], bool)
        for ban, where, amounts in bans:
            cells = reached_cells(ban, source)
            effect = cells[:, :, None] * amounts["compliance"] * amounts["coverage"]
            prevented[where] = np.maximum(prevented[where], effect)
            ended[where] = np.maximum(ended[where], effect * (1 - amounts["shifted"]))
            closed[where] |= cells & bool(ban.months)
        moved = (shares * (prevented - ended)).sum(axis=2, keepdims=True)
        if not moved.any():
            return np.asarray(shares * (1 - prevented))
        usual = ~closed * np.array(source.monthly)
        openings = np.where(usual.any(axis=2, keepdims=True), usual, ~closed * months.EVEN_SHARES)[..., None]
        room = openings.sum(axis=2, keepdims=True)
        if ((moved > 0) & (room == 0)).any():
            raise InputError(
                "the seasonal bans together leave no open month for `shifted` burning to move to"
            )
        return np.asarray(shares * (1 - prevented) + moved * openings / np.where(room > 0, room, 1))

    def _collect(self, shares: list[Floats], masses_kg: Sequence[Floats]) -> list[Floats]:
        """Every collection takes from what the bans left, so their order cannot matter."""
        collections = list(self._of_kind("collection"))
        if not collections:
            return shares
        sources = self._calculation.sources
        burned = [
            self._by_pattern(mass)[:, None, None] * s for mass, s in zip(masses_kg, shares, strict=True)
        ]
        fixed = any("mass" in amounts for _, _, amounts in collections)
        trials = max(self._trials, *(kg.shape[3] if fixed else 1 for kg in burned))
        cuts = [np.zeros((*kg.shape[:3], trials)) for kg in burned]
        for measure, where, amounts in collections:
            cells = [reached_cells(measure, source) for source in sources]
            if "mass" in amounts:
                wanted = amounts["mass"] * amounts["would_burn"]
                left = sum(kg[where][:, c].sum(axis=(0, 1)) for kg, c in zip(burned, cells, strict=True))
                if np.any(wanted > left * _ALL):
                    self._too_much(measure.label, float(wanted[0]), float(np.ravel(left)[0]))
                part = np.minimum(wanted / np.maximum(left, 1e-200), 1)
            else:
                part = amounts["share"] * amounts["would_burn"]
            for cut, reached in zip(cuts, cells, strict=True):
                cut[where] += reached[:, :, None] * part
        excess = [(cut > _ALL) & (kg > 0) for cut, kg in zip(cuts, burned, strict=True)]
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

    def _switch(self, source: Source, shares: Floats) -> Floats:
        switches = [entry for entry in self._of_kind("switch") if entry[0].reaches_source(source.name)]
        if not switches:
            return shares
        taken = np.zeros((*shares.shape[:3], self._trials))
        for measure, where, amounts in switches:
            taken[where] += reached_cells(measure, source)[:, :, None] * amounts["share"]
        if self._is_central and (over := (taken > _ALL) & (shares > 0)).any():
            labels = self._labels("switch", np.flatnonzero(over.any(axis=(1, 2, 3))))
            raise InputError(f"{labels} would switch {taken[over].max():.0%} of the fuel of `{source.name}`")
        available = shares / np.maximum(taken, 1)
        switched = shares * (1 - np.minimum(taken, 1))
        for measure, where, amounts in switches:
            fuel = (available[where] * reached_cells(measure, source)[:, :, None]).sum(axis=1)
            target = source.material_names.index(measure.to)
            switched[where, target] += fuel * amounts["share"] * amounts["fuel_ratio"]
        return np.asarray(switched)

    def _by_pattern(self, mass_kg: Floats) -> Floats:
        order = np.argsort(self._patterns.of_region, kind="stable")
        starts = np.searchsorted(self._patterns.of_region[order], np.arange(self._patterns.count))
        return np.add.reduceat(np.nan_to_num(mass_kg)[order], starts)

    def _labels(self, kind: str, patterns: Indices) -> str:
        labels = (
            measure.label for measure, where, _ in self._of_kind(kind) if np.isin(where, patterns).any()
        )
        regions = self._calculation.summarise(np.isin(self._patterns.of_region, patterns), 5)
        return f"{listing(dict.fromkeys(labels))} in {regions}"

    def _too_much(self, who: str, wanted_kg: float, burned_kg: float) -> None:
        if not self._is_central:
            notify(
                "Some draws burn less than is collected. In those, the collection is capped at what burns."
            )
            return
        unit = self._calculation.unit
        wanted, burned = (kg / units.kilograms_in(unit) for kg in (wanted_kg, burned_kg))
        raise InputError(
            f"{who} would remove {wanted:,.7g} {unit}, but only {burned:,.7g} {unit} is burned there "
            "after bans"
        )


def _drawn_amounts(measure: Measure, draw: Draw) -> dict[str, Floats]:
    """Measures that state the same range share a draw, as the rows of one table do."""
    return {
        key: draw(
            f"{measure.kind} {key} of {estimate.value:g}, {estimate.spread}",
            estimate,
            1.0 if key in SHARES else math.inf,
        )
        for key, estimate in measure.amounts.items()
    }

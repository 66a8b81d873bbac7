"""What bans avoid, one place after another, where a fixed mass is collected.

The mass is still collected under a ban, from what is left. So, summed over the fixed collections,

    E = E without them − Σ (mass ÷ burned) × emitted

where `burned` is the burning that a collection can take, and `emitted` is what all of that would emit. Both
are sums over regions. The engine gives each region's part with the ban and without it, so adding a place
changes a few sums and needs no new run.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from inventory.engine.emissions import factor_matrix
from inventory.engine.mass_burned import apply_measures, burned_masses
from inventory.engine.measures.stages import ALL
from inventory.engine.measures.targets import find_patterns, pieces_of_measures, reached_cells
from inventory.engine.results.view import View
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.measures import Measure
from inventory.model.runs import Calculation


class FixedCollections:
    """`place_of` gives each piece's place, or -1. `avoided_kg` is what `ban` would avoid in each place if no
    fixed mass were collected. Only the emissions in view count."""

    def __init__(self, view: View, ban: Measure, place_of: Indices, avoided_kg: Floats) -> None:
        calculation = view.calculation
        others = tuple(measure for measure in calculation.measures if "mass" not in measure.amounts)
        now, banned = (
            _Burning(replace(calculation, measures=measures), view) for measures in (others, (*others, ban))
        )
        every = zip(calculation.measures, pieces_of_measures(calculation), strict=True)
        collections = [(measure, regions) for measure, regions in every if _removed(measure)]
        fixed = [(measure, regions) for measure, regions in collections if "mass" in measure.amounts]
        self._avoided_kg = avoided_kg
        self._mass_kg = np.array([_removed(measure) for measure, _ in fixed])
        self._sums = np.zeros((len(fixed), 2))  # `burned` and `emitted`
        # For each place, how much its ban lowers the sums of each collection.
        self._falls: list[dict[int, Floats]] = [{} for _ in avoided_kg]
        self.is_shared = False  # a mass is collected from several places together
        for at, (measure, regions) in enumerate(fixed):
            before = now.reached_by(measure)[regions]
            self._sums[at] = before.sum(axis=0)
            places = place_of[regions].tolist()
            for place, fall in zip(places, before - banned.reached_by(measure)[regions], strict=True):
                if place >= 0:
                    self._falls[place][at] = self._falls[place].get(at, 0.0) + fall
            self.is_shared |= len({*places} - {-1}) > 1
        self._room, self._members = _overlaps(collections, now)
        overlaps_of = defaultdict(list)
        for overlap, members in enumerate(self._members.tolist()):
            for at in members:
                overlaps_of[at].append(overlap)
        self._overlaps_of = [np.array(overlaps_of[at], np.int64) for at in range(len(fixed))]

    def avoided(self, places: Iterable[int], *, in_turn: bool = True) -> Floats:
        """The kilograms that a ban in each place avoids, after the earlier places or else on its own.

        A place is passed over, with NaN, if its ban would leave less burning than is collected. It is passed
        over with 0 if its ban would avoid nothing.
        """
        sums = self._sums.copy()
        taken = np.append(self._mass_kg / sums[:, 0], 0.0)  # the last pads the rows of `_members`
        found = []
        for place in places:
            own = list(self._falls[place])
            before, taken_before = sums[own], taken[own]
            after = before - np.reshape(list(self._falls[place].values()), (-1, 2))
            taken[own] = self._mass_kg[own] / np.maximum(after[:, 0], 1e-200)
            kg = math.nan
            if all(self._fits(taken, self._overlaps_of[at]) for at in own):
                lost = (taken_before * before[:, 1] - taken[own] * after[:, 1]).sum()
                kg = self._avoided_kg[place] - lost
                kg = kg if kg > (ALL - 1) * self._avoided_kg[place] else 0.0
            found.append(kg)
            if in_turn and kg > 0:
                sums[own] = after
            else:
                taken[own] = taken_before
        return np.array(found, np.float64)

    def _fits(self, taken: Floats, overlaps: Indices) -> bool:
        return bool((taken[self._members[overlaps]].sum(axis=1) <= self._room[overlaps]).all())


class _Burning:
    """What the bans of a calculation leave for collections to take."""

    def __init__(self, calculation: Calculation, view: View) -> None:
        self._sources = (*calculation.sources, *calculation.hidden_sources)
        patterns = find_patterns(calculation)
        self.pattern = patterns.of_piece
        self._measures = apply_measures(calculation, patterns, burned_masses(calculation))
        self._shares = self._measures.shares_after("ban")
        self._masses_kg = [
            patterns.pieces.split(np.nan_to_num(mass[:, 0])) for mass in self._measures.masses_kg
        ]
        self._factors = [factor_matrix(source, view.pollutants)[:, 0, 0] for source in calculation.sources]
        self._in_view, self._months = view.chosen_pieces, np.array(view.months) - 1
        self._sums: dict[object, Floats] = {}

    def reached_by(self, collection: Measure) -> Floats:
        """[region, 2]: the kilograms burned of what the collection names, and those that this emits."""
        if (key := _named_by(collection)) not in self._sums:
            sums = np.zeros((len(self.pattern), 2))
            for at, source in enumerate(self._sources):
                shares = self._shares[at] * reached_cells(collection, source)[..., None]
                sums[:, 0] += self._masses_kg[at] * shares.sum(axis=(1, 2, 3))[self.pattern]
                if at < len(self._factors):
                    fuel = self._measures.switch(source, shares)[:, :, self._months].sum(axis=(2, 3))
                    per_kg = (fuel * self._factors[at]).sum(axis=1)
                    sums[:, 1] += self._masses_kg[at] * per_kg[self.pattern] * self._in_view
            self._sums[key] = sums
        return self._sums[key]

    def overlapping(self, collections: Sequence[Measure], region: int) -> Mask:
        """[set, collection]: each set of these collections that takes from the same burning in a region."""
        reached = [
            np.stack([reached_cells(each, source) for each in collections], axis=-1)[
                shares[self.pattern[region], :, :, 0] * mass[region] > 0
            ]
            for source, shares, mass in zip(self._sources, self._shares, self._masses_kg, strict=True)
        ]
        return np.unique(np.concatenate(reached), axis=0)

    def kind_of(self, region: int) -> object:
        """A key that regions share if they burn the same sources and materials in the same months."""
        return self.pattern[region], *(mass[region] > 0 for mass in self._masses_kg)


def _overlaps(collections: Sequence[tuple[Measure, Indices]], burning: _Burning) -> tuple[Floats, Indices]:
    """The sets of fixed collections that take from the same burning, and so must fit in it together.

    Gives the share that the other collections leave to each set, and its members, padded with -1.
    """
    measures = [measure for measure, _ in collections]
    is_fixed = ["mass" in measure.amounts for measure in measures]
    number = (np.cumsum(is_fixed) - 1).tolist()
    in_region = defaultdict(list)
    for at, (_, regions) in enumerate(collections):
        for region in regions.tolist():
            in_region[region].append(at)
    room: dict[tuple[int, ...], float] = {(at,): ALL for at in range(sum(is_fixed))}
    known: dict[object, Mask] = {}
    for region, own in in_region.items():
        if len(own) < 2:
            continue
        key = burning.kind_of(region), *(_named_by(measures[at]) for at in own)
        if key not in known:
            known[key] = burning.overlapping([measures[at] for at in own], region)
        for is_member in known[key].tolist():
            members = [at for at, member in zip(own, is_member, strict=True) if member]
            left = ALL - sum(_removed(measures[at]) for at in members if not is_fixed[at])
            fixed = tuple(number[at] for at in members if is_fixed[at])
            room[fixed] = min(left, room.get(fixed, ALL))
    width = max(map(len, room), default=0)
    padded = [(*fixed, *[-1] * (width - len(fixed))) for fixed in room]
    return np.array(list(room.values())), np.array(padded, np.int64).reshape(len(room), width)


def _removed(measure: Measure) -> float:
    """The mass or the share that a collection takes out of the burning, and 0 for other measures."""
    if measure.kind != "collection":
        return 0.0
    amounts = measure.amounts
    return amounts["mass" if "mass" in amounts else "share"].value * amounts["would_burn"].value


def _named_by(collection: Measure) -> object:
    return collection.sources, collection.materials, collection.months

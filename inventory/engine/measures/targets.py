"""What each measure applies to: its regions, and each source's materials and months."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from inventory.engine.measures.periods import EVERY_DAY, burning_days, days_in_force, misses_fire
from inventory.errors import InputError, listing, located, unknown
from inventory.model.areas import Pieces
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.measures import Measure
from inventory.model.runs import BurnedMass, Calculation, Source
from inventory.notices import notify

_LANDFILL_GASES = ("CO2", "CH4")
_MONTH = np.arange(12)[:, None]


@dataclass(frozen=True, eq=False)
class Patterns:
    """Pieces with the same measures, composition and months share a pattern, and are calculated once.

    A pattern's months are cut into spells wherever one of its bans starts or ends.
    """

    pieces: Pieces
    of_piece: Indices
    of_measure: tuple[Indices, ...]  # the patterns that each measure applies to
    first_region: Indices  # [pattern]
    spell_edges: Indices  # [pattern, month, spell + 1]: days from 0 to 31; spare spells are empty
    kinds: Indices  # [pattern]: patterns of one kind differ only in some source's months
    # In a Monte Carlo, the [region, month, trial] shares of the sources whose months differ between trials.
    drawn_months: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.first_region)

    def fractions(self, source: Source) -> Floats:
        """[pattern, material]: the composition of what the source burns there."""
        if source.mixes:
            return source.mixes.fractions[source.mixes.of_region[self.first_region]]
        return np.tile([material.fraction for material in source.materials], (self.count, 1))

    def months(self, source: Source) -> Floats:
        """[pattern, 1, month, trial]: each month's share of what the source burns there."""
        if source.name in self.drawn_months:
            return self.drawn_months[source.name][self.first_region, None]
        return source.months_in(self.first_region)[:, None, :, None]

    def before_measures(self, source: Source) -> Floats:
        """[pattern, material, month, trial]: the share of the source's mass."""
        return self.fractions(source)[:, :, None, None] * self.months(source)

    def _distinct_for(self, source: Source) -> tuple[Indices, Indices]:
        """Each piece's place among the patterns that differ for this source, and those patterns.

        So one source's months by region do not multiply what a run keeps for the others.
        """
        if source.name in self.drawn_months:
            return self.of_piece, np.arange(self.count)
        own = source.profiles.of_region[self.first_region] if source.profiles else 0
        place, kept = _numbered(own * (self.kinds.max() + 1) + self.kinds)
        return place[self.of_piece], kept

    def spell_shares(self, days: Mask) -> Floats:
        """[pattern, 1, month, spell]: each spell's share of these days of its month."""
        days_before = np.pad(days.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.asarray(np.diff(days_before[_MONTH, self.spell_edges]) / days_before[:, -1:])[:, None]

    def closed_by(self, ban: Measure, where: Indices, source: Source, days: Mask) -> Mask:
        """[pattern of `where`, material, month, spell]: what a ban that is in force on `days` names."""
        first_day = np.minimum(self.spell_edges[where, :, :-1], 30)
        return np.asarray(reached_cells(ban, source)[:, :, None] & days[_MONTH, first_day][:, None])

    def total(self, mass_kg: Floats) -> Floats:
        """[pattern, trial] from [region, trial]."""
        order = np.argsort(self.of_piece, kind="stable")
        starts = np.searchsorted(self.of_piece[order], np.arange(self.count))
        return np.add.reduceat(self.pieces.split(np.nan_to_num(mass_kg))[order], starts)

    def burned(self, source: Source, mass_kg: Floats, shares: Floats) -> BurnedMass:
        """Add the pieces up again. A region whose pieces differ gets a new pattern, which is their mean."""
        of_piece, kept = self._distinct_for(source)
        shares, count = shares if len(kept) == len(shares) else shares[kept], len(kept)
        if not self.pieces.areas:
            return BurnedMass(mass_kg, of_piece, shares)
        pairs, pair = np.unique(self.pieces.region * count + of_piece, return_inverse=True)
        region, pattern = np.divmod(pairs, count)
        is_mixed = np.bincount(region) > 1
        of_region = np.where(is_mixed, count + np.cumsum(is_mixed) - 1, pattern[np.unique(region, True)[1]])
        if (mixed := is_mixed[region]).any():
            parts = (shares[pattern[mixed]].T * np.bincount(pair, self.pieces.share)[mixed]).T
            starts = np.flatnonzero(np.diff(region[mixed], prepend=-1))
            shares = np.concatenate([shares, np.add.reduceat(parts, starts)])
        return BurnedMass(mass_kg, of_region, shares, of_piece)


def find_patterns(calculation: Calculation, *, each_region: bool = False) -> Patterns:
    """With `each_region`, no two regions share a pattern."""
    reached = list(pieces_of_measures(calculation))
    pieces = calculation.pieces
    pattern = np.zeros(len(pieces.region), np.int64)
    unused = 1
    for regions in reached:
        before, split = np.unique(pattern[regions], return_inverse=True)
        pattern[regions] = unused + split
        unused += len(before)
    for source in (*calculation.sources, *calculation.hidden_sources):
        if mixes := source.mixes:
            _, pattern = np.unique(
                pattern * len(mixes.fractions) + pieces.of(mixes.of_region), return_inverse=True
            )
    kinds = pattern
    for source in (*calculation.sources, *calculation.hidden_sources):
        if profiles := source.profiles:
            _, pattern = np.unique(
                pattern * len(profiles.shares) + pieces.of(profiles.of_region), return_inverse=True
            )
    pattern, first = _numbered(np.arange(len(pattern)) if each_region else pattern)
    of_measure = tuple(np.unique(pattern[regions]) for regions in reached)
    return Patterns(
        pieces,
        pattern,
        of_measure,
        pieces.region[first],
        _spell_edges(calculation, of_measure, len(first)),
        kinds[first],
    )


def _numbered(keys: Indices) -> tuple[Indices, Indices]:
    """A number for each key, and where each number first stands.

    Keys are numbered as they first appear, so that the order of the measures leaves no trace.
    """
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[number], np.sort(first)


def pieces_of_measures(calculation: Calculation) -> Iterator[Indices]:
    """For each measure, the pieces that it applies to. Without areas, those are the run's regions."""
    geography, pieces = calculation.geography, calculation.pieces
    count = len(pieces.region)
    # Sorted by ancestor, the pieces under any one region are a slice.
    ancestors = geography.lineage[:, pieces.of(calculation.regions)].ravel()
    order = np.argsort(ancestors, kind="stable")
    ancestors, members = ancestors[order], order % count

    def within(place: str) -> Indices:
        if place in pieces.members:
            return pieces.members[place]
        region = geography.position[place]
        return members[slice(*np.searchsorted(ancestors, [region, region + 1]))]

    for measure in calculation.measures:
        yield (
            np.unique(np.concatenate([*map(within, measure.regions)]))
            if measure.regions
            else np.arange(count)
        )


def _spell_edges(calculation: Calculation, of_measure: Sequence[Indices], count: int) -> Indices:
    is_edge = np.zeros((count, 12, 32), bool)
    is_edge[:, :, [0, 31]] = True
    for measure, where in zip(calculation.measures, of_measure, strict=True):
        if measure.start or measure.end:
            days = days_in_force(measure, calculation.reporting_year)
            is_edge[where, :, 1:31] |= (days[:, 1:] != days[:, :-1]) & EVERY_DAY[:, 1:]
    return np.sort(np.where(is_edge, np.arange(32), 31))[:, :, : is_edge.sum(axis=2).max()]


def reached_cells(measure: Measure, source: Source) -> Mask:
    """[material, month]. A switch leaves alone its own target, and what does not burn."""
    materials = [
        measure.reaches_source(source.name)
        and _among(material.name, measure.materials)
        and not (measure.kind == "switch" and (material.name == measure.to or not material.combustible))
        for material in source.materials
    ]
    return np.outer(materials, [_among(month, measure.months) for month in range(1, 13)])


def _among(item: object, chosen: Sequence[object]) -> bool:
    return not chosen or item in chosen


def check_targets(
    calculation: Calculation,
    patterns: Patterns,
    masses_kg: Sequence[Floats],
    optional: Collection[int],
    materials: Mapping[str, Collection[str]],
) -> None:
    """Refuse an entry that names nothing that is burned, unless it is among the `optional` entries.

    `materials` are those that a measure may name for each source, though the run's regions may not burn them.
    """
    usual = [
        patterns.total(mass)[:, :, None] * patterns.before_measures(source)[..., 0]
        for source, mass in zip(calculation.sources, masses_kg, strict=True)
    ]
    idle: dict[int, list[Measure]] = {}
    active = set(optional)
    for measure, where in zip(calculation.measures, patterns.of_measure, strict=True):
        with located(measure.label):
            _check_names(measure, calculation, materials)
        affected = [
            source
            for source, kg in zip(calculation.sources, usual, strict=True)
            if (kg[where] * reached_cells(measure, source)).any()
        ]
        for source in affected:
            _note_factors(measure, calculation, source)
        if affected:
            active.add(measure.entry)
        else:
            idle.setdefault(measure.entry, []).append(measure)
    for entry, measures in idle.items():
        label, codes = measures[0].label, [code for measure in measures for code in measure.regions]
        places = listing(codes) or "the run"
        if entry not in active:
            raise InputError(f"{label} has no effect: none of what it names is burned in {places}")
        notify(
            f"Nothing that {label} names is burned in {places}, so it has no effect there.",
            code="nothing-burned",
            regions=codes,
        )
    _note_bans(calculation, patterns, usual, [m for measures in idle.values() for m in measures])
    _note_landfill_gas(calculation)


def _check_names(
    measure: Measure, calculation: Calculation, materials: Mapping[str, Collection[str]]
) -> None:
    sources = {source.name: source for source in calculation.sources}
    if measure.citation in sources and not measure.sources and len(sources) > 1:
        raise InputError(
            f"`source` is a citation; to limit the measure to `{measure.citation}`, name the key `sources`"
        )
    for name in measure.sources:
        if name not in sources:
            raise InputError(unknown("source", name, sources))
    held = [
        m for name in measure.sources or sources for m in (*sources[name].material_names, *materials[name])
    ]
    for name in measure.materials:
        if name not in held:
            raise InputError(unknown("material", name, dict.fromkeys(held)))


def _note_factors(measure: Measure, calculation: Calculation, source: Source) -> None:
    of_mix = {f.pollutant for f in source.factors if f.material != f.factor_material}
    if of_mix and (measure.materials or measure.to in {m.name for m in source.materials if m.fraction}):
        some = [code for code in calculation.pollutant_codes if code in of_mix and source.pollutants - of_mix]
        which = f" for {listing(map(calculation.catalogue.label, some), 6)}" if some else ""
        notify(
            f"The factors of source `{source.name}`{which} are for the whole mix, so {measure.label} counts "
            f"only the mass removed. It cannot show that {listing(measure.materials or [measure.to])} may "
            "burn dirtier or cleaner than the rest.",
            code="whole-mix-factors",
            regions=measure.regions,
            pollutants=some,
            sources=[source.name],
        )
    if measure.kind == "switch":
        has = {f.pollutant for f in source.factors if f.material == measure.to and f.value is not None}
        if lost := [code for code in calculation.pollutant_codes if code in source.pollutants - has]:
            notify(
                f"`{measure.to}` has no factor for {listing(map(calculation.catalogue.label, lost), 6)}. "
                f"For these, the effect of {measure.label} is unknown, and the run's totals leave out the "
                "switched fuel.",
                code="switch-factor-missing",
                regions=measure.regions,
                pollutants=lost,
                sources=[source.name],
            )


def _note_bans(
    calculation: Calculation, patterns: Patterns, usual: Sequence[Floats], idle: Sequence[Measure]
) -> None:
    """Warn of bans whose dates miss the burning, and of bans that may be for different parts of a region."""
    every = zip(calculation.measures, patterns.of_measure, strict=True)
    bans = [(measure, where) for measure, where in every if measure.kind == "ban"]
    if not any(ban.start or ban.end or ban.amounts["coverage"].value < 1 for ban, _ in bans):
        return
    has_effect = np.zeros(len(bans), bool)
    in_doubt = np.zeros(patterns.count, bool)
    for source, kg in zip(calculation.sources, usual, strict=True):
        burns = kg[..., None] * patterns.spell_shares(burning_days(source)) > 0
        # The best compliance among the bans on a whole region and among those on a part, and their number.
        whole, part, count = np.zeros((3, *burns.shape))
        for at, (ban, where) in enumerate(bans):
            if misses_fire(ban, source):
                continue
            cells = (
                patterns.closed_by(ban, where, source, days_in_force(ban, calculation.reporting_year))
                & burns[where]
            )
            has_effect[at] |= cells.any()
            compliance, coverage = ban.amounts["compliance"].value, ban.amounts["coverage"].value
            if compliance and coverage:
                best = part if coverage < 1 else whole
                best[where] = np.maximum(best[where], cells * compliance)
                count[where] += cells
        in_doubt |= ((count > 1) & (part > whole)).any(axis=(1, 2, 3))
    noted = set(map(id, idle))
    missed = [ban for (ban, _), has in zip(bans, has_effect, strict=True) if not has and id(ban) not in noted]
    for label, own in groupby(missed, lambda ban: ban.label):
        codes = [code for ban in own for code in ban.regions]
        notify(
            f"Nothing that {label} names is burned on its days in {listing(codes) or 'the run'}, so it has "
            "no effect there.",
            regions=codes,
            code="ban-misses-burning",
        )
    if (regions := patterns.pieces.shares_of(in_doubt[patterns.of_piece]) > 0).any():
        notify(
            f"Several bans apply at once in {calculation.summarise(regions, 5)}, some with a `coverage` "
            "below 100%. Only the strictest counts. If they are for different parts of a region, the cut is "
            "too small: name those parts in `areas`, and put each ban on its own.",
            regions=calculation.geography.codes[calculation.regions[regions]],
            code="bans-on-parts",
        )


def _note_landfill_gas(calculation: Calculation) -> None:
    collections = [m for m in calculation.measures if m.kind == "collection" and not m.site]
    if not collections:
        return
    gases = [
        code
        for code in calculation.pollutant_codes
        if code in _LANDFILL_GASES or calculation.pollutants[code].formula in _LANDFILL_GASES
    ]
    notify(
        "Collected waste gives off landfill gas, which is not counted and can outweigh the CO2 saved. For "
        f"the net effect, give {listing(dict.fromkeys(m.label for m in collections))} a `landfill`, and "
        "use `inventory climate`.",
        code="landfill-not-netted",
        caveat=not gases,
        pollutants=gases,
        regions=[code for m in collections for code in m.regions]
        if all(m.regions for m in collections)
        else (),
    )
